"""Whole ballots that follow a course, from a blend that does. What it proposes is recounted."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from swapcheck.impl.arrays.ballots import Array
from swapcheck.impl.arrays.lp import proposal
from swapcheck.impl.distance.stv_courses.model import (
    CELL,
    CONSTANT,
    KEPT,
    NO_BATCH,
    QUOTA,
    SHORTFALL,
    STAGE,
)
from swapcheck.impl.distance.stv_courses.neighbourhood import ANY
from swapcheck.impl.distance.stv_courses.program import Mix

Recasting = Counter[tuple[int, tuple[int, ...] | None]]
"""The voters of a line who cast another ranking, or none."""

_CLEARANCES = (0.0, 0.002, 0.04, 0.3, 1.001)  # votes, to get clear of ties and of rounding
_COLUMNS = 400  # for each direction
_SPARE_COLUMNS = 100


class Realiser:
    """A mixed integer program, with the shares made linear about the last point (Newton's method).

    Its columns are the alternatives, the new ballots, the steps of the shares, and the quota.
    """

    def __init__(self, mix: Mix, keeps_to_it: bool, budget: int) -> None:
        """If it `keeps_to_it`, the splits that led to the mix bind its counts and shares too."""
        conditions, box = mix.conditions, mix.box
        left_out = (NO_BATCH,) if keeps_to_it else (NO_BATCH, "at-least", "at-most")
        conditions = conditions.only(
            [r for r, (_, each) in enumerate(conditions.labels) if each[0] not in left_out]
        )
        any_ranking = box.model.near.replaces
        self.conditions, self.model = conditions, box.model
        self.quotas = box.quotas
        self.ranges = box.shares if keeps_to_it else np.tile([0.0, 1.0], (len(box.shares), 1))
        self.shares, self.census, self.passed = mix.shares, mix.census, box.passed
        table, starts, self.voters, routes, costs, _ = conditions.routes.classes
        owner = np.repeat(np.arange(len(self.voters)), np.diff(starts))
        usable = (costs > 0) & ((routes != ANY) | any_ranking)
        self.owner, self.route, self.cost = owner[usable], routes[usable], costs[usable]
        self.own = table[routes[starts[:-1]]]
        self.added = mix.added[:0]
        self._set_aside = self.owner[:0], self.route[:0], self.cost[:0]
        if any_ranking:
            tried = mix.added[mix.added[:, 0] >= 0]
            self.added = np.unique(np.concatenate([tried, self._plumps()[: self.model.m]]), axis=0)
        elif len(self.cost) > 4 * _COLUMNS:
            self._keep_promising(mix, budget)

    @property
    def size(self) -> int:
        """About the most bytes that its dense matrices, and HiGHS's copy of them, take at once."""
        rows, columns = len(self.conditions.rows), len(self.cost) + len(self.added)
        shared = int(np.count_nonzero(np.bincount(self.owner, minlength=1) > 1))
        cells = (len(self.shares) + 1) * self.model.width
        return 8 * (rows * (6 * columns + 3 * cells + len(self.own)) + 3 * shared * columns)

    def _plumps(self) -> Array:
        """The routes of ballots that rank one candidate."""
        model, routes = self.model, self.conditions.routes
        found = [
            routes.listing.table[routes.listing.ids[b]]
            for b in np.flatnonzero(
                (model.near.order[:-1, 1:] < 0).all(axis=1) & (model.near.order[:-1, 0] >= 0)
            )
        ]
        return np.array(found, np.int32).reshape(-1, len(routes.depths))

    def _keep(self, columns: Array) -> None:
        self.owner, self.route = self.owner[columns], self.route[columns]
        self.cost = self.cost[columns]

    def _keep_promising(self, mix: Mix, budget: int) -> None:
        """The alternatives are too many for HiGHS. Keep those that do most for their cost: for the
        mix's weighted sum, for each condition that the ballots fail, and for all of those at once.
        """
        rows, (of_route, own) = self.conditions.rows, self._brought()
        lacking = -(own @ self.voters + rows[:, CONSTANT] + rows[:, QUOTA] * mix.quota)
        worst = np.argsort(-lacking)[: min(6, int(np.count_nonzero(lacking > 0)))]
        weight_of = dict(zip(mix.conditions.labels, mix.weights.tolist()))
        weights = np.array([weight_of[label] for label in self.conditions.labels])
        kept = np.zeros(len(self.cost), np.bool_)
        for direction in (weights, lacking.clip(0), *(np.arange(len(rows)) == r for r in worst)):
            rate = ((direction @ of_route)[self.route] - (direction @ own)[self.owner]) / self.cost
            best = np.argsort(-rate, kind="stable")[:_COLUMNS]
            spent = (self.cost * self.voters[self.owner])[best].cumsum()
            kept[best[: np.searchsorted(spent, 4 * budget) + _SPARE_COLUMNS]] = True
        self._set_aside = self.owner[~kept], self.route[~kept], self.cost[~kept]
        self._keep(kept)

    def _bring_back(self, duals: Array) -> bool:
        """Those set aside that would pay at the rows' present prices (column generation)."""
        owner, route, cost = self._set_aside
        if not len(cost):
            return False
        of_route, own = self._brought()
        prices = duals[: len(of_route)]
        rate = ((prices @ of_route)[route] - (prices @ own)[owner]) / cost
        back = np.zeros(len(cost), np.bool_)
        back[np.argsort(-rate, kind="stable")[:_COLUMNS]] = True
        back &= rate > 1.001
        self.owner = np.concatenate([self.owner, owner[back]])
        self.route = np.concatenate([self.route, route[back]])
        self.cost = np.concatenate([self.cost, cost[back]])
        self._set_aside = owner[~back], route[~back], cost[~back]
        return bool(back.any())

    def _brought(self) -> tuple[Array, Array]:
        """To each row: by a ballot of each route, and by one of each class as it was cast."""
        values, stage = self._values()[0], self.conditions.rows[:, STAGE].astype(np.intp)
        table = self.conditions.routes.listing.table
        of_route = np.take_along_axis(values, table.T[stage], axis=1)
        return of_route, np.take_along_axis(values, self.own.T[stage], axis=1)

    def plans(self, budget: int) -> Iterator[Recasting]:
        for rounds_left in reversed(range(5)):
            costs, rows, least, bounds = self._program(0.0)
            if not (optimum := proposal(costs, rows, least, bounds)):
                return
            relaxed = optimum
            has_settled = self._move_to(relaxed.x) < 1e-4
            if not (rounds_left and self._bring_back(relaxed.duals)) and has_settled:
                break
        if costs @ relaxed.x > 1.02 * budget + 1:
            return
        dearness = (costs - relaxed.duals @ rows - 1e3 * (relaxed.x > 0))[: len(self.cost)]
        columns = int(np.count_nonzero(relaxed.x[: len(self.cost)])) + _SPARE_COLUMNS
        self._keep(np.sort(np.argsort(dearness, kind="stable")[:columns]))
        for clearance in _CLEARANCES:
            costs, rows, least, bounds = self._program(clearance)
            whole = np.arange(len(costs)) < len(self.cost) + len(self.added)
            whole[-1] = self.model.whole_quota
            if not (found := proposal(costs, rows, least, bounds, whole)):
                return
            self._move_to(found.x)
            if round(float(costs @ found.x)) > (budget if clearance else budget + 1):
                return
            yield self._plan(found.x.round().astype(np.int64))

    def _values(self) -> tuple[Array, Array]:
        """What a ballot in each cell brings to each row, and each row's slope in each share."""
        rows, size = self.conditions.rows, len(self.shares)
        worth = self.model.worth(np.stack([self.shares, self.shares + 1], axis=1), self.passed)
        corners = [0, *(1 << i for i in range(size))]
        kept = np.append(1 - worth.corners[corners], np.ones((size + 1, 1)), axis=1)
        brought = (
            (kept[:, rows[:, KEPT].astype(np.intp)] - rows[:, SHORTFALL])[:, :, None]
            * rows[:, worth.holder]
            * worth.high[corners][:, None]
        )
        values = brought @ (worth.cell[:, None] == np.arange(self.model.width))
        for r in np.flatnonzero(rows[:, CELL] >= 0):
            values[:, r] = rows[r, 0] * (np.arange(self.model.width) == rows[r, CELL])
        totals = (values * self.census[rows[:, STAGE].astype(np.intp)]).sum(axis=2)
        return values[0], (totals[1:] - totals[0]).T

    def _program(self, clearance: float) -> tuple[Array, Array, Array, Array]:
        conditions, (values, slopes) = self.conditions, self._values()
        rows, stage = conditions.rows, conditions.rows[:, STAGE].astype(np.intp)

        def brought(routes: Array) -> Array:
            return np.take_along_axis(values, routes[:, stage].T, axis=1)

        own, free = brought(self.own), self.route == ANY
        moves = brought(conditions.routes.listing.table[self.route]) * ~free - own[:, self.owner]
        matrix = np.hstack([moves, brought(self.added), slopes, rows[:, [QUOTA]]])
        deciding = [
            not each[0].startswith(("keeps", "quota", "at-", "level"))
            for _, each in conditions.labels
        ]
        least = clearance * np.array(deciding) - rows[:, CONSTANT] - own @ self.voters
        rest = matrix.shape[1] - len(free)
        # As many ballots are added as are taken, and a class gives no more than it has.
        balance = np.concatenate([free, -np.ones(len(self.added)), np.zeros(len(self.shares) + 1)])
        shared = np.flatnonzero(np.bincount(self.owner, minlength=1) > 1)
        supply = np.pad(self.owner == shared[:, None], ((0, 0), (0, rest))) * -1.0
        low = [
            np.zeros(len(free) + len(self.added)),
            self.ranges[:, 0] - self.shares,
            self.quotas[:1],
        ]
        high = [
            self.voters[self.owner],
            np.full(len(self.added), np.inf),
            self.ranges[:, 1] - self.shares,
            self.quotas[1:],
        ]
        return (
            np.pad(self.cost.astype(float), (0, rest)),
            np.vstack([matrix, balance, -balance, supply]),
            np.concatenate([least - 1e-7, [0, 0], -self.voters[shared]]),
            np.array([np.concatenate(low), np.concatenate(high)]),
        )

    def _move_to(self, x: Array) -> float:
        """Take this solution as the point, and say how far the shares have moved."""
        moved, added, steps, _ = np.split(
            x, np.cumsum([len(self.cost), len(self.added), len(self.shares)])
        )
        table, listed = self.conditions.routes.listing.table, self.route != ANY
        routes = np.concatenate(
            [self.own, self.own[self.owner], table[self.route[listed]], self.added]
        )
        voters = np.concatenate([self.voters, -moved, moved[listed], added])
        self.census = np.array([np.bincount(cells, voters, self.model.width) for cells in routes.T])
        self.shares = self.shares + steps
        return float(np.abs(steps).max(initial=0))

    def _plan(self, x: Array) -> Recasting:
        near, routes = self.conditions.routes.listing.near, self.conditions.routes
        counts = x[len(self.cost) :][: len(self.added)].tolist()
        fresh = Counter[tuple[int, ...]]()
        for route, count in zip(self.added.tolist(), counts):
            fresh[tuple(self.model.ranking(routes.stage, route))] += count
        plan, spare = Recasting(), near.weights.astype(np.int64)
        for i in np.flatnonzero(x[: len(self.cost)]).tolist():
            lines, wanted = np.flatnonzero(routes.classes.of_line == self.owner[i]), int(x[i])
            for b in lines[np.argsort(-spare[lines], kind="stable")].tolist():
                while wanted and spare[b] and (self.route[i] != ANY or +fresh):
                    voters, new = int(min(wanted, spare[b])), None
                    if self.route[i] == ANY:
                        [(new, left)] = fresh.most_common(1)
                        fresh[new] -= (voters := min(voters, left))
                    else:
                        rows = near.row[near.starts[b] : near.starts[b + 1]]
                        row = rows[(rows != ANY) & (routes.listing.ids[rows] == self.route[i])][0]
                        if row < len(near.order) - 1:
                            new = tuple(c for c in near.order[row].tolist() if c >= 0)
                    plan[b, new] += voters
                    wanted, spare[b] = wanted - voters, spare[b] - voters
        return plan
