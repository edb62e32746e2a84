"""Either prove that one sequence of rounds needs more swaps than the budget, or find swaps for it.

Dropping conditions only relaxes a path, so refuting a part of it refutes the whole. The cheapest
parts are tried first.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from swapcheck.impl.arrays.ballots import Array
from swapcheck.impl.distance.problem import Problem
from swapcheck.impl.distance.stv_swap_paths._branch_and_bound import follow, refute
from swapcheck.impl.distance.stv_swap_paths._relaxation import Lister, Relaxation, manageable
from swapcheck.impl.distance.vote_shifts import changes_outcome
from swapcheck.impl.stv_intervals.gregory import scottish_branches
from swapcheck.impl.stv_intervals.path_search import Facts, Work
from swapcheck.impl.stv_intervals.stages import CountPath

_PROGRAM, _BOX = 40, 20  # effort, in stages visited
_BOXES_BEFORE_FOLLOWING = 3


class _Depth(NamedTuple):
    cap: int
    """The dearest reordering of one ballot that is told apart from the rest."""
    boxes: int


_GLANCE, _OUTLINE, _WHOLE = _Depth(3, 1), _Depth(100, 100), _Depth(100, 3_000)


class PathDecider:
    def __init__(self, problem: Problem) -> None:
        self._problem, self._lister = problem, Lister(problem.ballots)

    def examine(self, path: CountPath) -> Work:
        # An outline is cheaper to refute, and stands for many paths, such as all exclusion orders.
        outline = [step for step, (to, _) in pairwise(path) if step[0].shapes(to)]
        outline.append(path[-1])
        conflict = yield from self._refute(outline, _GLANCE)
        if conflict is None and len(outline) < len(path):
            conflict = yield from self._refute(outline, _OUTLINE)
        if conflict is None:
            conflict = yield from self._refute(path, _WHOLE)
        if conflict is None and self._problem.builtin == "stv-scottish":
            conflict = yield from self._refute_ties(path)
        return conflict

    def _refute_ties(self, path: CountPath) -> Work:
        """Refute each way in which a Scottish exclusion could be decided, ties included."""
        for i in range(len(path) - 1, 0, -1):
            branches = scottish_branches(path, i)
            for branch in branches:
                if (yield from self._refute(branch, _WHOLE)) is None:
                    break
            else:
                if branches:
                    return frozenset((stage.key, c) for stage, step in path for c in step)
        return None

    def _refute(self, path: CountPath, depth: _Depth) -> Work:
        """Only a whole path is worth following with real swaps."""
        budget, options = path[0][0].budget, self._lister.options(path, depth.cap)
        if options is None or not manageable(path, options):
            return None
        program = Relaxation(path, options)
        yield _PROGRAM
        boxes, shares = refute(program, budget), program.box[0]
        for tried in range(depth.boxes):
            try:
                shares = next(boxes)
            except StopIteration as finished:
                conflict: Facts | None = finished.value
                if conflict is not None:
                    return conflict
                break
            if depth is _WHOLE and tried == _BOXES_BEFORE_FOLLOWING:
                self._follow(program, shares, budget)
            yield _BOX
        if depth is _WHOLE:
            self._follow(program, shares, budget)
            yield _PROGRAM
        return None

    def _follow(self, program: Relaxation, shares: Array, budget: int) -> None:
        problem, options = self._problem, program.options
        for plan in follow(program, shares, budget, problem.seed):
            if plan @ options.cost >= problem.upper:
                return
            used = np.flatnonzero(plan)
            moves = options.line[used], options.rankings[used], plan[used]
            if changes_outcome(problem, *moves):
                problem.offer(map(problem.change, *moves))
                return
