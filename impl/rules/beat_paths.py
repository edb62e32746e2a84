"""Schulze and Split Cycle, by Floyd and Warshall's algorithm for the widest paths."""

import numpy as np

from swapcheck.impl.arrays.preferences import Array, Preferences
from swapcheck.impl.registry import implements_pairwise
from swapcheck.impl.scores.pairwise import closed_sets
from swapcheck.spec.outcome import Outcome
from swapcheck.spec.time_limits import spend


def _widest_paths(ballots: Preferences, strengths: Array) -> Array:
    widths = np.where(ballots.margins > 0, strengths, 0)
    for stop in range(ballots.m):
        spend()
        widths = np.maximum(widths, np.minimum(widths[:, [stop]], widths[[stop]]))
    return np.asarray(widths)


@implements_pairwise("schulze")
def schulze(ballots: Preferences, k: int, *, strength: str) -> Outcome:
    widths = _widest_paths(ballots, ballots.margins if strength == "margins" else ballots.support)
    return Outcome.from_families(closed_sets(ballots, widths < widths.T, k))


@implements_pairwise("split-cycle")
def split_cycle(ballots: Preferences, k: int) -> Outcome:
    widths = _widest_paths(ballots, ballots.margins)
    return Outcome.from_families(closed_sets(ballots, widths < ballots.margins.T, k))
