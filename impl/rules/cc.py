"""Chamberlin–Courant: a table of all committees when that is small, else branch and bound."""

from math import comb

import numpy as np

from swapcheck.impl.arrays.ballots import Array, Ballots
from swapcheck.impl.arrays.families import all_committees, distinct_rows, listed
from swapcheck.impl.registry import Effects, implements
from swapcheck.impl.scores.lagrangian_bound import FacilityProblem, best_committees
from swapcheck.spec.outcome import Outcome
from swapcheck.spec.time_limits import spend

_TABLE_LIMIT = 2_000_000


def utilities(ballots: Ballots) -> Array:
    """The Borda points that each ballot gives each candidate."""
    return np.asarray(np.maximum(ballots.m - 1 - ballots.positions, 0), np.int64)


def _fits_table(ballots: Ballots, k: int) -> bool:
    size = comb(ballots.m, k)
    return size <= 5_000 and size * k * len(ballots.order) <= _TABLE_LIMIT


def _effects(ballots: Ballots, k: int) -> Effects | None:
    if comb(ballots.m, k) > 5_000:
        return None
    table, at = all_committees(ballots.m, k), ballots.positions
    scores = _table_scores(ballots, table)
    # A swap moves any score by at most 1, so only committees within 2 of the best can win.
    near = scores >= scores.max() - 2
    table, behind = table[near], (scores[near] - scores.max()).astype(np.int64)
    rows, places = ballots.swaps
    if len(rows) * table.size > 10 * _TABLE_LIMIT:
        return None
    members = at[:, table][rows]
    favourite, place = members.min(axis=2), places[:, None]
    has_lower = (members == place[:, :, None] + 1).any(axis=2)
    after = behind + (favourite == place + 1) - ((favourite == place) & ~has_lower)
    distinct, index = distinct_rows(after == after.max(axis=1, keepdims=True))
    return [listed(ballots, table[wins]) for wins in distinct], index


def _table_scores(ballots: Ballots, table: Array) -> Array:
    points = utilities(ballots)
    step = max(1, _TABLE_LIMIT // (table.shape[1] * max(1, len(points))))
    parts = []
    for start in range(0, len(table), step):
        spend()
        parts.append(ballots.weights @ points[:, table[start : start + step]].max(axis=2))
    return np.concatenate(parts)


@implements("cc", effects=_effects)
def winners(ballots: Ballots, k: int) -> Outcome:
    if not _fits_table(ballots, k):
        return Outcome.from_families(best_committees(ballots, k, cc_problem(ballots)))
    table = all_committees(ballots.m, k)
    scores = _table_scores(ballots, table)
    return listed(ballots, table[scores == scores.max()])


def cc_problem(ballots: Ballots) -> FacilityProblem:
    return FacilityProblem(utilities(ballots), ballots.weights, np.ones(len(ballots.order), int))
