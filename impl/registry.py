"""Finds the fast code for a rule: `rules/x.py` serves the rules that `spec/rules/x.py` declares."""

import importlib
import importlib.util
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from swapcheck.impl.arrays.ballots import Array, Ballots
from swapcheck.impl.arrays.preferences import Preferences, TierTable
from swapcheck.spec.ballot_kinds import BallotKind
from swapcheck.spec.catalogue import is_builtin
from swapcheck.spec.changes import Change, swap
from swapcheck.spec.election import Election, require_size
from swapcheck.spec.outcome import Outcome
from swapcheck.spec.rule import Rule, on_rankings
from swapcheck.spec.time_limits import spend

# Outcomes, and for each entry of `Ballots.swaps` the index of the one that it leads to.
Effects = tuple[Sequence[Outcome], Array]
FastCount = Callable[..., Outcome]


@dataclass(frozen=True)
class Implementation:
    """Both functions take `(ballots, k, **parameters)`, with all that `on_rankings` leaves."""

    winners: FastCount
    effects: Callable[..., Effects | None] | None
    """All single swaps at once; it may decline an election by returning None."""


_registered: dict[str, Implementation] = {}
_on_tiers: dict[str, FastCount] = {}


def implements(
    name: str, *, effects: Callable[..., Effects | None] | None = None
) -> Callable[[FastCount], FastCount]:
    """Register the decorated function as the fast count of a built-in rule."""

    def register(function: FastCount) -> FastCount:
        _registered[name] = Implementation(function, effects)
        return function

    return register


def implements_on_tiers(name: str) -> Callable[[FastCount], FastCount]:
    """The same for other kinds of ballot. It takes a `TierTable`, k and every parameter."""
    return lambda function: _on_tiers.setdefault(name, function)


def implements_pairwise(
    name: str, *, effects: Callable[..., Effects | None] | None = None
) -> Callable[[FastCount], FastCount]:
    """Register it for every kind of ballot. It gets them with `unranked` already applied."""

    def with_reading(function: Callable[..., Any]) -> Callable[..., Any]:
        def count(ballots: Preferences, k: int, *, unranked: str, **parameters: Any) -> Any:
            return function(ballots.reading(unranked), k, **parameters)

        return count

    def register(function: FastCount) -> FastCount:
        implements(name, effects=effects and with_reading(effects))(with_reading(function))
        implements_on_tiers(name)(with_reading(function))
        return function

    return register


def has_fast_count(rule: Rule, kind: BallotKind) -> bool:
    return implementation(rule) is not None and (kind.is_ranking or rule.name in _on_tiers)


def implementation(rule: Rule) -> Implementation | None:
    if not is_builtin(rule):
        return None
    _load(rule.function.__module__.rpartition(".")[2])
    return _registered.get(rule.name)


@cache
def _load(module: str) -> None:
    if importlib.util.find_spec(f"{__package__}.rules.{module}"):
        importlib.import_module(f"{__package__}.rules.{module}")


def winners(rule: Rule, election: Election, k: int) -> Outcome:
    """The winners by the fast code, or by the definition for a rule that has none."""
    fast, election = implementation(rule), rule._readable(election)
    require_size(election, k)
    if fast and election.kind.is_ranking:
        return fast.winners(Ballots.of(election), k, **on_rankings(rule.parameters))
    if fast and rule.name in _on_tiers:
        return _on_tiers[rule.name](TierTable.of(election), k, **rule.parameters)
    return rule(election, k)


def swap_effects(rule: Rule, election: Election, k: int) -> Effects:
    """The outcome after each single swap, for a rule that has an implementation."""
    fast = implementation(rule)
    if fast is None:
        raise LookupError(f"{rule.label} has no implementation")
    require_size(election, k)
    ballots, parameters = Ballots.of(election), on_rankings(rule.parameters)
    if fast.effects and (batch := fast.effects(ballots, k, **parameters)) is not None:
        return batch
    outcomes = []
    for row, place in zip(*ballots.swaps):
        spend()
        outcomes.append(fast.winners(ballots.swapped(row, place), k, **parameters))
    return outcomes, np.arange(len(outcomes))


def neighbours(rule: Rule, election: Election, k: int) -> list[tuple[Change, Outcome]]:
    """Every outcome that one swap leads to, with a swap that does. Outcomes may repeat."""
    outcomes, index = swap_effects(rule, election, k)
    rows, places = Ballots.of(election).swaps
    example = {which: entry for entry, which in enumerate(index.tolist())}
    return [
        (swap(election.ballots[rows[entry]][0], int(places[entry])), outcomes[which])
        for which, entry in example.items()
    ]
