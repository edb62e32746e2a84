"""Which sizes of election are refuted, and which are still open."""

from collections import Counter
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from swapcheck._solving.question import Piece, SizeAnswer, SizeMethod
from swapcheck._symbolic.terms import NotSymbolic
from swapcheck.spec.errors import TooLarge


@dataclass(frozen=True)
class Sizes:
    """The elections with this many candidates and a range of voters, which may have no end."""

    candidates: int
    fewest_voters: int = 1
    most_voters: int | None = None

    def to_json(self) -> dict[str, Any]:
        return {"candidates": self.candidates, "voters": [self.fewest_voters, self.most_voters]}


class SizeStatus:
    """What is known about one number of candidates."""

    def __init__(self, m: int) -> None:
        self.m = m
        self._method: SizeMethod | None = None
        self._tiniest: set[int] = set()
        """The numbers of voters that were refuted before the method started."""
        self.started = False
        self._parts: dict[int | None, list[Hashable] | None] = {}
        self._refuted: set[tuple[int | None, Hashable]] = set()
        self._resume: dict[tuple[int | None, Hashable], int | None] = {}
        self._sampled = False
        self.notes: list[str] = []
        self.tried: set[int] = set()
        self.skipped: Counter[int | None] = Counter()
        self.stalls: Counter[int | None] = Counter()
        """For each size, the parts that ran out of effort in its latest round."""

    def refute_tiniest(self, voters: int) -> None:
        self._tiniest.add(voters)
        self.tried.add(voters)

    def start(self, method: SizeMethod) -> None:
        """If the method cannot take this number of candidates, no more of its sizes is decided."""
        self.started = True
        try:
            method.prepare(self.m)
        except TooLarge:
            return
        except NotSymbolic as error:
            self.notes.append(f"With {self.m} candidates, {error}.")
            return
        self._method = method

    def record(self, piece: Piece, answer: SizeAnswer) -> None:
        key = piece.voters, piece.part
        self._resume[key] = None if answer.witness or answer.refuted else answer.resume
        self.skipped[piece.voters] += answer.skipped
        self._sampled |= answer.sampled
        if answer.refuted and not self.skipped[piece.voters]:
            self._refuted.add(key)
        elif self._resume[key] is not None:
            self.stalls[piece.voters] += 1

    def pieces(self, voters: int | None, effort: int, patience: int) -> Iterator[Piece]:
        """What is left to try at a size, until `patience` parts have stalled."""
        self.stalls[voters] = 0
        for part in self._listed(voters) or ():
            if self.stalls[voters] >= patience:
                return
            if (resume := self._resume_at(voters, part)) is not None:
                self.tried.update([voters] if voters else [])
                yield Piece(self.m, voters, part, effort, resume)

    def can_decide(self, voters: int | None) -> bool:
        return self._listed(voters) is not None

    def is_refuted(self, voters: int | None) -> bool:
        parts = self._listed(voters)
        if voters is not None and self.is_refuted(None):
            return True
        return parts is not None and all(
            (voters, part) in self._refuted or (None, part) in self._refuted for part in parts
        )

    def is_finished(self, voters: int) -> bool:
        """Whether it is refuted, or has been gone through and stays open."""
        parts = self._listed(voters)
        ended = parts is not None and all(self._resume_at(voters, c) is None for c in parts)
        return self.is_refuted(voters) or (ended and bool(self.skipped[voters] or self._sampled))

    def split(self, most: int | None) -> tuple[list[Sizes], list[Sizes]]:
        """The refuted sizes and the open ones, up to this many voters."""
        if most == 0:
            return [], []
        if self.is_refuted(None):
            return [Sizes(self.m, 1, most)], []
        last = max(self.tried, default=0)
        last = last if most is None else min(most, last + 1)
        refuted = [n for n in range(1, last + 1) if self.is_refuted(n)]
        unsettled = runs(self.m, (n for n in range(1, last + 1) if n not in refuted))
        if last != most:
            joins = unsettled and unsettled[-1].most_voters == last
            unsettled.append(
                Sizes(self.m, unsettled.pop().fewest_voters if joins else last + 1, most)
            )
        return runs(self.m, refuted), unsettled

    def _resume_at(self, voters: int | None, part: Hashable) -> int | None:
        return None if (None, part) in self._refuted else self._resume.get((voters, part), 0)

    def _listed(self, voters: int | None) -> list[Hashable] | None:
        if voters in self._tiniest:
            return []
        if self._method is None:
            return None
        if voters not in self._parts:
            parts = self._method.parts(self.m, voters)
            self._parts[voters] = None if parts is None else list(parts)
        return self._parts[voters]


def runs(m: int, voters: Iterable[int]) -> list[Sizes]:
    """Rising numbers of voters, with neighbours joined."""
    found: list[Sizes] = []
    for n in voters:
        joins = found and found[-1].most_voters == n - 1
        found.append(Sizes(m, found.pop().fewest_voters if joins else n, n))
    return found
