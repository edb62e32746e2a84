"""Quick certificates for STV: at one stage of the count, move votes from a winner to a loser."""

from collections.abc import Iterator
from itertools import product

import numpy as np

from swapcheck.impl.arrays.ballots import Array, Ballots
from swapcheck.impl.distance.problem import NEVER, Problem
from swapcheck.impl.registry import implementation
from swapcheck.impl.stv.rounds import stages
from swapcheck.impl.stv.stages import Count

Moves = tuple[Array, Array, dict[int, Array]]
"""Lines, the cost for one voter of each, and the places to which candidates move."""


def changes_outcome(problem: Problem, rows: Array, orders: Array, voters: Array) -> bool:
    """Whether it does if `voters[i]` voters of line `rows[i]` cast `orders[i]` instead."""
    ballots, fast = problem.ballots, problem.rule and implementation(problem.rule)
    assert fast
    weights = np.concatenate([ballots.weights, voters])
    np.subtract.at(weights, rows, voters)
    orders = np.pad(orders, ((0, 0), (0, ballots.m - orders.shape[1])), constant_values=-1)
    altered = Ballots(ballots.names, np.concatenate([ballots.order, orders]), weights)
    return fast.winners(altered, problem.k, **problem.parameters) != problem.before


def duels(problem: Problem, first: Count) -> Iterator[None]:
    """Try the closest contests first, so that the cost to beat soon prunes the others."""
    names = problem.ballots.names
    winners = [c for c, name in enumerate(names) if name in problem.before.possible]
    losers = [c for c, name in enumerate(names) if name not in problem.before.certain]
    contests: dict[tuple[frozenset[int], frozenset[int], int, int], int] = {}
    for count, _, _ in stages(first):
        yield
        for w in count.continuing.intersection(winners):
            for c in count.continuing.intersection(losers) - {w}:
                gap = (count.tally[w] - count.tally[c]) // count.scale
                contests[count.elected, count.continuing, w, c] = gap
    for contest, gap in sorted(contests.items(), key=lambda item: abs(item[1])):
        if gap <= 2 * problem.upper:
            yield from _fewest(problem, *_nudges(problem.ballots, *contest))
    if problem.upper == NEVER:
        for w, c in product(winners, losers):
            if w != c:
                yield from _fewest(problem, *_upheavals(problem.ballots, w, c))


def _fewest(problem: Problem, rows: Array, costs: Array, moves: dict[int, Array]) -> Iterator[None]:
    """Offer as few of these voters, in this order, as will do. Each candidate in `moves` goes to
    the place given for the line; a half place lies between two others.
    """
    ballots = problem.ballots
    supply = ballots.weights[rows]
    limit = int(min(problem.upper - 1, int(costs @ supply)))

    def plan(budget: int) -> tuple[Array, Array, Array]:
        left = budget - (costs * supply).cumsum() + costs * supply
        voters = np.clip(left // costs, 0, supply)
        used = rows[voters > 0]
        order, places = ballots.order[used], np.arange(ballots.m)
        for c, targets in moves.items():
            places = np.where(order == c, targets[used, None], places)
        return used, np.take_along_axis(order, places.argsort(axis=1), axis=1), voters[voters > 0]

    yield
    if limit < problem.lower or not changes_outcome(problem, *plan(limit)):
        return
    if problem.upper == NEVER:  # something to show, should the time run out while halving
        problem.offer(map(problem.change, *plan(limit)))
    failing, working = int(problem.lower) - 1, limit
    while working - failing > 1:
        yield
        middle = (failing + working) // 2
        if changes_outcome(problem, *plan(middle)):
            working = middle
        else:
            failing = middle
    problem.offer(map(problem.change, *plan(working)))


def _upheavals(ballots: Ballots, winner: int, loser: int) -> Moves:
    """The last resort: the loser goes first and the winner last, on the cheapest lines first."""
    w, c, end = ballots.positions[:, winner], ballots.positions[:, loser], ballots.lengths
    costs = (w < end) * (end - 1 - w) + (c < end) * (c - (w < c))
    rows = np.argsort(costs, kind="stable")[np.count_nonzero(costs == 0) :]
    return rows, costs[rows], {winner: end - 0.5, loser: np.full(len(end), -0.5)}


def _nudges(
    ballots: Ballots, elected: frozenset[int], continuing: frozenset[int], winner: int, loser: int
) -> Moves:
    """Raise the loser or lower the winner, with the most votes for each swap first."""
    at, m = ballots.positions, ballots.m
    top = at[:, sorted(continuing)].min(axis=1)
    rival = at[:, sorted(continuing - {winner})].min(axis=1)
    held = (at[:, winner] == top) & (top < m)
    can_rise = (at[:, loser] > top) & (at[:, loser] < m)
    rising = can_rise * (1 + held) / np.maximum(at[:, loser] - top, 1)
    sinking = (held & (rival < m)) / np.maximum(rival - top, 1)
    # A paper that has helped to elect someone has, as a rule, little value left.
    rate = np.maximum(rising, sinking) / 4.0 ** (at[:, sorted(elected)] < top[:, None]).sum(axis=1)
    rows = np.argsort(-rate, kind="stable")[: np.count_nonzero(rate)]
    rises = rising >= sinking
    moves = {
        loser: np.where(rises, top - 0.5, at[:, loser]),
        winner: np.where(rises, at[:, winner], rival + 0.5),
    }
    return rows, (np.where(rises, at[:, loser], rival) - top)[rows], moves
