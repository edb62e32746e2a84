"""Rules that give each place a fixed number of points."""

from collections.abc import Callable
from typing import Any

import numpy as np

from swapcheck.impl.arrays.ballots import Array, Ballots
from swapcheck.impl.arrays.families import distinct_rows, top_k
from swapcheck.impl.arrays.preferences import Preferences
from swapcheck.impl.registry import Effects, implements
from swapcheck.spec.outcome import Outcome


def totals(ballots: Preferences, points: Array) -> list[int]:
    """Each candidate's score, given the points for each place."""
    return list((ballots.weights @ np.append(points, 0)[ballots.positions]).tolist())


def swap_effects(
    ballots: Ballots, k: int, vector: Array, scores: list[int] | None = None
) -> Effects:
    """With these points for each place, which no swap may alter. `scores` may have others too."""
    scores = scores or totals(ballots, vector)
    rows, places = ballots.swaps
    moved = vector[places] - vector[places + 1]
    moves = np.stack([ballots.order[rows, places], ballots.order[rows, places + 1], moved], 1)
    # A candidate far from the cut cannot cross it, so moves between two such are all alike.
    cut, reach = sorted(scores)[-k], 2 * int(moved.max(initial=0))
    far = np.array([abs(score - cut) > reach for score in scores])
    moves[(moved == 0) | (far[moves[:, 0]] & far[moves[:, 1]])] = 0
    distinct, index = distinct_rows(moves)
    outcomes = []
    for loser, gainer, amount in distinct.tolist():
        after = scores.copy()
        after[loser] -= amount
        after[gainer] += amount
        outcomes.append(top_k(ballots.names, after, k))
    return outcomes, index


def register(name: str, points: Callable[..., Array]) -> None:
    """Implement the rule with `points(ballots, k, **parameters)`."""

    def effects(ballots: Ballots, k: int, **parameters: Any) -> Effects:
        return swap_effects(ballots, k, points(ballots, k, **parameters))

    @implements(name, effects=effects)
    def winners(ballots: Ballots, k: int, **parameters: Any) -> Outcome:
        return top_k(ballots.names, totals(ballots, points(ballots, k, **parameters)), k)
