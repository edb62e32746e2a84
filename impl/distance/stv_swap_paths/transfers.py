"""The radius of Gregory, Scottish and Meek STV, from the stages of the count.

With one winning committee, the outcome changes only if some count elects a loser or excludes a
winner. If the search of `stv_intervals` refutes every such path for a budget r, the radius exceeds
r. This module only chooses the budgets: no choice here can make a bound false. A setting of the
count that the intervals do not cover gets certificates and no lower bound.
"""

import math
from collections.abc import Callable
from functools import cached_property
from itertools import islice, zip_longest

import numpy as np

from swapcheck.impl.distance.problem import NEVER, Problem
from swapcheck.impl.distance.registry import Turns, method
from swapcheck.impl.distance.stv_courses.method import courses
from swapcheck.impl.distance.stv_courses.modelling import is_modelled
from swapcheck.impl.distance.vote_shifts import duels
from swapcheck.impl.stv.rounds import first_stage
from swapcheck.impl.stv.stages import Count
from swapcheck.impl.stv_intervals.opening import MAX_CANDIDATES, has_intervals, opening
from swapcheck.impl.stv_intervals.path_search import PathSearch, Work
from swapcheck.impl.stv_intervals.stages import Baseline, CountPath, IntervalStage

# Effort is counted in stages visited, so that the search takes one course on every machine.
_TURN, _ALLOWANCE = 100, 4_000


def _suits(problem: Problem) -> bool:
    counts = problem.rule and problem.builtin not in (None, "stv") and problem.ballots.narrow
    return bool(counts and problem.rule and first_stage(problem.rule, problem.ballots, problem.k))


@method("transfers", suits=_suits, automatic=lambda p: not p.needs_argument, order=20, weight=8)
def transfers(problem: Problem) -> Turns:
    """Follow every course that the count could take, and bound the swaps that each one needs."""
    ballots = problem.ballots
    first = problem.rule and first_stage(problem.rule, ballots, problem.k)
    assert first
    # A tie changes when one of its committees merely stops winning, which no path shows.
    if problem.before.count > 1 or ballots.m > MAX_CANDIDATES or not has_intervals(first):
        yield from duels(problem, first)
        return
    winners = frozenset(map(ballots.names.index, problem.before.certain))
    ladder = _BudgetSchedule(problem, Baseline(ballots, problem.k, winners), first)
    for _ in zip_longest(duels(problem, first), ladder.by_intervals()):
        yield
    yield from ladder.by_programs()
    if is_modelled(problem):  # its whole ballots and its ties may close the last gap
        yield from courses(problem)


class _BudgetSchedule:
    """Chooses the budgets to refute. Each refuted budget is a lower bound."""

    def __init__(self, problem: Problem, baseline: Baseline, first: Count) -> None:
        self.problem, self.baseline, self.first = problem, baseline, first
        lengths = problem.ballots.lengths.astype(np.int64)
        self.everything = int(problem.ballots.weights @ (lengths * (lengths - 1) // 2))
        """A budget that lets every ballot take any order."""
        self.unrefuted = self.everything + 1
        self.turn = max(1, _TURN * 2_000 // (2_000 + len(lengths)))

    @cached_property
    def examine(self) -> Callable[[CountPath], Work]:
        from swapcheck.impl.distance.stv_swap_paths._path_decision import PathDecider

        return PathDecider(self.problem).examine

    def by_intervals(self) -> Turns:
        """A quick first bound, which needs no compiled code."""
        search, top = PathSearch(), self._top()
        while 1.15 * self.problem.lower < (top := min(top, self._top())):
            lower = int(self.problem.lower)
            budget = min(4 * lower, (lower + top) // 2)
            yield from self._attempt(search.run, budget, _ALLOWANCE // 10)
            if self.problem.lower <= budget:
                top = budget

    def by_programs(self) -> Turns:
        """Aim just under the certificate. Where that is slow, also look for a better certificate
        and climb towards it from below.
        """
        search, step = PathSearch(self.examine), 1
        scouting, climbing = self._scout(search), self._climb(search)
        for _ in islice(scouting, _ALLOWANCE // self.turn // 2):
            yield
        while self.problem.lower < (top := self._top()):
            budget = max(top - step, (int(self.problem.lower) + top - 1) // 2)
            for turn, _ in enumerate(self._decide(search, budget)):
                yield
                if turn * self.turn > _ALLOWANCE:
                    next(climbing)
                    if turn % 2:
                        next(scouting)
            step = 1 if self.problem.upper <= budget else 2 * step

    def _scout(self, search: PathSearch) -> Turns:
        while True:
            upper = self.problem.upper
            yield from self._attempt(search.scout, self._top() - 1, math.inf)
            while self.problem.upper == upper:
                yield

    def _climb(self, search: PathSearch) -> Turns:
        while True:
            budget = self.problem.lower * 4 / 3
            if budget < 0.95 * self._top():
                yield from self._decide(search, int(budget))
            yield

    def _decide(self, search: PathSearch, budget: int) -> Turns:
        yield from self._attempt(search.run, budget, math.inf)
        if self.problem.lower <= budget:
            self.unrefuted = min(self.unrefuted, budget)

    def _top(self) -> int:
        """The least budget that it is pointless to try."""
        return int(min(self.problem.upper, self.unrefuted))

    def _attempt(
        self, search: Callable[[IntervalStage], Work], budget: int, allowance: float
    ) -> Turns:
        work, spent = search(opening(self.baseline, budget, self.first)), 0
        while spent < allowance and self.problem.lower <= budget < self._top():
            try:
                spent, before = spent + next(work), spent
            except StopIteration as finished:
                if finished.value is not None:
                    self.problem.prove(budget + 1 if budget < self.everything else NEVER)
                break
            if spent // self.turn > before // self.turn:
                yield
        yield
