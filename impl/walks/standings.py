"""Remembering who leads, and noticing when that changes."""

from swapcheck.impl.arrays.ballots import Array
from swapcheck.impl.arrays.jit import bare_kernel

FAR = 2**62


@bare_kernel
def separate(scores: Array) -> None:
    """Break every tie in favour of the lower index. A point is then worth `len(scores)`."""
    for i in range(len(scores)):
        scores[i] = scores[i] * len(scores) - i


@bare_kernel
def remember(scores: Array, seats: int, rank: Array) -> tuple[int, int]:
    """Put the winners first in `rank`, best first; return how many are certain, and possible."""
    for i in range(len(scores)):
        rank[i] = i
    for i in range(seats):
        best, high = i, scores[rank[i]]
        for j in range(i + 1, len(scores)):
            score = scores[rank[j]]
            best, high = (j if score > high else best), max(score, high)
        rank[i], rank[best] = rank[best], rank[i]
    cut, certain, possible = scores[rank[seats - 1]], 0, seats
    for j in range(seats, len(scores)):
        item = rank[j]
        rank[j], rank[possible] = rank[possible], item
        if scores[item] == cut:
            possible += 1
    for i in range(seats):
        if possible == seats or scores[rank[i]] > cut:
            certain += 1
    return certain, possible


@bare_kernel
def lead(scores: Array, rank: Array, certain: int, possible: int, ordered: bool) -> int:
    """How far scores must move together before the outcome can change; 0 or less if it has."""
    gap, lowest, highest = FAR, FAR // 2, -FAR // 2
    for i in range(certain):
        if ordered:
            gap = min(gap, lowest - scores[rank[i]])
        lowest = min(lowest, scores[rank[i]])
    for i in range(possible, len(scores)):
        highest = max(highest, scores[rank[i]])
    if certain == possible:
        return min(gap, lowest - highest)
    tie = scores[rank[certain]]
    intact = (lowest > tie) & (tie > highest)
    for i in range(certain + 1, possible):
        intact &= scores[rank[i]] == tie
    return 1 if intact else 0
