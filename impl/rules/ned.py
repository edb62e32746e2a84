"""NED by branch and bound.

Up to a constant, a committee scores the number of candidates that each member is not beaten by,
less one for each drawn pair inside it.
"""

from math import comb

import numpy as np

from swapcheck.impl.arrays.ballots import Array, Ballots
from swapcheck.impl.arrays.families import all_committees, listed
from swapcheck.impl.arrays.preferences import Preferences
from swapcheck.impl.registry import Effects, implements_pairwise
from swapcheck.impl.scores.pairwise import majority_effects
from swapcheck.spec.outcome import Family, Outcome
from swapcheck.spec.time_limits import spend

_TABLE_LIMIT = 2_000


def _effects(ballots: Ballots, k: int) -> Effects:
    return majority_effects(ballots, lambda margins: from_margins(ballots, margins, k))


@implements_pairwise("ned", effects=_effects)
def winners(ballots: Preferences, k: int) -> Outcome:
    return from_margins(ballots, ballots.margins, k)


def from_margins(ballots: Preferences, margins: Array, k: int) -> Outcome:
    if ballots.m > 24 or comb(ballots.m, k) > _TABLE_LIMIT:
        return by_search(ballots, margins, k)
    table = all_committees(ballots.m, k)
    inside = (margins == 0)[table[:, :, None], table[:, None, :]].sum(axis=(1, 2))
    doubled = 2 * (margins >= 0).sum(axis=1)[table].sum(axis=1) - inside
    return listed(ballots, table[doubled == doubled.max()])


def by_search(ballots: Preferences, margins: Array, k: int) -> Outcome:
    drawn = (margins == 0).astype(np.int64) - np.eye(ballots.m, dtype=np.int64)
    best = -(ballots.m**2)
    found: list[Family] = []
    # Each node: members so far, their score, the open candidates, and what each would add alone.
    stack: list[tuple[tuple[int, ...], int, Array, Array]] = [
        ((), 0, np.arange(ballots.m), (margins >= 0).sum(axis=1))
    ]
    while stack:
        spend()
        chosen, score, open_, worth = stack.pop()
        seats = k - len(chosen)
        if len(open_) < seats:
            continue
        if seats == 0:
            total, open_ = score, open_[:0]
        else:
            degree = drawn[np.ix_(open_, open_)].sum(axis=1)
            # Twice the worth, less the draws that a candidate cannot avoid among the newcomers.
            hope = 2 * worth - np.maximum(0, seats - len(open_) + degree)
            top = np.sort(hope)[-seats:]
            slack = 2 * (score - best) + int(top.sum())
            if slack < 0:
                continue
            if not (useful := hope >= top[0] - slack).all():
                stack.append((chosen, score, open_[useful], worth[useful]))
                continue
            uniform = seats == 1 or not degree.any() or (degree == len(open_) - 1).all()
            if not (uniform and (worth == worth[0]).all()):
                at = int(hope.argmax())
                c, rest, left = int(open_[at]), np.delete(open_, at), np.delete(worth, at)
                stack.append((chosen, score, rest, left))
                stack.append(((*chosen, c), score + int(worth[at]), rest, left - drawn[c, rest]))
                continue
            total = score + seats * int(worth[0]) - (comb(seats, 2) if degree.any() else 0)
        if total > best:
            best, found = total, []
        if total == best:
            found.append(Family(ballots.named(chosen), ballots.named(open_), seats))
    return Outcome.from_families(found)
