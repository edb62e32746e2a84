"""With its finder off, the prover never refutes the cost of a witness that was planted."""

import math
import random
from collections import Counter

import pytest
from probes import KINDS, close_election, is_refuted, planted

from swapcheck import margin, paradoxes, verify
from swapcheck.impl.distance.stv_courses.gregory import GregoryModel
from swapcheck.impl.distance.stv_courses.gregory_steps import GregorySteps
from swapcheck.spec.catalogue import builtin_rule
from swapcheck.spec.changes import apply_changes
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
        (GregorySteps, "largest_batch", lambda self, stage: 1),
        (GregoryModel, "_allow_for_rounding", lambda self, grid: None),
        (GregorySteps, "_may_elect", lambda self, stage: self.options.quota != "none"),
    ],
    ids=["no batches", "no rounding", "always elects at once"],
)
@pytest.mark.long
def test_the_probes_catch_a_prover_that_forgets_an_option(owner, name, sabotaged, monkeypatch):
    monkeypatch.setattr(owner, name, sabotaged)
    assert next(faults("margin", 5_000), None)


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
