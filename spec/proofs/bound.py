"""A leaf of a proof: a weighted sum of conditions that no changes within the budget can satisfy.

For any one election the sum is linear in each share and in the quota, so over a box it is greatest
at a corner. At a corner each ballot adds a score that depends on its cells alone. Every score is an
integer, over the denominator `ONE × unit`.
"""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import product, repeat
from math import ceil
from operator import mul
from typing import NamedTuple

from swapcheck.spec.proofs.allowance import most_gain_by_replacing
from swapcheck.spec.proofs.conditions import LinearCondition
from swapcheck.spec.proofs.course import ProofStage, Ranges
from swapcheck.spec.proofs.coverage import ONE
from swapcheck.spec.proofs.rankings import RankingsInPlay, RowSet
from swapcheck.spec.time_limits import spend

WeightedCondition = tuple[int, ProofStage, LinearCondition]
Shares = tuple[int, ...]
CellScores = Mapping[ProofStage, Mapping[int, int]]
"""At each stage, the most that a ballot in each cell adds to the sum. Other cells add nothing."""


def is_negative(terms: Sequence[WeightedCondition], ranges: Ranges) -> bool:
    """The terms are in the order of their course."""
    used = max(len(stage.passed) if row.kept is None else row.kept + 1 for _, stage, row in terms)
    shares = ranges.shares[: max(used, len(terms[-1][1].passed))]
    lows, highs = tuple(low for low, _ in shares), tuple(high for _, high in shares)
    loosest = _cell_scores(terms, lows, highs)
    total = _WeightedSum(terms, ranges, loosest)
    # To give each term the end of each range that suits it best is quicker, and often enough.
    if total.is_negative(loosest):
        return True
    corners = product(*map(set, shares))
    if all(total.is_negative(_cell_scores(terms, each, each)) for each in corners):
        return True
    if not (count := terms[0][1].count).grid:
        return False
    values, corners = count.rounded_values(shares), product(*map(set, shares))
    return all(total.is_negative(_cell_scores(terms, each, each, values)) for each in corners)


def _cell_scores(
    terms: Sequence[WeightedCondition],
    lows: Shares,
    highs: Shares,
    values: tuple[list[int], list[int]] | None = None,
) -> CellScores:
    """`values` bound what a ballot is worth. By default they come from those on the shares."""
    spend()
    count = terms[0][1].count
    least, most = values or (count.least_values(lows), count.most_values(highs))
    scores: dict[ProofStage, dict[int, int]] = {stage: {} for _, stage, _ in terms}
    for weight, stage, row in terms:
        own, routes = scores[stage], 1 << len(stage.passed)
        for key, a in row.tallies.items():
            factor = weight * a * ONE
            if row.of_cells:
                own[key] = own.get(key, 0) + factor * count.unit
                continue
            if row.kept is not None:
                factor = weight * a * (ONE - (lows if a > 0 else highs)[row.kept] - row.shortfall)
            worth = (most if factor > 0 else least)[: routes if key < count.m else 1]
            for cell, value in enumerate(worth, count.cell(key, 0)):
                own[cell] = own.get(cell, 0) + factor * value
    return scores


class _WeightedSum:
    """The rankings, divided into routes: those of one route add the same at every corner."""

    def __init__(
        self, terms: Sequence[WeightedCondition], ranges: Ranges, scored: CellScores
    ) -> None:
        count = terms[0][1].count
        self._rankings = rankings = count.rankings
        slope = sum(weight * row.quota for weight, _, row in terms)
        constant = sum(weight * row.constant for weight, _, row in terms)
        self._fixed: int = ceil(
            (constant + max(slope * q for q in ranges.quota)) * ONE * count.unit
        )
        routes: list[tuple[RowSet, tuple[int, ...]]] = [(rankings.cast | rankings.removed, ())]
        for stage, scores in scored.items():
            routes = _divided(routes, {c: stage.cells[c] for c in scores if c in stage.cells})
        self._cells = list(zip(*(cells for _, cells in routes)))
        """At each stage, the cell of each route."""
        if rankings.is_replacing:
            self._voters = [rankings.voters(rows) for rows, _ in routes]
        else:
            self._takers = [rankings.lines_by_cost(rows) for rows, _ in routes]

    def is_negative(self, scored: CellScores) -> bool:
        columns = (
            map(own.get, cells, repeat(0)) for own, cells in zip(scored.values(), self._cells)
        )
        scores = list(map(sum, zip(*columns)))
        # No ranking does better than the best cell of each stage, which is quicker to find.
        if self._most(scores, sum(max([0, *own.values()]) for own in scored.values())) < 0:
            return True
        return bool(self._rankings.to_any) and self._most(scores, _best_ranking(scored)) < 0

    def _most(self, scores: list[int], of_any: int) -> Fraction | int:
        """An upper bound on the sum, from each route's score and the best of any ranking."""
        rankings = self._rankings
        if rankings.is_replacing:
            gain = most_gain_by_replacing(zip(scores, self._voters), of_any, rankings.budget)
            as_cast: int = sum(map(mul, scores, self._voters))
            return self._fixed + as_cast + gain
        offers = [_Offer(of_any, cost, lines) for cost, lines in rankings.to_any.items()]
        for score, takers in zip(scores, self._takers):
            offers += [_Offer(score, cost, lines) for cost, lines in takers]
        return self._fixed + _most_score(rankings, offers)


def _divided(
    routes: list[tuple[RowSet, tuple[int, ...]]], cells: Mapping[int, RowSet]
) -> list[tuple[RowSet, tuple[int, ...]]]:
    """Each route by these cells. What lies in none of them has the cell -1."""
    longer = []
    for rest, so_far in routes:
        spend()
        for cell, rows in cells.items():
            if both := rest & rows:
                longer.append((both, (*so_far, cell)))
                rest ^= both
        if rest:
            longer.append((rest, (*so_far, -1)))
    return longer


def _best_ranking(scored: CellScores) -> int:
    """The most that any ranking adds, by dynamic programming along the course."""
    first, stage = next(iter(scored)), list(scored)[-1]
    stages = [stage]
    while stage is not first:
        assert stage.before
        if stage.before in scored or stage.before.elections != stage.elections:
            stages.append(stage.before)
        stage = stage.before
    best = first.reachable
    for stage in reversed(stages):
        if stage is not first:
            best = stage.carried(best)
        if own := scored.get(stage):
            best = {cell: score + own.get(cell, 0) for cell, score in best.items()}
    return max(best.values())


class _Offer(NamedTuple):
    """Each voter of these lines may have this score, at this cost."""

    score: int
    cost: int
    lines: RowSet


class _ScoreAndCost(NamedTuple):
    """The total score and cost of one offer for each voter."""

    score: int
    cost: int


def _most_score(rankings: RankingsInPlay, offers: list[_Offer]) -> Fraction | int:
    """An upper bound, by the argument of `most_gain`: it holds at any price that is not negative.

    The search for the best price is by cutting planes, and soundness does not depend on it.
    """
    budget, dear = rankings.budget, _best_choice(rankings, offers, Fraction(0))
    if dear.cost <= budget:
        return dear.score
    cheap = _best_choice(rankings, [offer for offer in offers if not offer.cost], Fraction(0))
    while True:
        price = Fraction(max(0, dear.score - cheap.score), dear.cost - cheap.cost)
        best = _best_choice(rankings, offers, price)
        if best.score - cheap.score <= price * (best.cost - cheap.cost):
            return best.score + price * (budget - best.cost)
        dear, cheap = (best, cheap) if best.cost > budget else (dear, best)


def _best_choice(rankings: RankingsInPlay, offers: list[_Offer], price: Fraction) -> _ScoreAndCost:
    """Each voter takes the offer that leaves them most, once its cost is paid at this price."""
    spend()
    paid, per = price.as_integer_ratio()
    score, cost, undecided = 0, 0, rankings.lines
    for offer in sorted(offers, key=lambda offer: offer.cost * paid - offer.score * per):
        if takers := undecided & offer.lines:
            voters = rankings.voters(takers)
            score += voters * offer.score
            cost += voters * offer.cost
            undecided ^= takers
    return _ScoreAndCost(score, cost)
