"""What each ballot may become, and the most that a budget of such changes can gain."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from math import comb

from swapcheck.spec.time_limits import spend

NumberedRanking = tuple[int, ...]
"""A ranking, by the candidates' numbers."""
ANY, REMOVED = (-1,), (-2,)
"""In place of a ranking: any that is not empty, and none at all."""
Alternatives = Callable[[NumberedRanking], Mapping[NumberedRanking, int]]
"""From a ballot to what it may become, each at no more than its cost."""


@dataclass(frozen=True)
class Allowance:
    lines: Mapping[NumberedRanking, int]
    alternatives: Alternatives
    budget: int


def replacing(order: NumberedRanking) -> dict[NumberedRanking, int]:
    return {ANY: 1}


def swapping(order: NumberedRanking, listed: int) -> dict[NumberedRanking, int]:
    """Breadth first, as far as `listed` swaps. A dearer order is covered by `ANY`."""
    deepest = comb(len(order), 2)
    depth = deepest if listed and len(order) <= 4 else listed
    costs, latest = {order: 0}, {order}
    for cost in range(1, depth + 1):
        spend()
        moved = {
            (*r[: i - 1], r[i], r[i - 1], *r[i + 1 :]) for r in latest for i in range(1, len(r))
        }
        latest = moved - costs.keys()
        costs |= dict.fromkeys(latest, cost)
    return costs | ({ANY: depth + 1} if depth < deepest else {})


def raising(order: NumberedRanking, c: int) -> dict[NumberedRanking, int]:
    rest = tuple(d for d in order if d != c)
    places = range(order.index(c) if c in order else len(order) + 1)
    return {(*rest[:i], c, *rest[i:]): 1 for i in places}


def lowering(order: NumberedRanking, c: int) -> dict[NumberedRanking, int]:
    if c not in order or len(order) == 1:
        return {}
    rest = tuple(d for d in order if d != c)
    return {rest: 1} | {(*rest[:i], c, *rest[i:]): 1 for i in range(order.index(c) + 1, len(order))}


def most_gain_by_replacing(scored: Iterable[tuple[int, int]], best: int, budget: int) -> int:
    """The voters with the lowest scores gain most by turning to the best. Each pair is a score
    and its number of voters.
    """
    gain = 0
    for score, voters in sorted(scored):
        if score >= best or budget <= 0:
            break
        gain += min(voters, budget) * (best - score)
        budget -= voters
    return gain


def most_gain(
    offers: Iterable[tuple[int, Iterable[tuple[int, int]]]], budget: int
) -> Fraction | int:
    """An upper bound. Each of so many voters may take one of some pairs of a cost and a gain.

    Pay a price p ≥ 0 for each unit of cost, and get p × budget back. That loses nothing within the
    budget, and frees each voter to choose alone. So every p gives a bound, and we use the one at
    which the budget runs out.
    """
    useful = [(voters, [each for each in pairs if each[1] > 0]) for voters, pairs in offers]
    paid, per = _price([each for each in useful if each[1]], budget)
    gains = (
        n * max(0, *(gain * per - cost * paid for cost, gain in pairs))
        for n, pairs in useful
        if pairs
    )
    total = sum(gains) + paid * budget
    return total if per == 1 else Fraction(total, per)


def _price(offers: list[tuple[int, list[tuple[int, int]]]], budget: int) -> tuple[int, int]:
    """As a gain and a cost. Soundness does not depend on how well this is chosen."""
    steps = []
    for voters, pairs in offers:
        while pairs:
            cost, gain = (
                pairs[0] if len(pairs) == 1 else max(pairs, key=lambda p: (p[1] << 20) // p[0])
            )
            steps.append(((gain << 20) // cost, gain, cost, voters))
            pairs = [(c - cost, g - gain) for c, g in pairs if c > cost and g > gain]
    for _, gain, cost, voters in sorted(steps, reverse=True):
        if (budget := budget - cost * voters) < 0:
            return gain, cost
    return 0, 1
