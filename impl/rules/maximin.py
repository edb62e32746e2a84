"""k-Maximin from the margin matrix."""

import numpy as np

from swapcheck.impl.arrays.ballots import Array, Ballots
from swapcheck.impl.arrays.families import top_k
from swapcheck.impl.arrays.preferences import Preferences
from swapcheck.impl.registry import Effects, implements_pairwise
from swapcheck.impl.scores.batches import from_pair_scores, swapped_pairs
from swapcheck.spec.outcome import Outcome


def _contests(ballots: Preferences) -> Array:
    """The margins, with a diagonal too high to be anyone's worst."""
    margins = ballots.margins.copy()
    np.fill_diagonal(margins, ballots.voters + 2)
    return margins


def _effects(ballots: Ballots, k: int) -> Effects | None:
    if ballots.m < 2:
        return None
    margins, (upper, lower) = _contests(ballots), swapped_pairs(ballots)
    worst, runner_up = np.sort(margins, axis=1)[:, :2].T
    fallen = np.minimum(worst[upper], margins[upper, lower] - 2)
    bettered = np.minimum(runner_up[lower], worst[lower] + 2)
    risen = np.where(margins[lower, upper] == worst[lower], bettered, worst[lower])
    return from_pair_scores(ballots, k, worst, fallen, risen)


@implements_pairwise("k-maximin", effects=_effects)
def winners(ballots: Preferences, k: int) -> Outcome:
    return top_k(ballots.names, _contests(ballots).min(axis=1).tolist(), k)
