"""Both verdicts of `paradoxes`, beside brute force."""

import random
from collections import Counter

import brute_force
import pytest
from support import cli, cli_json, random_election, shared

import swapcheck
from swapcheck import Election, paradoxes, verify
from swapcheck.impl.distance.stv_courses.refuting import Refuter
from swapcheck.spec.catalogue import builtin_rule

CHANGING = ["upward-monotonicity", "downward-monotonicity", "no-show", "losing-bloc"]
FOREVER = float("inf")
CYCLE = "8:abc 6:bca 7:cab"


def verdicts(rule, election, k):
    """Each verdict, once it is found to be that of brute force."""
    found = paradoxes(rule, election, k, time_limit=FOREVER)
    for each in found.results[:4]:
        fewest = brute_force.fewest_for_paradox(each.property, rule, election, k)
        case = each.property, rule.label, election, k
        assert each.verdict == ("found" if fewest else "absent"), case
        if fewest:
            after = rule(swapcheck.apply_changes(election, each.changes()), k)
            assert after != rule(election, k)
            assert each.to_json()["ballots"] == fewest or not each.fewest, case
    losers = {*election.candidates} - rule(election, k).possible
    by_size = any(losers & rule(election, fewer).possible for fewer in range(1, k))
    assert found.results[4].verdict == ("found" if by_size else "absent")
    assert not found.proof["arguments"] or verify(found.proof, election).valid
    return [(each.property, each.verdict) for each in found.results]


@pytest.mark.parametrize(
    "name", ["irv", "stv-gregory", "stv-scottish", "stv-meek", "coombs", "bloc", "sntv", "k-borda"]
)
def test_verdicts_are_those_of_brute_force(name, effort):
    rng, seen = random.Random(name), Counter()
    for _ in range(8 * effort):
        m = rng.choice((3, 4))
        election = random_election(rng, m, 4, max_count=4 if m == 3 else 2, truncated=True)
        seen.update(
            verdicts(builtin_rule(name), election, 1 if name == "irv" else rng.randint(1, 2))
        )
    assert all(seen[each, "absent"] for each in CHANGING)


@pytest.mark.parametrize(
    "name, rule, ballots, k",
    [
        ("upward-monotonicity", "irv", CYCLE, 1),
        ("downward-monotonicity", "irv", "9:acb 6:bac 5:cba", 1),
        ("no-show", "irv", "4:ca 1:b 2:bca 5:ab", 1),
        ("losing-bloc", "stv-scottish", "2:ad 5:db 1:c 1:bda", 2),
        ("committee-monotonicity", "stv-gregory", "7:c 7:abc 4:ab 7:bc", 2),
    ],
)
def test_each_paradox_is_found(name, rule, ballots, k, tmp_path):
    election, rule = Election.parse(ballots), builtin_rule(rule)
    found = paradoxes(rule, election, k, properties=[name], archive=tmp_path, time_limit=FOREVER)
    assert [each.status for each in swapcheck.replay(tmp_path)] == ["reproduced"]
    if name in CHANGING:
        fewest = brute_force.fewest_for_paradox(name, rule, election, k)
        assert found.results[0].to_json()["ballots"] == fewest


def test_a_counter_that_hides_ties_is_never_cleared():
    def first_past_the_post(election, k):
        return sorted(min(swapcheck.winners("sntv", election, k), key=sorted))

    found = paradoxes(first_past_the_post, Election.parse("2:ab 1:ba"), 1, time_limit=FOREVER)
    assert {each.verdict for each in found.results} == {"unknown"}


def test_a_users_property_gets_a_search():
    @swapcheck.change_property("absence-keeps-the-winners", "remove", many=True)
    def unmoved(e, before, after, change, k):
        """Nobody who stays at home changes the result."""
        yield before.same_as(after)

    election = Election.parse("7:ab 4:ba")
    (found,) = paradoxes("sntv", election, 1, properties=[unmoved], time_limit=FOREVER).results
    assert (found.verdict, found.to_json()["ballots"], found.fewest) == ("found", 3, True)


def test_the_command(tmp_path):
    swapcheck.write_ballots(Election.parse(CYCLE), tmp_path / "cycle.json")
    asked = "cycle.json", "-r", "irv", "-k", 1
    found = cli_json(
        "paradoxes", *asked, "--proof", "proof.json", "--archive", "kept", cwd=tmp_path
    )
    absent = [each["property"] for each in found["results"] if each["verdict"] == "absent"]
    assert cli_json("verify", "proof.json", "cycle.json", cwd=tmp_path)["properties"] == absent
    kept = next((tmp_path / "kept").glob("*upward*"))
    assert not cli("replay", kept).returncode
    assert not cli("convert", "cycle.json", "new.json", "--apply", kept, cwd=tmp_path).returncode
    counts = [cli_json("winners", f, *asked[1:], cwd=tmp_path) for f in ("cycle.json", "new.json")]
    assert counts[0]["committees"] != counts[1]["committees"]


@pytest.mark.long
def test_a_refutation_does_not_dive_without_end(monkeypatch):
    """Each level holds the replies of a game, so depth costs memory."""
    read, depths = swapcheck.read_ballots(shared("reference/wards/highland_2012_ward22.blt")), [0]
    refute = Refuter.refute

    def watched(self, conditions, box, splits=0):
        depths.append(splits)
        return refute(self, conditions, box, splits)

    monkeypatch.setattr(Refuter, "refute", watched)
    found = swapcheck.paradoxes("stv-scottish", read.election, read.seats, properties=["no-show"])
    assert found.results[0].verdict == "found" and max(depths) == 60


@pytest.mark.long
def test_a_proof_may_reach_a_stage_by_another_first_step():
    """Removing ballots moves the quota, whose conditions are cited at the first stage."""
    read = swapcheck.read_ballots(shared("reference/wards/south_ayrshire_2022_ward4.blt"))
    found = paradoxes("stv-scottish", read.election, read.seats, properties=["no-show"])
    assert found.results[0].verdict == "absent" and verify(found.proof, read.election).valid
