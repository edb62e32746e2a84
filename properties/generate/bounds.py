"""The one value that says which elections a question is about."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from swapcheck.spec.ballot_kinds import BallotKind, Draw, Names
from swapcheck.spec.domains import domain_test, is_divisible
from swapcheck.spec.election import Election, unchecked_election
from swapcheck.spec.errors import InputError, require_whole
from swapcheck.spec.strict_ballots import COMPLETE

ANY_NUMBER = 10**6
"""Of candidates: more than any search reaches."""
_NUMBERS = ("min_candidates", "max_candidates", "max_lines", "max_count", "max_voters", "k")


class Case(NamedTuple):
    election: Election
    k: int


@dataclass(frozen=True, kw_only=True)
class Bounds:
    """The elections that an engine may use."""

    min_candidates: int = 1
    max_candidates: int = 12
    max_lines: int = 24
    max_count: int = 5_000
    """These two limit only what is generated."""
    max_voters: int | None = None
    k: int | None = None
    ballots: BallotKind = COMPLETE
    domain: str = "unrestricted"
    divisible: bool = False
    unique: bool = False
    """Whether elections with a tie are left out."""

    def __post_init__(self) -> None:
        domain_test(self.domain)
        for name in _NUMBERS:
            if (value := getattr(self, name)) is not None:
                require_whole(name, value, 1)
        if self.fewest > self.max_candidates:
            raise InputError(
                f"{self.fewest} candidates are needed, but at most {self.max_candidates} allowed"
            )
        if self.ballots.has_short and self.restricted:
            raise InputError(f"{self.domain} elections have complete ballots, not truncated ones")
        if self.restricted and not self.ballots.is_ranking:
            raise InputError(
                f"{self.domain} elections have strict ballots, not {self.ballots.name}"
            )

    @property
    def fewest(self) -> int:
        return max(self.min_candidates, self.k or 1)

    @property
    def restricted(self) -> bool:
        return self.domain != "unrestricted"

    def admits(self, case: Case) -> bool:
        """Whether a search may start from this case."""
        election, k = case
        return (
            max(self.fewest, k) <= len(election.candidates) <= self.max_candidates
            and 1 <= election.voters <= (self.max_voters or election.voters)
            and k == (self.k or k) >= 1
            and self.admits_ballots(election)
            and self.covers(election, k)
        )

    def admits_ballots(self, election: Election) -> bool:
        admits, m = self.ballots.admits, len(election.candidates)
        is_of_the_form = election.kind.name == self.ballots.name
        return is_of_the_form and all(admits(ballot, m) for ballot, _ in election.lines)

    def covers(self, election: Election, k: int) -> bool:
        """Whether a property may compare this election with another. Its size does not matter."""
        if self.divisible and not is_divisible(election.voters, k):
            return False
        return domain_test(self.domain)(election)

    def election(self, draw: Draw, names: Names, orders: Iterable[tuple[Names, int]]) -> Election:
        """Ballots of the allowed kind, from voters who order some candidates in these ways."""
        lines = [(self.ballots.from_order(draw, order), count) for order, count in orders]
        return unchecked_election(self.ballots, names, lines)
