"""The possible stages of a Gregory count, the Scottish one included.

Each line carries bounds on the value of its papers. Bounds on a winner's total give bounds on the
share that they pass on, 1 − quota / total, which multiply into those values. Rounding only cuts a
value, so it widens the lower bound alone. The order of events is in a stage's key, since it decides
who received which papers.
"""

import math
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from swapcheck.impl.arrays.ballots import Array
from swapcheck.impl.stv.parcels import ParcelCount
from swapcheck.impl.stv_intervals.stages import Baseline, IntervalStage


class _Surplus(NamedTuple):
    """A winner's pile before it is transferred: bounds on its total, and its lines' values."""

    least: float
    most: float
    rows: Array
    low: Array
    high: Array


@dataclass(frozen=True, eq=False)
class GregoryStage(IntervalStage):
    count: ParcelCount
    """The real count's first stage, for its parameters."""
    events: tuple[tuple[str, frozenset[int], frozenset[int]], ...]
    """Each election and transfer so far, with who was continuing at the time."""
    waiting: dict[int, _Surplus]
    low: Array
    high: Array
    """Bounds on the value of each line; 0 for one that waits with a winner."""

    @classmethod
    def first(cls, baseline: Baseline, budget: int, count: ParcelCount) -> "GregoryStage":
        whole = np.ones(len(baseline.weights))
        return cls(baseline, budget, frozenset(), count.continuing, count, (), {}, whole, whole)

    @cached_property
    def key(self) -> Hashable:
        return self.events, self.continuing

    @property
    def values(self) -> tuple[Array, Array]:
        return self.low, self.high

    @property
    def rounding(self) -> float:
        count = self.count
        # A cut product loses a unit before it is divided by a total, which is a quota at least.
        cuts = {"value": 1, "fraction": 2, "product": 1 + 1 / min(1, self.needed)}
        return cuts[count.options.cut] / count.units if count.units else 0.0

    @cached_property
    def needed(self) -> float:
        return self.count.quota / self.count.scale

    @cached_property
    def quota(self) -> tuple[float, float]:
        if self.events:
            return self.needed, self.needed
        exact = Fraction(self.count.quota, self.count.scale)  # tallies are still whole numbers
        enough = math.floor(exact) + 1 if self.count.must_exceed else math.ceil(exact)
        return enough, enough - 1

    def shapes(self, later: IntervalStage) -> bool:
        return later.elected != self.elected or later.continuing == self.continuing

    def edges(self) -> Iterator[IntervalStage | None]:
        if self.seats in (0, len(self.continuing)):
            return
        mode = self.count.options.elect
        just_elected = bool(self.events) and self.events[-1][0] == "elect"
        moves_first = mode == "one-at-a-time" or (mode == "in-rounds" and not just_elected)
        if not self.waiting:
            if later := self.past_the_doomed():
                yield later
                return
            yield from self.exclusions()
        elif moves_first or not self.must_reach:
            yield from self._transfers()
        if mode == "one-at-a-time" and not self.waiting:
            yield from self._single_elections()
        elif not self.waiting or (mode == "at-once" and not just_elected):
            for who in self.elections(self.must_reach):
                yield None if who is None else self._electing(who)

    def _single_elections(self) -> Iterator[IntervalStage | None]:
        for c in self.may_reach:
            rivals = [d for d in self.may_reach if d != c]
            if all(self.lead(d, c) <= 0 for d in rivals):
                yield self._electing(frozenset([c])) if c in self.baseline.winners else None

    def _electing(self, who: frozenset[int]) -> "GregoryStage":
        top = self.baseline.piles(self.continuing).top
        waiting = dict(self.waiting)
        low, high = self.low.copy(), self.high.copy()
        events = (*self.events, ("elect", who, self.continuing))
        for c in sorted(who):
            rows = np.flatnonzero((top == c) & (high > 0))
            totals = max(self.least(c), self.needed), max(self.most(c), self.needed)
            waiting[c] = _Surplus(*totals, rows, low[rows], high[rows])
            low[rows] = high[rows] = 0
        return replace(
            self,
            elected=self.elected | who,
            continuing=self.continuing - who,
            events=events,
            waiting=waiting,
            low=low,
            high=high,
        )

    def _transfers(self) -> Iterator[IntervalStage | None]:
        ranked = sorted(self.waiting, key=lambda c: (-self.waiting[c].most, c))
        if self.count.options.elect == "in-rounds":  # the order of these transfers changes nothing
            yield self._transferring(ranked[0])
            return
        for c in ranked:
            mine = self.waiting[c]
            if all(mine.most >= other.least for other in self.waiting.values()):
                yield self._transferring(c)

    def _transferring(self, c: int) -> "GregoryStage":
        pile = self.waiting[c]
        low, high = self.low.copy(), self.high.copy()
        low[pile.rows] = np.maximum(pile.low * (1 - self.needed / pile.least) - self.rounding, 0)
        high[pile.rows] = pile.high * (1 - self.needed / pile.most)
        return replace(
            self,
            events=(*self.events, ("transfer", frozenset([c]), self.continuing)),
            waiting={d: other for d, other in self.waiting.items() if d != c},
            low=low,
            high=high,
        )
