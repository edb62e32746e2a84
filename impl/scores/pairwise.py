"""Single swaps under rules that read only who beats whom."""

from collections.abc import Callable

import numpy as np

from swapcheck.impl.arrays.ballots import Array, Ballots
from swapcheck.impl.arrays.families import distinct_rows
from swapcheck.impl.registry import Effects
from swapcheck.spec.outcome import Outcome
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
