"""The radius of a count of STV for which the search of courses has no model."""

from itertools import zip_longest

from swapcheck.impl.distance.problem import Problem
from swapcheck.impl.distance.registry import Turns, method
from swapcheck.impl.distance.stv_courses.method import courses
from swapcheck.impl.distance.stv_courses.modelling import count_of, is_modelled
from swapcheck.impl.distance.vote_shifts import duels
from swapcheck.impl.stv.stages import Count
from swapcheck.impl.stv_intervals.opening import MAX_CANDIDATES, has_intervals, opening
from swapcheck.impl.stv_intervals.path_search import keeps_winners
from swapcheck.impl.stv_intervals.stages import Baseline

# Effort is counted in stages visited, so that the search takes one course on every machine.
_TURN, _ALLOWANCE = 20, 4_000


@method(
    "transfers",
    suits=lambda problem: count_of(problem) is not None,
    automatic=lambda problem: not is_modelled(problem),
    order=20,
    weight=8,
)
def transfers(problem: Problem) -> Turns:
    """The same as `courses` where that suits. Elsewhere it shifts votes, and bounds the tallies."""
    if is_modelled(problem):
        yield from courses(problem)
    elif first := count_of(problem):
        for _ in zip_longest(duels(problem, first), _by_intervals(problem, first)):
            yield


def _by_intervals(problem: Problem, first: Count) -> Turns:
    """The greatest budget at which bounds on the tallies alone keep every winner in place."""
    # A tie changes when one of its committees merely stops winning, which no one course shows.
    if problem.before.count > 1 or problem.ballots.m > MAX_CANDIDATES or not has_intervals(first):
        return
    winners = frozenset(map(problem.ballots.names.index, problem.before.certain))
    baseline = Baseline(problem.ballots, problem.k, winners)
    unrefuted = problem.greatest_cost + 1
    while problem.lower < (unrefuted := int(min(unrefuted, problem.upper))):
        budget = int(min(4 * problem.lower, (problem.lower + unrefuted) // 2))
        stages = keeps_winners(opening(baseline, budget, first))
        try:
            for visited in range(_ALLOWANCE):
                next(stages)
                if visited % _TURN == 0:
                    yield
        except StopIteration as finished:
            if finished.value:
                problem.prove(budget + 1)
                continue
        unrefuted = budget
