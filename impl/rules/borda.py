"""k-Borda: points fall by one from place to place."""

import numpy as np

from swapcheck.impl.arrays.ballots import Array, Ballots
from swapcheck.impl.scores import positional


def points(m: int, k: int) -> Array:
    return np.arange(m - 1, -1, -1, dtype=np.int64)


def _points_from(ballots: Ballots, k: int, top: str) -> Array:
    first = ballots.m - 1 if top == "m-1" else ballots.m
    if top == "longest":
        first = int(ballots.lengths[ballots.weights > 0].max(initial=0))
    return np.maximum(0, first - np.arange(ballots.m, dtype=np.int64))


positional.register("k-borda", _points_from)
