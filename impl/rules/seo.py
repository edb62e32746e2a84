"""SEO: a table of all committees when that is small, else a search for closed sets.

A committee scores t or more exactly when each member brings along every candidate over whom its
margin is below t.
"""

from bisect import bisect_left
from collections.abc import Iterator
from functools import cache
from math import comb

import numpy as np

from swapcheck.impl.arrays.ballots import Array, Ballots
from swapcheck.impl.arrays.families import all_committees, listed
from swapcheck.impl.arrays.preferences import Preferences
from swapcheck.impl.registry import Effects, implements_pairwise
from swapcheck.impl.scores.batches import CELL_LIMIT, from_committee_scores, swapped_pairs
from swapcheck.impl.scores.pairwise import closed_sets
from swapcheck.spec.outcome import Family, Outcome

_TABLE_LIMIT = 100_000


def _fits_table(m: int, k: int) -> bool:
    return k < m and comb(m, k) * k * (m - k) <= _TABLE_LIMIT


@cache
def _contests(m: int, k: int) -> Array:
    """Column i lists the cells of the margin matrix that committee i is judged on."""
    # Complements come in the reverse order of the committees.
    members, outsiders = all_committees(m, k), all_committees(m, m - k)[::-1]
    cells = members[:, :, None] * m + outsiders[:, None, :]
    return np.ascontiguousarray(cells.reshape(len(members), -1).T, np.intp)


def _effects(ballots: Ballots, k: int) -> Effects | None:
    m = ballots.m
    if not _fits_table(m, k):
        return None
    margins, cells = ballots.margins.ravel(), _contests(m, k)
    scores = margins[cells].min(axis=0)
    near = scores >= scores.max() - 4  # a swap moves any score by at most 2
    upper, lower = swapped_pairs(ballots)
    pairs, index = np.unique(upper * m + lower, return_inverse=True)
    if len(pairs) * max(m * m, len(cells) * near.sum()) > CELL_LIMIT:
        return None
    after, each = np.tile(margins, (len(pairs), 1)), np.arange(len(pairs))
    after[each, pairs] -= 2
    after[each, pairs % m * m + pairs // m] += 2
    table = all_committees(m, k)[near]
    outcomes, which = from_committee_scores(ballots, table, after[:, cells[:, near]].min(axis=1))
    return outcomes, which[index]


@implements_pairwise("seo", effects=_effects)
def winners(ballots: Preferences, k: int) -> Outcome:
    if not _fits_table(ballots.m, k):
        return by_search(ballots, k)
    scores = ballots.margins.ravel()[_contests(ballots.m, k)].min(axis=0)
    return listed(ballots, all_committees(ballots.m, k)[scores == scores.max()])


def by_search(ballots: Preferences, k: int) -> Outcome:
    thresholds = np.unique(ballots.margins).tolist()
    too_high = bisect_left(thresholds, True, key=lambda t: not any(_closed_sets(ballots, k, t)))
    return Outcome.from_families(_closed_sets(ballots, k, thresholds[too_high - 1]))


def _closed_sets(ballots: Preferences, k: int, threshold: int) -> Iterator[Family]:
    return closed_sets(ballots, ballots.margins < threshold, k)
