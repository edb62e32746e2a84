"""What happens when two electorates that agree are joined, or one is copied."""

from swapcheck.properties.axioms.sources import ELKIND
from swapcheck.properties.core.clauses import Stated
from swapcheck.properties.core.declared import declare
from swapcheck.properties.core.elected import Elected
from swapcheck.properties.core.variations import ChangeView, Copies, Division
from swapcheck.spec.outcome import braces
from swapcheck.spec.scoring import Profile, any_of


@declare("consistency", Division(), source=ELKIND)
def consistency(e: Profile, joined: Elected, one: Elected, rest: Elected, k: int) -> Stated:
    """If two electorates share winning committees, just those win when the two are joined."""
    shared = [(w, won & rest.wins(w)) for w, won in one.each()]
    for w, in_both in shared:
        message = (
            f"{braces(w)} wins among the voters compared and among the rest, but not among all."
        )
        yield in_both, joined.wins(w), message
    agree = any_of(in_both for _, in_both in shared)
    for w, won in joined.each():
        message = (
            "The voters compared and the rest share a winner, yet together they elect "
            f"{braces(w)}, on which they do not agree."
        )
        yield agree & won, one.wins(w) & rest.wins(w), message


@declare("homogeneity", Copies(), source=ELKIND)
def homogeneity(e: Profile, before: Elected, after: Elected, change: ChangeView, k: int) -> Stated:
    """Copying every voter the same number of times changes nothing."""
    yield True, before.same_as(after), "Multiplying every count by one factor changes the winners."
