"""Trying the tiniest elections first, which may answer a question before a solver could start."""

from collections.abc import Iterator
from functools import cache

from swapcheck._loading.subjects import Subject
from swapcheck._solving.enumeration import ANONYMITY
from swapcheck._solving.every_trial import EveryTrial
from swapcheck._solving.question import Piece, SizeAnswer, SizeQuestion
from swapcheck.spec.election import Election
from swapcheck.spec.outcome import Outcome
from swapcheck.spec.robustness import Winners
from swapcheck.spec.rule import Symmetry

_MOST_VOTERS = 2
_MOST_CANDIDATES = 6
_MOST_ANSWERS = 3_000  # of the rule, for each number of candidates


class _Enough(Exception):
    pass


class Tiniest(EveryTrial):
    """For a score, which sees only totals. It counts by the definition: that needs no compiling."""

    def __init__(self, subject: Subject, question: SizeQuestion) -> None:
        super().__init__(subject, subject.name, question)
        self._left = 0

    def answers(self, m: int, most_voters: int | None) -> Iterator[tuple[int, SizeAnswer]]:
        """For one voter, and for each further number while all before it are refuted."""
        if m > _MOST_CANDIDATES:
            return
        self._symmetries[m], self._broken[m] = [ANONYMITY], []
        if self._subject.builtin:
            self._symmetries[m] = self._usable(m)
        elif not self._seems_true(Symmetry.DETERMINISM, m):
            return
        self._left = _MOST_ANSWERS
        for voters in range(1, min(_MOST_VOTERS, most_voters or _MOST_VOTERS) + 1):
            try:
                answer = self._scan(self._subject, Piece(m, voters, None))
            except _Enough:
                return
            yield voters, answer
            if not answer.refuted or answer.skipped:
                return

    def _counting(self, subject: Subject, m: int) -> Winners:
        remembered = cache(subject.confirm)

        def counted(election: Election, k: int) -> Outcome:
            self._left -= 1
            if self._left < 0:
                raise _Enough
            return remembered(election._sorted(), k)

        return counted
