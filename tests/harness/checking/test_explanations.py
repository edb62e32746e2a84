"""`check` says why: rounds, the closest decision, tracebacks, settings that fit, hash seeds."""

import random
import shlex
import sys
from fractions import Fraction

import counters
import pytest
from support import ROOT, any_setting, cli, random_election

from swapcheck import Election, check
from swapcheck._checking.costs import CallCosts
from swapcheck._checking.one_election import election_argument, read_election
from swapcheck._loading.answers import read_answer
from swapcheck._reports.checks import check_text
from swapcheck.impl.stv.rounds import count_rounds
from swapcheck.spec.catalogue import builtin_rule
from swapcheck.spec.stv.divergence import first_divergence
from swapcheck.spec.time_limits import charge

E = Election.parse


def reported(rule, election, k, number=str):
    """A count whose lots fall on the candidate listed last, which the specification's do not."""
    backwards = Election(election.candidates[::-1], election.ballots)
    rounds = count_rounds(rule, backwards, k)
    return {
        "committees": [[c for stage in rounds for c in stage.elected]],
        "rounds": [
            {
                "tallies": {c: number(votes) for c, votes in stage.tallies.items()},
                "elected": stage.elected,
                "excluded": stage.excluded,
            }
            for stage in rounds
        ],
    }


def divergence(rule, election, k, answer):
    return first_divergence(rule.count(election, k), read_answer(answer, election, k))


def one_exclusion_a_round(answer):
    for stage in answer["rounds"]:
        idle = not any(map(Fraction, map(stage["tallies"].get, stage["excluded"])))
        for c in stage["excluded"][:-1] if idle else ():
            yield {"tallies": stage["tallies"], "elected": stage["elected"], "excluded": [c]}
        yield stage


def without_winners(answer):
    won = set()
    for stage in answer["rounds"]:
        yield {**stage, "tallies": {c: v for c, v in stage["tallies"].items() if c not in won}}
        won.update(stage["elected"])


def announced_late(answer):
    for before, stage in zip([{}, *answer["rounds"]], answer["rounds"]):
        yield {**stage, "excluded": before.get("excluded")}


@pytest.mark.parametrize("style", [one_exclusion_a_round, without_winners, announced_late])
def test_true_rounds_are_accepted_however_they_are_divided(style, effort):
    rng = random.Random(style.__name__)
    for _ in range(150 * effort):
        rule, k = any_setting(rng, "stv-gregory"), rng.randint(1, 4)
        election = random_election(rng, 6, rng.randint(1, 9), max_count=5, truncated=True)
        answer = reported(rule, election, k, rng.choice([str, float, Fraction]))
        answer["rounds"] = list(style(answer))
        assert divergence(rule, election, k, answer) is None, (rule.label, election, k)


def test_a_wrong_tally_is_found_in_its_round(effort):
    rng, caught = random.Random(0), 0
    for _ in range(150 * effort):
        rule, k = any_setting(rng, "stv-gregory"), rng.randint(1, 3)
        election = random_election(rng, 6, 12, max_count=999, truncated=True)
        answer = reported(rule, election, k)
        i = rng.randrange(max(1, len(answer["rounds"]) - 1))
        decided = {c for s in answer["rounds"][:i] for c in (*s["elected"], *s["excluded"])}
        tallies = answer["rounds"][i]["tallies"]
        if len(decided) < 6 - k:
            c = rng.choice(sorted(tallies.keys() - decided))
            tallies[c] = Fraction(tallies[c]) + Fraction(1, 10**7)
            found = divergence(rule, election, k, answer)
            assert found.round == i + 1 and f"{c} has" in found.message, (rule.label, election, k)
            caught += 1
    assert caught > 100


def test_rounds_can_fail_a_counter_whose_winners_are_right():
    def scottish(election, k):
        return reported(builtin_rule("stv-scottish"), election, k)

    outcome = check(scottish, against="stv-gregory", election="4:ab 2:a 2:b c", k=2)
    found = outcome.violations[0].counterexample
    assert "winners agree" in found.message and found.to_json()["divergence"]["round"] == 2
    assert "b has 3.33332, where the specification has 10/3" in check_text(outcome)
    assert check(scottish, against="stv-scottish", cases=40, truncated=True).passed


@pytest.mark.parametrize(
    "rounds",
    [[{}], [{"tallies": {"z": 1}}], [{"tallies": {"a": "many"}}], [{"tallies": {"a": "1/0"}}], 5],
)
def test_unreadable_rounds_are_a_fault(rounds):
    outcome = check(lambda e, k: {"committees": ["a"], "rounds": rounds}, election="ab", k=1)
    assert outcome.violations[0].counterexample.evidence["fault"] == "bad-rounds"


def test_without_rounds_the_closest_decision_is_marked():
    outcome = check(lambda e, k: ["a", "c"], against="stv-gregory", election="7:ab b 3:c", k=2)
    assert outcome.violations[0].counterexample.evidence["divergence"] is None
    assert "The closest decision: b has exactly the quota." in check_text(outcome)


@pytest.mark.long
def test_a_lawful_variant_is_named():
    truth = builtin_rule("stv-gregory[quota=hare,transfer=last-parcel]")

    def counter(election, k):
        return reported(truth, election, k)["committees"]

    options = {"cases": 150, "max_candidates": 6, "max_voters": 200}
    [violation] = check(counter, against="stv-gregory", **options).violations
    assert "quota=hare" in violation.fits[0]
    assert check(counter, against=violation.fits[0], **options).passed


def test_a_crash_shows_its_traceback_or_standard_error():
    def elect(election, k):
        return [election.candidates[k]]

    text = check_text(check(elect, election="a", k=1))
    assert "Traceback" in text and "return [election.candidates[k]]" in text
    program = shlex.join([sys.executable, "-c", "input(); {}['seats']"])
    [violation] = check(f"cmd:{program}", election="a", k=1).violations
    evidence = violation.counterexample.evidence
    assert (evidence["fault"], evidence["error"]) == ("exit", "KeyError")
    assert "KeyError: 'seats'" in evidence["detail"]


def test_the_reproduce_line_examines_one_election():
    rule = f"{ROOT}/examples/wrong_borda.py:elect"
    [violation] = check(rule, against="k-borda", cases=40).violations
    done = cli(*shlex.split(violation.command)[1:])
    assert done.returncode == 1 and "1 case" in done.stdout
    assert violation.counterexample.message in done.stdout


@pytest.mark.parametrize(
    "election", [E("2:ab b"), Election("cab", [("a", 1)]), Election(["A b", "c=d"], [(["c=d"], 2)])]
)
def test_any_election_fits_on_a_command_line(election):
    assert read_election(election_argument(election)) == election


def test_a_dependence_on_the_hash_seed_is_found(tmp_path):
    (tmp_path / "mine.py").write_text("def elect(e, k):\n    return list(set(e.candidates))[:k]\n")
    rule = f"{tmp_path}/mine.py:elect"
    [violation] = check(rule, properties=["determinism"], cases=30).violations
    assert "PYTHONHASHSEED" in violation.counterexample.message
    assert check(counters.borda_by_name, properties=["determinism"], cases=10).passed


def runoff(election, k):
    """It waits for a majority of all the ballots, exhausted ones included."""
    standing = sorted(election.candidates)
    while True:
        tops = [next((c for c in r if c in standing), None) for r in election.rankings]
        if 2 * tops.count(best := max(standing, key=tops.count)) > election.voters:
            return [best]
        standing.remove(min(standing, key=tops.count))


def test_short_ballots_are_a_prominent_finding_until_they_are_asserted():
    options = {"against": "sequential-irv", "k": 1, "cases": 80, "max_voters": 20}
    outcome = check(runoff, **options)
    assert outcome.passed and "FAILS ON SHORT BALLOTS" in check_text(outcome)
    [finding] = [finding for finding in outcome.findings if finding.counterexample]
    assert finding.short and not finding.counterexample.election.is_complete
    assert check(runoff, truncated=True, **options).violations


def test_a_reference_that_cannot_read_short_ballots_spoils_nothing():
    def reference(election, k):
        assert election.is_complete
        return counters.borda_by_name(election, k)

    assert check(counters.borda_by_name, against=reference, cases=20).passed


def test_a_thin_run_says_so():
    outcome = check(counters.borda, against="k-borda", cases=5)
    assert outcome.passed and outcome.results[-1].thin and "too thin" in check_text(outcome)
    assert not check(counters.borda, against="k-borda", cases=100).results[-1].thin


def test_a_dear_election_is_never_asked():
    asked, costs = [], CallCosts()

    def count(election, k):
        asked.append(election.voters)
        charge(election.voters / 100)

    timed = costs.timed(count)
    assert costs.affordable(E("30:ab"), 1, timed)
    assert not costs.affordable(E("900000:ab"), 1, timed) and max(asked) < 2_000


@pytest.mark.long
def test_the_smallest_elections_come_first():
    rule = f"{ROOT}/tests/cases/rules/naive.py:greedy"
    [violation] = check(rule, against="cc", k=3, cases=900, max_voters=3).violations
    assert violation.counterexample.size() == (4, 3)
