"""A stage on the course in hand, and the conditions of that course which a refutation may use."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from swapcheck.impl.arrays.ballots import Array
from swapcheck.impl.distance.stv_courses._ballot_kernels import tally_bounds
from swapcheck.impl.distance.stv_courses.model import (
    CountModel,
    CourseStage,
    CourseStep,
    Requirement,
    StageTallies,
)
from swapcheck.impl.distance.stv_courses.program import Box, Conditions
from swapcheck.impl.distance.stv_courses.prover import Part

Taken = tuple[CourseStage, CourseStep]
"""A step, with its stage."""

_TIERS = {"elect": 0, "transfer": 1, "exclude": 2}
"""A lemma serves the more courses, the fewer steps of the higher tiers it cites."""


@dataclass
class Visit(ABC):
    model: CountModel
    stage: CourseStage
    box: Box
    parent: Self | None = None
    step: CourseStep | None = None
    conditions: tuple[Requirement, ...] = ()
    """Those of the step from the parent."""
    detours: int = 0
    """How many steps of the course were not the likeliest."""

    def __post_init__(self) -> None:
        parent = self.parent
        self.depth = self.model.depth(self.stage)
        self.course: dict[int, Taken] = {}
        """The steps that led here, by depth."""
        self.taken: frozenset[Taken] = frozenset()
        """The same steps. A union keeps their hashes, which are slow to work out."""
        if parent and self.step:
            self.course = {**parent.course, parent.depth: (parent.stage, self.step)}
            self.taken = parent.taken | {(parent.stage, self.step)}
        earlier = parent.cells if parent else None
        self.cells: Array = self.model.cells(self.stage, earlier, self.model.near.order)

    def onward(
        self,
        stage: CourseStage,
        box: Box,
        step: CourseStep,
        conditions: tuple[Requirement, ...],
        detours: int = 0,
    ) -> Self:
        """The visit to the stage that this step leads to."""
        return type(self)(self.model, stage, box, self, step, conditions, detours)

    def slack(self, budget: int) -> float:
        """How far a tally can move, since each unit of the budget changes at most one ballot."""
        return budget * self.model.most_per_ballot + 1e-3

    def tallies(self, budget: int) -> StageTallies:
        model, worth, slack = self.model, self.box.worth, self.slack(budget)
        bounds = tally_bounds(self.cells, model.near.weights, model.width, worth, slack)
        return StageTallies(*bounds.tolist())

    @property
    @abstractmethod
    def outline(self) -> Conditions:
        """The conditions that every course to this stage meets, with room for the next step's."""

    @abstractmethod
    def parts(self, conditions: tuple[Requirement, ...]) -> list[Part]:
        """All the conditions of the course, with these for the next step."""

    def _opened(self, earlier: Conditions | None) -> Conditions:
        here = Conditions.at(self.model, self.stage, self.cells, self.depth, earlier)
        return here if self.parent else here.adding(self.model.given)


class VisitWithHistory(Visit):
    """For a model that keeps history: a course is one program, over one box of shares.

    The stage records each election that led to it, so their conditions are in the outline, with
    those that tie each share to its winner's pile. Those of the other steps are not, since another
    order of them leads here too.
    """

    @cached_property
    def outline(self) -> Conditions:
        return self._opened(self.history)

    @cached_property
    def history(self) -> Conditions | None:
        """The part of the outline that belongs to earlier stages."""
        if not (self.parent and self.step):
            return None
        if self.step.action == "elect":
            return self.parent.outline.adding(self.conditions)
        if self.model.given and not self.parent.parent:
            return self.parent.outline
        earlier = self.parent.history
        return earlier and self.parent.keeping(earlier, self.step)

    @cached_property
    def whole(self) -> Conditions:
        """The conditions of every step so far. Those beyond the outline are used if need be."""
        if not (self.parent and self.step):
            return self.outline
        tier = _TIERS[self.step.action]
        earlier = self.parent.whole.adding(self.conditions, tier=tier)
        return self._opened(self.parent.keeping(earlier, self.step))

    def keeping(self, earlier: Conditions, step: CourseStep) -> Conditions:
        """With what ties each share that the step passes on to the pile that elected its winner."""
        if step.action != "transfer":
            return earlier
        for share, c in enumerate(step.who, len(self.stage.passed)):
            at = earlier.routes.depths.index(self.elected_at(c))
            earlier = earlier.adding((("keeps-enough", c, share), ("keeps-no-more", c, share)), at)
        return earlier

    def elected_at(self, c: int) -> int:
        """The depth."""
        _, others, shares = next(each for each in self.stage.elections if each[0] == c)
        return self.model.depth(CourseStage(others | {c}, passed=self.stage.passed[:shares]))

    def parts(self, conditions: tuple[Requirement, ...]) -> list[Part]:
        return [(self.whole.adding(conditions), self.box)]


class VisitWithoutHistory(Visit):
    """For a model that keeps none: each stage has its own shares, and so its own program."""

    @cached_property
    def outline(self) -> Conditions:
        return self._opened(None)

    def parts(self, conditions: tuple[Requirement, ...]) -> list[Part]:
        parts = self.parent.parts(self.conditions) if self.parent else []
        if conditions:
            parts.append((self.outline.adding(conditions), self.box))
        return parts


def first_visit(model: CountModel) -> Visit:
    kind = VisitWithHistory if model.keeps_history else VisitWithoutHistory
    return kind(model, model.first, Box(model, np.array(model.quota), np.zeros((0, 2))))
