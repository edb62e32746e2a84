"""With its finder off, the prover never refutes the cost of a witness that was planted."""

import json
import math
import random
from collections import Counter
from dataclasses import replace

import pytest
from probes import KINDS, Probe, close_election, is_refuted, planted, planted_on_an_option

from swapcheck import Election, margin, paradoxes, verify
from swapcheck.impl.distance.problem import Problem
from swapcheck.impl.distance.stv_courses.gregory import GregoryModel
from swapcheck.impl.distance.stv_courses.gregory_steps import GregorySteps
from swapcheck.impl.distance.stv_courses.method import _CourseSchedule
from swapcheck.impl.distance.stv_courses.modelling import ModelledProblem, is_modelled
from swapcheck.impl.distance.target import Target
from swapcheck.spec.catalogue import builtin_rule
from swapcheck.spec.change_kinds import REPLACE
from swapcheck.spec.changes import apply_changes, changed_ballots
from swapcheck.spec.proofs.coverage import checked_options


def faults(question, count):
    """Each false refutation."""
    for seed in range(count):
        probe = planted(rng := random.Random(f"{question} {seed}"), question)
        refuted = is_refuted(probe, rng)
        assert refuted is not None, probe
        if refuted:
            yield str(probe)


@pytest.mark.parametrize("question", KINDS)
def test_the_cost_of_a_planted_witness_is_never_refuted(question, effort):
    assert not list(faults(question, 40 * effort**2))


@pytest.mark.parametrize(
    "owner, name, sabotaged",
    [
        (GregoryModel, "_allow_for_rounding", lambda self, grid: None),
        (GregorySteps, "_may_elect", lambda self, stage: self.options.quota != "none"),
    ],
    ids=["no rounding", "always elects at once"],
)
@pytest.mark.long
def test_the_probes_catch_a_prover_that_forgets_an_option(owner, name, sabotaged, monkeypatch):
    monkeypatch.setattr(owner, name, sabotaged)
    assert next(faults("margin", 5_000), None)


def faults_on_an_option(count):
    for seed in range(count):
        probe = planted_on_an_option(rng := random.Random(seed))
        if is_refuted(probe, rng, for_its_committee=True) is not False:
            yield str(probe)


def test_a_committee_that_wins_only_by_one_option_is_never_refuted(effort):
    assert not list(faults_on_an_option(20 * effort**2))


@pytest.mark.long
@pytest.mark.parametrize("forgotten", [{"exclude": "one"}, {"defer": False}, {"elect": "at-once"}])
def test_those_probes_catch_a_prover_that_forgets_that_option(forgotten, monkeypatch):
    forget(monkeypatch, **forgotten)
    assert next(faults_on_an_option(1_000), None)


def forget(monkeypatch, **defaults):
    knows = GregorySteps.__init__

    def forgets(self, options, *others):
        knows(self, replace(options, **defaults), *others)

    monkeypatch.setattr(GregorySteps, "__init__", forgets)


def sure_loser_faults(label, k, text):
    """Each ballot is undone in turn, so that one replacement brings this election about."""
    rule, after = builtin_rule(label), Election.parse(text)
    (committee,) = rule(after, k)
    for ranking, _ in after.ballots:
        undone = changed_ballots(ranking, ranking[:2], 1)
        election = apply_changes(after, [undone])
        problem = Problem(rule, election, k, rule, rule, 0, Target(REPLACE))
        if is_modelled(problem):
            probe = Probe(problem, [undone.reversed()], committee)
            if is_refuted(probe, random.Random(0), for_its_committee=True):
                yield str(probe)


@pytest.mark.parametrize(
    "label, k, text",
    [
        ("stv-gregory[exclude=batch]", 2, "340:abe 210:bdc 230:cde 220:dae 40:efa 30:fac"),
        ("stv-minneapolis", 2, "330:abc 190:bcf 190:ceb 200:deb 30:ead 30:fcd"),
        ("stv-gregory[defer=true]", 3, "270:adc 230:bfc 210:cea 230:dfc 20:edb 40:fdb"),
    ],
)
def test_a_committee_that_wins_only_because_sure_losers_go(label, k, text, monkeypatch):
    assert not list(sure_loser_faults(label, k, text))
    forget(monkeypatch, exclude="one", defer=False)
    assert list(sure_loser_faults(label, k, text))


def shown_by(probe, question):
    """The paradox that the probe's changes happen to show, if any."""
    problem, moved = probe.problem, probe.problem.target.moved
    before = problem.before
    after = problem.rule(apply_changes(problem.election, probe.changes), problem.k)
    if question == "raise" and moved in before.possible - after.possible:
        return "upward-monotonicity"
    if question == "lower" and moved in after.possible - before.possible:
        return "downward-monotonicity"
    if question != "remove" or before.count > 1:
        return None
    if all(before.possible.isdisjoint(change.before) for change in probe.changes):
        return "losing-bloc"
    if after.count == 1 and len(after.certain - before.certain) == 1:
        (loser,), (winner,) = after.certain - before.certain, before.certain - after.certain
        rankings = [change.before for change in probe.changes]
        if all(loser in r and winner not in r[: r.index(loser)] for r in rankings):
            return "no-show"
    return None


@pytest.mark.long
@pytest.mark.parametrize(
    "question, names",
    [
        ("raise", {"upward-monotonicity"}),
        ("lower", {"downward-monotonicity"}),
        ("remove", {"losing-bloc", "no-show"}),
    ],
)
def test_a_planted_paradox_is_never_absent(question, names):
    rng, seen, verdicts = random.Random(question), Counter(), Counter()
    while min(seen[name] for name in names) < 6:
        if (name := shown_by(probe := planted(rng, question), question)) and seen[name] < 12:
            problem, seen[name] = probe.problem, seen[name] + 1
            asked = problem.rule, problem.election, problem.k
            (result,) = paradoxes(*asked, properties=[name]).results
            assert result.verdict != "absent", str(probe)
            verdicts[result.verdict] += 1
    assert verdicts["found"] > 0.8 * verdicts.total()


def test_the_checker_covers_each_gregory_setting_that_the_prover_accepts(effort):
    rng, deep = random.Random(0), 0
    for _ in range(15 * effort**2):
        problem = planted(rng, "margin").problem
        rule, election, k = problem.rule, problem.election, problem.k
        assert bool(checked_options(rule, k)) == (rule.name != "stv-meek")
        if rule.name != "stv-meek":
            found = margin(rule, election, k, method="courses", time_limit=math.inf)
            assert found.verified, (rule.label, election, k)
            one_more = found.proof | {"lower": found.upper + 1, "upper": None, "changes": []}
            assert not verify(one_more, election).valid
            deep += found.lower > 2
    assert deep >= 3


@pytest.mark.parametrize(
    "label",
    ["stv-scottish", "stv-prf", "stv-minneapolis", "stv-rctab", "stv-gregory[ties=forwards]"],
)
def test_the_bounds_meet_with_one_seat(label, effort):
    """Ties that earlier rounds settle, and quotas with decimals, must not leave them one apart."""
    rng, rule = random.Random(label), builtin_rule(label)
    for _ in range(6 * effort**2):
        if rule(election := close_election(rng), 1).count == 1:
            found = margin(rule, election, 1, method="courses", time_limit=math.inf)
            assert found.exact and found.verified, election


@pytest.mark.parametrize(
    "label, k, text, ballots",
    [
        pytest.param("stv-scottish", 2, "10:a 22:acb 50:cba", 6, id="a tie after a surplus"),
        pytest.param(
            "stv-prf[batch=true]",
            2,
            "76:b 32:cb 89:ac 38:ca 291:bac 44:c 83:a 47:",
            89,
            id="blanks that may become ballots",
        ),
        pytest.param(
            "stv-gregory[defer=true,moving=always,ties=backwards]",
            1,
            "10:a 6:b 2:cb",
            2,
            id="a tie for one seat",
        ),
    ],
)
def test_the_bounds_meet_where_a_last_place_or_an_earlier_round_decides(label, k, text, ballots):
    found = margin(label, Election.parse(text), k, method="courses", time_limit=math.inf)
    assert (found.lower, found.upper, found.verified) == (ballots, ballots, True)


def test_the_backward_search_writes_only_what_the_checker_accepts(effort):
    """It must not split on ties, since its stages are not the rounds of the count."""
    rng, rule = random.Random(0), builtin_rule("stv-gregory[quota=none,ties=backwards]")
    for _ in range(15 * effort):
        problem = Problem(rule, close_election(rng), 1, rule, rule, 0, Target(REPLACE))
        if is_modelled(problem):
            for _ in _CourseSchedule(ModelledProblem(problem)).attempt(backwards=True):
                assert problem.lower <= problem.upper
            assert '"tie"' not in json.dumps(problem.argued[1])
