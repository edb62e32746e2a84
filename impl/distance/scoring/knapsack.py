"""The cheapest way for weighted voters to close one gap: a multiple-choice knapsack.

The greedy solution along each kind's convex hull is optimal for the gain that it reaches, and
falls short by less than G, the most that one voter can gain. An optimum differs from it in fewer
than 2G voters, since any more would hold a group whose differences cancel and save nothing. So
the time does not depend on the number of voters.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import pairwise
from math import ceil
from typing import Any

from swapcheck.impl.distance.ballot_classes import Choice
from swapcheck.spec.time_limits import spend

Costs = Sequence[Sequence[int]]
_GainStep = tuple[int, int, int]  # one voter's kind, old gain and new gain


def cheapest(costs: Costs, counts: Sequence[int], need: int, cap: float) -> Choice | None:
    """The cheapest choice that gains `need`, or None if that takes `cap` or more.

    `costs[kind][g]` is the least that one voter of a kind pays for option g: a gain of g or more.
    """
    choice: Choice = Counter({(kind, 0): count for kind, count in enumerate(counts)})
    paid = 0
    for _, low, high, kind in sorted(_segments(costs)):
        price = costs[kind][high] - costs[kind][low]
        voters = min(counts[kind], need // (high - low))
        choice[kind, low] -= voters
        choice[kind, high] += voters
        paid, need = paid + voters * price, need - voters * (high - low)
        if need and voters < counts[kind]:
            rate = Fraction(price, high - low)
            if paid + ceil(need * rate) >= cap:
                return None
            for kind, old, new in _correction(costs, +choice, need, rate):
                choice[kind, old] -= 1
                choice[kind, new] += 1
                paid += costs[kind][new] - costs[kind][old]
            need = 0
        if not need:
            return +choice if paid < cap else None
    return None


def _segments(costs: Costs) -> Iterator[tuple[float, int, int, int]]:
    """The edges of each lower hull. Floats order ratios of such small integers exactly."""
    for kind, cost in enumerate(costs):
        hull = [0]
        for g in range(1, len(cost)):
            while len(hull) > 1:
                a, b = hull[-2:]
                if (cost[b] - cost[a]) * (g - b) <= (cost[g] - cost[b]) * (b - a):
                    break
                hull.pop()
            hull.append(g)
        for low, high in pairwise(hull):
            yield (cost[high] - cost[low]) / (high - low), low, high, kind


def _correction(costs: Costs, choice: Choice, short: int, rate: Fraction) -> list[_GainStep]:
    """The cheapest moves that gain `short` more. None gains at less than `rate` a point."""

    def waste(kind: int, old: int, new: int) -> int:
        price = costs[kind][new] - costs[kind][old]
        return price * rate.denominator - (new - old) * rate.numerator

    single = min(
        ((kind, g, g + short) for kind, g in choice if g + short < len(costs[kind])),
        key=lambda move: waste(*move),
    )
    allowance = waste(*single) - rate.denominator  # to be worth having, save a whole swap
    if allowance < 0:
        return [single]
    most = 2 * max(map(len, costs))
    by_step: dict[int, list[tuple[int, int, int]]] = defaultdict(list)
    for kind, old in choice:
        for new in range(len(costs[kind])):
            if new != old and waste(kind, old, new) <= allowance:
                by_step[new - old].append((waste(kind, old, new), kind, old))
    # For each size of step, the cheapest 2G voters leave one free whatever the others do.
    steps: dict[tuple[int, int], list[tuple[int, int]]] = defaultdict(list)
    for step, movers in by_step.items():
        taken = 0
        for wasted, kind, old in sorted(movers):
            if taken < most:
                steps[kind, old].append((step, wasted))
                taken += choice[kind, old]
    best: dict[int, tuple[int, Any]] = {0: (0, None)}
    for (kind, old), options in steps.items():
        for _ in range(min(most, choice[kind, old])):
            spend()
            for total, (so_far, trail) in list(best.items()):
                for step, wasted in options:
                    if so_far + wasted < best.get(total + step, (allowance + 1,))[0]:
                        best[total + step] = (so_far + wasted, ((kind, old, old + step), trail))
    moves, trail = [], best[short][1] if short in best else (single, None)
    while trail:
        move, trail = trail
        moves.append(move)
    return moves
