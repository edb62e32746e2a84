"""Every single swap of an STV election at once, by way of what one swap can do to the count."""

from collections.abc import Callable, Hashable
from itertools import islice
from typing import Any

import numpy as np

from swapcheck.impl.arrays.ballots import Ballots
from swapcheck.impl.registry import Effects
from swapcheck.impl.stv.parcels import ParcelCount
from swapcheck.impl.stv.rounds import FirstStage
from swapcheck.impl.stv.stages import all_winners
from swapcheck.impl.stv_intervals.opening import MAX_CANDIDATES, has_intervals, opening
from swapcheck.impl.stv_intervals.path_search import keeps_winners
from swapcheck.impl.stv_intervals.stages import Baseline, IntervalStage
from swapcheck.spec.time_limits import spend

_FEW_SWAPS = 30  # up to here, recounting each is as quick
_MAX_STAGES = 5_000


def effects_from(start: FirstStage) -> Callable[..., Effects | None]:
    """If some swap may matter, one of each kind is recounted."""

    def effects(ballots: Ballots, k: int, **parameters: Any) -> Effects | None:

        rows, places = ballots.swaps
        if len(rows) <= _FEW_SWAPS or not ballots.narrow or ballots.m > MAX_CANDIDATES:
            return None
        first = start(ballots, k, **parameters)
        if not has_intervals(first):
            return None
        before = all_winners(first)
        winners = frozenset(map(ballots.names.index, before.possible))
        stage = opening(Baseline(ballots, k, winners), 1, first)
        if before.count == 1 and _harmless(stage):
            return [before], np.zeros(len(rows), np.intp)
        if isinstance(first, ParcelCount) and first.options.ties != "lot":
            return None  # swaps of one kind differ in the earlier tallies
        role, orders = _roles(stage), ballots.order.tolist()
        outcomes, index = [before], np.zeros(len(rows), np.intp)
        kinds: dict[Hashable, int] = {}
        for entry, (row, i) in enumerate(zip(rows.tolist(), places.tolist())):
            spend()
            old = orders[row]
            kind = role(old), role([*old[:i], old[i + 1], old[i], *old[i + 2 :]])
            if kind[0] != kind[1] and kinds.setdefault(kind, len(outcomes)) == len(outcomes):
                outcomes.append(all_winners(start(ballots.swapped(row, i), k, **parameters)))
            index[entry] = kinds.get(kind, 0)
        return outcomes, index

    return effects


def _harmless(stage: IntervalStage) -> bool:
    """Whether the intervals alone show that the winners stay."""
    work = keeps_winners(stage)
    try:
        for _ in range(_MAX_STAGES):
            spend()
            next(work)
    except StopIteration as finished:
        return bool(finished.value)
    return False


def _roles(stage: IntervalStage) -> Callable[[list[int]], Hashable]:
    """All that matters about a ranking, given that the count must begin with certain steps."""
    valued = []
    while len(stage.may_reach) < stage.seats:
        edges = list(islice(stage.edges(), 2))
        if len(edges) != 1 or (later := edges[0]) is None:
            break
        if stage.shapes(later):
            valued.append(stage.continuing)
        stage = later
    live = stage.continuing | stage.passing

    def role(order: list[int]) -> Hashable:
        holders = tuple(next((c for c in order if c in among), -1) for among in valued)
        return holders, tuple(c for c in order if c in live)

    return role
