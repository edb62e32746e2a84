"""Meek's method on a tree of routes: lines that meet the same winners in order count as one."""

from collections.abc import Hashable, Sequence
from copy import copy

import numpy as np

from swapcheck.impl.arrays.ballots import Array, Ballots
from swapcheck.impl.stv.stages import Count, Step
from swapcheck.spec.stv.count import Action
from swapcheck.spec.time_limits import spend

UNITS = 1_000_000_000


TOLERANCE = 1_000


class MeekCount(Count):
    def __init__(self, ballots: Ballots, k: int) -> None:
        self.ballots, self.k, self.scale = ballots, k, UNITS
        self.elected, self.continuing = frozenset(), frozenset(range(ballots.m))
        self.holder = ballots.order[:, 0].astype(np.intp)
        # Route 0 meets no winner. Route i + 1 is `forks[i]`: an earlier route, then one winner.
        self.forks: list[tuple[int, int]] = []
        self.route = np.zeros(len(self.holder), np.intp)
        self._settle()

    def step(self) -> Step:
        tally, hopeful = self.tally, sorted(self.continuing)
        if reached := [c for c in hopeful if tally[c] >= self.quota + self.blur]:
            return self.highest(reached)
        if idle := [c for c in hopeful if not tally[c]]:
            return self.without(idle)
        limit = min(tally[c] for c in hopeful) + self.surplus + self.blur
        lowest = [c for c in hopeful if tally[c] <= limit]
        return Step.one_of("exclude", lowest, lowest)

    def after(self, action: Action, who: Sequence[int]) -> "MeekCount":
        new = copy(self)
        new.continuing = self.continuing.difference(who)
        if action == "elect":
            new.elected = self.elected.union(who)
        new.holder, new.route, new.forks = self.holder.copy(), self.route.copy(), list(self.forks)
        new._reroute(np.flatnonzero(self.marked(who)[self.holder]))
        new._settle()
        return new

    def _reroute(self, rows: Array) -> None:
        """Walk these lines from their holder, through any winners, to the next hopeful."""
        order, m = self.ballots.order[rows], self.ballots.m
        won, known = self.marked(self.elected), {fork: i for i, fork in enumerate(self.forks, 1)}
        ahead = self.marked(self.elected | self.continuing)[order]
        ahead &= np.logical_or.accumulate(order == self.holder[rows, None], axis=1)
        live = np.arange(len(rows))
        while len(live):
            place = ahead[live].argmax(axis=1)
            met = np.where(ahead[live, place], order[live, place], -1)
            ahead[live, place] = False
            self.holder[rows[live]] = met
            live, met = live[won[met]], met[won[met]]
            codes, index = np.unique(self.route[rows[live]] * m + met, return_inverse=True)
            ids = [known.setdefault(divmod(code, m), len(known) + 1) for code in codes.tolist()]
            self.route[rows[live]] = np.array(ids, np.intp)[index]
        self.forks = list(known)

    def _settle(self) -> None:
        weights, m = self.ballots.weights, self.ballots.m
        ending = np.zeros((len(self.forks) + 1, m + 1), weights.dtype)
        np.add.at(ending, (self.route, self.holder), weights)
        through = ending.sum(axis=1).tolist()
        for route in range(len(self.forks), 0, -1):
            through[self.forks[route - 1][0]] += through[route]
        forks = [(parent, c, n) for (parent, c), n in zip(self.forks, through[1:])]
        if self.ballots.voters * UNITS >= 2**63:
            ending = ending.astype(object)
        keep, self.blur = (
            dict.fromkeys(self.elected, UNITS),
            2 * self.ballots.voters * len(self.elected),
        )
        while True:
            spend()
            left, held = [UNITS], dict.fromkeys(keep, 0)
            for parent, c, n in forks:
                passed = left[parent] * (UNITS - keep[c]) // UNITS
                held[c] += n * (left[parent] - passed)
                left.append(passed)
            self.tally = tally = (np.array(left, ending.dtype) @ ending).tolist()
            self.quota = quota = (self.ballots.voters * UNITS - tally[m]) // (self.k + 1) + 1
            done, moved, self.surplus = max(tally[:m]) >= quota + self.blur, False, 0
            for c, votes in held.items():
                tally[c] = votes
                if votes > quota:
                    self.surplus += votes - quota
                    cut = keep[c] * (votes - quota) // votes
                    keep[c] -= cut
                    moved = moved or cut > 0
            if done or not moved or self.surplus < TOLERANCE:
                return

    def key(self) -> Hashable:
        return self.elected, self.continuing

    def least_quota(self, staying: int) -> int:
        return 0 if self.elected else staying // (self.k + 1)

    def interchangeable(self, lowest: Sequence[int]) -> bool:
        return not self.elected and len(lowest) == len(self.continuing)
