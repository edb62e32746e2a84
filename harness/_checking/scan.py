"""The tally of some steps of a job."""

from dataclasses import dataclass, field
from typing import NamedTuple

from swapcheck._confirming.assertion import Finding
from swapcheck.properties.generate.bounds import Case
from swapcheck.properties.generate.sparse import has_blanks
from swapcheck.spec.election import Election

PRINTS = "prints"


class Shape(NamedTuple):
    """What a scope needs to know of an election."""

    candidates: int
    voters: int
    complete: bool
    blanks: bool

    @classmethod
    def of(cls, election: Election) -> "Shape":
        return cls(
            len(election.candidates), election.voters, election.is_complete, has_blanks(election)
        )


@dataclass
class Scan:
    """A scan stops at its first breach."""

    steps: int = 0
    held: int = 0
    vacuous: int = 0
    unsupported: int = 0
    faulted: int = 0
    ties: int = 0
    """Cases in which the rule returned only some of the committees that tie under the reference."""
    breach: Finding | None = None
    incidents: dict[str, Case] = field(default_factory=dict)
    """The smallest case seen of each kind of fault, and of printing."""
    shapes: set[Shape] = field(default_factory=set)
    """Of the elections that were examined."""

    def absorb(self, later: "Scan") -> None:
        self.steps += later.steps
        self.held += later.held
        self.vacuous += later.vacuous
        self.unsupported += later.unsupported
        self.faulted += later.faulted
        self.ties += later.ties
        self.breach = self.breach or later.breach
        self.shapes |= later.shapes
        for kind, case in later.incidents.items():
            self.note(kind, case)

    def note(self, kind: str, case: Case) -> None:
        self.incidents[kind] = min(self.incidents.get(kind, case), case, key=_smallness)


def _smallness(case: Case) -> tuple[object, ...]:
    """The lines settle a draw, so that the order in which workers report does not."""
    return len(case.election.candidates), case.election.voters, case.k, case.election.lines
