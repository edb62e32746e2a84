"""The possible stages of a Gregory count, the Scottish one included.

Each line carries bounds on the value of its papers. Bounds on a winner's total give bounds on the
share that they pass on, 1 − quota / total, which multiply into those values. Rounding only cuts a
value, so it widens the lower bound alone. The order of events is in a stage's key, since it decides
who received which papers.
"""

import math
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import combinations
from typing import NamedTuple

import numpy as np

from swapcheck.impl.arrays.ballots import Array
from swapcheck.impl.stv.parcels import ParcelCount
from swapcheck.impl.stv_intervals.stages import (
    Baseline,
    Condition,
    CountPath,
    Edge,
    Inequality,
    IntervalStage,
    Share,
)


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
    known: dict[int, Share]
    low: Array
    high: Array
    """Bounds on the value of each line; 0 for one that waits with a winner."""

    @classmethod
    def first(cls, baseline: Baseline, budget: int, count: ParcelCount) -> "GregoryStage":
        whole = np.ones(len(baseline.weights))
        return cls(baseline, budget, frozenset(), count.continuing, count, (), {}, {}, whole, whole)

    @cached_property
    def key(self) -> Hashable:
        return self.events, self.continuing

    @property
    def holding(self) -> frozenset[int]:
        return self.continuing.union(self.waiting)

    @property
    def shares(self) -> dict[int, Share]:
        return self.known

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

    def inequality(self, condition: Condition) -> Inequality:
        kind, c, d = condition
        if kind in ("behind", "below"):
            return Inequality({(d, False): 1, (c, False): -1}, -1 if kind == "below" else 0)
        sign, threshold = {
            "reaches": (1, self.quota[0]),
            "short": (-1, self.quota[1]),
            "keeps-enough": (1, self.needed),
            "keeps-no-more": (-1, self.needed),
        }[kind]
        return Inequality({(c, kind.startswith("keeps")): sign}, -sign * threshold)

    def edges(self) -> Iterator[Edge]:
        if self.seats in (0, len(self.continuing)):
            return
        mode = self.count.options.elect
        just_elected = bool(self.events) and self.events[-1][0] == "elect"
        if not self.waiting:
            if later := self.past_the_doomed():
                yield Edge((), later)
                return
            yield from self.exclusions()
        elif mode == "one-at-a-time" or (mode == "in-rounds" and not just_elected):
            yield from self._transfers(())
        elif not self.must_reach:
            yield from self._transfers(self.all_short())
        if mode == "one-at-a-time" and not self.waiting:
            yield from self._single_elections()
        elif not self.waiting or (mode == "at-once" and not just_elected):
            for conditions, who in self.elections(self.must_reach):
                yield Edge(conditions, None if who is None else self._electing(who))

    def _single_elections(self) -> Iterator[Edge]:
        for c in self.may_reach:
            rivals = [d for d in self.may_reach if d != c]
            if all(self.lead(d, c) <= 0 for d in rivals):
                conditions = (Condition("reaches", c), *(Condition("behind", d, c) for d in rivals))
                won = c in self.baseline.winners
                yield Edge(conditions, self._electing(frozenset([c])) if won else None)

    def _electing(self, who: frozenset[int]) -> "GregoryStage":
        top = self.baseline.piles(self.continuing).top
        waiting, known = dict(self.waiting), dict(self.known)
        low, high = self.low.copy(), self.high.copy()
        events = (*self.events, ("elect", who, self.continuing))
        for c in sorted(who):
            rows = np.flatnonzero((top == c) & (high > 0))
            totals = max(self.least(c), self.needed), max(self.most(c), self.needed)
            waiting[c] = _Surplus(*totals, rows, low[rows], high[rows])
            known[c] = Share((events, c), *(1 - self.needed / total for total in totals))
            low[rows] = high[rows] = 0
        return replace(
            self,
            elected=self.elected | who,
            continuing=self.continuing - who,
            events=events,
            waiting=waiting,
            known=known,
            low=low,
            high=high,
        )

    def _transfers(self, given: tuple[Condition, ...]) -> Iterator[Edge]:
        ranked = sorted(self.waiting, key=lambda c: (-self.waiting[c].most, c))
        if self.count.options.elect == "in-rounds":  # the order of these transfers changes nothing
            yield Edge((*given, *_keeping(ranked[0])), self._transferring(ranked[0]))
            return
        for c in ranked:
            mine = self.waiting[c]
            if all(mine.most >= other.least for other in self.waiting.values()):
                close = (d for d in ranked if d != c and self.waiting[d].most > mine.least)
                largest = (Condition("behind", d, c) for d in close)
                yield Edge((*given, *largest, *_keeping(c)), self._transferring(c))

    def _transferring(self, c: int) -> "GregoryStage":
        pile, share = self.waiting[c], self.known[c]
        low, high = self.low.copy(), self.high.copy()
        low[pile.rows] = np.maximum(pile.low * share.low - self.rounding, 0)
        high[pile.rows] = pile.high * share.high
        return replace(
            self,
            events=(*self.events, ("transfer", frozenset([c]), self.continuing)),
            waiting={d: other for d, other in self.waiting.items() if d != c},
            low=low,
            high=high,
        )


def _keeping(c: int) -> tuple[Condition, ...]:
    return Condition("keeps-enough", c), Condition("keeps-no-more", c)


def scottish_branches(path: CountPath, i: int) -> list[CountPath]:
    """The ways in which exclusion i can come about, where votes are still whole; else none.

    The excluded candidate is alone at the bottom, or tied with one who was not behind at the stage
    before, or tied with two.
    """
    (earlier, before), (stage, conditions) = path[i - 1], path[i]
    behind = [condition for condition in conditions if condition.kind == "behind"]
    if stage.elected or not behind or len(earlier.continuing - stage.continuing) != 1:
        return []

    def branch(then: Iterable[Condition], now: Iterable[Condition]) -> CountPath:
        steps = [(earlier, (*before, *then)), (stage, (*conditions, *now))]
        return [*path[: i - 1], *steps, *path[i + 1 :]]

    tied = {condition: Condition("behind", condition.d, condition.c) for condition in behind}
    return [
        branch((), (condition._replace(kind="below") for condition in behind)),
        *(branch([condition], [tied[condition]]) for condition in behind),
        *(branch((), pair) for pair in combinations(tied.values(), 2)),
    ]
