"""Ordered weighted scores, in the form that the Lagrangian bound takes."""

from collections.abc import Callable

import numpy as np

from swapcheck.impl.arrays.ballots import Array, Ballots
from swapcheck.impl.scores.batches import CELL_LIMIT
from swapcheck.impl.scores.lagrangian_bound import SCALE, FacilityProblem
from swapcheck.spec.time_limits import spend

# Whole weights for the k members, best first, and points for the m places. Neither ever rises.
Scheme = tuple[tuple[int, ...], tuple[int, ...]]


_BIG_INTEGER_CELLS = 30  # what one costs in time and memory, against a machine integer


def wide_enough(ballots: Ballots, scheme: Scheme) -> Array:
    """The ballots' weights, in a type that holds any score and any bound on one."""
    weights, _ = scheme
    bound = (ballots.voters + 1) * sum(weights) * ballots.m**2 * SCALE
    return ballots.weights if bound < 2**62 else ballots.weights.astype(object)


def in_slices(table: Array, cells_per_row: int, score: Callable[[Array], Array]) -> Array:
    step, parts = max(1, CELL_LIMIT // max(1, cells_per_row)), []
    for start in range(0, len(table), step):
        spend()
        parts.append(score(table[start : start + step]))
    return np.concatenate(parts)


def facility_problem(ballots: Ballots, scheme: Scheme) -> FacilityProblem:
    """The score is a weighted sum, over j, of the points of each voter's j favourite members."""
    voters = wide_enough(ballots, scheme)
    weights = np.array(scheme[0], voters.dtype)
    points = np.array([*scheme[1], 0])[ballots.positions]
    drops = weights - np.append(weights[1:], 0)
    steps, bulk = np.flatnonzero(drops), 1 if voters.dtype != object else _BIG_INTEGER_CELLS
    # Where memory is short, put off some drops until a later step: that only raises the bound.
    steps = steps[:: -1 - len(steps) * points.size * bulk // CELL_LIMIT][::-1]
    drops = np.add.reduceat(drops, [0, *(steps[:-1] + 1)])

    def score(table: Array) -> Array:
        return np.asarray(voters @ (np.sort(points[:, table], axis=2) @ weights[::-1]))

    return FacilityProblem(
        np.tile(points, (len(steps), 1)),
        np.outer(drops, voters).ravel(),
        np.repeat(steps + 1, len(voters)),
        lambda table, _: in_slices(table, len(weights) * len(voters) * bulk, score),
    )


def leading_ones(ones: int, length: int) -> tuple[int, ...]:
    return tuple(1 if i < ones else 0 for i in range(length))


def t_borda(m: int, k: int, t: int) -> Scheme:
    return leading_ones(t, k), tuple(reversed(range(m)))
