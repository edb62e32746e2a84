"""Every course that the count could take: each is refuted, or shown to be harmless.

The search is depth first, with conflict learning. A lemma notes the steps on which it rests. If
those leave out the last, it settles an earlier stage too. And it serves again when another course
leads to the same stage, as long as that course includes the steps that the lemma needs.

Which steps those are depends on whether the model keeps history. `_refute_with_history` and
`_refute_without_history` each say why their lemmas may serve again.
"""

import math
from collections import Counter
from collections.abc import Generator
from typing import Any, NamedTuple

from swapcheck.impl.distance.stv_courses.last_seat import LastSeat
from swapcheck.impl.distance.stv_courses.model import (
    CourseStage,
    CourseStep,
    Requirement,
    StageTallies,
)
from swapcheck.impl.distance.stv_courses.narrowing import Narrowed, narrowed
from swapcheck.impl.distance.stv_courses.program import Argument, Conditions, Mix
from swapcheck.impl.distance.stv_courses.prover import Prover
from swapcheck.impl.distance.stv_courses.refuting import Refuter
from swapcheck.impl.distance.stv_courses.visits import Taken, Visit, VisitWithHistory, first_visit

_BOXES = 12
_PATIENCE = 10  # failures for each success


class Lemma(NamedTuple):
    body: Any
    needs: frozenset[Taken]
    """The steps that another course to the same stage must include, for it to hold there."""
    reach: int
    """The depth of the last step on which it rests."""


class _Branch(NamedTuple):
    """One of the steps that may follow a visit."""

    step: CourseStep
    later: CourseStage
    meets_aim: bool
    """If so, the course ends here, and must be refuted or realised."""
    detours: int


class ForwardSearch(Prover):
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.learnt: dict[tuple[CourseStage, CourseStep | None], list[Lemma]] = {}
        """For a step from a stage, or with None for all its steps."""
        self.narrowed: dict[Any, Narrowed] = {}
        """By the elections and the shares after a transfer. Searches of a model may share this."""
        self._narrowed_here: dict[Any, Narrowed] = {}
        """A lemma holds only for its own box, so within one search a box never changes."""
        self._last_seat = LastSeat(lambda committee: not self.aim.is_met(committee, committee))
        self._revisits = Counter[bool]()
        """How many attempts on a new way to an old stage have refuted it, and how many have not."""
        self.detours = math.inf
        """With a limit, the search only looks for changes (limited discrepancy search)."""

    def run(self) -> Generator[None, None, Any]:
        return (yield from self.settle(first_visit(self.model))).body

    def learn(self, stage: CourseStage, step: CourseStep | None, lemma: Lemma) -> Lemma:
        self.learnt.setdefault((stage, step), []).append(lemma)
        return lemma

    def settle(self, visit: Visit) -> Generator[None, None, Lemma]:
        """Why no course that goes on from this visit meets the aim."""
        yield
        model, stage, tallies = self.model, visit.stage, visit.tallies(self.budget)
        if isinstance(visit, VisitWithHistory) and (
            body := self._last_seat.refutation(visit, tallies, self.budget)
        ):
            return self.learn(stage, None, Lemma(body, frozenset(), visit.depth))
        branches, needs = {}, set[Taken]()
        for rank, step in enumerate(model.steps(stage, tallies)):
            later = model.after(stage, step)
            if (met := self.aim.is_met(*model.ending(later))) is False or self.budget <= 0:
                continue
            detours = visit.detours + 1 if rank else visit.detours
            if detours > self.detours and not met:
                continue
            if not (lemma := self._known(visit, step, (stage, step))):
                lemma = yield from self._take(
                    visit, _Branch(step, later, bool(met), detours), tallies
                )
                self.learn(stage, step, lemma)
            if lemma.reach < visit.depth:
                return lemma
            branches[f"{step.action} {' '.join(map(str, step.who))}"] = lemma.body
            needs |= lemma.needs & visit.taken
        return self.learn(stage, None, Lemma({"steps": branches}, frozenset(needs), visit.depth))

    def _known(
        self, visit: Visit, step: CourseStep, key: tuple[CourseStage, CourseStep | None]
    ) -> Lemma | None:
        """One that rests only on this step and those that led to it."""
        for lemma in self.learnt.get(key, ()):
            if not lemma.needs or lemma.needs - visit.taken <= {(visit.stage, step)}:
                return lemma
        return None

    def _take(
        self, visit: Visit, branch: _Branch, tallies: StageTallies
    ) -> Generator[None, None, Lemma]:
        """Use a known lemma for the stage after the step, or refute the step, or go on from it."""
        step, later, _, detours = branch
        if not (lemma := self._known(visit, step, (later, None))):
            conditions = self.model.conditions(visit.stage, step, tallies)
            if isinstance(visit, VisitWithHistory):
                lemma = yield from self._refute_with_history(visit, branch, conditions)
            else:
                lemma = yield from self._refute_without_history(visit, branch, conditions)
            if lemma:
                return lemma
        shares = self._shares(visit, branch, tallies)
        if not lemma:
            lemma = yield from self.settle(
                visit.onward(later, shares.box, step, conditions, detours)
            )
        if lemma.reach < visit.depth:
            return lemma
        return Lemma(shares.around(lemma.body), lemma.needs, visit.depth)

    def _refute_with_history(
        self, visit: VisitWithHistory, branch: _Branch, conditions: tuple[Requirement, ...]
    ) -> Generator[None, None, Lemma | None]:
        """Refute a step together with the steps before it.

        The stage records its elections, so every course to it has made those. The lemma therefore
        needs only the other steps that its argument cites.
        """
        is_revisit = (branch.later, None) in self.learnt and self._revisits_repay()
        if not (branch.meets_aim or is_revisit or self._repays_a_try(branch)):
            return None
        outline = visit.outline.adding(conditions)
        found: Argument | Mix
        if branch.meets_aim:
            found = yield from self._end_of_a_course(visit, outline, conditions)
        else:
            found = outline.tried(visit.box, self.budget)
        # On a revisit, no lemma for that stage serves this order of exclusions. So try the order.
        if isinstance(found, Mix) and (is_revisit or self._leads_far(visit, branch)):
            found = visit.whole.adding(conditions).tried(visit.box, self.budget)
            if is_revisit:
                self._revisits[isinstance(found, Argument)] += 1
        if isinstance(found, Mix):
            return None
        cited = _cited(found, visit, branch.step)
        needs = frozenset([taken for taken in cited if taken[1].action != "elect"])
        # A share's conditions are cited at its winner's election, but come with the transfer.
        passed = visit.stage.passed
        has_share = any(step.action == "elect" and step.who[0] in passed for _, step in cited)
        return Lemma(found.body, needs, visit.depth if has_share else max(found.depths))

    def _end_of_a_course(
        self, visit: Visit, outline: Conditions, conditions: tuple[Requirement, ...]
    ) -> Generator[None, None, Argument]:
        """The outline is tried first, since a lemma that cites only it serves the most courses."""
        found = Refuter(self.budget, _BOXES).refute(outline, visit.box)
        if isinstance(found, Mix) and self.model.long_swaps and self.model.keeps_history:
            found = Refuter(self.budget, _BOXES).refute(outline.with_long_swaps(), visit.box)
        if isinstance(found, Mix):
            found = yield from self.decide(visit.parts(conditions))
        return found

    def _leads_far(self, visit: Visit, branch: _Branch) -> bool:
        """Much follows while two more shares may come, which repays a try with the whole course.

        To keep several winners short of the quota until now may cost more than the budget.
        """
        is_new = (branch.later, None) not in self.learnt
        return is_new and len(visit.stage.elected) < self.model.k - 2 and bool(visit.stage.elected)

    def _revisits_repay(self) -> bool:
        return self._revisits[False] < _PATIENCE * (3 + self._revisits[True])

    def _repays_a_try(self, branch: _Branch) -> bool:
        """Bounds on the tallies are tight where any ballot may become any other. A step that they
        allow is then seldom refuted, and little follows once only the last seat is open.
        """
        is_last_seat = len(branch.later.elected) == self.model.k - 1 > 0
        return not self.model.near.replaces or not (
            is_last_seat or branch.step.action == "transfer"
        )

    def _refute_without_history(
        self, visit: Visit, branch: _Branch, conditions: tuple[Requirement, ...]
    ) -> Generator[None, None, Lemma | None]:
        """Refute a step over its own stage's shares. At a course's end, any one step will do.

        The stage does not record how it was reached, so another course to it may have elected in
        another order. The lemma therefore needs every step that its argument cites, elections as
        well as exclusions.
        """
        outline = visit.outline.adding(conditions)
        found: Argument | Mix
        if branch.meets_aim:
            found = yield from self._end_of_a_course(visit, outline, conditions)
        else:
            found = Refuter(self.budget, _BOXES).refute(outline, visit.box)
        if isinstance(found, Mix):
            return None
        return Lemma(found.body, frozenset(_cited(found, visit, branch.step)), max(found.depths))

    def _shares(self, visit: Visit, branch: _Branch, tallies: StageTallies) -> Narrowed:
        """Bounds on those after the step."""
        if branch.step.action != "transfer":
            return Narrowed(visit.box, [], self.budget)
        if not isinstance(visit, VisitWithHistory):  # no condition so far bears on the next stage's
            return Narrowed(visit.box.widened(branch.later.passed), [], self.budget)
        key = branch.later.elections, branch.later.passed
        if key not in self._narrowed_here:
            known = self.narrowed.get(key)
            if not known or known.budget < self.budget or not _extends(known, visit):
                self.narrowed[key] = known = narrowed(visit, branch.step, tallies, self.budget)
            self._narrowed_here[key] = known
        return self._narrowed_here[key]


def _extends(known: Narrowed, visit: Visit) -> bool:
    """Whether it was made from the same bounds on the earlier shares."""
    return bool((known.box.shares[: len(visit.box.shares)] == visit.box.shares).all())


def _cited(argument: Argument, visit: Visit, step: CourseStep) -> list[Taken]:
    """The steps on which an argument rests, of those up to and including this one."""
    return [visit.course.get(depth, (visit.stage, step)) for depth in argument.depths]
