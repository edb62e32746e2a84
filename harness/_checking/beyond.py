"""Elections that are always tried, and of which nothing is asserted unless an option says so."""

from enum import Enum

from swapcheck.properties.generate.real_names import real_names_in
from swapcheck.spec.election import Election


class Beyond(Enum):
    """The values are what a report calls them."""

    SHORT_BALLOTS = "short ballots"
    REAL_NAMES = "real names"

    @property
    def option(self) -> str:
        """The flag that asserts it."""
        return "--truncated" if self is Beyond.SHORT_BALLOTS else "--real-names"

    def shows_in(self, election: Election) -> bool:
        if self is Beyond.SHORT_BALLOTS:
            return not election.is_complete
        return bool(real_names_in(election))
