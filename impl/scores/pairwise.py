"""What the fast counts of pairwise rules share."""

from collections.abc import Callable, Iterator

import numpy as np

from swapcheck.impl.arrays.ballots import Array, Ballots
from swapcheck.impl.arrays.families import distinct_rows
from swapcheck.impl.arrays.preferences import Preferences
from swapcheck.impl.registry import Effects
from swapcheck.spec.outcome import Family, Outcome
from swapcheck.spec.time_limits import spend


def majority_effects(ballots: Ballots, elect: Callable[[Array], Outcome]) -> Effects:
    """A swap moves one margin by 2, which matters only if the sign changes."""
    rows, places = ballots.swaps
    pairs = np.stack([ballots.order[rows, places], ballots.order[rows, places + 1]], 1)
    lead = ballots.margins[pairs[:, 0], pairs[:, 1]]
    pairs[(lead < 0) | (lead > 2)] = 0
    distinct, index = distinct_rows(pairs)
    outcomes = []
    for upper, lower in distinct.tolist():
        spend()
        margins = ballots.margins.copy()
        margins[upper, lower] -= 2
        margins[lower, upper] += 2
        outcomes.append(elect(margins))
    return outcomes, index


def closed_sets(ballots: Preferences, brings: Array, k: int) -> Iterator[Family]:
    """The committees that hold d whenever they hold c, for each true `brings[c, d]`."""
    brings = brings | np.eye(ballots.m, dtype=bool)
    for c in range(ballots.m):
        spend()
        brings[brings[:, c]] |= brings[c]
    stack = [(np.arange(0), np.arange(ballots.m))]
    while stack:
        spend()
        chosen, open_ = stack.pop()
        seats = k - len(chosen)
        if len(open_) == seats:  # those who are open bring nobody who has been left out
            yield Family(ballots.named([*chosen.tolist(), *open_.tolist()]))
        if len(open_) <= seats:
            continue
        among = brings[open_][:, open_]
        party = among.sum(axis=1)
        if (party > seats).any():
            stack.append((chosen, open_[party <= seats]))
        elif (party == 1).all():
            yield Family(ballots.named(chosen.tolist()), ballots.named(open_.tolist()), seats)
        else:
            at = party.argmax()
            stack.append((chosen, open_[~among[:, at]]))
            stack.append((np.append(chosen, open_[among[at]]), open_[~among[at]]))
