"""The question about the paper's STV, by counterexample-guided refinement (CEGAR).

"Some universe elects W before the swap" is one formula. "No universe elects anything near W
after it" is too large to write out, so it is added a universe at a time: each proposal from Z3 is
counted, and a universe that spoils it is ruled out for all elections. Every true witness satisfies
each such lemma, so "unsatisfiable" is sound at any point.
"""

from collections.abc import Iterator, Sequence
from itertools import islice
from random import Random

from swapcheck._solving.question import EncodingFault, Piece, SizeAnswer, SizeQuestion, random_swap
from swapcheck._symbolic.ballots import SymbolicBallots
from swapcheck._symbolic.stv_encoding import EventSequence, SymbolicCount, elected, histories
from swapcheck._symbolic.swap import Swap
from swapcheck.impl.smt.formula import FALSE, TRUE, Formula, Literal, count
from swapcheck.impl.smt.solver import Solver, Undecided
from swapcheck.spec.election import Ranking, letters
from swapcheck.spec.rule import Rule

_LEMMAS = 8  # from one proposal
_SAMPLED = 12  # universes of one election, for the check against the definition


class StvMethod:
    name = "z3"

    def __init__(self, rule: Rule, question: SizeQuestion) -> None:
        self.question, self._rule = question, rule

    def __getstate__(self) -> dict[str, object]:
        return {**vars(self), "_rule": None}  # only `prepare` needs it

    def prepare(self, m: int) -> None:
        rng, question = Random(m), self.question
        self.check_on(
            [random_swap(rng, m, question.k + 3, question.bounds.domain) for _ in range(3)]
        )

    def parts(self, m: int, voters: int | None) -> list[None] | None:
        return None if voters is None else [None]

    def attempt(self, piece: Piece, pinned: Swap | None = None) -> SizeAnswer:
        f, m, question, k = Formula(), piece.m, self.question, self.question.k
        ballots, counts = self._premises(f, m, piece.voters)
        if pinned:
            ballots.pin(pinned)
        # For each side whose universes are all bound, the one committee that they must elect.
        sole: dict[int, list[Literal]] = {1: []}
        if question.bounds.unique:
            sole = {0: [TRUE] * k + [FALSE] * (m - k), 1: [f.boolean() for _ in range(m)]}
            f.require(f.equal(count(sole[1]), k), f.at_least(count(sole[1][k:]), question.level))
        solver = Solver(f, effort=piece.effort, seed=question.seed)
        try:
            while solver.satisfiable():
                found = (self._lemmas(solver, counts[side], sole[side]) for side in sole)
                if not (lemmas := [x for each in found for x in islice(each, _LEMMAS)]):
                    return SizeAnswer(ballots.read(solver))
                f.require(*lemmas)
        except Undecided:
            return SizeAnswer()
        return SizeAnswer(refuted=True)

    def check_on(self, swaps: Sequence[Swap]) -> None:
        """Hold the premises to the first election: they must admit it, with the right winners.

        The universes of the others, all of the same size, supply ones that must not happen.
        """
        f, k, election = Formula(), self.question.k, swaps[0].election
        names = election.candidates
        first = next(_universes(election.rankings, k))
        winners = elected(first, len(names), k)
        turn = dict.fromkeys([*(event.candidate for event in first), *range(len(names))])
        order = sorted(turn, key=lambda c: c not in winners)
        swap = swaps[0].renamed({names[c]: name for c, name in zip(order, names)})
        ballots, (_, counted) = self._premises(f, len(names), election.voters)
        ballots.pin(swap)
        solver = Solver(f)
        if not solver.satisfiable():
            raise EncodingFault(swap.election)
        rankings = [voter.read(solver) for voter in counted.voters]
        f.require(*(voter.matches(ranking) for voter, ranking in zip(counted.voters, rankings)))
        f.require(*map(counted.happens, islice(_universes(rankings, k), _SAMPLED)))
        real = self._rule(swap.after, k)
        for voters in (rankings, *(other.election.rankings for other in swaps[1:])):
            for history in islice(_universes(voters, k), _SAMPLED):
                if [names[c] for c in elected(history, len(names), k)] not in real:
                    f.require(-counted.happens(history))
        if not solver.satisfiable():
            raise EncodingFault(swap.after)

    def _premises(
        self, f: Formula, m: int, voters: int | None
    ) -> tuple[SymbolicBallots, list[SymbolicCount]]:
        ballots = SymbolicBallots(f, m, voters, self.question.bounds.domain, None)
        ballots.sort_voters()
        counts = [
            SymbolicCount(f, [*ballots.others, pivot], self.question.k) for pivot in ballots.pivots
        ]
        counts[0].require_first_k_win()
        return ballots, counts

    def _lemmas(
        self, solver: Solver, counted: SymbolicCount, sole: list[Literal]
    ) -> Iterator[Literal]:
        """Conditions that every witness meets and the solver's proposal does not."""
        m, k, level = counted.m, counted.k, self.question.level
        rankings = _numbered([voter.read(solver) for voter in counted.voters])
        members = [solver.holds(member) for member in sole]

        def spoils(history: EventSequence) -> bool:
            """Whether the outcome is wrong however the count goes on."""
            if sole:
                return any(event.elected != members[event.candidate] for event in history)
            kept = sum(event.elected and event.candidate < k for event in history)
            rivals_out = sum(not event.elected and event.candidate >= k for event in history)
            return kept > k - level or m - k - rivals_out < level

        for history in filter(spoils, histories(rankings, k, spoils)):
            last, excuse = history[-1], FALSE
            if sole:
                excuse = sole[last.candidate] if last.elected else -sole[last.candidate]
            yield counted.f.either(-counted.happens(history), excuse)


def _numbered(rankings: Sequence[Ranking]) -> list[tuple[int, ...]]:
    return [tuple(map(letters(len(ranking)).index, ranking)) for ranking in rankings]


def _universes(rankings: Sequence[Ranking], k: int) -> Iterator[EventSequence]:
    return histories(_numbered(rankings), k, lambda history: False)
