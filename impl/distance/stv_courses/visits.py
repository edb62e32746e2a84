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
)
from swapcheck.impl.distance.stv_courses.program import Box, Conditions
from swapcheck.impl.distance.stv_courses.prover import Part

Taken = tuple[int, CourseStage, CourseStep]
"""A step, with its depth and its stage."""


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
        self.course: tuple[Taken, ...] = ()
        self.taken: frozenset[Taken] = frozenset()
        """The same steps. A union keeps their hashes, which are slow to work out."""
        if parent and self.step:
            self.course = (*parent.course, (len(parent.course), parent.stage, self.step))
            self.taken = parent.taken | {self.course[-1]}
        self.cells: Array = self.model.cells(self.stage, parent.cells if parent else None)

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

    def tallies(self, budget: int) -> Array:
        """Bounds from below and above, since each unit of the budget changes at most one ballot."""
        model = self.model
        return tally_bounds(
            self.cells, model.near.weights, model.width, self.box.worth, budget + 1e-3
        )

    @property
    @abstractmethod
    def outline(self) -> Conditions:
        """The conditions that every course to this stage meets, with room for the next step's."""

    @abstractmethod
    def parts(self, conditions: tuple[Requirement, ...]) -> list[Part]:
        """All the conditions of the course, with these for the next step."""

    def _opened(self, earlier: Conditions | None) -> Conditions:
        here = Conditions.at(self.model, self.stage, self.cells, len(self.course), earlier)
        return here if self.parent else here.adding(self.model.given)


class VisitWithHistory(Visit):
    """For a model that keeps history: a course is one program, over one box of shares.

    The stage records each election and transfer that led to it, so their conditions are in the
    outline. Those of the exclusions are not, since another order of exclusions leads here too.
    """

    @cached_property
    def outline(self) -> Conditions:
        return self._opened(self._history)

    @cached_property
    def _history(self) -> Conditions | None:
        """The part of the outline that belongs to earlier stages."""
        if not (self.parent and self.step):
            return None
        if self.step.action != "exclude":
            return self.parent.outline.adding(self.conditions)
        if self.model.given and not self.parent.parent:
            return self.parent.outline
        return self.parent._history

    @cached_property
    def whole(self) -> Conditions:
        """The conditions of every step so far. Those of exclusions are used only if need be."""
        if not (self.parent and self.step):
            return self.outline
        tier = 1 if self.step.action == "exclude" else 0
        return self._opened(self.parent.whole.adding(self.conditions, tier=tier))

    def parts(self, conditions: tuple[Requirement, ...]) -> list[Part]:
        return [(self.whole.adding(conditions), self.box)] if conditions else []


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
