"""Chooses the budgets at which to search the courses. No choice here can make a bound false."""

from collections.abc import Generator
from functools import cached_property
from itertools import chain, count, islice
from math import ceil, comb
from typing import TYPE_CHECKING, Any

from swapcheck.impl.distance import local_search
from swapcheck.impl.distance.problem import NEVER, Problem
from swapcheck.impl.distance.registry import Turns, method
from swapcheck.impl.distance.stv_courses.modelling import ModelledProblem, count_of, is_modelled
from swapcheck.impl.distance.vote_shifts import duels

if TYPE_CHECKING:
    from swapcheck.impl.distance.stv_courses.spreading import Spreader

# Effort is counted in stages, so that the search takes one course on every machine.
_SWEEP, _HEAD_START, _SCOUTING, _TURN = 150, 150, 1_500, 20
_ROUNDS, _MOST_TURNS = 100, 6
_MOST_COMMITTEES = 2_000


@method("courses", suits=is_modelled, measures=lambda problem: True, order=20, weight=10)
def courses(problem: Problem) -> Turns:
    """Follows every course that the count could take, and refutes or realises each."""
    yield from _first_certificate(problem)
    if problem.needs_argument or not problem.target.in_swaps:
        yield from islice(_stages(ModelledProblem(problem)), 0, None, _TURN)
    if problem.target.in_swaps:
        yield from islice(_stages(ModelledProblem(problem, long_swaps=True)), 0, None, _TURN)


def _stages(modelled: ModelledProblem) -> Turns:
    problem, schedule = modelled.problem, _CourseSchedule(modelled)
    scouting, direct = schedule.scout(1), schedule.attempt()
    # Most of the ways to a paradox are closed, and that is soon seen.
    if problem.target.test and (yield from _ends_within(direct, _HEAD_START)):
        return
    yield from islice(scouting, _HEAD_START)
    if not problem.target.test:  # something to show, should the time run out while scouting
        budget = schedule.top
        while problem.lower <= (budget := budget // 3):
            yield from islice(schedule.attempt(budget), _HEAD_START)
    if problem.helpers and (yield from _ends_within(direct, 1)):  # so they work while we scout
        return
    yield from islice(scouting, _SCOUTING)
    if (yield from _ends_within(direct, _HEAD_START)):
        return
    scouts = chain(scouting, schedule.scout(2), schedule.scout(3))
    if problem.target.in_swaps:  # the direct attempt may well not end, so first get half way
        halfway = schedule.climb(0.5)
        while not (yield from _ends_within(halfway, _TURN)):
            yield from islice(scouts, _TURN // 10)
    others = [schedule.climb(0.8), scouts]
    if schedule.is_a_runoff:
        others = [schedule.attempt(backwards=True), others[0]]
    # The longer the direct attempt has run, the less likely it is that the others will help it.
    for rounds in count():
        if (yield from _ends_within(direct, _TURN * min(1 + rounds // _ROUNDS, _MOST_TURNS))):
            return
        for turns in list(others):
            if (yield from _ends_within(turns, _TURN // 4)):
                others.remove(turns)


def _ends_within(turns: Turns, stages: int) -> Generator[None, None, bool]:
    for _ in range(stages):
        if next(turns, True):
            return True
        yield
    return False


def _first_certificate(problem: Problem) -> Turns:
    """Any will do. Without one the budget is every ballot, and nothing can be refuted."""
    if problem.target.in_swaps and (first := count_of(problem)):
        yield from duels(problem, first)
    elif not problem.target.test:
        yield from islice(local_search.search(problem), _SWEEP)


class _CourseSchedule:
    def __init__(self, modelled: ModelledProblem) -> None:
        self.problem, self.modelled = (problem := modelled.problem), modelled
        few = comb(problem.ballots.m, problem.k) <= _MOST_COMMITTEES
        self.is_a_runoff = few and not self.modelled.has_quota
        self._narrowed: dict[Any, Any] = {}

    @property
    def top(self) -> int:
        """The budget that would settle the question."""
        return int(min(self.problem.upper - 1, self.problem.greatest_cost))

    @cached_property
    def _spreader(self) -> "Spreader":
        from swapcheck.impl.distance.stv_courses.spreading import Spreader

        return Spreader(self.modelled)

    def _run(self, search: Any) -> Generator[None, None, Any]:
        """Its budget follows what other searches find."""
        turns = search.run()
        while self.problem.lower <= search.budget:
            try:
                yield next(turns)
            except StopIteration as end:
                return end.value
            if self.problem.helpers:
                yield from self._spreader.tend(search)
            search.budget = min(search.budget, self.top)
        return None

    def scout(self, detours: int) -> Turns:
        from swapcheck.impl.distance.stv_courses.search import ForwardSearch

        search = self.modelled.search(ForwardSearch, self.top)
        search.detours, search.proving, search.narrowed = detours, False, self._narrowed
        yield from self._run(search)

    def attempt(self, budget: int | None = None, *, backwards: bool = False) -> Turns:
        """Try to refute every course at this budget, or else at the top."""
        from swapcheck.impl.distance.stv_courses import runoff, search

        prover: search.ForwardSearch | runoff.BackwardSearch
        chosen = self.top if budget is None else budget
        if backwards:
            prover = self.modelled.search(runoff.BackwardSearch, chosen)
        elif self.problem.helpers:
            prover = self._spreader.search(chosen, is_direct=budget is None)
        else:
            prover = self.modelled.search(search.ForwardSearch, chosen)
        if budget is None and isinstance(prover, search.ForwardSearch):
            prover.narrowed = self._narrowed
        if (body := (yield from self._run(prover))) is not None and prover.complete:
            lower = NEVER if prover.budget >= self.problem.greatest_cost else prover.budget + 1
            self.problem.prove(lower, self.modelled.argument(body))

    def climb(self, part: float) -> Turns:
        """Ever greater budgets, up to this part of the top, for a bound should the time run out."""
        while self.problem.target.test and self.problem.upper == NEVER:
            yield  # a bound says nothing of a paradox, until one is found
        while self.problem.lower <= ceil(part * self.top):
            budget, top = int(self.problem.lower) - 1, self.top
            budget = min(
                ceil(part * top),
                max(4 * budget + 4, top // 3 if self.problem.upper < NEVER else 0),
                (budget + top) // 2 + top // 8 + 1,
            )
            yield from self.attempt(budget)
            if self.problem.lower <= min(budget, self.top):
                return
