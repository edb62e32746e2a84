"""A lower bound for the paper's STV and sequential IRV with any number of voters.

B swaps touch at most B voters, so each tally stays within B of what the other ballots allow. If
every count that keeps to those ranges elects the one winning committee, B swaps are too few.
"""

from collections.abc import Callable, Generator, Iterator
from functools import lru_cache

import numpy as np

from swapcheck.impl.arrays.ballots import Array
from swapcheck.impl.distance.problem import Problem
from swapcheck.impl.distance.registry import Turns, method

Candidates = frozenset[int]
# Who stands, and each candidate elected so far with who stood at the time.
_Position = tuple[Candidates, tuple[tuple[int, Candidates], ...]]

_MOST_STATES = 20_000
_MOST_CANDIDATES = 100  # with more, the orders in which minor ones could leave are past counting
_CACHE_CELLS = 20_000_000


def raise_lower(problem: Problem, refutes: Callable[[int], Generator[None, None, bool]]) -> Turns:
    """Find the largest budget that `refutes` shows to be too small."""
    failed = problem.greatest_cost + 1
    while problem.lower < (top := int(min(failed, problem.upper))):
        budget = min(4 * int(problem.lower) - 3, (int(problem.lower) + top) // 2)
        if (yield from refutes(budget)):
            problem.prove(budget + 1)
        else:
            failed = budget


def _suits(problem: Problem) -> bool:
    few = problem.before.count == 1 and len(problem.election.candidates) <= _MOST_CANDIDATES
    return few and problem.builtin in ("stv", "sequential-irv")


@method("tallies", suits=_suits, order=30, delay=0.6)
def tallies(problem: Problem) -> Turns:
    """Follows every count in which no tally moves by more than the budget."""
    counts = _TallyRanges(problem)
    following = counts.after_stv if problem.builtin == "stv" else counts.after_runoff
    winners = frozenset(map(problem.ballots.names.index, problem.before.certain))

    def refutes(budget: int) -> Generator[None, None, bool]:
        stack: list[_Position] = [(counts.everyone, ())]
        seen = set(stack)
        while stack:
            yield
            standing, elections = stack.pop()
            elected = {c for c, _ in elections}
            lost = problem.builtin == "stv" and not winners <= elected | standing
            if lost or not elected <= winners or len(seen) > _MOST_STATES:
                return False
            if elected != winners:
                fresh = set(following((standing, elections), budget)) - seen
                seen |= fresh
                stack += sorted(fresh, key=lambda state: sorted(state[0]))
        return True

    return raise_lower(problem, refutes)


class _TallyRanges:
    def __init__(self, problem: Problem) -> None:
        self.ballots, self.k = problem.ballots, problem.k
        self.everyone = frozenset(range(self.ballots.m))
        self.favourites = lru_cache(_CACHE_CELLS // len(self.ballots.order))(self._favourites)

    def _favourites(self, standing: Candidates) -> Array:
        """Each ballot's favourite among those who stand, or m."""
        m, members = self.ballots.m, np.array(sorted(standing), np.int32)
        places = self.ballots.positions[:, members]
        return np.where(places.min(axis=1) < m, members[places.argmin(axis=1)], m)

    def _votes(self, standing: Candidates, rows: Array | slice = slice(None)) -> Array:
        votes = np.zeros(self.ballots.m + 1, self.ballots.weights.dtype)
        np.add.at(votes, self.favourites(standing)[rows], self.ballots.weights[rows])
        return votes

    def after_runoff(self, state: _Position, budget: int) -> Iterator[_Position]:
        standing, elections = state
        if len(standing) == 1:
            elected = standing.union(c for c, _ in elections)
            yield self.everyone - elected, tuple((c, frozenset()) for c in sorted(elected))
            return
        votes = self._votes(standing).tolist()
        # Those who together stay below the next candidate all go first, in some order.
        ranked, pooled, doomed = sorted(standing, key=votes.__getitem__), 0, 0
        for at, c in enumerate(ranked):
            doomed = at if pooled + 2 * budget < votes[c] else doomed
            pooled += votes[c]
        if doomed:
            yield frozenset(ranked[doomed:]), elections
            return
        for c in ranked:
            if votes[c] <= votes[ranked[0]] + 2 * budget:
                yield standing - {c}, elections

    def after_stv(self, state: _Position, budget: int) -> Iterator[_Position]:
        standing, elections = state
        if len(standing) + len(elections) == self.k:
            yield frozenset(), (*elections, *((c, standing) for c in sorted(standing)))
            return
        quota = self.ballots.voters // (self.k + 1) + 1
        votes = self._votes(standing)
        # Of a candidate's voters, at least `must` and at most `may` have left with the elected.
        must, may = np.zeros_like(votes), np.zeros_like(votes)
        in_some = np.zeros(len(self.ballots.order), np.bool_)
        for c, stood in elections:
            pile = self.favourites(stood) == c
            shared = self._votes(standing, pile)
            must += np.maximum(0, quota - (shared.sum() - shared))
            may += np.minimum(quota, shared)
            in_some |= pile
        shared = self._votes(standing, in_some)
        must = np.maximum(must, len(elections) * quota - (shared.sum() - shared))
        low, high = votes - np.minimum(may, shared) - budget, votes - must + budget
        for c in standing:
            if high[c] >= quota:
                yield standing - {c}, (*elections, (c, standing))
        if all(low[c] < quota for c in standing):
            fewest = min(high[c] for c in standing)
            yield from ((standing - {c}, elections) for c in standing if low[c] <= fewest)
