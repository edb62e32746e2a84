"""Random swaps until the outcome changes, compiled together with a rule's tracker."""

from collections.abc import Callable, Iterator
from functools import cache
from typing import Any

import numpy as np

from swapcheck.impl.arrays.ballots import Array
from swapcheck.impl.arrays.jit import bare_kernel
from swapcheck.impl.walks import stream
from swapcheck.impl.walks.standings import lead, remember, separate
from swapcheck.impl.walks.stream import STRIDE
from swapcheck.impl.walks.tracker import Tracker
from swapcheck.spec.time_limits import spend

_SLICE = 100_000_000  # operations between looks at the clock

_scramble, _locate = bare_kernel(stream.scramble), bare_kernel(stream.locate)


def walk_lengths(
    tracker: Tracker, orders: Array, keys: Array, k: int, outcome: str, cap: int
) -> Iterator[list[int]]:
    """For each election in turn, the swaps that changed its outcome, or `cap + 1` if none did.

    The lengths come a slice at a time. `outcome` is "set", "first" or "ranked".
    """
    by_candidate = tracker.committees is None
    items = orders.shape[2] if tracker.committees is None else len(tracker.committees)
    aim = (k if by_candidate else 1), outcome != "set", outcome == "ranked", cap
    trials = orders.astype(np.int16, order="C"), keys.copy(), np.zeros(len(keys), np.int64)
    tables = np.empty(items, np.int64), np.empty(items, np.uint32)
    fuel = max(_SLICE, 4 * tracker.count_cost), tracker.count_cost, tracker.swap_cost
    walk, done = _walker(tracker.count, tracker.update), 0
    while done < len(keys):
        spend()
        start, done = done, walk(tracker.state, trials, tables, aim, fuel, done)
        yield trials[2][start:done].tolist()


@cache
def _walker(count: Callable[..., None], update: Callable[..., int]) -> Callable[..., int]:
    def walk(state: Any, trials: Any, tables: Any, aim: Any, costs: Any, first: int) -> int:
        """Return the first unfinished trial. Its outcome is unchanged, so it can start afresh."""
        (orders, keys, lengths), (scores, rank) = trials, tables
        (seats, by_index, ordered, cap), (fuel, count_cost, swap_cost) = aim, costs
        _, n, m = orders.shape
        unit, most = (len(scores) if by_index else 1), fuel // swap_cost + 1
        for trial in range(first, len(orders)):
            order, key, made = orders[trial], keys[trial], lengths[trial]
            if not _can_swap(order):
                lengths[trial] = cap + 1
                continue
            count(state, order, scores)
            if by_index:
                separate(scores)
            certain, possible = remember(scores, seats, rank)
            slack, stop = 1, min(cap, made + most)
            fuel -= count_cost - made * swap_cost
            while slack > 0 and made < stop:
                key += STRIDE
                voter, place = _locate(_scramble(key), n, m - 1)
                below = place + np.uint64(1)
                if order[voter, below] < 0:
                    continue
                order[voter, place], order[voter, below] = order[voter, below], order[voter, place]
                made += 1
                slack -= update(state, order, scores, unit, np.int64(voter), np.int64(place))
                if slack <= 0:
                    slack = lead(scores, rank, certain, possible, ordered)
            keys[trial] = key
            lengths[trial] = cap + 1 if slack > 0 and made == cap else made
            fuel -= made * swap_cost
            if slack > 0 and made < cap:
                return trial
            if fuel < 0:
                return trial + 1
        return len(orders)

    # Numba names the cache file and the symbol after the function.
    walk.__qualname__ = f"walk_{update.__module__.rpartition('.')[2]}"
    return bare_kernel(walk)


@bare_kernel
def _can_swap(order: Array) -> bool:
    voter = 0 if order.shape[1] > 1 else len(order)
    while voter < len(order) and order[voter, 1] < 0:
        voter += 1
    return voter < len(order)
