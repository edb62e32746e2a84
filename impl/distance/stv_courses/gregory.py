"""The weighted inclusive Gregory count, with a fixed quota or with none.

A ballot's cell is its holder, with the set of winners who have passed it on. It is worth the
product of their shares, less what rounding has cut. Every tie may go every way, and a winner with
no surplus passes on a share of 0. A surplus may always move, even where the count would defer it.
"""

from collections.abc import Mapping, Sequence
from functools import cache, lru_cache
from typing import Any

import numpy as np

from swapcheck.impl.arrays.ballots import Array
from swapcheck.impl.distance.stv_courses._ballot_kernels import passed_on, products
from swapcheck.impl.distance.stv_courses.model import (
    CONSTANT,
    KEPT,
    QUOTA,
    CandidateSet,
    CountModel,
    CourseStage,
    CourseStep,
    Requirement,
    Steps,
    Worth,
    subsets,
)
from swapcheck.impl.distance.stv_courses.neighbourhood import Neighbourhood
from swapcheck.impl.stv.quotas import quota_of
from swapcheck.spec.stv.options import Options


class GregoryModel(CountModel):
    def __init__(self, near: Neighbourhood, k: int, options: Options) -> None:
        super().__init__(near, k)
        self.options, self.has_quota = options, options.quota != "none"
        self.bits = k - 1 if self.has_quota else 0
        self.width = (self.m << self.bits) + 2
        self._holder = np.minimum(np.arange(self.width) >> self.bits, self.m)
        self._through = np.where(self._holder < self.m, np.arange(self.width) % 2**self.bits, 0)
        cuts = 0 if options.decimals == "exact" else 1 if options.cut == "value" else 2
        self._rounding = cuts / 10 ** int(options.decimals) if cuts else 0
        self.whole_quota = options.quota == "droop" or not self.has_quota
        if self.has_quota:
            self.looks_back = (options.ties, options.last_tie, options.exclude, options.defer) == (
                "backwards",
                "same",
                "one",
                False,
            )
            sizes = near.valid if options.blanks == "invalid" else near.cast
            fewest, most = (float(quota_of(options, n, 1, k)) for n in sizes)
            self.quota = fewest, most
            if fewest < most:
                self.given = ("quota-high-enough",), ("quota-low-enough",)
        self._entries = cache(self._entries_for)
        self._admits, self._groups = lru_cache(10_000)(self._admits_for), cache(self._groups_for)

    def steps(self, stage: CourseStage, low: Array, high: Array) -> Steps:
        options, votes = self.options, (low + high).tolist()
        ranked = sorted(stage.continuing, key=votes.__getitem__)
        last = stage.outline[-1] if stage.outline else None
        electing = bool(
            last and last[0].action == "elect" and last[1] == stage.continuing | {*last[0].who}
        )
        singly = options.elect in ("one-at-a-time", "on-transfer")
        if electing and options.elect == "on-transfer":
            yield from self._transfers(stage, high, ())
            return
        due = self.has_quota and (
            options.elect == "at-once" or not stage.waiting or (electing and not singly)
        )
        if not due:
            yield from self._movements(stage, ranked, low, high, ())
            return
        gap = 1 if self.whole_quota and not stage.passed else 0  # tallies are whole until a surplus
        short = {c: ("short", c, gap) for c in sorted(stage.continuing)}
        elections = [_election(c, short, singly) for c in reversed(ranked)]
        sure = [each for each in elections if votes[each[0].who[0]] >= 2 * self.quota[1]]
        yield from sure if singly else sorted(sure)
        yield from self._movements(stage, ranked, low, high, tuple(short.values()))
        yield from (each for each in elections if each not in sure)

    def _movements(
        self,
        stage: CourseStage,
        ranked: list[int],
        low: Array,
        high: Array,
        nobody: tuple[Requirement, ...],
    ) -> Steps:
        """The steps that move ballots. `nobody` says that no one is due to be elected."""
        options = self.options
        if options.defer or (options.exclude == "batch" and not stage.waiting):
            yield from self._batches(stage, ranked, low, high, nobody)
        if stage.waiting:
            yield from self._transfers(stage, high, nobody)
            return
        for c in ranked:
            yield (
                CourseStep("exclude", (c,)),
                (*(("ahead", d, c) for d in ranked if d != c), *nobody),
            )

    def _transfers(self, stage: CourseStage, high: Array, given: tuple[Requirement, ...]) -> Steps:
        waiting, order = sorted(stage.waiting), self.options.surplus
        for who in (
            [tuple(waiting)]
            if order == "together"
            else zip(sorted(waiting, key=lambda c: -high[c]))
        ):
            keeps = (
                (name, c, len(stage.passed) + i)
                for i, c in enumerate(who)
                for name in ("keeps-enough", "keeps-no-more")
            )
            largest = (("ahead", who[0], d) for d in waiting if d not in who and order == "largest")
            yield CourseStep("transfer", who), (*keeps, *largest, *given)

    def _batches(
        self,
        stage: CourseStage,
        ranked: list[int],
        low: Array,
        high: Array,
        nobody: tuple[Requirement, ...],
    ) -> Steps:
        """Sure losers: with every surplus, they would still trail each of the rest."""
        seats, undeclared = self.k - len(stage.elected), self.options.elect == "on-transfer"
        most = len(ranked) - seats if self.options.exclude == "batch" else 1
        ceiling = sorted(high[ranked])[-seats]
        for who in _small_sets(ranked, low, most, ceiling):
            rest = [d for d in ranked if d not in who]
            if low[[*who]].sum() <= high[rest].min() and (
                len(who) > 1 or stage.waiting or undeclared
            ):
                over = [c for c in rest if undeclared and high[c] >= self.quota[0]]
                spare = {
                    tuple(sorted(stage.waiting.union(some))) for some in ((), over, *zip(over))
                }
                trail = (("trail", who, d, winners) for d in rest for winners in sorted(spare))
                yield (
                    CourseStep("exclude", tuple(sorted(who))),
                    (*trail, *(() if undeclared else nobody)),
                )

    def after(self, stage: CourseStage, step: CourseStep) -> CourseStage:
        continuing, elected, waiting, passed, outline = stage
        if step.action == "exclude":
            return CourseStage(continuing.difference(step.who), elected, waiting, passed, outline)
        outline, who = (*outline, (step, continuing)), frozenset(step.who)
        if step.action == "elect":
            return CourseStage(continuing - who, elected | who, waiting | who, passed, outline)
        return CourseStage(continuing, elected, waiting - who, passed + step.who, outline)

    def _fill(self, row: Array, name: str, *arguments: Any) -> None:
        condition: Requirement = (name, *arguments)
        match condition:
            case "ahead" | "level" | "was-ahead" | "leads", c, d:  # "level" is a tie, in proofs
                row[c], row[d], row[CONSTANT] = 1, -1, -1 if name == "leads" else 0
            case "reaches", c:
                row[c], row[QUOTA] = 1, -1
            case "short", c, gap:
                row[c], row[QUOTA], row[CONSTANT] = -1, 1, -gap
            case "keeps-enough" | "keeps-no-more", c, share:
                sign = 1 if name == "keeps-enough" else -1
                row[c], row[QUOTA], row[KEPT] = sign, -sign, share
            case "trail", who, d, winners:
                row[[*who, *winners]], row[QUOTA] = -1, len(winners)
                row[d] += 1
            case _:
                self._tie_the_quota(row, 1 if name == "quota-high-enough" else -1)

    def _tie_the_quota(self, row: Array, sign: int) -> None:
        """Every quota is at least the ballots over the divisor, and at most one more than that."""
        divisor = self.k if "hare" in self.options.quota else self.k + 1
        row[: self.m] = -sign
        if self.options.blanks == "counted":
            row[self.m] = -sign
        row[QUOTA] = sign * divisor
        if sign < 0:
            row[CONSTANT] = divisor
        elif self.whole_quota:
            row[CONSTANT] = -1

    def cells(self, stage: CourseStage, earlier: Array | None) -> Array:
        if earlier is None:
            top = self.near.order[:, 0].astype(np.int32)
            earlier = np.where(top < 0, self.width - 2, top << self.bits).astype(np.int32)
            earlier[-1] += 1
        return passed_on(
            self.near.order, earlier, self.admits(stage), self.groups(stage)[1], self.bits
        )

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
        cuts = subsets(shares).sum(axis=1)[self._through[cell]]
        return cell, self._holder[cell], self._through[cell], cuts * self._rounding

    def worth(self, shares: Array, passed: tuple[int, ...]) -> Worth:
        cell, holder, through, cut = self._entries(len(shares))
        high, corners = products(shares, through)
        return Worth(cell, holder, high - cut, high, corners)

    def ranking(self, stage: CourseStage, route: Sequence[int]) -> list[int]:
        holders = [c for c in dict.fromkeys(self._holder[list(route)].tolist()) if c < self.m]
        gone = set(range(self.m)) - stage.continuing - stage.elected
        return holders or sorted(gone)[:1]


def _election(
    c: int, short: Mapping[int, Requirement], singly: bool
) -> tuple[CourseStep, tuple[Requirement, ...]]:
    """`short` has, for each continuing candidate, the condition that they lack the quota."""
    first: list[Requirement]
    if singly:
        first = [("ahead", c, d) for d in short if d != c]
    else:  # those who are elected together are taken in the order of the list
        first = [short[d] for d in short if d < c]
    return CourseStep("elect", (c,)), (("reaches", c), *first)


def _small_sets(ranked: list[int], low: Array, most: int, ceiling: float) -> list[tuple[int, ...]]:
    """The sets of 1 to `most` candidates whose votes together may be within the ceiling."""
    sets: list[tuple[int, ...]] = [()]
    for c in ranked:
        sets += [(*who, c) for who in sets if len(who) < most and low[[*who, c]].sum() <= ceiling]
    return sets[1:]
