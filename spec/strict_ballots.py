"""Strict ballots: rankings without equal ranks, and the changes that only they can undergo."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Set
from dataclasses import dataclass
from itertools import permutations
from math import perm
from typing import Any

from swapcheck.spec.ballot_kinds import BallotKind, Draw, Names, Tiers
from swapcheck.spec.change_kinds import ADD, REMOVE, REPLACE, WITHDRAW, ChangeKind, clone_of
from swapcheck.spec.errors import InputError

Ranking = tuple[str, ...]


@dataclass(frozen=True)
class StrictBallots(BallotKind):
    has_short: bool
    key = "ranking"

    @property
    def label(self) -> str:  # type: ignore[override]
        return "truncated" if self.has_short else "complete"

    @property
    def with_short(self) -> BallotKind:
        return STRICT

    @property
    def changes(self) -> Mapping[str, ChangeKind]:
        kinds = (SWAP, ADD, REMOVE, REPLACE, RAISE, LOWER, WITHDRAW, CLONE)
        return {kind.name: kind for kind in kinds}

    def _lengths(self, m: int) -> range:
        return range(m, 0 if self.has_short else m - 1, -1)

    def every(self, names: Names) -> Iterator[Ranking]:
        for length in self._lengths(len(names)):
            yield from permutations(names, length)

    def count(self, m: int) -> int:
        return sum(perm(m, length) for length in self._lengths(m))

    def up_to_renaming(self, names: Names) -> list[Ranking]:
        return [names[:length] for length in self._lengths(len(names))]

    def admits(self, ballot: Ranking, m: int) -> bool:
        return self.has_short or len(ballot) == m

    def from_order(self, draw: Draw, order: Names) -> Ranking:
        return order

    def checked(self, given: Any) -> Ranking:
        if type(given) is not tuple and _has_no_order(given):
            raise InputError("is a set, which has no order; give a list of names, best first")
        ranking = tuple(given)
        if len(set(ranking)) < len(ranking):
            raise InputError("ranks a candidate twice")
        return ranking

    def tiers(self, ballot: Ranking) -> Tiers:
        return tuple(frozenset([c]) for c in ballot)

    def named(self, ballot: Ranking) -> Ranking:
        return ballot

    def renamed(self, ballot: Ranking, names: Mapping[str, str]) -> Ranking:
        return tuple(names[c] for c in ballot)

    def without(self, ballot: Ranking, candidates: Collection[str]) -> Ranking:
        return tuple(c for c in ballot if c not in candidates)

    def to_json(self, ballot: Ranking) -> list[str]:
        return list(ballot)

    def text(self, ballot: Ranking) -> str:
        return " > ".join(ballot)


def _has_no_order(given: object) -> bool:
    """The keys of a dictionary count as a set too, but they keep their order."""
    return isinstance(given, Set) and not hasattr(given, "__reversed__")


STRICT = StrictBallots(has_short=True)
COMPLETE = StrictBallots(has_short=False)
"""Only the strict ballots that rank everyone."""


def strict_ballots(*, truncated: bool) -> BallotKind:
    """The kind that the keyword `truncated` stands for."""
    return STRICT if truncated else COMPLETE


def _placed(ranking: Ranking, c: str, places: Iterable[int]) -> Iterator[Ranking]:
    rest = tuple(d for d in ranking if d != c)
    return ((*rest[:i], c, *rest[i:]) for i in places)


def _swap(ranking: Ranking, c: str, names: Names, ballots: BallotKind) -> Iterator[Ranking]:
    """c changes places with the one just above."""
    return _placed(ranking, c, [ranking.index(c) - 1] if c in ranking[1:] else [])


def _raise(ranking: Ranking, c: str, names: Names, ballots: BallotKind) -> Iterator[Ranking]:
    """c moves up, or is added anywhere."""
    return _placed(ranking, c, range(ranking.index(c) if c in ranking else len(ranking) + 1))


def _lower(ranking: Ranking, c: str, names: Names, ballots: BallotKind) -> Iterator[Ranking]:
    """c moves down. Where ballots may be short, c may be struck, unless that leaves a blank."""
    if c in ranking:
        yield from _placed(ranking, c, range(ranking.index(c) + 1, len(ranking)))
        if ballots.has_short and len(ranking) > 1:
            yield tuple(d for d in ranking if d != c)


def _clone(ranking: Ranking, c: str, names: Names, ballots: BallotKind) -> Iterator[Ranking]:
    """A clone goes just below c, or just above."""
    if c not in ranking:
        return iter([ranking])
    return _placed(ranking, clone_of(c, names), [ranking.index(c) + 1, ranking.index(c)])


SWAP = ChangeKind("swap", _swap, once="one swap", reversible=True)
RAISE = ChangeKind("raise", _raise)
LOWER = ChangeKind("lower", _lower)
CLONE = ChangeKind("clone", _clone, clones=True)
