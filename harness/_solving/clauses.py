"""Any declared property of any rule that is declared by a score, as formulas for Z3.

A formula says: here are the elections that the property compares, the committees that win in each,
and a clause that is false. Its models are exactly the witnesses of its case, and the cases cover
them all:

- The ballots that no change touches are unknown. A change of one ballot is a case of its own, and a
  change of many has an unknown number of voters for each thing that a ballot may become.
- Candidates are taken to be alike only if the trace has shown the score to be neutral, and the
  property is one of ours.
- Before anything is refuted, the formula for winning is compared with the rule on real elections,
  and the statement on terms with the statement on numbers.
"""

from collections import Counter
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import factorial, perm
from random import Random
from typing import NamedTuple

from swapcheck._loading.named_properties import adopt, origin_of, property_named
from swapcheck._loading.subjects import Subject
from swapcheck._solving.question import (
    NAMED,
    EncodingFault,
    Piece,
    Proposal,
    SizeAnswer,
    SizeQuestion,
)
from swapcheck._solving.scores import traced_apart
from swapcheck._symbolic.electorates import (
    VOTERS,
    BallotCounts,
    BallotSet,
    VoterOrders,
    joined,
    require_single_peaked,
)
from swapcheck._symbolic.statements import ChangeReaders, breaches, require_faithful
from swapcheck._symbolic.terms import Recording
from swapcheck._symbolic.tracing import Group, StatisticReader, Trace
from swapcheck._symbolic.winning import ignores_scale, winning
from swapcheck.impl.smt.formula import TRUE, Formula, Literal, Sum, count, total
from swapcheck.impl.smt.solver import Solver, Undecided
from swapcheck.properties.core.changing import Changing
from swapcheck.properties.core.clauses import Statement
from swapcheck.properties.core.variations import Copies, Division, OneMoreSeat, Variation
from swapcheck.properties.robustness.level import within_level
from swapcheck.spec.change_kinds import KINDS, all_ballots
from swapcheck.spec.changes import changed_ballots
from swapcheck.spec.election import Election, Ranking, letters
from swapcheck.spec.outcome import Outcome

_MOST_RANKINGS, _MOST_CASES = 2_000, 20_000
_FEW_RANKINGS = 24  # up to here, a count for each is quicker than a ballot for each voter
_BY_CONSTRUCTION = (
    "A score reads only totals, and this one was traced and compared with its formula."
)
_NEUTRAL = "Z3 has shown that renaming the candidates leaves every score as it was."
_SCALE = "Every comparison that the score makes is unchanged when all counts are multiplied."
_FACTORS = "Only the factors 2 and 3 were tried, so no size is refuted."
SYMMETRIES = ("anonymity", "determinism", "neutrality")


class BallotChange(NamedTuple):
    old: Ranking | None
    new: Ranking | None
    candidate: str | None


@dataclass
class _Scene:
    """The elections of one formula, and how to read a witness from its model."""

    sides: list[StatisticReader]
    read: Callable[[Solver], Proposal]
    change: ChangeReaders | None = None
    alike: Sequence[int] = ()
    """The candidates whom nothing in the case tells apart."""


class ClauseMethod:
    name = "z3"

    def __init__(self, subject: Subject, question: SizeQuestion) -> None:
        assert subject.rule
        self.question, self._subject, self._origin = question, subject, origin_of(question.property)
        self._form: str = subject.rule.rounds or subject.rule.kind
        self._traces: dict[tuple[int, int], Trace] = {}

    def __getstate__(self) -> dict[str, object]:
        return {**vars(self), "_subject": None, "_abroad": True}  # they need only the traces

    @property
    def _stated(self) -> tuple[Statement, Variation]:
        if vars(self).pop("_abroad", False):
            adopt(self.question.property, self._origin)
        if self.question.property == "level":
            return within_level(self.question.level - 1), Changing(KINDS[self.question.change])
        declared = property_named(self.question.property)
        assert declared.function and declared.variation
        return declared.function, declared.variation

    def prepare(self, m: int) -> None:
        """May raise `NotSymbolic`."""
        question, sizes = self.question, [self.question.k]
        if question.property not in SYMMETRIES:
            statement, variation = self._stated
            sizes += [question.k + 1] * (isinstance(variation, OneMoreSeat) and question.k < m)
            thorough = ":" in question.property
            require_faithful(
                statement, variation, m, question.k, question.truncated, thorough=thorough
            )
        assert self._subject.rule
        for k in sizes:
            if (m, k) not in self._traces:
                self._traces[m, k] = traced_apart(self._subject.rule, m, k)
                self._compare_with_the_rule(m, k)

    def _compare_with_the_rule(self, m: int, k: int) -> None:
        rng, names = Random(m), letters(m)
        for voters in (1, 2, 3, 4, 6, 9):
            lengths = (rng.randint(1, m) if self.question.truncated else m for _ in range(voters))
            election = Election(names, [(rng.sample(names, length), 1) for length in lengths])
            wins = winning(Formula(), self._form, m, k, self._traces[m, k].on(election))
            said = Outcome([names[c] for c in w] for w, holds in wins.items() if holds == TRUE)
            if said != self._subject.confirm(election, k):
                raise EncodingFault(election)

    def cases(self, m: int, voters: int | None) -> Sequence[Hashable] | None:
        question, names, traced = self.question, letters(m), self._traces[m, self.question.k]
        if question.property in SYMMETRIES:
            return [None] if question.property != "neutrality" or self._is_neutral(m) else None
        variation = self._stated[1]
        if isinstance(variation, OneMoreSeat) and question.k == m:
            return []
        if isinstance(variation, Copies):
            return [None] if ignores_scale(traced, self._form, question.k) else variation.factors
        if not (self._by_voter(m, voters) or self._rankings(m) <= _MOST_RANKINGS):
            return None
        if isinstance(variation, Division) and voters and self._by_voter(m, voters):
            return range(1, voters // 2 + 1)
        if not isinstance(variation, Changing):
            return [None]
        kind, alike = variation.kind, self._candidates_are_alike(m)
        if variation.many:
            return kind.candidates(names)[: 1 if alike else m]
        if (
            self._rankings(m) ** ((not alike) + (kind.rewrite is None and not kind.adds))
            > _MOST_CASES
        ):
            return None
        # Renaming turns the old ballot into a, b, c, …, or the new one if there is no old.
        ballots = [names[:i] for i in range(m, 0 if question.truncated else m - 1, -1)]
        ballots = ballots if alike else list(all_ballots(names, question.truncated))
        if kind.adds:
            return [BallotChange(None, new, None) for new in ballots]
        return [
            BallotChange(old, new, c)
            for old in ballots
            for c in kind.candidates(names)
            for new in list(kind.results(old, c, names, question.truncated))[::-1]
        ]

    def attempt(self, piece: Piece) -> SizeAnswer:
        named = (NAMED,) * self._traces[piece.m, self.question.k].named
        if self.question.property in SYMMETRIES:
            basis = _NEUTRAL if self.question.property == "neutrality" else _BY_CONSTRUCTION
            return SizeAnswer(refuted=True, notes=(basis, *named))
        copies = isinstance(self._stated[1], Copies)
        if copies and piece.case is None:
            return SizeAnswer(refuted=True, notes=(_SCALE, *named))
        f = Recording()
        read = self.encode(f, piece.m, piece.voters, piece.case)
        solver = Solver(f, effort=piece.effort, seed=self.question.seed)
        try:
            if solver.satisfiable():
                return SizeAnswer(read(solver))
        except Undecided:
            return SizeAnswer()
        if copies:
            return SizeAnswer(resume=None, notes=(_FACTORS,), sampled=True)
        basis = "The proof covers any number of voters (encoding: a count for each ranking)."
        return SizeAnswer(refuted=True, notes=(basis,) * (piece.voters is None) + named)

    def encode(
        self, f: Recording, m: int, voters: int | None, case: Hashable
    ) -> Callable[[Solver], Proposal]:
        """Require a witness that falls under this case."""
        question, (statement, variation) = self.question, self._stated
        scene, k = self._scene(f, m, voters, case), question.k
        if voters is not None:
            f.require(f.equal(scene.sides[0](VOTERS), voters))
        wins: list[Mapping[Group, Literal]] = []
        for read in scene.sides:
            seats = k + len(wins) * isinstance(variation, OneMoreSeat)
            wins.append(winning(f, self._form, m, seats, self._traces[m, seats].rewritten(f, read)))
            self._require_in_scope(f, m, read, wins[-1])
        f.require(f.any_of(breaches(f, statement, m, k, scene.sides[0], wins, scene.change)))
        groups = [scene.alike]
        if len(scene.alike) == m:  # some committee wins, so let it be the first
            f.require(wins[0][frozenset(range(k))])
            groups = [range(k), range(k, m)]
        for c, d in (pair for group in groups for pair in pairwise(group)):
            firsts = [scene.sides[0](("represented", frozenset([x]), 1, 1)) for x in (c, d)]
            f.require(f.at_least(*firsts))
        return scene.read

    def _require_in_scope(
        self, f: Formula, m: int, read: StatisticReader, wins: Mapping[Group, Literal]
    ) -> None:
        question, k = self.question, self.question.k
        f.require(f.at_least(read(VOTERS), k * (k + 1) if question.divisible else 1))
        if question.divisible:
            whole = not read(VOTERS).parts
            f.require(
                f.equal(read(VOTERS), read(VOTERS).constant // k * k if whole else f.integer() * k)
            )
        if question.unique:
            f.require(f.at_least(Sum(1), count(wins.values())))
        if question.domain == "single-peaked":
            require_single_peaked(f, m, read)

    def _scene(self, f: Formula, m: int, voters: int | None, case: Hashable) -> _Scene:
        variation, names = self._stated[1], letters(m)
        alike = range(m if self._candidates_are_alike(m) else 0)
        if isinstance(variation, Changing):
            return self._changing(f, m, voters, case, variation)
        if isinstance(variation, Division):
            sizes = [case, voters - case] if isinstance(case, int) and voters else [None, None]
            one, rest = (self._unknown(f, m, size) for size in sizes)

            def divided(solver: Solver) -> Proposal:
                part, lines = Counter[Ranking](), sorted(one.read(solver) + rest.read(solver))
                for ranking, n in one.read(solver):
                    part[ranking] += n
                election = Election(names, lines).merged()
                return Proposal(election, {"part": [part[r] for r, _ in election.ballots]})

            return _Scene(
                [joined(f, parts) for parts in ([one, rest], [one], [rest])], divided, None, alike
            )
        everyone = self._unknown(f, m, voters)
        read, trial = joined(f, [everyone]), {"factor": case} if isinstance(case, int) else {}
        sides = [read] * (1 + isinstance(variation, OneMoreSeat))
        sides += [lambda statistic: read(statistic) * trial["factor"]] * bool(trial)
        return _Scene(
            sides, lambda s: Proposal(Election(names, everyone.read(s)), trial), None, alike
        )

    def _changing(
        self, f: Formula, m: int, voters: int | None, case: Hashable, variation: Changing
    ) -> _Scene:
        names, truncated = letters(m), self.question.truncated
        alike: list[int] = []
        if isinstance(case, BallotChange):
            moves, c = {case: Sum(1)}, case.candidate
            others = self._unknown(f, m, voters and voters - (case.old is not None))
        else:
            c, others = None if case is None else str(case), self._unknown(f, m, None)
            moves = {
                BallotChange(old, new, c): f.integer()
                for old in all_ballots(names, truncated)
                for new in variation.kind.results(old, c, names, truncated)
            }
            f.require(*map(f.at_least, moves.values()), f.above(total(moves.values())))
            alike = [i for i in range(m) if names[i] != c and self._candidates_are_alike(m)]
        old = BallotCounts(m, ((move.old, n) for move, n in moves.items() if move.old))
        new = BallotCounts(m, ((move.new, n) for move, n in moves.items() if move.new))

        def read(solver: Solver) -> Proposal:
            made = {move: n for move, unknown in moves.items() if (n := solver.value(unknown))}
            changes = [changed_ballots(move.old, move.new, n).to_json() for move, n in made.items()]
            election = Election(names, old.read(solver) + others.read(solver))
            return Proposal(election, {"changes": changes, **({"candidate": c} if c else {})})

        sides = [joined(f, [others, old]), joined(f, [others, new])]
        return _Scene(sides, read, (c, joined(f, [old]), joined(f, [new]), sides[1]), alike)

    def _unknown(self, f: Formula, m: int, voters: int | None) -> BallotSet:
        if voters is None or not self._by_voter(m, voters):
            return BallotCounts.unknown(f, m, all_ballots(letters(m), self.question.truncated))
        reads = self._traces[m, self.question.k].reads
        return VoterOrders(
            f, m, voters, by_place=reads <= {"placed", "voters"} and self.question.level > 0
        )

    def _by_voter(self, m: int, voters: int | None) -> bool:
        variation = self._stated[1]
        counts_needed = self.question.truncated or (
            isinstance(variation, Changing) and variation.many
        )
        return voters is not None and not counts_needed and factorial(m) > _FEW_RANKINGS

    def _rankings(self, m: int) -> int:
        return sum(perm(m, i) for i in range(1 if self.question.truncated else m, m + 1))

    def _is_neutral(self, m: int) -> bool:
        return all(t.neutral and not t.named for (size, _), t in self._traces.items() if size == m)

    def _candidates_are_alike(self, m: int) -> bool:
        return self._is_neutral(m) and ":" not in self.question.property
