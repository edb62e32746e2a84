"""Every course that the count could take: each is refuted, or shown to be harmless.

The search is depth first, with conflict learning. An argument notes the steps on which it rests.
If those leave out the last, it settles an earlier stage too. And it serves again when another order
of exclusions leads to the same stage, as long as that order includes them.
"""

import math
from collections import defaultdict
from collections.abc import Generator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from swapcheck.impl.arrays.ballots import Array
from swapcheck.impl.distance.stv_courses._kernels import tally_bounds
from swapcheck.impl.distance.stv_courses.model import (
    SCALE,
    CountModel,
    CourseStage,
    CourseStep,
    Requirement,
)
from swapcheck.impl.distance.stv_courses.program import Box, Conditions, Mix, Refuter
from swapcheck.impl.distance.stv_courses.prover import Part, Prover

_HALVINGS = 6
_BOXES = 12

Taken = tuple[int, CourseStage, CourseStep]
"""A step, with its depth and its stage."""


class Lemma(NamedTuple):
    body: Any
    needs: frozenset[Taken]
    reach: int
    """The depth of the last step on which it rests."""


class Narrowed(NamedTuple):
    box: Box
    sides: list[Any]
    """The refutations of what lies outside the box."""
    budget: int
    """The greatest at which they hold."""


@dataclass
class Visit:
    """A stage on the course in hand."""

    model: CountModel
    stage: CourseStage
    box: Box
    parent: "Visit | None" = None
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

    def _opened(self, earlier: Conditions | None) -> Conditions:
        here = Conditions.at(self.model, self.stage, self.cells, len(self.course), earlier)
        return here if self.parent else here.adding(self.model.given)

    @cached_property
    def _history(self) -> Conditions | None:
        if not (self.parent and self.step and self.model.remembers):
            return None
        if self.step.action != "exclude":
            return self.parent.outline.adding(self.conditions)
        return (
            self.parent.outline
            if self.model.given and not self.parent.parent
            else self.parent._history
        )

    @cached_property
    def outline(self) -> Conditions:
        """The conditions of the steps before, less the exclusions."""
        return self._opened(self._history)

    @cached_property
    def whole(self) -> Conditions:
        if not (self.parent and self.step and self.model.remembers):
            return self.outline
        return self._opened(
            self.parent.whole.adding(self.conditions, tier=self.step.action == "exclude")
        )

    def parts(self, conditions: tuple[Requirement, ...]) -> list[Part]:
        """All the conditions of the course, with these for the next step."""
        own = [(self.whole.adding(conditions), self.box)] * bool(conditions)
        return (
            own
            if self.model.remembers or not self.parent
            else self.parent.parts(self.conditions) + own
        )

    def tallies(self, budget: int) -> Array:
        """Bounds from below and from above, since each unit of the budget changes at most one
        ballot.
        """
        model = self.model
        return tally_bounds(
            self.cells, model.near.weights, model.width, self.box.worth, budget + 1e-3
        )


class ForwardSearch(Prover):
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.learnt: dict[tuple[CourseStage, CourseStep | None], list[Lemma]] = defaultdict(list)
        """For a step from a stage, or with None for all its steps."""
        self.narrowed: dict[tuple[CourseStage, CourseStep], Narrowed] = {}
        """Searches of one model may share this."""
        self.detours = math.inf
        """With a limit, the search only looks for changes (limited discrepancy search)."""

    def start(self) -> Visit:
        return Visit(
            self.model,
            self.model.first,
            Box(self.model, np.array(self.model.quota), np.zeros((0, 2))),
        )

    def run(self) -> Generator[None, None, Any]:
        return (yield from self.settle(self.start())).body

    def settle(self, visit: Visit) -> Generator[None, None, Lemma]:
        yield
        model, stage, depth = self.model, visit.stage, len(visit.course)
        branches, needs = {}, set[Taken]()
        for rank, (step, conditions) in enumerate(model.steps(stage, *visit.tallies(self.budget))):
            later = model.after(stage, step)
            if (met := self.aim.is_met(*model.ending(later))) is False or self.budget <= 0:
                continue
            if (detours := visit.detours + bool(rank)) > self.detours and not met:
                continue
            if not (lemma := self._known(visit, step, (stage, step))):
                lemma = yield from self._take(
                    visit, step, conditions, later, None if met else detours
                )
                self.learnt[stage, step].append(lemma)
            if lemma.reach < depth:
                return lemma
            branches[f"{step.action} {' '.join(map(str, step.who))}"] = lemma.body
            needs |= lemma.needs & visit.taken
        self.learnt[stage, None].append(
            lemma := Lemma({"steps": branches}, frozenset(needs), depth)
        )
        return lemma

    def _known(
        self, visit: Visit, step: CourseStep, key: tuple[CourseStage, CourseStep | None]
    ) -> Lemma | None:
        """One that rests only on this step and those that led to it."""
        if not (lemmas := self.learnt.get(key)):
            return None
        taken = visit.taken | {(len(visit.course), visit.stage, step)}
        return next((each for each in lemmas if each.needs <= taken), None)

    def _take(
        self,
        visit: Visit,
        step: CourseStep,
        conditions: tuple[Requirement, ...],
        later: CourseStage,
        detours: int | None,
    ) -> Generator[None, None, Lemma]:
        """`detours` is None for a step that meets the aim."""
        depth, remembers = len(visit.course), self.model.remembers
        course = (*visit.course, (depth, visit.stage, step))
        outline = visit.outline.adding(conditions)
        box, sides, _ = self._narrow(visit, step, later, outline)
        lemma = self._known(visit, step, (later, None))
        if not lemma:
            boxes = 1 if remembers and detours is not None else _BOXES
            found = Refuter(self.budget, boxes).refute(outline, box if remembers else visit.box)
            if isinstance(found, Mix) and detours is None:
                found = yield from self.decide(visit.parts(conditions))
            elif isinstance(found, Mix) and remembers and (later, None) in self.learnt:
                found = visit.whole.adding(conditions).tried(box, self.budget)
            if isinstance(found, Mix):
                onward = Visit(self.model, later, box, visit, step, conditions, detours or 0)
                lemma = yield from self.settle(onward)
            else:
                # Where stages share no outline, the way to this one may not include an election
                # either.
                needs = (
                    course[d]
                    for d in found.depths
                    if course[d][2].action == "exclude" or not remembers
                )
                lemma = Lemma(found.body, frozenset(needs), max(found.depths))
        if lemma.reach < depth:
            return lemma
        body = lemma.body
        for split, low, refuted in reversed(sides):
            body = {"split": split, "cases": [refuted, body] if low else [body, refuted]}
        return Lemma(body, lemma.needs, depth)

    def _narrow(
        self, visit: Visit, step: CourseStep, later: CourseStage, outline: Conditions
    ) -> Narrowed:
        """Bounds on the shares that a step brings in."""
        if step.action != "transfer":
            return Narrowed(visit.box, [], self.budget)
        known = self.narrowed.get((visit.stage, step))
        if known and known.budget >= self.budget:
            return known
        box, sides = visit.box.widened(later.passed), []
        # A step that is refuted for any shares needs no bounds on them.
        if self.model.remembers and isinstance(outline.tried(box, self.budget), Mix):
            for index in range(len(visit.box.shares), len(box.shares)):
                for low in (True, False):
                    box, side = self._bound(outline, box, index, low)
                    sides += side
        self.narrowed[visit.stage, step] = known = Narrowed(box, sides, self.budget)
        return known

    def _bound(self, outline: Conditions, box: Box, index: int, low: bool) -> tuple[Box, list[Any]]:
        name = "keeps-no-more" if low else "keeps-enough"
        rows = [
            r
            for r, (_, c) in enumerate(outline.labels)
            if c[0].startswith("quota") or (c[0], c[-1]) == (name, index)
        ]
        outline, side = outline.only(rows), []
        near, far = end, other = box.shares[index].tolist()[:: 1 if low else -1]
        # A winner can often be left with no surplus, so the least gain on 0 is tried first.
        for part in (2**-_HALVINGS,) * low + (0.5,) * _HALVINGS:
            cut = round((near + (far - near) * part) * SCALE) / SCALE
            found = outline.tried(box.with_share(index, *sorted((end, cut))), self.budget)
            if isinstance(found, Mix) and part < 0.5:
                break
            if isinstance(found, Mix):
                far = cut
            else:
                near, side = cut, [(["share", index, int(cut * SCALE)], low, found.body)]
        return box.with_share(index, *sorted((near, other))), side
