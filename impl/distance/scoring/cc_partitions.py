"""Proposition 14 and Theorem 15: CC with few voters, by splitting them among representatives.

Sets of voters are bit masks. A dynamic program over them takes the place of the paper's list of
all partitions, so the work grows as 3ⁿ, and in proportion to the number of candidates.
"""

from collections.abc import Iterator
from functools import cache

import numpy as np

from swapcheck.impl.arrays.ballots import Array
from swapcheck.impl.distance.problem import Problem
from swapcheck.impl.distance.registry import Turns, method
from swapcheck.impl.distance.scoring.cc import Members, change_favourites, favourites
from swapcheck.impl.distance.scoring.score_gap import ScoreGap, borda_paths, win
from swapcheck.spec.time_limits import spend

_MOST_VOTERS = 10


def _suits(problem: Problem) -> bool:
    election = problem.election
    return problem.builtin == "cc" and 0 < election.voters <= _MOST_VOTERS and election.is_complete


@method("partitions", suits=_suits, order=20, delay=1)
def partitions(problem: Problem) -> Turns:
    """Dynamic programming over the ways to split at most 10 voters among representatives."""
    ballots, k = problem.ballots, problem.k
    if len(favourites(ballots)) < k:
        change_favourites(problem)
        return
    places = np.repeat(ballots.positions, ballots.weights, axis=0).astype(np.int64)
    winner, *tied = one_or_two_winners(places, k)
    paths = borda_paths(ballots.m)
    for other in tied:
        # They differ in some voter's representative, and the lower one can rise.
        for sides in (other, winner), (winner, other):
            problem.offer(win(problem, ScoreGap(*sides, 1, paths)) or ())
        return
    budget = 1
    while not problem.solved:
        budget = int(min(2 * budget, problem.upper - 1))
        gains = _group_gains(places, winner, budget)
        least = budget + 1
        for dropped in winner:
            yield
            others = np.delete(np.arange(ballots.m), dropped)
            if found := _cheapest_split(gains[:, others], k):
                least = min(least, found[0])
                chosen = {int(others[c]) for c in found[1]}
                rival = [*chosen, *(c for c in others.tolist() if c not in chosen)][:k]
                gap = places[:, rival].min(axis=1).sum() - places[:, winner].min(axis=1).sum()
                problem.offer(win(problem, ScoreGap(rival, winner, int(gap), paths)) or ())
        problem.prove(least)


def one_or_two_winners(places: Array, k: int) -> list[Members]:
    """The only winner, or two of several, if k or more candidates are somebody's favourite."""
    n, m = places.shape
    inside = (np.arange(1 << n)[:, None] >> np.arange(n)) & 1
    scores = -(inside @ places)

    def best(allowed: Array) -> tuple[int, Members]:
        tables = _splits(scores[:, allowed].max(axis=1)[:, None], k)
        groups = _groups(tables, k, 0)
        chosen = {int(allowed[scores[group, allowed].argmax()]) for group, _ in groups}
        return int(tables[k][-1, 0]), tuple(sorted(chosen))

    top, winner = best(np.arange(m))
    for dropped in winner:
        score, other = best(np.delete(np.arange(m), dropped))
        if score == top:
            return [winner, other]
    return [winner]


def _group_gains(places: Array, winner: Members, budget: int) -> Array:
    """`[group, c, b]`: the lead of c over the winner among a group, after b swaps to lift c."""
    n, m = places.shape
    gains = np.zeros((1 << n, m, budget + 1), np.int32)
    for v, at in enumerate(places):
        lifted = np.maximum(at[:, None] - np.arange(budget + 1), 0)
        held = at[list(winner)].min()
        pushed = held + ((lifted <= held) & (held < at[:, None]))
        pushed[list(winner)] = np.minimum(held, lifted[list(winner)])
        gains[1 << v : 2 << v] = _combined(gains[: 1 << v], (pushed - lifted).astype(np.int32))
    return gains


def _combined(first: Array, second: Array) -> Array:
    """The best sum for each budget, which runs along the last axis, shared between the two."""
    best = first[..., :1] + second
    for b in range(1, best.shape[-1]):
        spend()
        best[..., b:] = np.maximum(best[..., b:], first[..., b : b + 1] + second[..., :-b])
    return np.asarray(best)


@cache
def _subsets(voters: int) -> Array:
    every = np.arange(voters + 1)
    return np.asarray(every[every & voters == every])


def _splits(single: Array, k: int) -> dict[int, Array]:
    """`[j][voters, b]`: the best total when these voters form j groups and share b swaps."""
    tables = {1: single}
    for j in range(2, k + 1):
        tables[j] = np.empty_like(single)
        for voters in range(len(single)):
            spend()
            groups = _subsets(voters)
            sums = _combined(single[groups], tables[j - 1][voters ^ groups])
            tables[j][voters] = sums.max(axis=0)
    return tables


def _groups(tables: dict[int, Array], k: int, budget: int) -> Iterator[tuple[int, int]]:
    """The non-empty groups behind the best total for all voters, each with its swaps."""
    voters = len(tables[1]) - 1
    for j in range(k, 1, -1):
        groups = _subsets(voters)
        sums = tables[1][groups, : budget + 1] + tables[j - 1][voters ^ groups, budget::-1]
        index, spent = divmod(int(sums.argmax()), budget + 1)
        if groups[index]:
            yield int(groups[index]), spent
        voters, budget = voters ^ int(groups[index]), budget - spent
    if voters:
        yield voters, budget


def _cheapest_split(gains: Array, k: int) -> tuple[int, list[int]] | None:
    """The fewest swaps with which k representatives tie with the winner, and who they are."""
    tables = _splits(gains.max(axis=1), k)
    for budget in np.flatnonzero(tables[k][-1] >= 0).tolist():
        return budget, [int(gains[g, :, b].argmax()) for g, b in _groups(tables, k, budget)]
    return None
