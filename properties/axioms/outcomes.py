"""What any one outcome should be: decided, and not bettered for everyone."""

from functools import partial

from swapcheck.properties.core.clauses import Stated, Wronged
from swapcheck.properties.core.declared import declare
from swapcheck.properties.core.elected import Elected
from swapcheck.properties.core.variations import Variation
from swapcheck.spec.election import Committee
from swapcheck.spec.outcome import braces
from swapcheck.spec.scoring import Profile, Value, committees


@declare(
    "resolute", Variation(), source="Taylor, Social Choice and the Mathematics of Manipulation"
)
def resolute(e: Profile, winners: Elected, k: int) -> Stated:
    """One committee wins."""
    for c in e.candidates:
        yield winners.possible(c), winners.certain(c), f"A tie leaves the seat of {c} open."


@declare(
    "pareto",
    Variation(),
    source="Aziz and Monnot, Computing and Testing Pareto Optimal Committees",
)
def pareto(e: Profile, winners: Elected, k: int) -> Stated:
    """For no winner is there a committee that some voter finds better, and the rest no worse."""
    for w, won in winners.each():
        for other in committees(e.candidates, k) if won is not False else ():
            if (unopposed := e.no_worse(other, w) == e.voters) is not False:
                message = f"{braces(w)} wins, yet {braces(other)} is better for some voters"
                gainers = Wronged(f"{message} and worse for none.", partial(_gains, w, other))
                yield won & unopposed, e.no_worse(w, other) == e.voters, gainers


def _gains(winner: Committee, other: Committee, voter: Profile) -> Value:
    return voter.no_worse(winner, other) == 0
