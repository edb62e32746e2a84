"""A count with no quota, searched from its end (after Blom, Teague, Stuckey and Tidhar, 2016).

A branch gives the last to stand, in order. Any one of the rest, the outsider, went earlier, with no
more votes than each of these had then. The outsider had at least their first choices, and the
others at most what they would have with only the outsider beside them. Here the quota stands for
the outsider's votes at that moment.
"""

from collections.abc import Generator
from functools import partial
from itertools import combinations
from typing import Any

import numpy as np

from swapcheck.impl.distance.stv_courses.model import CandidateSet, CourseStage, Requirement
from swapcheck.impl.distance.stv_courses.program import Argument, Box, Conditions
from swapcheck.impl.distance.stv_courses.prover import BY_SHARES, BY_WHOLE_NUMBERS, Prover
from swapcheck.impl.distance.stv_courses.splits import on_anything


class BackwardSearch(Prover):
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        # Its stages are not the rounds of the count, so it cannot look back on them.
        self.efforts = [
            BY_SHARES,
            BY_WHOLE_NUMBERS._replace(splitter=partial(on_anything, ties=False)),
        ]

    def run(self) -> Generator[None, None, Any]:
        model = self.model
        self._first = model.cells(model.first, None, model.near.order)
        self._votes = np.bincount(
            self._first[: len(model.near.weights)], model.near.weights, model.m
        )
        self._box = Box(model, np.array([0.0, model.near.cast[1]]), np.zeros((0, 2)))
        branches = {}
        for members in combinations(self._strongest_first(frozenset()), model.k):
            if self.aim.is_met(committee := frozenset(members), committee):
                name = " ".join(map(str, sorted(members)))
                branches[name] = yield from self._settle(committee, ())
        return {"committees": branches}

    def _strongest_first(self, standing: CandidateSet) -> list[int]:
        return sorted(set(range(self.model.m)) - standing, key=lambda c: -self._votes[c])

    def _settle(self, standing: CandidateSet, order: tuple[int, ...]) -> Generator[None, None, Any]:
        """`order` is how those of `standing` who do not win are excluded."""
        yield
        rest = self._strongest_first(standing)
        conditions = self._conditions(standing, order, rest[:1])
        if not rest:
            return {
                "outsider": None,
                "then": (yield from self.decide([(conditions, self._box)])).body,
            }
        if isinstance(found := conditions.tried(self._box, max(0, self.budget)), Argument):
            return {"outsider": rest[0], "then": found.body}
        branches = {}
        for c in rest if self.budget > 0 else ():
            branches[str(c)] = yield from self._settle(standing | {c}, (c, *order))
        return {"before": branches}

    def _conditions(
        self, standing: CandidateSet, order: tuple[int, ...], outsider: list[int]
    ) -> Conditions:
        stages: list[tuple[CandidateSet, list[Requirement]]] = [
            (self.model.first.continuing, [("short", c, 0) for c in outsider]),
            (standing.union(outsider), [("reaches", c) for c in sorted(standing) if outsider]),
        ]
        for c in order:
            stages.append((standing, [("ahead", d, c) for d in sorted(standing) if d != c]))
            standing -= {c}
        found, cells = None, self._first
        for depth, (continuing, own) in enumerate(stages):
            cells = self.model.cells(stage := CourseStage(continuing), cells, self.model.near.order)
            found = Conditions.at(self.model, stage, cells, depth, found).adding(tuple(own))
        assert found
        return found
