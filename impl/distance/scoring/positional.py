"""SNTV, Bloc and k-Borda: in swaps by Theorem 7, and in ballots by a greedy choice."""

from collections.abc import Iterator, Sequence
from heapq import merge

import numpy as np

from swapcheck.impl.arrays.ballots import Array
from swapcheck.impl.distance.problem import NEVER, Problem
from swapcheck.impl.distance.registry import Turns, method
from swapcheck.impl.distance.scoring.score_gap import (
    Duels,
    Paths,
    ScoreGap,
    approval_paths,
    borda_paths,
    settle,
)
from swapcheck.impl.rules import bloc, borda, sntv
from swapcheck.impl.scores.positional import totals
from swapcheck.spec.changes import Change, changed_ballots

POINTS_BY_RULE = {"sntv": sntv.points, "bloc": bloc.points, "k-borda": borda.points}


def has_fixed_points(problem: Problem) -> bool:
    """By the label, since a parameter alters the points."""
    return bool(problem.builtin and problem.rule and problem.rule.label in POINTS_BY_RULE)


@method(
    "positional",
    suits=has_fixed_points,
    measures=lambda problem: problem.target.test is None,
    order=10,
)
def positional(problem: Problem) -> Turns:
    """A knapsack for each pair of candidates near the last seat."""
    m, k = problem.ballots.m, problem.k
    points = POINTS_BY_RULE[str(problem.builtin)](m, k)
    if not problem.target.in_swaps:
        return _in_ballots(problem, points)
    paths = borda_paths(m) if problem.builtin == "k-borda" else approval_paths(int(points.sum()))
    return settle(problem, candidate_duels(totals(problem.ballots, points), k, paths))


def _in_ballots(problem: Problem, points: Array) -> Turns:
    """One candidate gains most on another if they go first, and the other goes off the ballot."""
    ballots, k, names = problem.ballots, problem.k, problem.ballots.names
    scores, worth = totals(ballots, points), np.append(points, 0)[ballots.positions]

    def fewest(need: int, challenger: int, holder: int) -> tuple[float, list[Change]]:
        gains, changes = int(points[0]) - worth[:, challenger] + worth[:, holder], []
        for row in np.argsort(-gains, kind="stable").tolist():
            if need <= 0 or not gains[row]:
                break
            old, count = problem.election.ballots[row]
            last = [names[holder]] if len(old) == len(names) else []
            new = (
                names[challenger],
                *(c for c in old if c not in (names[challenger], names[holder])),
                *last,
            )
            changes.append(changed_ballots(old, new, min(count, -(-need // int(gains[row])))))
            need -= int(gains[row]) * count
        return NEVER if need > 0 else problem.cost(changes), changes

    if not (whose := problem.target.whose):
        least = NEVER
        for contest in contests(scores, k):
            if contest[0] > 2 * int(points[0]) * (least - 1):
                break
            cost, changes = fewest(*contest)
            problem.offer(changes)
            least = min(least, cost)
            yield
        problem.prove(least)
    elif aim := problem.target.aim_from(problem.before, names):
        # To lose a seat is to be caught by k others, and to gain one is to catch all but k − 1.
        c, plans = names.index(whose), []
        for pair in ((d, c) if aim.inside else (c, d) for d in range(ballots.m) if d != c):
            plans.append(fewest(scores[pair[1]] - scores[pair[0]], *pair))
            problem.offer(plans[-1][1])
            yield
        problem.prove(sorted(cost for cost, _ in plans)[k - 1 if aim.inside else -k])


def candidate_duels(scores: Sequence[int], k: int, paths: Paths) -> Duels:
    for need, challenger, holder in contests(scores, k):
        yield (
            (need + 1) // 2,
            ScoreGap([challenger], [holder], need, paths),
        )  # a swap gains 2 at most


def contests(scores: Sequence[int], k: int) -> Iterator[tuple[int, int, int]]:
    """(need, challenger, holder), least need first, for a rule that elects the k top scorers.

    Its outcome changes exactly when one of these challengers gains that much on the holder.
    """
    ranked = sorted(range(len(scores)), key=lambda c: -scores[c])
    cut = scores[ranked[k - 1]]

    def against(holder: int, challengers: list[int]) -> Iterator[tuple[int, int, int]]:
        return ((max(1, scores[holder] - scores[c]), c, holder) for c in challengers)

    if scores[ranked[k]] < cut:
        challengers = ranked[k:]
        return merge(*(against(holder, challengers) for holder in ranked[:k]))
    # A tie lasts while all in it stay level with one of them, who stays clear of the rest.
    one = ranked[k - 1]
    ahead = [(max(1, scores[c] - cut), one, c) for c in ranked if c != one and scores[c] >= cut]
    return merge(sorted(ahead), against(one, [c for c in ranked if c != one and scores[c] <= cut]))
