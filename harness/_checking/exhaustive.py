"""Every election within small bounds, up to the order of the ballots."""

from collections import Counter
from functools import lru_cache
from itertools import combinations_with_replacement, islice, permutations
from math import comb, perm

from swapcheck.properties.generate.bounds import Bounds, Case
from swapcheck.spec.election import Election, Ranking, letters


def count_cases(bounds: Bounds) -> int | None:
    """How many cases `every_case` has, or None if the bounds are far too wide to count."""
    if bounds.max_voters is None or bounds.max_candidates > 8 or bounds.max_voters > 1_000:
        return None
    total = 0
    for m in range(bounds.fewest, bounds.max_candidates + 1):
        rankings = sum(perm(m, length) for length in _lengths(m, bounds))
        total += (comb(rankings + bounds.max_voters, rankings) - 1) * (1 if bounds.k else m)
    return total


@lru_cache(maxsize=1)
def every_case(bounds: Bounds) -> list[Case]:
    """Smallest first. The caller filters by domain."""
    assert bounds.max_voters is not None
    cases = []
    for m in range(bounds.fewest, bounds.max_candidates + 1):
        names = letters(m)
        rankings = [r for length in _lengths(m, bounds) for r in permutations(names, length)]
        for n in range(1, bounds.max_voters + 1):
            for votes in combinations_with_replacement(rankings, n):
                election = Election._trusted(names, Counter(votes).items())
                cases += [Case(election, k) for k in ([bounds.k] if bounds.k else range(1, m + 1))]
    return cases


def _lengths(m: int, bounds: Bounds) -> range:
    return range(1 if bounds.truncated else m, m + 1)


@lru_cache(maxsize=8)
def smallest_first(bounds: Bounds, most: int) -> list[Election]:
    """Up to the candidates' names, the elections of each size in turn, sizes with fewer first."""

    def rankings(m: int) -> list[Ranking]:
        return [r for length in _lengths(m, bounds) for r in permutations(letters(m), length)]

    def number(m: int, n: int) -> int:
        kinds = sum(perm(m, length) for length in _lengths(m, bounds))
        return len(_lengths(m, bounds)) * comb(kinds + n - 2, n - 1)

    sizes = [
        (m, n)
        for m in range(bounds.fewest, min(bounds.max_candidates, 6) + 1)
        for n in range(1, min(bounds.max_voters or 8, 8 if m > 1 else 2) + 1)
    ]
    elections = (
        Election._trusted(letters(m), Counter([letters(m)[:length], *others]).items())
        for m, n in sorted(sizes, key=lambda size: (number(*size), size))
        for length in _lengths(m, bounds)
        for others in combinations_with_replacement(rankings(m), n - 1)
    )
    return list(islice(elections, most))
