"""The weighted inclusive Gregory count, with a fixed quota or with none.

A ballot's cell is its holder, with the set of winners who have passed it on. A winner's share is
the value at which a whole vote leaves them, as the rule rounds it. So a ballot is worth exactly the
share of one winner, and the product of the shares of several to within rounding. Every tie may go
every way, and a winner with no surplus passes on a share of 0.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache, lru_cache
from math import ceil
from typing import Any

import numpy as np

from swapcheck.impl.arrays.ballots import Array
from swapcheck.impl.distance.stv_courses._ballot_kernels import passed_on, products
from swapcheck.impl.distance.stv_courses.gregory_steps import GregorySteps
from swapcheck.impl.distance.stv_courses.long_swaps import Roles
from swapcheck.impl.distance.stv_courses.model import (
    CONSTANT,
    KEPT,
    QUOTA,
    SCALE,
    SHORTFALL,
    CandidateSet,
    CountModel,
    CourseStage,
    CourseStep,
    Requirement,
    StageTallies,
    Worth,
    subsets,
)
from swapcheck.impl.distance.stv_courses.neighbourhood import Neighbourhood
from swapcheck.impl.stv.quotas import quota_of
from swapcheck.spec.stv.options import Options


class GregoryModel(CountModel):
    def __init__(self, near: Neighbourhood, k: int, options: Options) -> None:
        super().__init__(near, k)
        self.options, has_quota = options, options.quota != "none"
        self.bits = k - 1 if has_quota else 0
        self.width = (self.m << self.bits) + 2
        self._holder = np.minimum(np.arange(self.width) >> self.bits, self.m)
        self._through = np.where(self._holder < self.m, np.arange(self.width) % 2**self.bits, 0)
        self.whole_quota = options.quota in ("droop", "none")
        by_earlier_rounds = options.ties != "lot" and options.last_tie == "same"
        self.looks_back = by_earlier_rounds and options.exclude == "one" and not options.defer
        self.earliest_first = options.ties == "forwards"
        self.narrows_ties = options.lot in ("whole-group", "still-tied")
        fewest, most = near.valid if options.blanks == "invalid" else near.cast
        if has_quota:
            self.quota = (
                float(quota_of(options, fewest, 1, k)),
                float(quota_of(options, most, 1, k)),
            )
        if self.quota[0] < self.quota[1]:
            self.given = ("quota-high-enough",), ("quota-low-enough",)
        self._whole_votes = fewest // (k + 1) + 1
        """Those that reach any Droop quota, if the turnout is fixed."""
        self._early = GregorySteps(options, k, self.quota, fewest == most)
        # The last seat goes to whoever survives once every surplus has moved, in whatever order.
        plainly = replace(
            options, elect="one-at-a-time", surplus="together", defer=False, exclude="one"
        )
        self._last = GregorySteps(plainly, k, self.quota, fewest == most)
        if options.decimals != "exact":
            self._allow_for_rounding(10 ** int(options.decimals))
        self._entries = cache(self._entries_for)
        self._admits, self._groups = lru_cache(10_000)(self._admits_for), cache(self._groups_for)

    def _allow_for_rounding(self, grid: int) -> None:
        loss = 1 / grid
        if self.options.cut == "product":  # value × surplus is cut, and then divided by the tally
            loss += loss / max(self.quota[0], loss)
        self.grid, self.shortfall = grid, ceil(loss * SCALE + 1e-3) / SCALE
        self.most_per_ballot = 1 + 2 * self.bits * self.shortfall

    def _steps(self, stage: CourseStage) -> GregorySteps:
        return self._last if len(stage.elected) == self.k - 1 > 0 else self._early

    def steps(self, stage: CourseStage, tallies: StageTallies) -> Iterator[CourseStep]:
        return self._steps(stage).possible(stage, tallies)

    def conditions(
        self, stage: CourseStage, step: CourseStep, tallies: StageTallies
    ) -> tuple[Requirement, ...]:
        return self._steps(stage).conditions(stage, step, tallies)

    def largest_batch(self, stage: CourseStage) -> int:
        return self._steps(stage).largest_batch(stage)

    def depth(self, stage: CourseStage) -> int:
        return self.m - len(stage.continuing) + len(stage.passed)

    def after(self, stage: CourseStage, step: CourseStep) -> CourseStage:
        continuing, elected, waiting, passed, elections = stage
        if step.action == "transfer":
            waiting, passed = waiting.difference(step.who), passed + step.who
        else:
            continuing = continuing.difference(step.who)
        if step.action == "elect":
            elected, waiting = elected.union(step.who), waiting.union(step.who)
            elections += ((step.who[0], continuing, len(passed)),)
        return CourseStage(continuing, elected, waiting, passed, elections)

    def _fill(self, row: Array, name: str, *arguments: Any) -> None:
        condition: Requirement = (name, *arguments)
        match condition:
            case "ahead" | "level" | "was-ahead" | "leads", c, d:  # "level" is a tie, in proofs
                row[c], row[d], row[CONSTANT] = 1, -1, -1 if name == "leads" else 0
            case "edges", c, d:
                row[c], row[d], row[CONSTANT] = 1, -1, -1 / self.grid
            case "reaches", c:
                row[c], row[QUOTA] = 1, -1
            case "reaches", c, 1:
                row[c], row[CONSTANT] = 1, -self._whole_votes
            case "short", c, 1 if not self.whole_quota:
                row[c], row[CONSTANT] = -1, self._whole_votes - 1
            case "short", c, gap:
                row[c], row[QUOTA], row[CONSTANT] = -1, 1, -gap
            case "keeps-enough", c, share:
                row[c], row[QUOTA], row[KEPT] = 1, -1, share
            case "keeps-no-more", c, share:
                row[c], row[QUOTA], row[KEPT], row[SHORTFALL] = -1, 1, share, self.shortfall
            case "trail", d, gap, losers, winners:
                row[[*losers, *winners]], row[QUOTA], row[CONSTANT] = -1, len(winners), -gap
                row[d] += 1
            case "catch", d, losers, winners:
                np.add.at(row, [*losers, *winners], 1)
                row[QUOTA] = -len(winners)
                row[d] -= 1
            case _:
                self._tie_the_quota(row, 1 if name == "quota-high-enough" else -1)

    def _tie_the_quota(self, row: Array, sign: int) -> None:
        """A quota is the ballots over the divisor, which the rule may raise to its last place."""
        options = self.options
        divisor = self.k if "hare" in options.quota else self.k + 1
        last_place = 1.0 if options.quota in ("droop", "ceiling-hare") else 0.0
        if options.quota == "fractional-droop" and self.grid:
            last_place = 1 / self.grid
        row[: self.m] = -sign
        if options.blanks == "counted":
            row[self.m] = -sign
        row[QUOTA] = sign * divisor
        if sign < 0:
            row[CONSTANT] = divisor * last_place
        elif "droop" in options.quota:
            row[CONSTANT] = -last_place

    def cells(self, stage: CourseStage, earlier: Array | None, order: Array) -> Array:
        if earlier is None:
            top = order[:, 0].astype(np.int32)
            earlier = np.where(top < 0, self.width - 2, top << self.bits).astype(np.int32)
            earlier[-1] += 1
        return passed_on(order, earlier, self.admits(stage), self.groups(stage)[1], self.bits)

    def roles(self, stage: CourseStage) -> Roles:
        return stage.continuing, stage.continuing | stage.waiting

    def admits(self, stage: CourseStage) -> Array:
        return self._admits(stage.continuing, stage.waiting, len(stage.passed))

    def _admits_for(self, continuing: CandidateSet, waiting: CandidateSet, shares: int) -> Array:
        states = np.zeros(self.m + 1, np.int8)
        states[[*waiting]], states[[*continuing]] = 1, 2
        admits = states[self._holder] * (self._through < 2**shares)
        admits[-2] = 2 if len(continuing) < self.m else 0  # no new ballot is blank
        return np.asarray(admits)

    def groups(self, stage: CourseStage) -> Array:
        return self._groups(stage.passed)

    def _groups_for(self, passed: tuple[int, ...]) -> Array:
        bit = np.zeros(self.m + 1, np.intp)
        bit[[*passed]] = 1 << np.arange(len(passed))
        return np.array([self._through, self._through | bit[self._holder]])

    def _entries_for(self, shares: int) -> tuple[Array, Array, Array, Array]:
        cell = np.flatnonzero(self._through[:-1] < 2**shares)
        inexact = np.maximum(subsets(shares).sum(axis=1) - 1, 0)[self._through[cell]]
        return cell, self._holder[cell], self._through[cell], inexact * self.shortfall

    def worth(self, shares: Array, passed: tuple[int, ...]) -> Worth:
        cell, holder, through, error = self._entries(len(shares))
        value, corners = products(shares, through)
        if not self.grid:
            return Worth(cell, holder, value, value, corners)
        # The other rules multiply a value by the share before it is cut, which is a little more.
        high = value if self.options.cut == "fraction" else value + error
        return Worth(cell, holder, value - error, high, corners)

    def closest_worth(self, shares: Array, linear: Worth) -> Worth:
        """Once each share is known to its last place, values can be rounded as the rule does."""
        if len(shares) < 2 or not self.grid or np.ptp(shares, axis=1).max() * self.grid > 0.01:
            return linear
        through, at_each_corner = self._through[linear.cell], np.ones((len(linear.corners), 1))
        least, most = self._rounded((shares[:, 0] * self.grid).round().astype(int).tolist())
        return linear._replace(
            low=at_each_corner * least[through], high=at_each_corner * most[through]
        )

    def _rounded(self, shares: list[int]) -> Array:
        """Bounds on the value of each `through`, where each share is so many of the last place."""
        least, most, grid = [self.grid], [self.grid], self.grid
        # In last places: what the first of two cuts can lose, and the share before it is cut.
        twice = self.shortfall * grid - 1 if self.options.cut == "product" else 0
        uncut = 0 if self.options.cut == "fraction" else self.shortfall * grid
        for share in shares:
            least += [share, *(max(0, (v * share - ceil(twice * grid)) // grid) for v in least[1:])]
            most += [share, *((v * share + ceil(v * uncut)) // grid for v in most[1:])]
        return np.asarray(np.array([least, most]) / grid)

    def ranking(self, stage: CourseStage, route: Sequence[int]) -> list[int]:
        holders = [c for c in dict.fromkeys(self._holder[list(route)].tolist()) if c < self.m]
        gone = set(range(self.m)) - stage.continuing - stage.elected
        return holders or sorted(gone)[:1]
