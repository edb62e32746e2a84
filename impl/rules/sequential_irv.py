"""Sequential IRV on bit sets of candidates, dropping at once all who cannot catch up."""

import numpy as np

from swapcheck.impl.arrays.ballots import Array, Ballots
from swapcheck.impl.arrays.lazy_jit import LazyKernel
from swapcheck.impl.arrays.places import all_the_ranked
from swapcheck.impl.registry import Effects, implements
from swapcheck.impl.scores.batches import from_wins
from swapcheck.spec.outcome import Outcome
from swapcheck.spec.time_limits import spend

_COMPILED_LIMIT = 50_000_000  # steps, were a count to meet every set of candidates
_NO_SWAP = np.full(1, -1, np.intp)


@LazyKernel
def _count(
    order: Array, weights: Array, k: int, rows: Array, places: Array, read: Array
) -> list[tuple[int, int]]:
    """Pairs of a swap's index and a committee that wins after it. A row of -1 swaps nothing.

    `read` is raised to the lowest place that was counted on each ballot.
    """
    lines, m = order.shape
    everyone, found = (1 << m) - 1, []
    unswapped = {}  # the tallies for each set of standing candidates, which all swaps share
    for s in range(len(rows)):
        stack, seen = [(k, everyone, everyone)], {(k, everyone, everyone)}
        while stack:
            spend()
            seats, unelected, standing = stack.pop()
            if seats == 0:
                found.append((s, everyone ^ unelected))
                continue
            if standing & (standing - 1) == 0:
                following = [(seats - 1, unelected ^ standing, unelected ^ standing)]
            else:
                if standing not in unswapped:
                    tally = np.zeros(m, weights.dtype)
                    for b in range(lines):
                        for i, first in enumerate(order[b]):
                            if first >= 0 and standing >> int(first) & 1:
                                tally[first] += weights[b]
                                read[b] = max(read[b], i)
                                break
                    unswapped[standing] = tally
                tally = unswapped[standing]
                if rows[s] >= 0:
                    ranking, i = order[rows[s]], 0
                    while i <= places[s] and not standing >> int(ranking[i]) & 1:
                        i += 1
                    if i == places[s] and standing >> int(ranking[i + 1]) & 1:
                        tally = tally.copy()
                        tally[ranking[i]] -= 1
                        tally[ranking[i + 1]] += 1
                # Whoever is below a tally that all lower ones together fall short of must go.
                bar, fewest, dropped = 0, max(tally), 0
                for c in range(m):
                    if standing >> c & 1:
                        fewest = min(fewest, tally[c])
                    if tally[c] > bar:
                        pooled = 0
                        for votes in tally:
                            pooled += votes if votes < tally[c] else 0
                        bar = tally[c] if pooled < tally[c] else bar
                for c in range(m):
                    dropped |= standing & 1 << c if tally[c] < bar else 0
                following = [
                    (seats, unelected, standing ^ (dropped or 1 << c))
                    for c in range(m)
                    if standing >> c & 1 and tally[c] == fewest
                ]
            for state in following:
                if state not in seen:
                    seen.add(state)
                    stack.append(state)
    return found


def _run(
    ballots: Ballots, k: int, rows: Array, places: Array
) -> tuple[list[tuple[int, int]], Array]:
    m, cells, read = ballots.m, ballots.order.size, np.zeros(len(ballots.order), np.intp)
    found = _count.run(
        *(ballots.order, ballots.weights, k, rows, places, read),
        steps=k * m * (cells + len(rows) * m**2),
        compilable=ballots.narrow and m <= 12 and cells << m <= _COMPILED_LIMIT,
    )
    return found, read


def _members(committee: int) -> list[int]:
    return [c for c in range(committee.bit_length()) if committee >> c & 1]


def _effects(ballots: Ballots, k: int) -> Effects | None:
    if all_the_ranked(ballots, k):
        return None
    (found, read), (rows, places) = _run(ballots, k, _NO_SWAP, _NO_SWAP), ballots.swaps
    # A swap below the places that the count reads changes nothing.
    noticed = np.flatnonzero(places <= read[rows])
    for start in range(0, len(noticed), 64):  # short slices keep a time limit
        part = noticed[start : start + 64]
        batch, _ = _run(ballots, k, rows[part], places[part])
        found += [(1 + start + s, members) for s, members in batch]
    column = {members: i for i, members in enumerate({members for _, members in found})}
    wins = np.zeros((1 + len(noticed), len(column)), bool)
    wins[[s for s, _ in found], [column[members] for _, members in found]] = True
    outcomes, which = from_wins(ballots, np.array([_members(w) for w in column]), wins)
    index = np.full(len(rows), which[0])
    index[noticed] = which[1:]
    return outcomes, index


@implements("sequential-irv", effects=_effects)
def winners(ballots: Ballots, k: int) -> Outcome:
    return all_the_ranked(ballots, k) or Outcome(
        ballots.named(_members(members)) for _, members in _run(ballots, k, _NO_SWAP, _NO_SWAP)[0]
    )
