"""NED: committee scores move only when a candidate starts or ceases to beat another."""

import numpy as np

from swapcheck.impl.arrays.ballots import Array
from swapcheck.impl.arrays.jit import bare_kernel
from swapcheck.impl.walks.committees import committee_table
from swapcheck.impl.walks.margins import count_margins, promote
from swapcheck.impl.walks.tracker import Tracker, tracks

NedState = tuple[Array, Array, Array, Array]  # margins, the committee table, and scratch space


@tracks("ned")
def make(m: int, n: int, k: int) -> Tracker | None:
    if (table := committee_table(m, k)) is None:
        return None
    committees, holds = table
    state = np.empty((m, m), np.int64), committees, holds, np.empty(m, np.int64)
    cost = n * m * m + committees.size * k
    return Tracker(count, update, state, cost, len(committees), committees)


@bare_kernel
def count(state: NedState, order: Array, scores: Array) -> None:
    """Add up whom each member is not beaten by, and take off the pairs inside the committee."""
    margins, committees, _, unbeaten = state
    count_margins(order, margins)
    for c in range(len(margins)):
        total = -1
        for d in range(len(margins)):
            if margins[c, d] >= 0:
                total += 1
        unbeaten[c] = total
    for i in range(len(scores)):
        total = 0
        for j in range(committees.shape[1]):
            c = committees[i, j]
            total += unbeaten[c] - j
            for earlier in range(j):
                if margins[c, committees[i, earlier]] == 0:
                    total -= 1
        scores[i] = total


@bare_kernel
def update(state: NedState, order: Array, scores: Array, unit: int, voter: int, place: int) -> int:
    margins, _, holds, _ = state
    riser, faller = order[voter, place], order[voter, place + 1]
    margin = promote(margins, riser, faller)
    if not 0 <= margin <= 2:
        return 0
    gained = unit if margin < 2 else 0
    lost = unit if margin > 0 else 0
    for i in range(len(scores)):
        side = holds[riser, i] - holds[faller, i]
        scores[i] += gained if side > 0 else -lost if side < 0 else 0
    return gained + lost
