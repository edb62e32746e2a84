"""What swaps can do to each ballot along one course, however many of them it takes.

Two orders of a ballot that give it the same holders are alike for that course, so only the cheaper
is listed. That keeps the list short enough to reach far beyond a list of every order.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from swapcheck.impl.arrays.ballots import Array
from swapcheck.impl.distance.stv_courses._swap_kernels import holders_in_order, reorderings
from swapcheck.impl.distance.stv_courses.neighbourhood import ANY, Neighbourhood
from swapcheck.spec.time_limits import spend

_CAPS = (28, 10, 7, 5)
_EFFORT, _SEQUENCES, _ALTERNATIVES, _NUMBERS = 3_000_000, 8_000, 400_000, 8_000_000

Roles = tuple[frozenset[int], frozenset[int]]
"""At a stage: those who may receive a ballot, and those who keep one that they have."""


class Reordered(NamedTuple):
    near: Neighbourhood
    """Each alternative has a row of its own."""
    holders: Array
    """Each sequence of holders, as a ranking. The last row is for a removed ballot."""
    holders_of_row: Array


class LongSwaps:
    def __init__(self, near: Neighbourhood) -> None:
        self._near, lines, self._m = near, len(near.weights), near.order.shape[1]
        self._order = np.ascontiguousarray(near.order[:lines])
        room = min(_ALTERNATIVES, _NUMBERS // self._m)
        self._found, self._rankings = (
            np.empty((room, 2), np.int32),
            np.empty((room, self._m), np.int8),
        )
        self._caps: dict[int, list[int]] = defaultdict(lambda: list(_CAPS))
        """For each number of stages, the caps that have not yet proved too high."""

    def along(self, course: Sequence[Roles]) -> Reordered | None:
        """An order dearer than a cap, which is as high as time allows, is taken as any ranking.

        None if the election is too large for any cap.
        """
        times = np.zeros((2, self._m), np.int64)
        for time, (receiving, keeping) in enumerate(course, 1):
            times[0, [*receiving]], times[1, [*keeping]] = time, time
        caps, starts = self._caps[len(course)], np.empty(len(self._order) + 1, np.int32)
        while caps:
            spend()
            tree = np.zeros((_SEQUENCES, self._m), np.int16)
            out = tree, self._found, self._rankings, starts
            if (nodes := reorderings(self._order, times, caps[0], _EFFORT, out)) > 0:
                node, cost = self._found[: starts[-1]].T
                line = np.repeat(np.arange(len(self._order)), np.diff(starts))
                by_cost = np.argsort(line * (caps[0] + 2) + cost, kind="stable")
                node, cost = node[by_cost], cost[by_cost]
                row = np.where(node < 0, ANY, np.arange(len(node), dtype=np.int32))
                order = np.concatenate([self._rankings[by_cost], self._near.order[-1:]])
                near = replace(self._near, order=order, starts=starts, row=row, cost=cost)
                return Reordered(near, holders_in_order(tree[:nodes]), node)
            del caps[0]
        return None
