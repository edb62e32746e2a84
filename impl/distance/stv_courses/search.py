"""Every course that the count could take: each is refuted, or shown to be harmless.

The search is depth first, with conflict learning. A lemma notes the steps on which it rests. If
those leave out the last, it settles an earlier stage too. And it serves again when another course
leads to the same stage, as long as that course includes the steps that the lemma needs.

Which steps those are depends on whether the model keeps history. `_refute_with_history` and
`_refute_without_history` each say why their lemmas may serve again.
"""

import math
from collections import defaultdict
from collections.abc import Generator
from typing import Any, NamedTuple

from swapcheck.impl.distance.stv_courses.model import SCALE, CourseStage, CourseStep, Requirement
from swapcheck.impl.distance.stv_courses.program import Argument, Box, Conditions, Mix, Refuter
from swapcheck.impl.distance.stv_courses.prover import Prover
from swapcheck.impl.distance.stv_courses.visits import Taken, Visit, VisitWithHistory, first_visit

_HALVINGS = 6
_BOXES = 12


class Lemma(NamedTuple):
    body: Any
    needs: frozenset[Taken]
    """The steps that another course to the same stage must include, for it to hold there."""
    reach: int
    """The depth of the last step on which it rests."""


class Side(NamedTuple):
    """The refutation of the values of a share below a cut, or above it."""

    split: list[Any]
    low: bool
    body: Any


class Narrowed(NamedTuple):
    box: Box
    sides: list[Side]
    """The refutations of what lies outside the box."""
    budget: int
    """The greatest at which they hold."""


class _Branch(NamedTuple):
    """One of the steps that may follow a visit."""

    step: CourseStep
    conditions: tuple[Requirement, ...]
    later: CourseStage
    meets_aim: bool
    """If so, the course ends here, and must be refuted or realised."""
    detours: int


class ForwardSearch(Prover):
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.learnt: dict[tuple[CourseStage, CourseStep | None], list[Lemma]] = defaultdict(list)
        """For a step from a stage, or with None for all its steps."""
        self.narrowed: dict[tuple[CourseStage, CourseStep], Narrowed] = {}
        """Searches of one model may share this."""
        self.detours = math.inf
        """With a limit, the search only looks for changes (limited discrepancy search)."""

    def run(self) -> Generator[None, None, Any]:
        return (yield from self.settle(first_visit(self.model))).body

    def settle(self, visit: Visit) -> Generator[None, None, Lemma]:
        """Why no course that goes on from this visit meets the aim."""
        yield
        model, stage, depth = self.model, visit.stage, len(visit.course)
        branches, needs = {}, set[Taken]()
        for rank, (step, conditions) in enumerate(model.steps(stage, *visit.tallies(self.budget))):
            later = model.after(stage, step)
            if (met := self.aim.is_met(*model.ending(later))) is False or self.budget <= 0:
                continue
            detours = visit.detours + 1 if rank else visit.detours
            if detours > self.detours and not met:
                continue
            if not (lemma := self._known(visit, step, (stage, step))):
                branch = _Branch(step, conditions, later, bool(met), detours)
                lemma = yield from self._take(visit, branch)
                self.learnt[stage, step].append(lemma)
            if lemma.reach < depth:
                return lemma
            branches[f"{step.action} {' '.join(map(str, step.who))}"] = lemma.body
            needs |= lemma.needs & visit.taken
        lemma = Lemma({"steps": branches}, frozenset(needs), depth)
        self.learnt[stage, None].append(lemma)
        return lemma

    def _known(
        self, visit: Visit, step: CourseStep, key: tuple[CourseStage, CourseStep | None]
    ) -> Lemma | None:
        """One that rests only on this step and those that led to it."""
        if not (lemmas := self.learnt.get(key)):
            return None
        taken = visit.taken | {(len(visit.course), visit.stage, step)}
        return next((each for each in lemmas if each.needs <= taken), None)

    def _take(self, visit: Visit, branch: _Branch) -> Generator[None, None, Lemma]:
        """Use a known lemma for the stage after the step, or refute the step, or go on from it."""
        step, conditions, later, _, detours = branch
        outline = visit.outline.adding(conditions)
        box, sides, _ = self._narrow(visit, step, later, outline)
        if not (lemma := self._known(visit, step, (later, None))):
            if isinstance(visit, VisitWithHistory):
                lemma = yield from self._refute_with_history(visit, branch, outline, box)
            else:
                lemma = yield from self._refute_without_history(visit, branch, outline)
        if not lemma:
            lemma = yield from self.settle(visit.onward(later, box, step, conditions, detours))
        if lemma.reach < len(visit.course):
            return lemma
        body = lemma.body
        for split, low, refuted in reversed(sides):
            body = {"split": split, "cases": [refuted, body] if low else [body, refuted]}
        return Lemma(body, lemma.needs, len(visit.course))

    def _refute_with_history(
        self, visit: VisitWithHistory, branch: _Branch, outline: Conditions, box: Box
    ) -> Generator[None, None, Lemma | None]:
        """Refute a step together with the steps before it, over the shares that hold after it.

        The stage records its elections and transfers, so every course to it has taken those.
        The lemma therefore needs only the exclusions that its argument cites.
        """
        found = Refuter(self.budget, _BOXES if branch.meets_aim else 1).refute(outline, box)
        if isinstance(found, Mix) and branch.meets_aim:
            found = yield from self.decide(visit.parts(branch.conditions))
        elif isinstance(found, Mix) and (branch.later, None) in self.learnt:
            # No lemma for that stage serves this order of exclusions, so try to refute the order.
            found = visit.whole.adding(branch.conditions).tried(box, self.budget)
        if isinstance(found, Mix):
            return None
        cited = _cited(found, visit, branch.step)
        exclusions = frozenset([taken for taken in cited if taken[2].action == "exclude"])
        return Lemma(found.body, exclusions, max(found.depths))

    def _refute_without_history(
        self, visit: Visit, branch: _Branch, outline: Conditions
    ) -> Generator[None, None, Lemma | None]:
        """Refute a step over its own stage's shares. At a course's end, any one step will do.

        The stage does not record how it was reached, so another course to it may have elected in
        another order. The lemma therefore needs every step that its argument cites, elections as
        well as exclusions.
        """
        found = Refuter(self.budget, _BOXES).refute(outline, visit.box)
        if isinstance(found, Mix) and branch.meets_aim:
            found = yield from self.decide(visit.parts(branch.conditions))
        if isinstance(found, Mix):
            return None
        return Lemma(found.body, frozenset(_cited(found, visit, branch.step)), max(found.depths))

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
        # Without history, no condition so far bears on the next stage's shares. And a step that is
        # refuted for any shares needs no bounds on them.
        if self.model.keeps_history and isinstance(outline.tried(box, self.budget), Mix):
            for index in range(len(visit.box.shares), len(box.shares)):
                for low in (True, False):
                    box, side = self._bound(outline, box, index, low)
                    if side:
                        sides.append(side)
        self.narrowed[visit.stage, step] = known = Narrowed(box, sides, self.budget)
        return known

    def _bound(
        self, outline: Conditions, box: Box, index: int, low: bool
    ) -> tuple[Box, Side | None]:
        """Move one end of a share's range inwards, by bisection, as far as can be refuted."""
        name = "keeps-no-more" if low else "keeps-enough"
        rows = [
            r
            for r, (_, c) in enumerate(outline.labels)
            if c[0].startswith("quota") or (c[0], c[-1]) == (name, index)
        ]
        outline, side = outline.only(rows), None
        near, far = end, other = box.shares[index].tolist()[:: 1 if low else -1]
        parts = [0.5] * _HALVINGS
        if low:  # a winner can often be left with no surplus, so the least gain on 0 is tried first
            parts.insert(0, 2**-_HALVINGS)
        for part in parts:
            cut = round((near + (far - near) * part) * SCALE) / SCALE
            found = outline.tried(box.with_share(index, *sorted((end, cut))), self.budget)
            if isinstance(found, Argument):
                near, side = cut, Side(["share", index, int(cut * SCALE)], low, found.body)
            elif part < 0.5:
                break
            else:
                far = cut
        return box.with_share(index, *sorted((near, other))), side


def _cited(argument: Argument, visit: Visit, step: CourseStep) -> list[Taken]:
    """The steps on which an argument rests, of those up to and including this one."""
    course = (*visit.course, (len(visit.course), visit.stage, step))
    return [course[depth] for depth in argument.depths]
