"""Greedy-CC, following every tie a seat at a time."""

import numpy as np

from swapcheck.impl.arrays.ballots import Ballots
from swapcheck.impl.arrays.families import union
from swapcheck.impl.registry import Effects, implements
from swapcheck.impl.rules.cc import utilities
from swapcheck.impl.scores.batches import CELL_LIMIT, exchanged, from_wins
from swapcheck.spec.outcome import Family, Outcome
from swapcheck.spec.time_limits import spend


def _effects(ballots: Ballots, k: int) -> Effects | None:
    rows, _ = ballots.swaps
    if not len(rows) or len(rows) << ballots.m > CELL_LIMIT:
        return None
    points = utilities(ballots)
    moved = exchanged(ballots, points)
    # For each set of members so far, the swaps after which the count can reach it.
    reached = {frozenset[int](): np.ones(len(rows), bool)}
    for _ in range(k):
        before, reached = reached, {}
        for chosen, swaps in before.items():
            spend()
            members = list(chosen)
            old, new = (
                np.maximum(table - table[:, members].max(axis=1, keepdims=True, initial=0), 0)
                for table in (points, moved)
            )
            gains = ballots.weights @ old + (new - old[rows])
            gains[:, members] = -1
            picks = (gains == gains.max(axis=1, keepdims=True)) & swaps[:, None]
            for c in np.flatnonzero(picks.any(axis=0)).tolist():
                reached[chosen | {c}] = picks[:, c] | reached.get(chosen | {c}, False)
    table = np.array([list(chosen) for chosen in reached])
    return from_wins(ballots, table, np.stack(list(reached.values()), axis=1))


@implements("greedy-cc", effects=_effects)
def winners(ballots: Ballots, k: int) -> Outcome:
    points, found = utilities(ballots), []
    # For each set of members so far, the points of each ballot's favourite among them.
    reached = {frozenset[int](): np.zeros((len(points), 1), np.int64)}
    for seats in range(k, 0, -1):
        before, reached = reached, {}
        for chosen, served in before.items():
            spend()
            gains = (ballots.weights @ np.maximum(points - served, 0)).tolist()
            most = max(gains)
            picks = [c for c, gain in enumerate(gains) if gain == most and c not in chosen]
            if seats == 1 or most == 0:
                found.append(Family(ballots.named(chosen), ballots.named(picks), seats))
            else:
                reached.update(
                    {chosen | {c}: np.maximum(served, points[:, c, None]) for c in picks}
                )
    return union(Outcome.from_families(found).families)
