"""What each ballot may become, and at what cost, as arrays."""

from dataclasses import dataclass
from functools import cache
from math import comb

import numpy as np

from swapcheck.impl.arrays.ballots import Array, Ballots
from swapcheck.impl.distance.problem import Problem
from swapcheck.impl.distance.swap_allocations import reorderings
from swapcheck.spec.time_limits import spend

ANY = -1
"""In place of a row: whichever ranking serves best."""
_MOST_FOR_THE_CHECKER = 2_000_000
_MOST_LISTED, _DEEPEST, _SHORT = 60_000, 3, 4


@dataclass(frozen=True)
class Neighbourhood:
    """Line b has the alternatives `starts[b]:starts[b + 1]`: itself first, and then by cost."""

    order: Array
    """Rankings, as in `Ballots`: the lines, then the alternatives, and last a removed ballot."""
    weights: Array
    starts: Array
    row: Array
    cost: Array
    valid: tuple[int, int]
    """The fewest and the most ballots that may rank somebody."""
    cast: tuple[int, int]
    """The same, with blank ones."""
    replaces: bool
    """Whether `ANY` is a real alternative, and not just a bound on those that are not listed."""
    depth: int = 0
    """For swaps: a dearer reordering is taken to cost one more than this, and to be any ranking."""


def neighbourhood(problem: Problem) -> Neighbourhood:
    ballots, target = problem.ballots, problem.target
    lines, depth = np.arange(len(ballots.order)), 0
    if target.in_swaps:
        sizes = np.bincount(ballots.lengths).tolist()
        for deeper in range(1, _DEEPEST + 1):
            listed = {i: len(_swapped(i, deeper)[1]) for i, n in enumerate(sizes) if n}
            # The checker gives each line as much room as the longest needs.
            if sum(sizes[i] * n for i, n in listed.items()) > _MOST_LISTED or (
                max(listed.values()) * len(lines) > _MOST_FOR_THE_CHECKER
            ):
                break
            depth = deeper
        line, row, cost, orders = _reordered(ballots, depth)
    elif target.kind.to_any:
        line, row, cost, orders = (
            lines,
            np.full(len(lines), ANY),
            np.ones(len(lines)),
            ballots.order[:0],
        )
    else:
        line, row, cost, orders = _rewritten(problem)
    order = np.concatenate([ballots.order, orders, np.full((1, ballots.m), -1)], dtype=np.int8)
    removed = int(ballots.weights[line[row == len(order) - 1]].sum())
    filled = int(ballots.weights[np.unique(line[ballots.lengths[line] == 0])].sum())
    line, row, cost = (
        np.concatenate(pair).astype(np.int32)
        for pair in ((lines, line), (lines, row), (0 * lines, cost))
    )
    by_line = np.lexsort((cost, line))
    return Neighbourhood(
        order,
        ballots.weights.astype(np.float64),
        np.searchsorted(line[by_line], np.arange(len(lines) + 1)).astype(np.int32),
        row[by_line],
        cost[by_line],
        (max(0, ballots.valid - removed), ballots.valid if removed else ballots.valid + filled),
        (ballots.voters - removed, ballots.voters),
        target.kind.to_any,
        depth,
    )


@cache
def _swapped(length: int, depth: int) -> tuple[Array, Array]:
    """The orders of so many places that are listed, with their costs. A short ballot has all."""
    costs = range(1, 1 + (comb(length, 2) if depth and length <= _SHORT else depth))
    found = [(order, cost) for cost in costs for order in reorderings(tuple(range(length)), cost)]
    orders = np.array([order for order, _ in found], np.intp).reshape(len(found), length)
    return orders, np.array([cost for _, cost in found])


def _reordered(ballots: Ballots, depth: int) -> tuple[Array, Array, Array, Array]:
    parts, rows = [], len(ballots.order)
    for length in np.unique(ballots.lengths).tolist():
        lines, (orders, costs) = np.flatnonzero(ballots.lengths == length), _swapped(length, depth)
        listed = np.full((len(lines) * len(orders), ballots.m), -1)
        listed[:, :length] = ballots.order[lines][:, orders].reshape(len(listed), length)
        parts.append(
            (
                lines.repeat(len(orders)),
                rows + np.arange(len(listed)),
                np.tile(costs, len(lines)),
                listed,
            )
        )
        rows += len(listed)
        if comb(length, 2) > costs.max(initial=0):
            parts.append(
                (lines, np.full(len(lines), ANY), np.full(len(lines), depth + 1), listed[:0])
            )
    line, row, cost, order = map(np.concatenate, zip(*parts))
    return line, row, cost, order


def _rewritten(problem: Problem) -> tuple[Array, Array, Array, Array]:
    target, names = problem.target, problem.election.candidates
    number, lines = {c: i for i, c in enumerate(names)}, len(problem.election.ballots)
    line, row = [], []
    orders: list[list[int]] = []
    for b, (ranking, _) in enumerate(problem.election.ballots):
        spend()
        for new in (
            target.kind.results(ranking, target.moved, names, problem.election.kind)
            if target.eligible(ranking)
            else ()
        ):
            line.append(b)
            row.append(-1 if new is None else lines + len(orders))
            if new is not None:
                orders.append([*map(number.__getitem__, new), *[-1] * (len(names) - len(new))])
    rows = np.array(row, np.intp) % (lines + len(orders) + 1)
    return (
        np.array(line, np.intp),
        rows,
        np.ones(len(line)),
        np.array(orders, np.int8).reshape(-1, len(names)),
    )
