"""Restricted domains of complete ballots. Each election may have an axis or order of its own."""

from collections.abc import Callable
from itertools import combinations, pairwise

from swapcheck.spec.election import Election, Ranking
from swapcheck.spec.errors import InputError
from swapcheck.spec.time_limits import spend


def is_single_peaked(election: Election) -> bool:
    """On some axis, every voter's top candidates, however many, stand side by side."""
    tops = {frozenset(r[:i]) for r, _ in election.ballots for i in range(2, len(r))}

    def extends(axis: Ranking) -> bool:
        # A set that has been started and not finished must take the next place on the axis.
        spend()
        placed = set(axis)
        following = set(election.candidates) - placed
        following.intersection_update(*(top for top in tops if top & placed and top - placed))
        return len(axis) == len(election.candidates) or any(extends((*axis, c)) for c in following)

    return election.is_complete and extends(())


def is_single_crossing(election: Election) -> bool:
    """In some order of the voters, each pair of candidates changes places at most once."""
    orders = [set(combinations(ranking, 2)) for ranking in dict(election.ballots)]

    def starts(first: set[tuple[str, str]]) -> bool:
        crossed = sorted((order - first for order in orders), key=len)
        return all(earlier <= later for earlier, later in pairwise(crossed))

    return election.is_complete and (not orders or any(map(starts, orders)))


DOMAINS: dict[str, Callable[[Election], bool]] = {
    "unrestricted": lambda election: True,
    "single-peaked": is_single_peaked,
    "single-crossing": is_single_crossing,
}


def domain_test(name: str) -> Callable[[Election], bool]:
    if name not in DOMAINS:
        raise InputError(f"unknown domain {name!r}; choose from {', '.join(DOMAINS)}")
    return DOMAINS[name]


def is_divisible(voters: int, k: int) -> bool:
    """Whether the voters are enough to fill k quotas, and can be shared evenly among k members."""
    return voters >= k * (k + 1) and voters % k == 0
