"""Which steps a Gregory count may take next, and what each requires.

A step is left out only if bounds on the tallies rule it out. A count that declares its last winners
early is followed as if it went on, which can end in the same committee.
"""

from collections.abc import Iterator
from itertools import accumulate, combinations

from swapcheck.impl.distance.stv_courses.model import (
    NO_BATCH,
    CourseStage,
    CourseStep,
    Requirement,
    StageTallies,
)
from swapcheck.spec.stv.options import Options
from swapcheck.spec.time_limits import spend

_FEW_WINNERS = 4


class GregorySteps:
    def __init__(
        self, options: Options, k: int, quota: tuple[float, float], fixed_turnout: bool
    ) -> None:
        self.options, self.k, self.quota = options, k, quota
        self._singly = options.elect in ("one-at-a-time", "on-transfer")
        self._losers_first = options.elect == "on-transfer" and options.defer
        """Whether sure losers go even before one who has the quota is elected."""
        self._excludes_while_waiting = options.defer and options.elect != "on-transfer"
        self._is_whole = options.quota == "droop"
        self._in_whole_votes = self._is_whole or (options.quota.endswith("droop") and fixed_turnout)
        """Whether whole tallies lack the quota by a whole vote, or have it."""

    def largest_batch(self, stage: CourseStage) -> int:
        if self.options.exclude != "batch":
            return 1
        return len(stage.continuing) + len(stage.elected) - self.k

    def _may_elect(self, stage: CourseStage) -> bool:
        elect = self.options.elect
        if stage.waiting and elect == "in-rounds":  # only with those who have just been
            _, continuing, shares = stage.elections[-1]
            return continuing == stage.continuing and shares == len(stage.passed)
        return self.options.quota != "none" and (elect == "at-once" or not stage.waiting)

    def possible(self, stage: CourseStage, tallies: StageTallies) -> Iterator[CourseStep]:
        low, high = tallies
        ranked = sorted(stage.continuing, key=lambda c: low[c] + high[c])
        likely, unlikely, due = list[CourseStep](), list[CourseStep](), []
        if self._may_elect(stage):
            due = [c for c in ranked if low[c] > self.quota[1]]
            for c in reversed(ranked):
                if high[c] >= self.quota[0] and (self._singly or c <= min(due, default=c)):
                    has_it = low[c] + high[c] >= 2 * self.quota[1]
                    (likely if has_it else unlikely).append(CourseStep("elect", (c,)))
        may_exclude = (not stage.waiting or self._excludes_while_waiting) and (
            not due or self._losers_first
        )
        batch = self._likeliest_batch(stage, ranked, tallies) if may_exclude else None
        if batch and self._losers_first:
            yield batch
        yield from likely if self._singly else sorted(likely)
        if batch and not self._losers_first:
            yield batch
        if not due:
            yield from self._transfers(stage, tallies)
        if may_exclude:
            yield from (step for step in self._exclusions(stage, ranked, tallies) if step != batch)
        yield from unlikely

    def _transfers(self, stage: CourseStage, tallies: StageTallies) -> list[CourseStep]:
        if stage.waiting and self.options.surplus == "together":
            return [CourseStep("transfer", tuple(sorted(stage.waiting)))]
        largest_first = sorted(stage.waiting, key=lambda c: -tallies.high[c])
        return [CourseStep("transfer", (c,)) for c in largest_first]

    def _likeliest_batch(
        self, stage: CourseStage, ranked: list[int], tallies: StageTallies
    ) -> CourseStep | None:
        """The sure losers, if each tally lies midway between its bounds."""
        if self.options.exclude != "batch" and not self.options.defer:
            return None
        votes = [(low + high) / 2 for low, high in zip(*tallies)]
        spare = sum(max(0, votes[c] - self.quota[1]) for c in (*ranked, *stage.waiting))
        best = list(accumulate((votes[c] for c in ranked), initial=spare))
        for size in range(self.largest_batch(stage), 0, -1):
            if best[size] < votes[ranked[size]]:
                return CourseStep("exclude", tuple(sorted(ranked[:size])))
        return None

    def _exclusions(
        self, stage: CourseStage, ranked: list[int], tallies: StageTallies
    ) -> Iterator[CourseStep]:
        """Each set that may, in all, have no more votes than anyone else. The smaller first."""
        least, high = [max(0, votes) for votes in tallies.low], tallies.high
        by_high = sorted(ranked, key=high.__getitem__)
        ceiling = high[by_high[len(stage.elected) - self.k]]  # one for each seat must stay
        sets: list[tuple[tuple[int, ...], float, int]] = [((), 0.0, 0)]
        for _ in range(self.largest_batch(stage)):
            larger = []
            for chosen, had, start in sets:
                spend()
                for place in range(start, len(ranked)):
                    who, votes = (*chosen, ranked[place]), had + least[ranked[place]]
                    if votes <= ceiling:
                        larger.append((who, votes, place + 1))
                        if votes <= next(high[d] for d in by_high if d not in who):
                            yield CourseStep("exclude", tuple(sorted(who)))
            sets = larger

    def conditions(
        self, stage: CourseStage, step: CourseStep, tallies: StageTallies
    ) -> tuple[Requirement, ...]:
        """Those that the bounds on the tallies already meet are left out."""
        high = tallies.high
        gap = 1 if self._in_whole_votes and not stage.passed else 0
        near_quota = [c for c in sorted(stage.continuing) if high[c] + gap > self.quota[0]]
        all_short = step.action != "elect" and self._may_elect(stage) and not self._losers_first
        found: list[Requirement] = []
        if step.action == "elect":
            (c,) = step.who
            found.append(("reaches", c, 1) if gap and not self._is_whole else ("reaches", c))
            if self._singly:
                found += [("ahead", c, d) for d in near_quota if d != c]
            else:  # those who are elected together are taken in the order of the list
                found += [("short", d, gap) for d in near_quota if d < c]
        elif all_short:
            found += [("short", c, gap) for c in near_quota]
        if step.action == "transfer" and self.options.surplus == "largest":
            found += [("ahead", step.who[0], d) for d in sorted(stage.waiting - {*step.who})]
        if step.action == "exclude":
            found += self._trailing(stage, step.who, near_quota, tallies)
        if (size := self._batch_taken(step)) is not None and size < self.largest_batch(stage):
            found.append((NO_BATCH, size, all_short))
        return tuple(found)

    def _batch_taken(self, step: CourseStep) -> int | None:
        """How many this step excludes, if the count would sooner exclude more sure losers."""
        if step.action == "exclude":
            return len(step.who)
        if step.action == "elect":
            return 0 if self._losers_first else None
        return 0 if self.options.defer and self.options.elect == "at-once" else None

    def _trailing(
        self, stage: CourseStage, who: tuple[int, ...], near_quota: list[int], tallies: StageTallies
    ) -> Iterator[Requirement]:
        """Sure losers trail the rest even with every surplus, and so with any of them."""
        low, high = tallies
        staying, waiting = sorted(stage.continuing.difference(who)), tuple(sorted(stage.waiting))
        are_sure_losers = len(who) > 1 or bool(waiting)
        with_surplus = [waiting]
        if self._losers_first or (waiting and not self._may_elect(stage)):
            over = [c for c in near_quota if c not in who]
            sizes = range(1, len(over) + 1 if len(over) <= _FEW_WINNERS else 3)
            with_surplus += [(*waiting, *some) for n in sizes for some in combinations(over, n)]
        for winners in with_surplus:
            is_whole = not stage.passed and (not winners or self._is_whole)
            gap = 1 if are_sure_losers and is_whole else 0
            most = sum(high[c] for c in (*who, *winners)) - len(winners) * self.quota[0]
            for d in staying:
                if most + 1 <= low[d] or d in winners:
                    continue
                if winners or are_sure_losers:
                    yield "trail", d, gap, who, winners
                else:
                    yield "ahead", d, who[0]
