"""Giving an election one more seat, and a candidate who is sure to take it.

What a swap does to the other seats often survives, and is far easier to find among fewer of them.
"""

from collections.abc import Iterator
from contextlib import suppress

from swapcheck.properties.generate.bounds import Case
from swapcheck.spec.domains import domain_test
from swapcheck.spec.election import Election, letters
from swapcheck.spec.errors import Unsupported
from swapcheck.spec.robustness import Winners


def padded(case: Case, k: int, winners: Winners, domain: str) -> Case | None:
    """The case with k seats, in which the same committees win along with the newcomers."""
    if case.k == k:
        return case
    old = case.election.candidates
    new = next(c for c in letters(len(old) + 1) if c not in old)
    with suppress(Unsupported):
        before = winners(*case)
        for election in filter(domain_test(domain), _with_newcomer(case.election, new)):
            after = winners(election, case.k + 1)
            if after.count == before.count and all(w | {new} in after for w in before):
                return padded(Case(election, case.k + 1), k, winners, domain)
    return None


def _with_newcomer(election: Election, new: str) -> Iterator[Election]:
    """First on every ballot, or last on all but those of some new voters."""
    names, lines = (*election.candidates, new), election.ballots
    yield Election._trusted(names, (((new, *ranking), n) for ranking, n in lines))
    last = [((*ranking, new), n) for ranking, n in lines]
    # A quota must be met exactly, whereas a score may need many voters.
    for voters in (*range(1, election.voters + 1), len(names) * election.voters):
        for ranking, _ in lines:
            yield Election._trusted(names, [*last, ((new, *ranking), voters)])
