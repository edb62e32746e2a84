"""SNTV: a point for the first place."""

import numpy as np

from swapcheck.impl.arrays.ballots import Array
from swapcheck.impl.scores import positional


def points(m: int, k: int) -> Array:
    return (np.arange(m) < 1).astype(np.int64)


positional.register("sntv", lambda ballots, k: points(ballots.m, k))
