"""What head-to-head majorities demand: Gehrlein stability, and that a Condorcet loser loses."""

from functools import partial
from typing import Any

from swapcheck.properties.axioms.sources import GEHRLEIN
from swapcheck.properties.core.clauses import Stated
from swapcheck.properties.core.declared import declare
from swapcheck.properties.core.elected import Elected
from swapcheck.properties.core.variations import Variation
from swapcheck.spec.election import Election
from swapcheck.spec.gehrlein import stable_committees
from swapcheck.spec.outcome import as_lists
from swapcheck.spec.scoring import Profile, all_of, any_of, committees


def _stability(e: Profile, winners: Elected, k: int, least: int) -> Stated:
    """Stable means that each member has a margin of at least `least` over each outsider."""
    holds = {(c, d): e.margin(c, d) >= least for c in e.candidates for d in e.candidates if c != d}
    stable = {
        w: all_of(holds[c, d] for c in w for d in e.candidates if d not in w)
        for w in committees(e.candidates, k)
    }
    kind = "strongly" if least else "weakly"
    message = f"The winners are not exactly the Gehrlein {kind} stable committees."
    exactly = Elected({w: is_stable for w, is_stable in stable.items() if is_stable is not False})
    yield any_of(stable.values()), winners.same_as(exactly), message


def _expected(election: Election, k: int, *, strong: bool) -> dict[str, Any]:
    return {"expected": as_lists(stable_committees(election, k, strong=strong))}


@declare(
    "gehrlein-weak",
    Variation(),
    source=GEHRLEIN,
    one_is_fair=True,
    shows=partial(_expected, strong=False),
)
def gehrlein_weak(e: Profile, winners: Elected, k: int) -> Stated:
    """If in some committees no member loses to an outsider, exactly those win."""
    return _stability(e, winners, k, 0)


@declare("gehrlein-strong", Variation(), source=GEHRLEIN, shows=partial(_expected, strong=True))
def gehrlein_strong(e: Profile, winners: Elected, k: int) -> Stated:
    """If in some committee each member beats each outsider, it alone wins."""
    return _stability(e, winners, k, 1)


@declare("condorcet-loser", Variation(), source="Borda's objection to plurality")
def condorcet_loser(e: Profile, winners: Elected, k: int) -> Stated:
    """A candidate who loses to every other is in no winning committee, unless all have seats."""
    for c in e.candidates if k < e.m else ():
        loses = all_of(e.margin(c, d) < 0 for d in e.candidates if d != c)
        yield loses, winners.possible(c) == 0, f"{c} loses to every other candidate, yet can win."
