"""What the searches share: the aim, the budget, and the end of a course that meets the aim."""

from collections.abc import Callable, Generator, Sequence
from typing import NamedTuple

import numpy as np

from swapcheck.impl.arrays.memory_budget import has_room
from swapcheck.impl.distance.stv_courses.model import CandidateSet, CountModel
from swapcheck.impl.distance.stv_courses.program import Argument, Box, Conditions, Mix
from swapcheck.impl.distance.stv_courses.realising import Realiser, Recasting
from swapcheck.impl.distance.stv_courses.refuting import Refuter
from swapcheck.impl.distance.stv_courses.splits import on_anything, on_shares

_FEW_BOXES, _MANY_BOXES = 40, 400

Part = tuple[Conditions, Box]
"""Conditions of a course that can be held together."""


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
        self.boxes = _FEW_BOXES, _MANY_BOXES
        """For a course's end: without splits on whole numbers, and then with them."""

    def decide(self, parts: Sequence[Part]) -> Generator[None, None, Argument]:
        """Lower the budget until the course is refuted: by finding changes, or by giving way."""
        if self.model.long_swaps:
            # The swaps that are listed for every course are much quicker, and often enough.
            if isinstance(found := self._refute(parts, self.budget, 0, False), Argument):
                return found
            parts = [(conditions.with_long_swaps(), box) for conditions, box in parts]
        efforts = [(self.boxes[0], False)]
        if self.proving:
            efforts.append((self.boxes[1], True))
        while self.budget > 0:
            for boxes, integral in efforts:
                yield
                budget, found = self.budget, self._refute(parts, self.budget, boxes, integral)
                if isinstance(found, Argument):
                    return found
                self.realise(found, integral)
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

    def _refute(
        self, parts: Sequence[Part], budget: int, boxes: int, integral: bool
    ) -> Argument | Mix:
        splitter = on_anything if integral else on_shares
        for conditions, box in parts:
            found = Refuter(budget, boxes // len(parts) + 20, splitter).refute(conditions, box)
            if isinstance(found, Argument):
                break
        return found

    def _give_way(self, parts: Sequence[Part]) -> Generator[None, None, Argument]:
        """To the greatest budget at which the course is refuted, which is most likely one less."""
        refuted, argument, drop = 0, Argument(None, frozenset([0])), 1
        while self.budget - refuted > 1:
            yield
            trial = max(self.budget - drop, (refuted + self.budget) // 2)
            found = self._refute(parts, trial, _FEW_BOXES * (3 if drop == 1 else 1), drop == 1)
            if isinstance(found, Argument):
                refuted, argument = trial, found
            else:
                self.budget = trial
            drop *= 2
        self.budget = refuted
        return argument

    def realise(self, mix: Mix, closely: bool) -> None:
        """Freedom from the mix's whole numbers finds cheaper changes. Keeping to them finds those
        that only just work.
        """
        for keeps_to_it in (False, True) if closely else (False,):
            if not has_room((realiser := Realiser(mix, keeps_to_it, self.budget)).size):
                return
            for plan in realiser.plans(self.budget):
                if (cost := self.offer(plan)) <= self.budget:
                    self.budget = int(cost) - 1
                    return
