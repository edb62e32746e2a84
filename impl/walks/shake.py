"""An election after many random swaps at once, however many voters share a line."""

import numpy as np

from swapcheck.impl.arrays.ballots import Array, Ballots
from swapcheck.impl.arrays.jit import bare_kernel
from swapcheck.impl.walks.stream import STRIDE, scramble
from swapcheck.spec.changes import Change
from swapcheck.spec.time_limits import spend

_scramble = bare_kernel(scramble)
_COUNTLESS = 2**53  # among more voters than this, nobody is drawn twice


def swap_count(ballots: Ballots) -> int:
    """How many single swaps there are, counting each voter."""
    return int(ballots.weights @ np.maximum(ballots.lengths - 1, 0))


def shaken(ballots: Ballots, swaps: int, rng: np.random.Generator) -> Ballots:
    """After this many swaps in turn, each uniform over the voters' adjacent ranked pairs.

    Swaps on different lines commute, so they are dealt out to the lines first. Equal rankings
    come back on one line.
    """
    pairs = ballots.weights * np.maximum(ballots.lengths - 1, 0)
    hits, movable = np.zeros(len(pairs), np.int64), np.flatnonzero(pairs)
    hits[movable] = rng.multinomial(swaps, (pairs[movable] / pairs.sum()).astype(float))
    counts = np.minimum(ballots.weights, _COUNTLESS).astype(np.int64)
    most = np.minimum(hits, counts)
    size = len(most) + int(most.sum())
    rows, weights = np.empty((size, ballots.m), np.int32), np.zeros(size, np.int64)
    home, moved = np.empty(len(most), np.int64), np.empty(len(most), np.int64)
    used = _shake(
        (ballots.order, ballots.lengths, counts, hits),
        rng.integers(2**64, dtype=np.uint64),
        np.empty((int(most.max()) + 1, ballots.m), np.int32),
        (rows, weights, np.full(2 << size.bit_length(), -1, np.int32)),
        home,
        moved,
    )
    weights = weights[:used].astype(ballots.weights.dtype)
    np.add.at(weights, home, ballots.weights - moved.astype(weights.dtype))
    cast = np.flatnonzero(weights)
    return Ballots(ballots.names, rows.take(cast, axis=0), weights[cast])


def changes_of_shaking(ballots: Ballots, swaps: int, rng: np.random.Generator) -> list[Change]:
    """What `shaken` does to the voters, given a generator in the same state."""
    # A last column says which line a row came from. It is negative, so it counts as padding.
    tags = -1 - np.arange(len(ballots.order), dtype=np.int32)
    tagged = Ballots((*ballots.names, ""), np.column_stack([ballots.order, tags]), ballots.weights)
    result = shaken(tagged, swaps, rng)
    old, new = ballots.order[-1 - result.order[:, -1]], result.order[:, :-1]
    changes = []
    for row in np.flatnonzero((old != new).any(axis=1)).tolist():
        spend()
        before, after = (tuple(ballots.names[c] for c in x[row] if c >= 0) for x in (old, new))
        changes.append(Change(before, after, int(result.weights[row])))
    return changes


@bare_kernel
def _shake(
    lines: tuple[Array, Array, Array, Array],
    key: np.uint64,
    drawn: Array,
    table: tuple[Array, Array, Array],
    home: Array,
    moved: Array,
) -> int:
    """File the voters who were drawn; note for each line how many, and the row of the others."""
    order, lengths, counts, hits = lines
    used = 0
    for line in range(len(order)):
        seen, places, scale = 0, lengths[line] - 1, counts[line] * 2.0**-40
        for _ in range(hits[line]):
            key += STRIDE
            word = np.uint64(_scramble(key))
            voter = int(np.int64(word >> np.uint64(24)) * scale)
            place = np.int64(word & np.uint64(2**24 - 1)) * places >> 24
            if voter >= seen:  # the voters not yet drawn are all alike
                voter, seen = seen, seen + 1
                for i in range(order.shape[1]):
                    drawn[voter, i] = order[line, i]
            upper = drawn[voter, place]
            drawn[voter, place], drawn[voter, place + 1] = drawn[voter, place + 1], upper
        moved[line] = seen
        home[line] = _row(order[line], table, used)
        used = max(used, home[line] + 1)
        for voter in range(seen):
            row = _row(drawn[voter], table, used)
            table[1][row] += 1
            used = max(used, row + 1)
    return used


@bare_kernel
def _row(ranking: Array, table: tuple[Array, Array, Array], used: int) -> int:
    """The row of a ranking in an open hash table; it is put in row `used` if it is new."""
    rows, _, slots = table
    code = np.uint64(0)
    for c in ranking:
        code = (code + np.uint64(c + 1)) * STRIDE
    slot = np.int64(_scramble(code) >> np.uint64(1)) & (len(slots) - 1)
    while slots[slot] >= 0:
        same = True
        for i in range(len(ranking)):
            same &= rows[slots[slot], i] == ranking[i]
        if same:
            return int(slots[slot])
        slot = (slot + 1) & (len(slots) - 1)
    slots[slot] = used
    for i in range(len(ranking)):
        rows[used, i] = ranking[i]
    return used
