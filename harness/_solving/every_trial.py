"""Any property of any rule at all, by making every trial on every election of a size."""

from collections.abc import Iterator
from functools import lru_cache
from itertools import combinations_with_replacement, islice, product

from swapcheck._loading.named_properties import adopt, origin_of
from swapcheck._loading.subjects import RuleLike, Subject
from swapcheck._solving.enumeration import SKIPPED, Enumeration
from swapcheck._solving.question import Piece, Proposal, SizeAnswer, SizeQuestion
from swapcheck.properties.core.base import Breach
from swapcheck.spec.change_kinds import all_ballots
from swapcheck.spec.election import Election, letters
from swapcheck.spec.errors import Unsupported
from swapcheck.spec.outcome import Outcome
from swapcheck.spec.time_limits import spend

_ELECTIONS = 200  # in one unit of effort
_SAMPLED = "Only some of this property's trials can be made, so no size is refuted."


class EveryTrial(Enumeration):
    def __init__(
        self, subject: Subject, given: RuleLike, question: SizeQuestion, why: str = ""
    ) -> None:
        super().__init__(subject, given, question, why)
        self._origin = origin_of(question.property)
        # A property of the user's may look at names, and one of ours may be the claim itself.
        doubted = "neutrality" if ":" in question.property else question.property
        self._declared = [claim for claim in self._declared if claim != doubted]

    def prepare(self, m: int) -> None:
        if self.question.property == "determinism":
            self._symmetries[m] = []
        else:
            super().prepare(m)

    def _scan(self, subject: Subject, piece: Piece) -> SizeAnswer:
        if subject is not self._subject:
            adopt(self.question.property, self._origin)
        assertion, skipped = self.question.assertion(subject, exhaustive=True), 0
        oracle, anonymous = assertion.oracle(False), "anonymity" in self._symmetries[piece.m]
        count = lru_cache(100_000)(subject.winners)

        def remembered(election: Election, k: int) -> Outcome:
            spend()
            return count(
                Election._trusted(election.candidates, sorted(election.merged().ballots)), k
            )

        oracle.count = remembered if anonymous and not self._both_forms else subject.winners
        oracle.neighbours, sampled = None, assertion.property.sampled
        stop = None if piece.effort is None else piece.resume + piece.effort * _ELECTIONS
        resume: int | None = None
        for number, election in islice(enumerate(self._elections(piece)), piece.resume, None):
            spend()
            if number == stop:
                resume = number
                break
            try:
                if oracle.covers(election, self.question.k) and isinstance(
                    found := assertion.property.examine(oracle, election, self.question.k), Breach
                ):
                    stated = found.evidence.get("election")
                    start = Election.from_json(stated) if stated else election
                    return SizeAnswer(
                        Proposal(start, found.evidence), notes=(self._why,) * bool(self._why)
                    )
            except Unsupported:
                skipped += 1
        skipped += oracle.skipped
        notes = [*sorted(self._notes(piece.m)), SKIPPED * bool(skipped), _SAMPLED * sampled]
        return SizeAnswer(
            refuted=resume is None and not sampled,
            resume=resume,
            notes=tuple(filter(None, notes)),
            skipped=skipped,
            sampled=sampled,
            every_order=not anonymous,
        )

    def _elections(self, piece: Piece) -> Iterator[Election]:
        assert piece.voters is not None
        symmetries, names = self._symmetries[piece.m], letters(piece.m)
        rankings = list(all_ballots(names, self.question.truncated))
        firsts = [r for r in rankings if "neutrality" not in symmetries or r == names[: len(r)]]
        for first in firsts:
            crowds: Iterator[tuple[tuple[str, ...], ...]] = product(
                rankings, repeat=piece.voters - 1
            )
            if "anonymity" in symmetries:  # the first ballot is one of the longest, and comes first
                crowds = combinations_with_replacement(
                    rankings[rankings.index(first) :], piece.voters - 1
                )
            for others in crowds:
                split = Election._trusted(names, ((ranking, 1) for ranking in (first, *others)))
                yield from dict.fromkeys(
                    [split, split.merged()] if self._both_forms else [split.merged()]
                )
