"""Bloc: a point for each of the first k places."""

import numpy as np

from swapcheck.impl.arrays.ballots import Array
from swapcheck.impl.scores import positional


def points(m: int, k: int) -> Array:
    return (np.arange(m) < k).astype(np.int64)


positional.register("bloc", lambda ballots, k: points(ballots.m, k))
