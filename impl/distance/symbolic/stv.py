"""Proposition 12 for the paper's STV, by counterexample-guided refinement (CEGAR).

A new winner needs one universe, which the model holds. An old winner is lost only if all its
universes fail, so those are ruled out one at a time, as each proposed election shows another.
Every such constraint holds in any election that loses that winner, so "unsatisfiable" is sound.
"""

import math
from collections.abc import Callable, Generator
from dataclasses import dataclass, replace

from swapcheck.impl.distance.problem import Problem
from swapcheck.impl.distance.stv_universes.stv_bfs import live_candidates, stand_ins, winners_among
from swapcheck.impl.distance.symbolic.ballots import VoterGroup, changes_in, swappable
from swapcheck.impl.smt.formula import FALSE, TRUE, Formula, Literal, count
from swapcheck.impl.smt.solver import Solver
from swapcheck.spec.changes import Change, apply_changes

_WINNER_SIZE = 200


@dataclass(frozen=True)
class _NearbyCount:
    """One election's count, in which only the `live` candidates can hold votes."""

    formula: Formula
    voters: list[VoterGroup]
    live: list[str]
    k: int

    def elects(self, members: dict[str, int], choose: Callable[[], int]) -> int:
        """Whether the choices, which `choose` gives in a fixed order, elect these members."""
        f, live = self.formula, self.live
        voters = [v for v in self.voters for _ in range(v.count)]
        quota = len(voters) // (self.k + 1) + 1
        standing, present = dict.fromkeys(members, TRUE), [TRUE] * len(voters)
        valid: list[int] = []
        for _ in range(_rounds(len(live), len(voters), self.k) + 1):
            votes = {
                c: [f.both(here, self._tops(v, c, standing)) for v, here in zip(voters, present)]
                for c in live
            }
            backed = {c: f.any_of(votes.get(c, ())) for c in members}
            event = {c: choose() if c in live else FALSE for c in members}
            leaving = [choose() for _ in voters]
            electing = f.any_of(f.both(event[c], members[c]) for c in live)
            dropping = f.all_of([f.any_of(event.values()), -electing])
            full = {c: f.at_least(count(votes[c]), quota) for c in live}
            open_seat = f.any_of(f.both(standing[c], members[c]) for c in members)
            # With nobody at the quota and all votes held by members, only the idle are left to go.
            contested = f.any_of(f.both(backed[c], -members[c]) for c in live)
            going_on = f.all_of([open_seat, f.any_of([contested, *full.values()])])
            disjunctions = [
                [f.equal(count(event.values()), count([going_on]))],
                [f.equal(count(leaving), count([electing]) * quota)],
                *([-dropping, -full[c]] for c in live),
                # Those without votes go with the first who has some.
                *([-dropping, -standing[c], -members[c], backed[c]] for c in members),
            ]
            for c in live:
                disjunctions += [[-event[c], backed[c]], [-event[c], -electing, full[c]]]
                disjunctions += ([-event[c], -gone, vote] for gone, vote in zip(leaving, votes[c]))
                for d in live if event[c] != FALSE else ():
                    no_more = f.at_least(count(votes[d]), count(votes[c]))
                    disjunctions.append([-event[c], electing, -backed[d], no_more])
            valid += map(f.any_of, disjunctions)
            present = [f.both(here, -gone) for here, gone in zip(present, leaving)]
            standing = {
                c: f.both(standing[c], -event[c], f.any_of([-dropping, backed[c]])) for c in members
            }
        return f.all_of([*valid, -going_on])

    def _tops(self, voter: VoterGroup, c: str, standing: dict[str, int]) -> int:
        f = self.formula
        clear = (f.any_of([-standing[d], voter.prefer(c, d)]) for d in self.live if d != c)
        return f.all_of([standing[c], *clear]) if c in voter.ranking else FALSE


def _rounds(live: int, voters: int, k: int) -> int:
    """Each elects a candidate, or eliminates one of those who had votes at the first such round."""
    return min(live, voters + k)


def stv_size(problem: Problem, budget: int) -> int:
    live, voters = len(live_candidates(problem, budget)), problem.election.voters
    m, winners = len(problem.election.candidates), problem.before.count
    return (
        voters * (_rounds(live, voters, problem.k) * live * live + m * m) + _WINNER_SIZE * winners
    )


def decide_stv(problem: Problem, budget: int) -> Generator[None, None, list[Change] | None]:
    f, live = Formula(math.inf), live_candidates(problem, budget)
    names = live + stand_ins(problem, live)
    nearby = _NearbyCount(f, swappable(f, problem.election, budget), live, problem.k)
    lost = {winner: f.boolean() for winner in winners_among(problem, names)}
    members = {c: f.boolean() for c in names}
    f.require(f.equal(count(members.values()), problem.k))
    is_new = f.all_of(f.any_of(-members[c] for c in winner) for winner in lost)
    f.require(f.either(f.both(is_new, nearby.elects(members, f.boolean)), *lost.values()))
    solver = Solver(f)
    while (yield from solver.in_turns()):
        changes = changes_in(nearby.voters, solver.holds)
        if problem.differs(apply_changes(problem.election, changes)):
            return changes
        winner = next(winner for winner, literal in lost.items() if solver.holds(literal))
        fixed = {c: TRUE if c in winner else FALSE for c in names}
        choices = yield from _universe(nearby, solver, fixed)
        f.require(-f.both(lost[winner], nearby.elects(fixed, iter(choices).__next__)))
    return None


def _universe(
    nearby: _NearbyCount, proposal: Solver, members: dict[str, Literal]
) -> Generator[None, None, list[Literal]]:
    """Choices that elect the members in the proposed election."""
    f, choices = Formula(math.inf), []
    voters = [
        replace(v, above={at: TRUE if proposal.holds(x) else FALSE for at, x in v.above.items()})
        for v in nearby.voters
    ]

    def choose() -> Literal:
        choices.append(f.boolean())
        return choices[-1]

    f.require(replace(nearby, formula=f, voters=voters).elects(members, choose))
    solver = Solver(f)
    if not (yield from solver.in_turns()):
        raise AssertionError("the model of STV has no universe for a winner")
    return [TRUE if solver.holds(x) else FALSE for x in choices]
