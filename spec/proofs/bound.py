"""A leaf of a proof: a weighted sum of conditions that no changes within the budget can satisfy.

For any one election the sum is linear in each share and in the quota, so over a box it is greatest
at a corner. At a corner each ballot adds a score that depends on its cells alone. Every number here
is an integer, over the denominator `unit`.
"""

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import product, repeat
from operator import mul
from typing import NamedTuple

from swapcheck.spec.proofs.allowance import most_gain, most_gain_by_replacing
from swapcheck.spec.proofs.course import LinearCondition, ProofStage
from swapcheck.spec.time_limits import spend

ONE = 2**30
"""The denominator of the bounds on a share."""

WeightedCondition = tuple[int, int, LinearCondition]
"""A weight, the depth of a stage, and a condition there."""


class Ranges(NamedTuple):
    quota: tuple[int, int]
    shares: tuple[tuple[int, int], ...] = ()


def is_negative(
    terms: Sequence[WeightedCondition], course: Sequence[ProofStage], ranges: Ranges
) -> bool:
    depths, ballots = sorted({depth for _, depth, _ in terms}), course[0].ballots
    size = max(
        max(len(course[d].passed), 0 if row.kept is None else row.kept + 1) for _, d, row in terms
    )
    unit = ONE ** (size + 1) * (ballots.units or 1)
    constant = sum(weight * row.constant for weight, _, row in terms)
    constant += max(sum(weight * row.quota for weight, _, row in terms) * q for q in ranges.quota)
    kinds = _kinds(tuple(course[depth] for depth in depths))
    for shares in product(*map(set, ranges.shares[:size])):
        spend()
        values = _values(terms, course[0], shares, unit)
        columns = (map(values[d].get, cells, repeat(0)) for d, cells in zip(depths, kinds.cells))
        scores = [*map(sum, zip(*columns)), _best_of_any_ranking(course, depths, values)]
        gain: Fraction | int
        if kinds.offers is None:
            gain = most_gain_by_replacing(zip(scores, kinds.voters), scores[-1], ballots.budget)
        else:
            offers = (
                (n, [(cost, scores[new] - scores[own]) for new, cost in others])
                for (own, others), n in kinds.offers.items()
            )
            gain = most_gain(offers, ballots.budget)
        if constant * unit + sum(map(mul, scores, kinds.voters)) + gain >= 0:
            return False
    return True


def _values(
    terms: Sequence[WeightedCondition], first: ProofStage, shares: Sequence[int], unit: int
) -> dict[int, dict[int, int]]:
    """At each depth, the most that a ballot in each cell adds to the sum."""
    ballots, worth = first.ballots, [unit // ONE]
    for share in shares:
        worth += [value * share // ONE for value in worth]  # which divides exactly
    cut = unit // ONE // ballots.units if ballots.units else 0
    values: dict[int, dict[int, int]] = {depth: {} for _, depth, _ in terms}
    for weight, depth, row in terms:
        factor, own = weight * (ONE if row.kept is None else ONE - shares[row.kept]), values[depth]
        for key, a in row.tallies.items():
            if row.of_cells:
                own[key] = own.get(key, 0) + weight * a * unit
                continue
            for through, value in enumerate(
                worth[: 1 << ballots.bits] if key < ballots.m else worth[:1]
            ):
                cell = first.cell(key, through)
                # Rounding lowers a ballot's value, which helps the sum only if it counts against.
                lost = cut * through.bit_count() if a < 0 else 0
                own[cell] = own.get(cell, 0) + factor * a * (value - lost)
    return values


def _best_of_any_ranking(
    course: Sequence[ProofStage], depths: list[int], values: dict[int, dict[int, int]]
) -> int:
    scores = course[depths[0]].reachable
    for depth in range(depths[0], depths[-1] + 1):
        scores = course[depth].carried(scores) if depth > depths[0] else scores
        if own := values.get(depth):
            scores = {cell: score + own.get(cell, 0) for cell, score in scores.items()}
    return max(scores.values())


class _Kinds(NamedTuple):
    """The routes that some stages tell apart, by number. A route is a ranking's cell at each."""

    cells: list[tuple[int, ...]]
    """At each stage, the cell of each route."""
    voters: Sequence[int]
    offers: Counter[tuple[int, tuple[tuple[int, int], ...]]] | None
    """The voters with each route and set of alternatives. None if all may become any ranking."""


@lru_cache(256)
def _kinds(stages: tuple[ProofStage, ...]) -> _Kinds:
    ballots, of_rows = stages[0].ballots, list(zip(*(s.cells for s in stages)))
    voters = dict.fromkeys(of_rows, 0)
    for route, n in zip(of_rows, ballots.voters):
        voters[route] += n
    offers = None
    if not ballots.is_replacing:
        place_of = {route: place for place, route in enumerate(voters)}
        places = [*map(place_of.__getitem__, of_rows), -1]
        offers = Counter[tuple[int, tuple[tuple[int, int], ...]]]()
        for own, others, n in zip(places, ballots.alternatives, ballots.voters):
            moves = {(places[row], cost) for row, cost in others if places[row] != own}
            offers[own, tuple(sorted(moves))] += n
    return _Kinds(list(zip(*voters)), list(voters.values()), offers)
