"""Rules that can follow an election swap by swap. A module here registers one with `@tracks`."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from swapcheck.impl.arrays.ballots import Array
from swapcheck.spec.catalogue import is_builtin
from swapcheck.spec.lookup import import_all
from swapcheck.spec.rule import UNRANKED, Rule, on_rankings


@dataclass(frozen=True)
class Tracker:
    """A rule as integer scores, of candidates or of committees, of which the highest win.

    `order` below is one ranking for each voter, padded with -1.
    """

    count: Callable[[Any, Array, Array], None]
    """`count(state, order, scores)` fills the state and the scores from nothing."""
    update: Callable[[Any, Array, Array, int, int, int], int]
    """`update(state, order, scores, unit, voter, place)` follows a swap already made in `order`.

    A point is now worth `unit`. It returns a bound on how far any two scores moved together.
    """
    state: Any
    count_cost: int
    swap_cost: int
    """Rough numbers of operations, by which long work is cut into slices."""
    committees: Array | None = None
    """The committee behind each score, in dictionary order; None if candidates are scored."""
    ties_affordable: Callable[[Array], bool] | None = None
    """Set if it follows one tie order only: whether following all is cheap for this `order`."""


Factory = Callable[..., Tracker | None]
_factories: dict[str, Factory] = {}


def tracks(name: str) -> Callable[[Factory], Factory]:
    """Register `factory(m, n, k, **parameters)`, which may decline a size by returning None."""
    return lambda factory: _factories.setdefault(name, factory)


def tracker(rule: Rule, m: int, n: int, k: int) -> Tracker | None:
    if not is_builtin(rule):
        return None
    import_all("swapcheck.impl.walks")
    if rule.name not in _factories or UNRANKED in rule.overrides:
        return None
    parameters = {key: x for key, x in on_rankings(rule.parameters).items() if key != UNRANKED}
    return _factories[rule.name](m, n, k, **parameters)
