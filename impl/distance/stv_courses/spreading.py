"""One search on many workers.

The courses are cut where a number of surpluses have moved, since no two of those parts share a
stage. Workers settle the parts. The search then runs as usual, and finds their lemmas known.
"""

from collections.abc import Generator, Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

from swapcheck.impl import registry
from swapcheck.impl.distance.problem import Problem
from swapcheck.impl.distance.stv_courses.modelling import ModelledProblem
from swapcheck.impl.distance.stv_courses.program import Box
from swapcheck.impl.distance.stv_courses.search import ForwardSearch, Lemma
from swapcheck.impl.distance.stv_courses.visits import Visit, first_visit
from swapcheck.impl.distance.target import Target
from swapcheck.spec.catalogue import builtin_rule
from swapcheck.spec.changes import Change
from swapcheck.spec.election import Election

_ENOUGH_PARTS = 40


class _Cutter(ForwardSearch):
    """Goes as far as the cut, and proves nothing."""

    def __init__(self, search: ForwardSearch, cut: int) -> None:
        super().__init__(search.model, search.aim, search.budget, search.offer)
        self.narrowed, self.proving, self.cut = search.narrowed, False, cut
        self.parts: list[Visit] = []

    def settle(self, visit: Visit) -> Generator[None, None, Lemma]:
        has_surpluses = self.model.k > 1 and self.model.quota[1]
        if (len(visit.stage.passed) if has_surpluses else len(visit.course)) < self.cut:
            return (yield from super().settle(visit))
        self.parts.append(visit)
        return self.learn(visit.stage, None, Lemma(None, frozenset(), visit.depth))


@dataclass
class _Worker:
    rule: str
    election: Election
    k: int
    target: Target

    @cached_property
    def _modelled(self) -> ModelledProblem:
        winners = partial(registry.winners, rule := builtin_rule(self.rule))
        problem = Problem(rule, self.election, self.k, winners, winners, 0, self.target)
        return ModelledProblem(problem)

    def __call__(
        self, task: tuple[int, int, list[Any]]
    ) -> tuple[Lemma | None, int, tuple[Change, ...]]:
        _, budget, course = task
        budget = int(min(budget, self._modelled.problem.upper - 1))
        search = self._modelled.search(ForwardSearch, budget)
        visit = first_visit(search.model)
        for stage, step, conditions, shares in course:
            box = Box(search.model, visit.box.quotas, shares, stage.passed)
            visit = visit.onward(stage, box, step, conditions)
        turns = search.settle(visit)
        while True:
            try:
                next(turns)
            except StopIteration as end:
                return (
                    end.value if search.complete else None,
                    search.budget,
                    self._modelled.problem.changes,
                )


def spread(problem: Problem, search: ForwardSearch) -> Iterator[None]:
    assert problem.workers and problem.rule
    parts: list[Visit] = []
    for cut in range(1, problem.k if search.model.quota[1] and problem.k > 1 else 4):
        if len(parts) < _ENOUGH_PARTS:
            yield from (cutter := _Cutter(search, cut)).run()
            parts = cutter.parts or parts

    def course(visit: Visit) -> list[Any]:
        own = visit.stage, visit.step, visit.conditions, visit.box.shares
        return [*course(visit.parent), own] if visit.parent else []

    tasks = ((i, search.budget, course(visit)) for i, visit in enumerate(parts))
    worker = _Worker(problem.rule.label, problem.election, problem.k, problem.target)
    for (i, _, _), (lemma, budget, changes) in problem.workers(worker, tasks):
        problem.offer(changes)
        if lemma:
            search.budget = min(search.budget, budget)
            search.learn(parts[i].stage, None, lemma)
        yield
