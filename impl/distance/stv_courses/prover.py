"""What the searches share: the aim, the budget, and the end of a course that meets the aim."""

from collections.abc import Callable, Generator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from swapcheck.impl.arrays.memory_budget import has_room
from swapcheck.impl.distance.stv_courses.model import CandidateSet, CountModel
from swapcheck.impl.distance.stv_courses.program import (
    CLOSELY,
    ROUGHLY,
    Argument,
    Box,
    Conditions,
    Mix,
)
from swapcheck.impl.distance.stv_courses.realising import Realiser, Recasting
from swapcheck.impl.distance.stv_courses.refuting import Refuter
from swapcheck.impl.distance.stv_courses.splits import (
    Splitter,
    on_anything,
    on_shares,
    on_the_grid_first,
)

Part = tuple[Conditions, Box]
"""Conditions of a course that can be held together."""


class Effort(NamedTuple):
    """One way to try the end of a course."""

    splitter: Splitter
    boxes: int
    tolerance: float = ROUGHLY

    def refute(self, parts: Sequence[Part], budget: int) -> Argument | Mix:
        for conditions, box in parts:
            refuter = Refuter(budget, self.boxes // len(parts) + _LEAST_BOXES, self.splitter)
            found = refuter.refute(replace(conditions, tolerance=self.tolerance), box)
            if isinstance(found, Argument):
                break
        return found


_LEAST_BOXES = 20
BY_SHARES = Effort(on_shares, 40)
BY_WHOLE_NUMBERS = Effort(on_anything, 400, CLOSELY)
BY_ROUNDING = Effort(on_the_grid_first, 400)


class NumberedAim(NamedTuple):
    """An `Aim`, by the candidates' numbers."""

    inside: CandidateSet
    outside: CandidateSet
    holds: bool

    def is_met(self, sure: CandidateSet, possible: CandidateSet) -> bool | None:
        """None while it depends on the rest of the count."""
        if not self.inside <= possible or self.outside & sure:
            return not self.holds
        return self.holds if self.inside <= sure and not self.outside & possible else None


class Prover:
    """The budget only falls, as cheaper changes are found, so earlier arguments stay true."""

    def __init__(
        self, model: CountModel, aim: NumberedAim, budget: int, offer: Callable[[Recasting], float]
    ) -> None:
        """`offer` recounts a plan, and gives the cost of the cheapest that works, so far."""
        self.model, self.aim, self.budget, self.offer = model, aim, budget, offer
        self.complete = True
        """Whether every course so far has been refuted."""
        self.proving = True
        """False for a search that only looks for changes."""
        self.efforts = [BY_SHARES, BY_WHOLE_NUMBERS]
        """They are tried in turn. A search that only looks for changes stops at the first."""
        if model.grid:
            self.efforts.append(BY_ROUNDING)

    def decide(self, parts: Sequence[Part]) -> Generator[None, None, Argument]:
        """Lower the budget until the course is refuted: by finding changes, or by giving way."""
        if self.model.long_swaps:
            # The swaps that are listed for every course are much quicker, and often enough.
            if isinstance(found := Effort(on_shares, 0).refute(parts, self.budget), Argument):
                return found
            parts = [(conditions.with_long_swaps(), box) for conditions, box in parts]
        efforts = self.efforts if self.proving else self.efforts[:1]
        while self.budget > 0:
            for effort in efforts:
                yield
                budget, found = self.budget, effort.refute(parts, self.budget)
                if isinstance(found, Argument):
                    return found
                self.realise(found, closely=effort is not efforts[0])
                if self.budget < budget:
                    break
            else:
                # With no changes in hand, giving way could hide the only ones that work.
                if self.proving and (self.model.near.replaces or self.offer(Recasting()) < np.inf):
                    return (yield from self._give_way(parts))
                break
        self.complete = False
        return Argument(
            None, frozenset(d for conditions, _ in parts for d in conditions.routes.depths)
        )

    def _give_way(self, parts: Sequence[Part]) -> Generator[None, None, Argument]:
        """To the greatest budget at which the course is refuted, which is most likely one less."""
        refuted, argument, drop = 0, Argument(None, frozenset([0])), 1
        while self.budget - refuted > 1:
            yield
            trial = max(self.budget - drop, (refuted + self.budget) // 2)
            for effort in self.efforts if drop == 1 else self.efforts[:1]:
                if isinstance(found := effort.refute(parts, trial), Argument):
                    refuted, argument = trial, found
                    break
            else:
                self.budget = trial
            drop *= 2
        self.budget = refuted
        return argument

    def realise(self, mix: Mix, *, closely: bool) -> None:
        """Freedom from the mix's whole numbers finds cheaper changes. Keeping to them finds those
        that only just work.
        """
        ways = [(mix, False)]
        if closely:
            ways.append((mix, True))
            if not mix.fractions.any():
                ways.append((mix.pinned(), True))
        for blend, keeps_to_it in ways:
            if not has_room((realiser := Realiser(blend, keeps_to_it, self.budget)).size):
                return
            for plan in realiser.plans(self.budget):
                if (cost := self.offer(plan)) <= self.budget:
                    self.budget = int(cost) - 1
                    return
