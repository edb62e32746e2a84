"""What every kind of ballot can do. Engines handle ballots through a kind, and name none."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from swapcheck.spec.change_kinds import ChangeKind

Names = tuple[str, ...]
Ballot = Any
"""One voter's ballot, in the hashable form that its kind gives it."""
Tiers = tuple[frozenset[str], ...]
"""The candidates whom a ballot names, best first, with equals together."""
Draw = Callable[[int, int], int]
"""A whole number between two bounds, where the lower bound is the simplest choice."""


class BallotKind(ABC):
    """A form of ballot, and which ballots of that form are allowed."""

    label: str
    """What a scope calls these ballots."""
    key: str
    """The key under which JSON holds one."""
    has_short: bool
    """Whether a ballot may leave candidates out."""

    @property
    @abstractmethod
    def with_short(self) -> "BallotKind":
        """The same form, with candidates allowed to be left out."""

    @property
    @abstractmethod
    def changes(self) -> Mapping[str, "ChangeKind"]:
        """The kinds of change to such ballots, by name."""

    @abstractmethod
    def every(self, names: Names) -> Iterator[Ballot]:
        """All the ballots that are allowed, the fullest first."""

    @abstractmethod
    def count(self, m: int) -> int:
        """How many `every` gives for m candidates."""

    @abstractmethod
    def up_to_renaming(self, names: Names) -> list[Ballot]:
        """Those of `every`, in its order, from which renaming makes all the others."""

    @abstractmethod
    def admits(self, ballot: Ballot, m: int) -> bool:
        """Whether a well-formed ballot is allowed among m candidates."""

    @abstractmethod
    def from_order(self, draw: Draw, order: Names) -> Ballot:
        """A ballot that a voter might cast who puts these candidates in this order."""

    @abstractmethod
    def checked(self, given: Any) -> Ballot:
        """A user's ballot in its own form. An `InputError` says what is wrong, after a subject."""

    @abstractmethod
    def tiers(self, ballot: Ballot) -> Tiers: ...

    @abstractmethod
    def renamed(self, ballot: Ballot, names: Mapping[str, str]) -> Ballot: ...

    @abstractmethod
    def without(self, ballot: Ballot, candidates: Collection[str]) -> Ballot: ...

    @abstractmethod
    def to_json(self, ballot: Ballot) -> list[Any]:
        """What `checked` reads back."""

    @abstractmethod
    def text(self, ballot: Ballot) -> str:
        """As a report prints it."""

    def named(self, ballot: Ballot) -> Sequence[str]:
        """The candidates whom it names, best first."""
        return [c for tier in self.tiers(ballot) for c in sorted(tier)]

    def drawn(self, draw: Draw, names: Names) -> Ballot:
        """Any allowed ballot, at random."""
        left = list(names)
        length = draw(1, len(names)) if self.has_short else len(names)
        return self.from_order(draw, tuple(left.pop(draw(0, len(left) - 1)) for _ in range(length)))
