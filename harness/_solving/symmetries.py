"""Anonymity, determinism and neutrality, which the form of a score shows with no query."""

from swapcheck._loading.subjects import Subject
from swapcheck._solving.question import NAMED, Piece, SizeAnswer, SizeQuestion
from swapcheck._solving.scenes import SceneContest
from swapcheck._solving.traces import Traces
from swapcheck._symbolic.terms import NotSymbolic
from swapcheck.spec.election import letters
from swapcheck.spec.rule import Symmetry

_BY_CONSTRUCTION = (
    "A score reads only totals, and this one was traced and compared with its formula."
)
_NEUTRAL = "Z3 has shown that renaming the candidates leaves every score as it was."


class SymmetryMethod:
    name = "z3"

    def __init__(self, subject: Subject, question: SizeQuestion) -> None:
        self._traces, self._k = Traces(subject, question.bounds.ballots), question.k
        self._of_names = question.property.symmetry is Symmetry.NEUTRALITY

    def prepare(self, m: int) -> None:
        contest = SceneContest(letters(m), self._k)
        self._traces.made(contest)
        if self._of_names and not self._traces.are_neutral([contest]):
            raise NotSymbolic("the score is not shown to be neutral")

    def parts(self, m: int, voters: int | None) -> list[None]:
        return [None]

    def attempt(self, piece: Piece) -> SizeAnswer:
        notes = [_NEUTRAL if self._of_names else _BY_CONSTRUCTION]
        if self._traces.of(SceneContest(letters(piece.m), self._k)).named:
            notes.append(NAMED)
        return SizeAnswer(refuted=True, notes=tuple(notes))
