"""k-Copeland: scores move only when a margin reaches or crosses zero."""

from fractions import Fraction

import numpy as np

from swapcheck.impl.arrays.ballots import Array
from swapcheck.impl.arrays.jit import bare_kernel
from swapcheck.impl.walks.margins import count_margins, promote
from swapcheck.impl.walks.tracker import Tracker, tracks

CopelandState = tuple[Array, int, int]  # the margins, and the points for a win and for a draw


@tracks("k-copeland")
def make(m: int, n: int, k: int, *, alpha: Fraction) -> Tracker | None:
    if alpha.denominator * m * m >= 2**58:
        return None
    state = np.empty((m, m), np.int64), alpha.denominator, alpha.numerator
    return Tracker(count, update, state, n * m * m, m)


@bare_kernel
def count(state: CopelandState, order: Array, scores: Array) -> None:
    margins, win, draw = state
    count_margins(order, margins)
    for c in range(len(scores)):
        total = -draw  # nobody draws with themselves
        for d in range(len(scores)):
            margin = margins[c, d]
            total += win if margin > 0 else draw if margin == 0 else 0
        scores[c] = total


@bare_kernel
def update(
    state: CopelandState, order: Array, scores: Array, unit: int, voter: int, place: int
) -> int:
    margins, win, draw = state
    riser, faller = order[voter, place], order[voter, place + 1]
    margin = promote(margins, riser, faller)
    if not 0 <= margin <= 2:
        return 0
    gained = draw if margin == 0 else win if margin == 1 else win - draw
    lost = draw if margin == 2 else win if margin == 1 else win - draw
    scores[riser] += gained * unit
    scores[faller] -= lost * unit
    return (gained + lost) * unit
