"""Chamberlin–Courant: a duel between a winner and each committee that scores nearly as much."""

from functools import partial
from itertools import combinations

import numpy as np

from swapcheck.impl.arrays.ballots import Array, Ballots
from swapcheck.impl.distance.problem import NEVER, Problem
from swapcheck.impl.distance.registry import Turns, method
from swapcheck.impl.distance.scoring.score_gap import Duels, ScoreGap, borda_paths, settle
from swapcheck.impl.rules.cc import cc_problem
from swapcheck.impl.scores.lagrangian_bound import branch_and_bound
from swapcheck.spec.changes import Change

Members = tuple[int, ...]


@method("rivals", suits=lambda problem: problem.builtin == "cc", order=10)
def rivals(problem: Problem) -> Turns:
    """A knapsack for each committee that branch and bound finds near the top."""
    if len(favourites(problem.ballots)) < problem.k:
        change_favourites(problem)
        return
    winner = tuple(map(problem.ballots.names.index, sorted(next(iter(problem.before)))))
    yield from settle(problem, committee_duels(problem, winner, ()))


def favourites(ballots: Ballots) -> Array:
    return np.unique(ballots.order[ballots.lengths > 0, 0])


def change_favourites(problem: Problem) -> None:
    """With seats to spare, all supersets of the favourites win, so that set must change."""
    ballots = problem.ballots
    tops, order = favourites(ballots), ballots.order
    plans: list[tuple[int, list[Change]]] = []
    places, rows = np.nonzero(((order >= 0) & ~np.isin(order, tops)).T)
    if len(rows):
        place, row = int(places[0]), int(rows[0])
        lifted = [order[row, place], *np.delete(order[row], place)]
        plans.append((place, [problem.change(row, lifted)]))
    for c in tops:
        rows = np.flatnonzero(order[:, 0] == c)
        if (ballots.lengths[rows] > 1).all():
            lines = (problem.election.ballots[row] for row in rows)
            changes = [Change(r, (r[1], r[0], *r[2:]), count) for r, count in lines]
            plans.append((int(ballots.weights[rows].sum()), changes))
    cost, changes = min(plans, key=lambda plan: plan[0], default=(NEVER, []))
    problem.prove(cost)
    problem.offer(changes)


def committee_duels(problem: Problem, winner: Members, core: Members) -> Duels:
    """The duels that could change the best committees around `core`, of which `winner` is one."""
    ballots, paths = problem.ballots, borda_paths(problem.ballots.m)
    scoring = cc_problem(ballots)
    points = scoring.points
    best = int(ballots.weights @ points[:, winner].max(axis=1))

    def duels(floor: int, rival: Members, gap: int) -> Duels:
        if set(rival) != set(winner):
            for sides in [(rival, winner)] if gap else [(rival, winner), (winner, rival)]:
                duel = ScoreGap(*sides, max(1, gap), paths)
                yield floor, duel if _least_cost(ballots, duel) < problem.upper else None

    # One exchange often gives the nearest rival, and so an early limit on the search.
    outsiders = np.setdiff1d(np.arange(ballots.m), winner)
    exchanges = []
    for leaving in sorted(set(winner) - set(core)):
        kept = tuple(c for c in winner if c != leaving)
        served = points[:, kept].max(axis=1, initial=0)
        scores = ballots.weights @ np.maximum(points[:, outsiders], served[:, None])
        exchanges.append((best - int(scores.max()), (*kept, int(outsiders[scores.argmax()]))))
        yield 1, None
    yield from duels(1, min(exchanges)[1], min(exchanges)[0])

    done, width = -1, 2
    while done < min(best, 2 * (problem.upper - 1)):  # a swap closes a gap by 2 at most
        floor = max(1, done // 2 + 1)
        width = int(min(width, 2 * (problem.upper - 1)))
        for leaf in branch_and_bound(scoring, problem.k, core, least=best - width):
            if leaf is None:
                yield floor, None
                continue
            score, chosen, pool = leaf
            for others in combinations(pool, problem.k - len(chosen)):
                if not done < best - score <= 2 * (problem.upper - 1):
                    break
                yield from duels(floor, (*chosen, *others), best - score)
        done, width = width, 3 * width


def _least_cost(ballots: Ballots, duel: ScoreGap) -> int:
    """Exact on complete ballots: a swap gains 1, or 2 if it takes the lead on its ballot."""
    at = partial(np.take, ballots.positions, axis=1)
    holder, leader = at(list(duel.holders)).min(axis=1), at(list(duel.challengers)).min(axis=1)
    own = at([c for c in duel.challengers if c not in duel.holders]).min(axis=1)
    rows = np.flatnonzero((own == leader) & (holder < own) & (own < ballots.m))
    voters = np.zeros(ballots.m, ballots.weights.dtype)
    np.add.at(voters, (own - holder)[rows], ballots.weights[rows])
    left, doubles = duel.need, 0
    for distance in np.flatnonzero(voters).tolist():
        taken = min(int(voters[distance]), left // (distance + 1))
        left, doubles = left - taken * (distance + 1), doubles + taken
    return duel.need - doubles
