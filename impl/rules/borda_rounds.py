"""Black, Baldwin and Nanson on the table of margins, with twins counted once.

Twins, such as candidates whom nobody ranks, have the same margins. Each count takes the first of
any that tie, and the others are given their turn only in its result.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from itertools import combinations, product

from swapcheck.impl.arrays.preferences import Array, Preferences
from swapcheck.impl.registry import implements, implements_pairwise
from swapcheck.spec.outcome import Family, Outcome
from swapcheck.spec.time_limits import spend

Remaining = tuple[int, ...]
RoundStep = Callable[[Array], Iterable[int]]
"""From the margins among some candidates to the rows that may be taken next."""


def _twins(ballots: Preferences) -> list[list[int]]:
    classes = defaultdict(list)
    for c, row in enumerate(ballots.margins.tolist()):
        classes[tuple(row)].append(c)
    return list(classes.values())


def _remaining(ballots: Preferences, choose: RoundStep, rounds: int) -> set[Remaining]:
    """Who may be left once one is taken in each round."""
    twins = {c: group for group in _twins(ballots) for c in group}
    states = {tuple(range(ballots.m))}
    for _ in range(rounds):
        following = set()
        for left in states:
            spend()
            for row in choose(ballots.margins[list(left)][:, list(left)]):
                taken = next(c for c in twins[left[row]] if c in left)
                following.add(tuple(c for c in left if c != taken))
        states = following
    return states


def _with_twins(ballots: Preferences, committees: Iterable[Iterable[int]]) -> Outcome:
    groups = sorted(_twins(ballots), key=len)

    def families(members: set[int]) -> Iterator[Family]:
        seats = [(group, len(members.intersection(group))) for group in groups]
        whole = [c for group, n in seats if n == len(group) for c in group]
        *others, (pool, choose) = [x for x in seats if 0 < x[1] < len(x[0])] or [([], 0)]
        for parts in product(*(combinations(group, n) for group, n in others)):
            spend()
            fixed = [*whole, *(c for part in parts for c in part)]
            yield Family(ballots.named(fixed), ballots.named(pool), choose)

    return Outcome.from_families(f for members in committees for f in families(set(members)))


def _seat_by_seat(ballots: Preferences, choose: RoundStep, k: int) -> Outcome:
    everyone = set(range(ballots.m))
    unelected = sorted(_remaining(ballots, choose, k))
    return _with_twins(ballots, map(everyone.difference, unelected))


def _highest(scores: Array) -> list[int]:
    return list((scores == scores.max()).nonzero()[0].tolist())


@implements_pairwise("black")
def black(ballots: Preferences, k: int) -> Outcome:
    def winners(margins: Array) -> list[int]:
        wins = (margins > 0).sum(axis=1)
        return _highest(wins if wins.max() == len(margins) - 1 else margins.sum(axis=1))

    return _seat_by_seat(ballots, winners, k)


@implements("baldwin")
def baldwin(ballots: Preferences, k: int) -> Outcome:
    left = _remaining(ballots, lambda margins: _highest(margins.sum(axis=0)), ballots.m - k)
    return _with_twins(ballots, sorted(left))


@implements("nanson")
def nanson(ballots: Preferences, k: int, *, average: str) -> Outcome:
    def winners(margins: Array) -> list[int]:
        rows = list(range(len(margins)))
        while (scores := margins[rows][:, rows].sum(axis=1)).any():
            rows = [c for c, x in zip(rows, scores) if x > 0 or (x == 0 and average == "kept")]
        return rows

    return _seat_by_seat(ballots, winners, k)
