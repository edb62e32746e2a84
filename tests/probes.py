"""Probes of the prover: plant a witness, turn the finder off, and ask it to refute that cost.

Random elections seldom show a bound that is too high, since the finder usually gets there first.
The benchmarks use these too.
"""

import math
from collections import Counter
from dataclasses import asdict
from functools import partial
from itertools import islice
from typing import NamedTuple

from swapcheck import Election
from swapcheck.impl import registry
from swapcheck.impl.distance.problem import Problem
from swapcheck.impl.distance.stv_courses.modelling import ModelledProblem, is_modelled
from swapcheck.impl.distance.stv_courses.prover import NumberedAim
from swapcheck.impl.distance.stv_courses.runoff import BackwardSearch
from swapcheck.impl.distance.stv_courses.search import ForwardSearch
from swapcheck.impl.distance.target import Target
from swapcheck.spec.catalogue import builtin_rule
from swapcheck.spec.changes import apply_changes, changed_ballots
from swapcheck.spec.election import letters
from swapcheck.spec.strict_ballots import STRICT
from swapcheck.spec.stv.options import CHOICES, Options

KINDS = {
    "margin": "replace",
    "radius": "swap",
    "raise": "raise",
    "lower": "lower",
    "remove": "remove",
}
NAMED = ["irv", "stv-meek", "stv-scottish", "stv-prf[batch=true]", "stv-minneapolis", "stv-rctab"]
_TURNS = 3_000


class Probe(NamedTuple):
    problem: Problem
    changes: list
    committee: frozenset
    """One that wins after the changes, and not before."""

    def __str__(self):
        problem = self.problem
        return f"{problem.rule.label}, k = {problem.k}, {problem.election}, {self.changes}"


def any_count(rng):
    """A named rule, or any value of every option. The prover itself says which it accepts."""
    if rng.random() < 0.3:
        return builtin_rule(rng.choice(NAMED))
    chance = rng.choice([0.3, 0.6, 1])
    setting = {key: rng.choice(values) for key, values in CHOICES.items() if rng.random() < chance}
    if rng.random() < 0.9:  # it declines most values of these, and to learn that takes a count
        setting.pop("transfer", None)
        setting.pop("parcels", None)
    return builtin_rule("stv-gregory").using(**setting)


def close_election(rng):
    """Few voters make ties. Uneven first choices make surpluses and sure losers."""
    names = letters(rng.choice([3, 4, 4, 5, 5, 6]))
    most = rng.choice([2, 4, 12, 60])
    strength = {c: rng.choice([1, 1, 2, 5]) for c in names}
    lines = []
    for _ in range(rng.randint(len(names), 3 * len(names))):
        ranking = rng.sample(names, rng.randint(1, len(names)))
        lines.append((ranking, rng.randint(1, most * strength[ranking[0]])))
    if rng.random() < 0.15:
        lines.append(((), rng.randint(1, most)))
    return Election(names, lines).merged()


def planted(rng, question):
    """A probe whose witness has no ballot to spare."""
    kind = STRICT.changes[KINDS[question]]
    while True:
        rule, election = any_count(rng), close_election(rng)
        names, count = election.candidates, partial(registry.winners, rule)
        most_seats = {"irv": 1, "stv-meek": rng.choice([2, 2, 2, 3])}.get(rule.name, 4)
        k = rng.randint(1, min(most_seats, len(names) - 1))
        target = Target(kind, rng.choice(names) if kind.about_a_candidate else None)
        problem = Problem(rule, election, k, count, count, 0, target)
        if not is_modelled(problem):
            continue
        for _ in range(6):
            changes = _trimmed(rng, problem, _any_changes(rng, problem))
            # The definition has the last word on what the changes bring about.
            if changes and (
                new := set(rule(apply_changes(election, changes), k)) - {*problem.before}
            ):
                return Probe(problem, changes, min(new, key=sorted))


def nearly_at_the_quota(rng, k):
    """The leader needs some votes of the least, and the others are neck and neck.

    The order of the first steps then decides what the surplus is made of, and so the last seat.
    """
    names = letters(k + 4)
    leader, *rivals, last, least = rng.sample(names, len(names))
    lines = [([c, *rng.sample(sorted(set(names) - {c}), 2)], rng.randint(190, 210)) for c in rivals]
    for c in (last, least):
        lines.append(([c, leader, *rng.sample(rivals, 1)], rng.randint(15, 45)))
    short = rng.randint(-10, 40)
    votes = (sum(n for _, n in lines) - (k + 1) * short) // k
    return Election(names, [*lines, ([leader, *rng.sample(rivals, 2)], votes)])


def planted_on_an_option(rng):
    """A margin of 1 or a radius of 1, whose committee would not win with one option left out."""
    while True:
        rule, k = any_count(rng), rng.randint(2, 3)
        if not hasattr(rule, "options"):
            continue
        setting = asdict(rule.options)
        if not (unusual := [key for key in setting if setting[key] != getattr(Options, key)]):
            continue
        key, count = rng.choice(unusual), partial(registry.winners, rule)
        forgetful = builtin_rule("stv-gregory").using(**setting | {key: getattr(Options, key)})
        for _ in range(10):
            after = nearly_at_the_quota(rng, k)
            ranking = rng.choice(after.ballots)[0]
            undone = changed_ballots(ranking, (ranking[1], ranking[0], *ranking[2:]), 1)
            target = Target(STRICT.changes[rng.choice(["replace", "swap"])])
            problem = Problem(rule, apply_changes(after, [undone]), k, count, count, 0, target)
            if not is_modelled(problem):
                break
            if new := set(count(after, k)) - set(registry.winners(forgetful, after, k)):
                assert new <= set(rule(after, k))
                return Probe(problem, [undone.reversed()], min(new, key=sorted))


def _any_changes(rng, problem):
    target, election = problem.target, problem.election
    changes = []
    for ranking, voters in rng.sample(
        election.ballots, rng.randint(1, min(4, len(election.ballots)))
    ):
        if target.kind.to_any:
            options = [rng.sample(election.candidates, rng.randint(1, 3))]
        elif target.in_swaps:
            options = [rng.sample(ranking, len(ranking))]
        else:
            options = list(target.kind.results(ranking, target.moved, election.candidates, STRICT))
        new = rng.choice(options) if options else ranking
        if (new := new if new is None else tuple(new)) != ranking:
            changes.append(changed_ballots(ranking, new, rng.randint(1, voters)))
    return changes


def _trimmed(rng, problem, changes):
    """With each count halved towards the least that still works."""
    counts = Counter({(change.before, change.after): change.count for change in changes})

    def made():
        return [changed_ballots(*rankings, n) for rankings, n in counts.items() if n]

    if not changes or not problem.succeeds(changes):
        return []
    for rankings in rng.sample(list(counts), len(counts)):
        failing, working = -1, counts[rankings]
        while working - failing > 1:
            counts[rankings] = middle = (failing + working) // 2
            failing, working = (failing, middle) if problem.succeeds(made()) else (middle, working)
        counts[rankings] = working
    return made()


def turn_the_finder_off(search):
    search.offer, search.realise = lambda plan: math.inf, lambda *_, **__: None
    # The fewest boxes, since a course that stands uses them all.
    search.efforts = [effort._replace(boxes=0) for effort in search.efforts]


def is_refuted(probe, rng, *, for_its_committee=False):
    """True is a fault. None if the prover did not finish.

    Half the probes ask for the witness's very committee, so that no other can stand in for it.
    """
    problem, cost = probe.problem, probe.problem.cost(probe.changes)
    long_swaps = problem.target.in_swaps and rng.random() < 0.7
    modelled = ModelledProblem(problem, long_swaps=long_swaps)
    backwards = not modelled.has_quota and rng.random() < 0.3
    search = modelled.search(BackwardSearch if backwards else ForwardSearch, cost)
    if rng.random() < 0.5 or for_its_committee:
        members = frozenset(map(problem.ballots.names.index, probe.committee))
        search.aim = NumberedAim(members, search.model.first.continuing - members, True)
    turn_the_finder_off(search)
    turns = 0
    for turns, _ in enumerate(islice(search.run(), _TURNS), 1):  # noqa: B007
        if search.budget < cost or not search.complete:
            return False
    return None if turns == _TURNS else search.complete and search.budget >= cost
