"""A short cut for the last seat: its leader cannot go out early, and beats each rival at the end.

Once the last surplus has moved, no ballot changes in value, and tallies only rise. If no two rivals
can both draw level with the leader, the leader is never excluded while three stand. Whoever wins
instead then has at least the leader's votes with only the two of them left: so has anyone with the
quota, which is half of the votes that remain.
"""

from collections.abc import Callable
from typing import Any

from swapcheck.impl.distance.stv_courses._ballot_kernels import against_leader
from swapcheck.impl.distance.stv_courses.model import CandidateSet, CourseStage, StageTallies
from swapcheck.impl.distance.stv_courses.program import Argument, Conditions
from swapcheck.impl.distance.stv_courses.refuting import Refuter
from swapcheck.impl.distance.stv_courses.visits import VisitWithHistory

_BOXES = 6


class LastSeat:
    def __init__(self, is_harmless: Callable[[CandidateSet], bool]) -> None:
        self._is_harmless = is_harmless
        self._duels: dict[CourseStage, Argument | None] = {}
        """By the stage with the last two. Many stages lead to each."""

    def refutation(self, visit: VisitWithHistory, tallies: StageTallies, budget: int) -> Any:
        """A node of a proof that rests only on the elections, or None."""
        model, stage = visit.model, visit.stage
        if len(stage.passed) < model.k - 1 or len(stage.continuing) < 3:
            return None
        leader = max(stage.continuing, key=tallies.low.__getitem__)
        if tallies.low[leader] <= 0 or not self._is_harmless(stage.elected | {leader}):
            return None
        near, slack = model.near, visit.slack(budget)
        admits = model.admits(stage)
        most_of_two, leads = against_leader(
            near.order, near.weights, visit.cells, admits, visit.box.worth, leader, model.k - 1
        )
        if most_of_two + slack >= 2 * tallies.low[leader]:
            return None
        by_rival = {}
        for rival in sorted(stage.continuing - {leader}, key=leads.__getitem__):
            if leads[rival] <= 2 * slack and not self._is_harmless(stage.elected | {rival}):
                if not (argument := self._duel(visit, leader, rival, budget)):
                    return None
                by_rival[str(rival)] = argument.body
        return {"leader": leader, "rivals": by_rival}

    def _duel(
        self, visit: VisitWithHistory, leader: int, rival: int, budget: int
    ) -> Argument | None:
        model, stage = visit.model, visit.stage._replace(continuing=frozenset([leader, rival]))
        if stage not in self._duels:
            cells = model.cells(stage, visit.cells, model.near.order)
            conditions = Conditions.at(model, stage, cells, model.depth(stage), visit.history)
            conditions = conditions.adding((("ahead", rival, leader),))
            found = Refuter(budget, _BOXES).refute(conditions, visit.box)
            self._duels[stage] = found if isinstance(found, Argument) else None
        return self._duels[stage]
