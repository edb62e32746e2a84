"""Lower bounds for other rules that compare scores: one change moves a score only so far."""

from collections.abc import Callable, Generator
from fractions import Fraction
from math import ceil, comb
from operator import mul
from typing import Any

import numpy as np

from swapcheck.impl.arrays.families import all_committees
from swapcheck.impl.arrays.places import place_counts
from swapcheck.impl.distance.problem import Problem
from swapcheck.impl.distance.registry import Turns, method
from swapcheck.impl.distance.stv_universes.tally_bounds import raise_lower
from swapcheck.impl.rules import monroe
from swapcheck.impl.rules.cc import utilities

_MOST_COMMITTEES = 20_000


def _prove_gap(problem: Problem, scores: list[Any], winners: int, step: int) -> None:
    """The best `winners` stay ahead while scores that move by `step` each time cannot meet."""
    ranked = sorted(scores, reverse=True)
    problem.prove(-((ranked[winners] - ranked[winners - 1]) // (2 * step)))


def _reach(problem: Problem) -> int:
    """The most places by which a unit of the budget moves a candidate on one ballot."""
    return 1 if problem.target.in_swaps else problem.ballots.m - 1


def _ordered_weighted(problem: Problem) -> Turns:
    """No weight exceeds 1, and no place is worth over a point more than the next."""
    ballots, k = problem.ballots, problem.k
    points = ballots.positions < k if problem.builtin == "k-pav" else utilities(ballots)
    weights = [Fraction(1, nth) for nth in range(1, k + 1)]
    if problem.builtin in ("t-borda", "cc"):
        weights = [Fraction(1 if nth < problem.parameters.get("t", 1) else 0) for nth in range(k)]
    scores = []
    for members in all_committees(ballots.m, k):
        by_rank = ballots.weights @ np.sort(points[:, members], axis=1)[:, ::-1]
        scores.append(sum(map(mul, weights, by_rank.tolist())))
        yield
    _prove_gap(
        problem,
        scores,
        1,
        1
        if problem.target.in_swaps
        else ceil(sum(weights) * (1 if problem.builtin == "k-pav" else _reach(problem))),
    )


def _monroe(problem: Problem) -> Turns:
    ballots = problem.ballots
    points, table = utilities(ballots)[None], all_committees(ballots.m, problem.k)
    yield
    # A committee left unscored is further behind than the swaps in hand could make up.
    slack = int(min(2 * _reach(problem) * problem.upper, ballots.voters * ballots.m))
    [scores] = monroe.committee_scores(points, ballots.weights[None], table, 0, slack)
    _prove_gap(problem, np.maximum(scores, scores.max() - slack).tolist(), 1, _reach(problem))


def _seo(problem: Problem) -> Turns:
    margins, scores = problem.ballots.margins, []
    for members in all_committees(problem.ballots.m, problem.k):
        scores.append(int(np.delete(margins[members], members, axis=1).min()))
        yield
    _prove_gap(problem, scores, 1, 2)


def _maximin(problem: Problem) -> Turns:
    margins = problem.ballots.margins
    yield
    worst = margins[~np.eye(len(margins), dtype=bool)].reshape(len(margins), -1).min(axis=1)
    _prove_gap(problem, worst.tolist(), problem.k, 2)


def _greedy_cc(problem: Problem) -> Turns:
    """The outcome lasts while no loser can be picked after any picks of winners."""
    points, weights = utilities(problem.ballots), problem.ballots.weights
    inside = np.isin(problem.ballots.names, list(problem.before.certain))

    def refutes(budget: int) -> Generator[None, None, bool]:
        reached = {frozenset[int]()}
        for _ in range(problem.k):
            earlier, reached = reached, set()
            for chosen in earlier:
                yield
                served = points[:, list(chosen)].max(axis=1, keepdims=True, initial=0)
                scores = weights @ np.maximum(points, served)
                picks = (
                    set(
                        np.flatnonzero(
                            scores >= scores.max() - 2 * _reach(problem) * budget
                        ).tolist()
                    )
                    - chosen
                )
                if not inside[list(picks)].all():
                    return False
                reached.update(chosen | {c} for c in picks)
        return True

    return raise_lower(problem, refutes)


def _bucklin(problem: Problem) -> Turns:
    running, voters = place_counts(problem.ballots).cumsum(axis=1), problem.ballots.voters
    inside = np.isin(problem.ballots.names, list(problem.before.certain))

    def standing(totals: list[int]) -> tuple[int, int]:
        majorities = ((-place, n) for place, n in enumerate(totals) if 2 * n > voters)
        return next(majorities, (1 - len(totals), totals[-1]))

    def refutes(budget: int) -> Generator[None, None, bool]:
        yield
        fewest, most = running - budget, running + budget
        if problem.target.in_swaps:  # none changes how many voters rank a candidate at all
            fewest[:, -1], most = running[:, -1], np.minimum(most, running[:, -1:])
        worst = min(map(standing, fewest[inside].tolist()))
        return worst > max(map(standing, most[~inside].tolist()))

    return raise_lower(problem, refutes)


def _majorities(problem: Problem) -> Turns:
    """Some head-to-head result must turn, and a ballot moves its margin by 2 at most."""
    margins = problem.ballots.margins
    yield
    problem.prove((int(np.abs(margins[np.triu_indices(len(margins), 1)]).min()) + 1) // 2)


Bound = Callable[[Problem], Turns]
_BY_CANDIDATE: dict[str | None, Bound] = {
    "greedy-cc": _greedy_cc,
    "k-bucklin": _bucklin,
    "k-copeland": _majorities,
    "k-maximin": _maximin,
    "ned": _majorities,
}
_BY_COMMITTEE: dict[str | None, Bound] = {
    "cc": _ordered_weighted,
    "harmonic-borda": _ordered_weighted,
    "k-pav": _ordered_weighted,
    "monroe": _monroe,
    "seo": _seo,
    "t-borda": _ordered_weighted,
}


def _suits(problem: Problem) -> bool:
    exact = problem.target.in_swaps and problem.builtin in ("cc", "k-copeland", "ned")
    if problem.before.count > 1 or exact:
        return False
    few = comb(problem.ballots.m, problem.k) <= _MOST_COMMITTEES
    return problem.builtin in _BY_CANDIDATE or (few and problem.builtin in _BY_COMMITTEE)


@method(
    "gaps", suits=_suits, measures=lambda problem: problem.target.test is None, order=30, delay=1
)
def gaps(problem: Problem) -> Turns:
    """Divides the winners' lead by the most that one swap or ballot can take from it."""
    return (_BY_CANDIDATE | _BY_COMMITTEE)[problem.builtin](problem)
