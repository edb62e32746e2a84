"""Building and comparing outcomes without listing their committees."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import combinations
from typing import Any

import numpy as np

from swapcheck.impl.arrays.preferences import Array, Preferences
from swapcheck.spec.outcome import Family, Outcome
from swapcheck.spec.time_limits import spend


def top_k(names: Sequence[str], scores: Sequence[Any], k: int) -> Outcome:
    """The committees of k highest scorers."""
    ranked = sorted(range(len(names)), key=scores.__getitem__, reverse=True)
    first, last = k - 1, k
    while first > 0 and scores[ranked[first - 1]] == scores[ranked[k - 1]]:
        first -= 1
    while last < len(ranked) and scores[ranked[last]] == scores[ranked[k - 1]]:
        last += 1
    ordered = [names[c] for c in ranked[:last]]
    return Outcome.from_families(
        [Family(frozenset(ordered[:first]), frozenset(ordered[first:]), k - first)]
    )


@cache
def all_committees(m: int, k: int) -> Array:
    """One row of candidate indices for each committee."""
    return np.array(list(combinations(range(m), k)), np.int32)


def listed(ballots: Preferences, rows: Array) -> Outcome:
    """The outcome made of these distinct rows of candidate indices."""
    return Outcome.from_families(Family(ballots.named(row)) for row in rows.tolist())


def distinct_rows(table: Array) -> tuple[Array, Array]:
    """The distinct rows of a table, and where each row is among them."""
    seen: dict[bytes, int] = {}
    index = np.array([seen.setdefault(row.tobytes(), len(seen)) for row in table], np.intp)
    distinct = np.empty((len(seen), *table.shape[1:]), table.dtype)
    distinct[index] = table
    return distinct, index


def union(families: Iterable[Family]) -> Outcome:
    """The outcome made of families that may overlap."""
    pooled: list[Family] = []
    singles: list[Family] = []
    for family in dict.fromkeys(families):
        spend()
        pieces = [family]
        if family.pool:
            for earlier in pooled:
                pieces = [rest for piece in pieces for rest in _minus(piece, earlier)]
        (pooled if family.pool else singles).extend(pieces)
    singles = [one for one in singles if not any(map(one.shared, pooled))]
    return Outcome.from_families(pooled + singles)


def _minus(family: Family, other: Family) -> Iterator[Family]:
    """Split on the first candidate about whom a committee disagrees with `other`."""
    if not family.shared(other):
        yield family
        return
    fixed, pool, choose = family.fixed, family.pool, family.choose
    for c in sorted(pool - other.pool):
        pool -= {c}
        within, without = Family(fixed | {c}, pool, choose - 1), Family(fixed, pool, choose)
        piece = without if c in other.fixed else within
        if 0 <= piece.choose <= len(pool):
            yield piece
        if c in other.fixed:
            fixed, choose = within.fixed, within.choose


def most_replaced(before: Outcome, after: Outcome) -> int:
    """The most members that a winner of `before` loses, to its nearest winner of `after`."""
    worst = 0
    for family in before.families:
        if not family.pool:
            if all(other.distance(family.fixed) > worst for other in after.families):
                worst = after.distance(family.fixed)
            continue
        # Candidates whom `after` treats alike are interchangeable, so only their number matters.
        role = {c: tuple((c in f.fixed, c in f.pool) for f in after.families) for c in family.pool}
        groups = [[c for c in family.pool if role[c] == r] for r in set(role.values())]
        for chosen in _selections(groups, family.choose):
            spend()
            worst = max(worst, after.distance(family.fixed.union(chosen)))
    return worst


def _selections(groups: list[list[str]], size: int) -> Iterator[list[str]]:
    if size == 0:
        yield []
    elif sum(map(len, groups)) >= size:
        for taken in range(min(size, len(groups[0])) + 1):
            for rest in _selections(groups[1:], size - taken):
                yield groups[0][:taken] + rest
