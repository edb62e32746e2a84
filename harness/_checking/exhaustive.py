"""Every election within small bounds, up to the order of the ballots."""

from collections import Counter
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import chain, combinations_with_replacement, islice
from math import comb

from swapcheck.properties.generate.bounds import Bounds, Case
from swapcheck.spec.ballot_kinds import Ballot, BallotKind
from swapcheck.spec.election import Election, letters, unchecked_election

_SMALL_CANDIDATES, _SMALL_VOTERS = 6, 8


def count_cases(bounds: Bounds) -> int | None:
    """How many cases `every_case` has, or None if the bounds are far too wide to count."""
    if bounds.max_voters is None or bounds.max_candidates > 8 or bounds.max_voters > 1_000:
        return None
    total = 0
    for m in range(bounds.fewest, bounds.max_candidates + 1):
        ballots = bounds.ballots.count(m)
        elections = comb(ballots + bounds.max_voters, ballots) - 1
        total += elections * len(_seats(bounds, m))
    return total


@lru_cache(maxsize=2)  # with and without short ballots
def every_case(bounds: Bounds) -> list[Case]:
    """Smallest first. The caller filters by domain."""
    assert bounds.max_voters is not None
    cases, kind = [], bounds.ballots
    for m in range(bounds.fewest, bounds.max_candidates + 1):
        ballots = _shortest_first(kind, kind.every(letters(m)))
        for n in range(1, bounds.max_voters + 1):
            for votes in combinations_with_replacement(ballots, n):
                election = _election(kind, m, votes)
                cases += [Case(election, k) for k in _seats(bounds, m)]
    return cases


@lru_cache(maxsize=8)
def smallest_first(bounds: Bounds, most: int) -> list[Election]:
    """Up to the candidates' names, the elections of each size in turn, sizes with fewer first."""
    kind = bounds.ballots

    def number(m: int, n: int) -> int:
        return len(kind.up_to_renaming(letters(m))) * comb(kind.count(m) + n - 2, n - 1)

    sizes = []
    for m in range(bounds.fewest, min(bounds.max_candidates, _SMALL_CANDIDATES) + 1):
        voters = _SMALL_VOTERS if m > 1 else 2
        sizes += [(m, n) for n in range(1, min(bounds.max_voters or voters, voters) + 1)]
    sizes.sort(key=lambda size: (number(*size), size))
    return list(islice(chain.from_iterable(_of_size(kind, *size) for size in sizes), most))


def _of_size(kind: BallotKind, m: int, n: int) -> Iterator[Election]:
    """The names are chosen to suit the first voter."""
    ballots = _shortest_first(kind, kind.every(letters(m)))
    for first in _shortest_first(kind, kind.up_to_renaming(letters(m))):
        for others in combinations_with_replacement(ballots, n - 1):
            yield _election(kind, m, (first, *others))


def _shortest_first(kind: BallotKind, ballots: Iterable[Ballot]) -> list[Ballot]:
    return sorted(ballots, key=lambda ballot: len(kind.named(ballot)))


def _election(kind: BallotKind, m: int, votes: Iterable[Ballot]) -> Election:
    return unchecked_election(kind, letters(m), Counter(votes).items())


def _seats(bounds: Bounds, m: int) -> range:
    return range(bounds.k, bounds.k + 1) if bounds.k else range(1, m + 1)
