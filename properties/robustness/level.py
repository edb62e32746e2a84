"""The robustness level."""

from collections.abc import Iterator

from swapcheck.impl.arrays.families import most_replaced
from swapcheck.properties.core.base import Breach, Judgement, Passed, Trial, register
from swapcheck.properties.core.declared import Stated, Statement
from swapcheck.properties.core.elected import Elected
from swapcheck.properties.core.neighbours import outcomes_around
from swapcheck.properties.core.oracle import Oracle
from swapcheck.properties.core.variations import (
    ChangeView,
    Changing,
)
from swapcheck.spec.change_kinds import KINDS, ONE_CHANGE
from swapcheck.spec.changes import Change, apply_changes
from swapcheck.spec.election import Election
from swapcheck.spec.errors import TooLarge
from swapcheck.spec.outcome import Outcome, as_lists, braces
from swapcheck.spec.robustness import replaced
from swapcheck.spec.scoring import Profile, any_of
from swapcheck.spec.time_limits import at_most


def within_level(allowed: int) -> Statement:
    """The level as clauses, for a solver. The judge below says the same of families of ties."""

    def statement(
        e: Profile, before: Elected, after: Elected, change: ChangeView, k: int
    ) -> Stated:
        for w, won in before.each():
            yield won, any_of(wins for near, wins in after.each() if len(w - near) <= allowed)

    return statement


def _suspect_swaps(oracle: Oracle, election: Election, k: int) -> Iterator[Trial]:
    """The swaps that seem to replace too many, or else any one swap."""
    if oracle.change != "swap":
        yield from Changing(KINDS[oracle.change]).trials(oracle, election, k)
        return
    here, allowed, harmless = oracle.winners(election, k), oracle.level(k), None
    for swap, there in outcomes_around(oracle, election, k):
        if there.families != here.families and _either_way(here, there) > allowed:
            yield {"changes": [swap.to_json()]}
        else:
            harmless = swap
    if harmless:
        yield {"changes": [harmless.to_json()]}


def _either_way(one: Outcome, other: Outcome) -> int:
    return max(most_replaced(one, other), most_replaced(other, one))


def _replaced(before: Outcome, after: Outcome) -> int:
    try:
        with at_most(2_000):
            return replaced(before, after)
    except TooLarge:
        return most_replaced(before, after)


@register("level", source="Bredereck et al., Definition 1", trials=_suspect_swaps, axiom=False)
def level(oracle: Oracle, election: Election, k: int, trial: Trial) -> Judgement:
    """After one swap, each winning committee is within ℓ replacements of one that still wins."""
    kind, allowed = KINDS[oracle.change], oracle.level(k)
    _, (changed, _) = Changing(kind).sides(election, k, trial)
    if not (oracle.covers(election, k) and oracle.covers(changed, k)):
        return Passed.VACUOUS
    [made] = map(Change.from_json, trial["changes"])
    undone = [(changed, made.reversed())] * (kind.name in ("swap", "replace"))
    for start, change in [(election, made), *undone]:
        before, end = oracle.winners(start, k), apply_changes(start, [change])
        if oracle.surely(end, k, lambda after: _replaced(before, after) > allowed):  # noqa: B023
            return _breach(start, change, before, oracle.winners(end, k), k, oracle)
    return Passed.HOLDS


def _breach(
    start: Election, swap: Change, before: Outcome, after: Outcome, k: int, oracle: Oracle
) -> Breach:
    allowed, cause = oracle.level(k), ONE_CHANGE[oracle.change].capitalize()
    lost = _replaced(before, after)
    example = next((w for w in as_lists(before) if after.distance(w) == lost), None)
    whose = f"the winning committee {braces(example)}" if example else "a winning committee"
    return Breach(
        f"{cause} replaces {lost} of the {k} members of {whose}, so the level is above {allowed}.",
        {
            # Stated in the direction of the loss, which may start from the swapped election.
            "election": start.to_json(),
            "changes": [swap.to_json()],
            "before": as_lists(before),
            "after": as_lists(after),
            "replaced": lost,
            "level": allowed,
            **({} if oracle.change == "swap" else {"change": oracle.change}),
        },
    )
