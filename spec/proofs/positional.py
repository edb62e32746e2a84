"""SNTV, Bloc and k-Borda need no argument: the checker works out who can catch whom."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence

from swapcheck.spec.proofs.allowance import NumberedRanking, most_gain
from swapcheck.spec.proofs.syntax import Invalid
from swapcheck.spec.time_limits import spend

POINTS: dict[str, Callable[[int, int, int], int]] = {
    "sntv": lambda place, m, k: 1 if place == 0 else 0,
    "bloc": lambda place, m, k: 1 if place < k else 0,
    "k-borda": lambda place, m, k: m - 1 - place,
}


def check_positional(
    rule: str,
    lines: Mapping[NumberedRanking, int],
    m: int,
    k: int,
    budget: int,
    in_swaps: bool,
    inside: frozenset[int],
    outside: frozenset[int],
) -> None:
    """Within the budget, those `inside` are in every winning committee, and `outside` in none."""
    points = [*(POINTS[rule](place, m, k) for place in range(m)), 0]

    def can_catch(c: int, d: int) -> bool:
        spend()
        kinds = Counter[tuple[int, int, int]]()
        for order, voters in lines.items():
            kinds[
                order.index(c) if c in order else m, order.index(d) if d in order else m, len(order)
            ] += voters
        lead = sum(voters * (points[i] - points[j]) for (i, j, _), voters in kinds.items())
        offers = (
            (
                voters,
                _swaps(points, i, j, length)
                if in_swaps
                else [(1, points[0] - points[i] + points[j])],
            )
            for (i, j, length), voters in kinds.items()
        )
        return lead + most_gain(offers, budget) >= 0

    for c in inside:
        if sum(can_catch(d, c) for d in range(m) if d != c) >= k:
            raise Invalid(f"{k} others might catch up with a winner")
    for c in outside if len(inside) < k else ():
        if sum(can_catch(c, d) for d in range(m) if d != c) >= m - k:
            raise Invalid("a loser might catch up with enough others")


def _swaps(points: Sequence[int], i: int, j: int, length: int) -> Iterator[tuple[int, int]]:
    """One rises from i and the other falls from j. Only a swap of these very two moves both."""
    for up in range(i + 1) if i < length else [i]:
        for down in range(j, length) if j < length else [j]:
            rise, fall = i - up, down - j
            they_cross = j < i < length and up < down
            cost = max(rise, fall, rise + fall - 1) if they_cross else rise + fall
            yield cost, points[up] - points[i] + points[j] - points[down]
