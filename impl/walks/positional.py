"""SNTV, Bloc and k-Borda: a swap hands points from one candidate to another."""

from collections.abc import Callable

import numpy as np

from swapcheck.impl.arrays.ballots import Array
from swapcheck.impl.arrays.jit import bare_kernel
from swapcheck.impl.rules import bloc, borda, sntv
from swapcheck.impl.walks.tracker import Factory, Tracker, tracks

PositionalState = tuple[Array, int]  # the points for each place, and how many places earn any


def _factory(points: Callable[[int, int], Array]) -> Factory:
    def make(m: int, n: int, k: int) -> Tracker:
        vector = points(m, k)
        return Tracker(count, update, (vector, int(np.count_nonzero(vector))), (n + k) * m, m)

    return make


tracks("sntv")(_factory(sntv.points))
tracks("bloc")(_factory(bloc.points))


@tracks("k-borda")
def _borda(m: int, n: int, k: int, top: str) -> Tracker | None:
    return _factory(borda.points)(m, n, k) if top == "m-1" else None


@bare_kernel
def count(state: PositionalState, order: Array, scores: Array) -> None:
    points, earning = state
    for c in range(len(scores)):
        scores[c] = 0
    for place in range(earning):
        worth = points[place]
        for voter in range(len(order)):
            c = order[voter, place]
            if c >= 0:
                scores[c] += worth


@bare_kernel
def update(
    state: PositionalState, order: Array, scores: Array, unit: int, voter: int, place: int
) -> int:
    points, _ = state
    moved: int = (points[place] - points[place + 1]) * unit
    scores[order[voter, place]] += moved
    scores[order[voter, place + 1]] -= moved
    return 2 * moved
