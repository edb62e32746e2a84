"""Robustness level and radius, by definition and therefore by brute force."""

from collections.abc import Callable
from itertools import count

from swapcheck.spec.changes import apply_changes, single_swaps
from swapcheck.spec.election import Election
from swapcheck.spec.outcome import Outcome
from swapcheck.spec.time_limits import spend

Winners = Callable[[Election, int], Outcome]


def replaced(before: Outcome, after: Outcome) -> int:
    """The most members that a winner of `before` loses, to its nearest winner of `after`."""
    worst = 0
    for committee in before:
        spend(1)
        worst = max(worst, after.distance(committee))
    return worst


def level_at(rule: Winners, election: Election, k: int) -> int:
    """The most members that one swap to or from this election replaces (Definition 1)."""
    here = rule(election, k)
    around = (rule(apply_changes(election, [s]), k) for s in single_swaps(election))
    return max((max(replaced(here, near), replaced(near, here)) for near in around), default=0)


def radius(rule: Winners, election: Election, k: int, *, limit: int | None = None) -> int | None:
    """The fewest swaps that change the set of winners; None if none (up to `limit`) do."""
    original = rule(election, k)
    seen = {_unordered(election)}
    frontier = set(seen)
    for swaps in count(1) if limit is None else range(1, limit + 1):
        frontier = {_unordered(apply_changes(e, [s])) for e in frontier for s in single_swaps(e)}
        frontier -= seen
        if not frontier:
            break
        if any(rule(e, k) != original for e in frontier):
            return swaps
        seen |= frontier
    return None


def _unordered(election: Election) -> Election:
    spend(1)
    return election._sorted()
