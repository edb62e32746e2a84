"""Matrix games that are too small to repay a call of HiGHS. The answers only steer a search."""

import numpy as np

from swapcheck.impl.arrays.ballots import Array
from swapcheck.impl.arrays.jit import kernel

_NUDGE, _GOLDEN = 1e-11, 0.6180339887498949


@kernel
def play(payoff: Array, rows: Array, columns: Array) -> None:
    """Mixed strategies, not yet normalised, where rows minimise a positive payoff: by simplex."""
    height, width = payoff.shape[1], payoff.shape[0]
    table = np.ones((height + 1, width + 1))
    across, down = np.zeros(width, np.int64), np.zeros(height, np.int64)
    table[height, width] = 0.0
    for i in range(height):  # these games are degenerate, and with equal sides the pivots can cycle
        table[i, width] += _NUDGE * (i * _GOLDEN % 1)
    for j in range(width):
        across[j], table[height, j] = j, -1.0
        for i in range(height):
            down[i], table[i, j] = width + i, payoff[j, i]
    for _ in range(20 * (width + height)):
        q, p, ratio = 0, -1, np.inf
        for j in range(width):
            if table[height, j] < table[height, q]:
                q = j
        for i in range(height):
            if table[i, q] > 1e-10 and table[i, width] < ratio * table[i, q]:
                p, ratio = i, table[i, width] / table[i, q]
        if p < 0 or table[height, q] > -1e-13:
            break
        pivot, table[p, q] = table[p, q], 1.0
        for j in range(width + 1):
            table[p, j] /= pivot
        for i in range(height + 1):
            if i != p:
                factor, table[i, q] = table[i, q], 0.0
                for j in range(width + 1):
                    table[i, j] -= factor * table[p, j]
        across[q], down[p] = down[p], across[q]
    for i in range(height):
        if down[i] < width:
            rows[down[i]] = max(table[i, width], 0.0)
    for j in range(width):
        if across[j] >= width:
            columns[across[j] - width] = max(table[height, j], 0.0)
