"""Proposition 12: solver models for k-Copeland, NED and CC, and the search over their budget."""

import math
from collections.abc import Callable, Generator
from itertools import permutations

from swapcheck.impl.distance.problem import Problem
from swapcheck.impl.distance.registry import Turns, method
from swapcheck.impl.distance.symbolic.ballots import VoterGroup, changes_in, swappable
from swapcheck.impl.distance.symbolic.stv import decide_stv, stv_size
from swapcheck.impl.smt.formula import FALSE, TRUE, Formula, Literal, Sum, count, weighted
from swapcheck.impl.smt.solver import Solver
from swapcheck.spec.changes import Change

MemberLiterals = dict[str, Literal]
ScoreEncoder = Callable[[Problem, Formula, list[VoterGroup], MemberLiterals], Sum]

_MOST_TERMS = 400_000


def _unbeaten(f: Formula, voters: list[VoterGroup], a: str, b: str) -> Literal:
    leads = ((v.count, count([v.prefer(a, b)]) - count([v.prefer(b, a)])) for v in voters)
    return f.at_least(weighted(leads))


def _copeland(problem: Problem, f: Formula, voters: list[VoterGroup], w: MemberLiterals) -> Sum:
    alpha, pairs = problem.parameters["alpha"], list(permutations(w, 2))
    draws = count(f.both(w[a], _unbeaten(f, voters, a, b)) for a, b in pairs)
    wins = count(f.both(w[a], -_unbeaten(f, voters, b, a)) for a, b in pairs)
    return weighted([(alpha.numerator, draws), (alpha.denominator - alpha.numerator, wins)])


def _ned(problem: Problem, f: Formula, voters: list[VoterGroup], w: MemberLiterals) -> Sum:
    return count(f.both(w[a], -w[b], _unbeaten(f, voters, a, b)) for a, b in permutations(w, 2))


def _cc(problem: Problem, f: Formula, voters: list[VoterGroup], w: MemberLiterals) -> Sum:
    """A voter gives a point for each candidate below some member."""
    return weighted(
        (v.count, count(f.any_of(f.both(w[c], v.prefer(c, d)) for c in v.ranking) for d in w))
        for v in voters
    )


_SCORES: dict[str | None, ScoreEncoder] = {"k-copeland": _copeland, "ned": _ned, "cc": _cc}


def _fits(problem: Problem, budget: int) -> bool:
    m = len(problem.election.candidates)
    if problem.builtin == "stv":
        return stv_size(problem, budget) <= _MOST_TERMS
    groups = sum(min(n, budget + 1) for _, n in problem.election.ballots)
    return (groups * max(4, min(m, budget)) + len(problem.before.families)) * m * m <= _MOST_TERMS


def _suits(problem: Problem) -> bool:
    return (problem.builtin in _SCORES or problem.builtin == "stv") and _fits(problem, 1)


@method(
    "solver",
    suits=_suits,
    automatic=lambda problem: problem.builtin in ("k-copeland", "ned"),
    order=40,
    delay=2,
)
def solver(problem: Problem) -> Turns:
    """Asks Z3 whether a budget of swaps suffices, with a Boolean for each voter and close pair."""
    decide = decide_stv if problem.builtin == "stv" else _decide
    while not problem.solved:
        budget = int(min(problem.lower + problem.lower // 3, problem.upper - 1))
        if not _fits(problem, budget):
            return
        changes = yield from decide(problem, budget)
        if changes is None:
            problem.prove(budget + 1)
        elif not problem.offer(changes) and problem.upper > budget:
            raise AssertionError("a solution of the model does not change the outcome")


def _decide(problem: Problem, budget: int) -> Generator[None, None, list[Change] | None]:
    """The outcome changes when an old winner is passed by another, or caught by a loser."""
    f, names = Formula(math.inf), problem.election.candidates
    voters = swappable(f, problem.election, budget)
    holder, rival = ({c: f.boolean() for c in names} for _ in range(2))

    def won(members: MemberLiterals) -> int:
        return f.any_of(
            f.all_of(
                members[c] if c in old.fixed else -members[c] for c in names if c not in old.pool
            )
            for old in problem.before.families
        )

    if problem.before.count == 1:
        holder = {c: TRUE if c in problem.before.certain else FALSE for c in names}
    for members in holder, rival:
        f.require(f.equal(count(members.values()), problem.k))
    f.require(won(holder))
    score = _SCORES[problem.builtin]
    lead = score(problem, f, voters, rival) - score(problem, f, voters, holder)
    f.require(f.at_least(lead, count([won(rival)])))
    session = Solver(f)
    return changes_in(voters, session.holds) if (yield from session.in_turns()) else None
