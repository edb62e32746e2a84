"""The question about any rule at all, by trying every election of a size."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import combinations_with_replacement, islice, permutations, product
from random import Random
from typing import Any

from swapcheck._confirming.assertion import Assertion
from swapcheck._confirming.scope import sees_lines
from swapcheck._loading.subjects import RuleLike, Subject, open_rule
from swapcheck._solving.question import NAMED, Piece, SizeAnswer, SizeQuestion
from swapcheck._symbolic.swap import Swap
from swapcheck.impl.arrays.families import most_replaced
from swapcheck.properties.core.oracle import renamed
from swapcheck.properties.core.register import all_properties
from swapcheck.properties.generate.bounds import Bounds, Case
from swapcheck.spec.changes import swap
from swapcheck.spec.domains import domain_test
from swapcheck.spec.election import Election, Ranking, letters
from swapcheck.spec.errors import InputError, Unsupported
from swapcheck.spec.outcome import Outcome
from swapcheck.spec.rule import Symmetry, claimed_symmetries
from swapcheck.spec.time_limits import spend

Rankings = tuple[Ranking, ...]
ANONYMITY, NEUTRALITY = Symmetry.ANONYMITY, Symmetry.NEUTRALITY

_MOST_CANDIDATES = 9  # the m! rankings are listed
_PIVOTS = 600  # in one unit of effort
_REMEMBERED = 200_000
_TRIALS = 40

_AT_ITS_WORD = "What the function returns is taken as all the winners, so its tie-breaks count."
SKIPPED = "Elections that the rule does not support were skipped, so their sizes stay open."
_UNWRITABLE = (
    "A size stays open because its witness needs a swap by the later of two voters with one "
    "ranking, which a counterexample cannot express."
)


class Enumeration:
    """Uses anonymity and neutrality only where they are declared, and survive a spot check."""

    name = "enumeration"

    def __init__(
        self, subject: Subject, given: RuleLike, question: SizeQuestion, why: str = ""
    ) -> None:
        """`why` says what kept the question from Z3."""
        self.why = why
        self.question, self._subject, self._given = question, subject, given
        self._subject_is_builtin = subject.builtin
        self._plain, self._both_forms = subject.rule is None, sees_lines(subject)
        claimed = claimed_symmetries(subject.rule)
        self._declared = [each for each in (ANONYMITY, NEUTRALITY) if each in claimed]
        self._symmetries: dict[int, list[Symmetry]] = {}
        self._broken: dict[int, list[Symmetry]] = {}

    def __getstate__(self) -> dict[str, object]:
        return {**vars(self), "_subject": self._given}  # another machine loads the rule anew

    def prepare(self, m: int) -> None:
        usable, self._broken[m] = self._usable(m), []
        if not self._subject.builtin:  # the test suite holds ours to their claims
            if not self._seems_true(Symmetry.DETERMINISM, m):
                raise InputError(
                    f"{self._subject.name} gave two answers to one election, so no size can be "
                    "refuted; return all the tied committees, or break ties in a fixed way"
                )
            self._broken[m] = [claim for claim in usable if not self._seems_true(claim, m)]
        self._symmetries[m] = [claim for claim in usable if claim not in self._broken[m]]

    def _usable(self, m: int) -> list[Symmetry]:
        """The declared symmetries that would cut this question down, if the rule has them."""
        return self._declared

    def parts(self, m: int, voters: int | None) -> list[None] | None:
        return None if voters is None or m > _MOST_CANDIDATES else [None]

    def attempt(self, piece: Piece) -> SizeAnswer:
        with open_rule(self._subject) as subject:
            return self._scan(subject, piece)

    def _scan(self, subject: Subject, piece: Piece) -> SizeAnswer:
        question, inside = self.question, domain_test(self.question.bounds.domain)
        anonymous, skipped = ANONYMITY in self._symmetries[piece.m], []

        @lru_cache(_REMEMBERED)
        def winners(election: Election) -> Outcome | None:
            spend()
            try:
                outcome = subject.winners(election, question.k) if inside(election) else None
            except Unsupported:
                skipped.append(election)
                return None
            return None if outcome and question.bounds.unique and outcome.count > 1 else outcome

        def outcome_of(election: Election) -> Outcome | None:
            if self._subject_is_builtin and len(self._symmetries[piece.m]) == 2:
                standard, names = standard_form(election)
                outcome = winners(standard)
                return outcome and renamed(outcome, names)
            lines = sorted(election.ballots) if anonymous else election.ballots
            return winners(Election._trusted(election.candidates, lines))

        def decided(*more: str, **decision: Any) -> SizeAnswer:
            notes = (*sorted(self._notes(piece.m)), *([SKIPPED] if skipped else []), *more)
            return SizeAnswer(
                notes=notes, skipped=len(skipped), every_order=not anonymous, **decision
            )

        stop = None if piece.effort is None else piece.resume + piece.effort * _PIVOTS
        for number, (voters, pivot) in islice(enumerate(self._pivots(piece)), piece.resume, None):
            if number == stop:
                return decided(resume=number)
            for step, swapped in self._swaps(voters, pivot):
                before = outcome_of(step.election)
                after = before and outcome_of(swapped)
                if (
                    before
                    and after
                    and after.families != before.families
                    and most_replaced(before, after) >= question.level
                ):
                    if anonymous or step.after == swapped:
                        return SizeAnswer(step)
                    return decided(_UNWRITABLE, resume=None)
        return decided(refuted=True)

    def _swaps(self, voters: Rankings, pivot: int) -> Iterator[tuple[Swap, Election]]:
        """Each swap by this voter with what it leads to, on split lines and then on merged ones."""
        spend()
        split, changes = (
            _election(voters),
            [swap(voters[pivot], i) for i in range(len(voters[0]) - 1)],
        )
        for change in changes:
            yield (
                Swap(split, change),
                _election((*voters[:pivot], change.after, *voters[pivot + 1 :])),
            )
        if self._both_forms and (merged := split.merged()) != split:
            yield from ((step := Swap(merged, change), step.after) for change in changes)

    def _pivots(self, piece: Piece) -> Iterator[tuple[Rankings, int]]:
        """Each election with each voter who may swap, the first voter in all elections first."""
        assert piece.voters is not None
        symmetries, rankings = self._symmetries[piece.m], list(permutations(letters(piece.m)))
        for pivot in range(1 if ANONYMITY in symmetries else piece.voters):
            crowds: Iterator[Rankings] = product(rankings, repeat=piece.voters - 1)
            if ANONYMITY in symmetries:
                crowds = combinations_with_replacement(rankings, piece.voters - 1)
            for others in crowds:
                for own in rankings[:1] if NEUTRALITY in symmetries else rankings:
                    yield (*others[:pivot], own, *others[pivot:]), pivot

    def _seems_true(self, claim: Symmetry, m: int) -> bool:
        [stated] = (each for each in all_properties().values() if each.symmetry is claim)
        ballots = self.question.bounds.ballots
        assertion = Assertion(self._subject, stated, Bounds(ballots=ballots), all_ties=True)
        draw, names = Random(m).randint, letters(m)
        for trial in range(_TRIALS):
            lines = [(ballots.drawn(draw, names), draw(1, 2)) for _ in range(1 + trial % 4)]
            if assertion.suspects(Case(Election.of(ballots, names, lines), self.question.k)):
                return False
        return True

    def _notes(self, m: int) -> set[str]:
        used = self._symmetries[m]
        notes = {
            f"The rule declares {claim.value} but breaks it, so the enumeration did not use it."
            for claim in self._broken[m]
        }
        if used:
            relied_on = " and ".join(claim.value for claim in used)
            notes.add(f"The enumeration relies on the rule's declared {relied_on}.")
        if self._plain:
            notes.add(_AT_ITS_WORD)
        if NEUTRALITY in self._broken[m]:
            notes.add(NAMED)
        return notes


def standard_form(election: Election) -> tuple[Election, dict[str, str]]:
    """The same one for all renamings and orders of complete ballots, and its names' real ones."""
    voters, names = election.rankings, election.candidates
    most = max(map(voters.count, voters))
    forms = {
        tuple(sorted(_as_seen_by(first, other) for other in voters)): first
        for first in set(voters)
        if voters.count(first) == most
    }
    least = min(forms)
    return Election._trusted(names, Counter(least).items()), dict(zip(names, forms[least]))


@lru_cache(maxsize=600_000)
def _as_seen_by(first: Ranking, other: Ranking) -> Ranking:
    names = sorted(first)
    return tuple(names[first.index(c)] for c in other)


def _election(voters: Sequence[Ranking]) -> Election:
    return Election._trusted(sorted(voters[0]), [(ranking, 1) for ranking in voters])
