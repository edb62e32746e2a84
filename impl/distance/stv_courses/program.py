"""Some conditions along a course, and their refutation by branch and bound.

Dropping a condition only relaxes a course, so to refute some of them is to refute it. A refutation
is a tree whose branches always cover every value of what they split. Each leaf has weights under
which the conditions' sum is negative for any changes within the budget (a Lagrangian bound).
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from math import floor, gcd
from typing import Any, NamedTuple

import numpy as np

from swapcheck.impl.arrays.ballots import Array
from swapcheck.impl.distance.stv_courses._ballot_kernels import Classes, merged, refined
from swapcheck.impl.distance.stv_courses._game_kernels import Solution, solve
from swapcheck.impl.distance.stv_courses.model import (
    CELL,
    SCALE,
    STAGE,
    TIER,
    CountModel,
    CourseStage,
    Requirement,
    Worth,
)
from swapcheck.spec.time_limits import spend

_BLUR = 0.01  # votes; a mix that is this near to a real election is not worth splitting
_WHOLE = 1e-3
_DEEPEST = 40  # splits; a longer dive only slides along a tie, and each split holds a game


@dataclass(frozen=True)
class Box:
    """Bounds on the quota, and on the share of each of these winners."""

    model: CountModel
    quotas: Array
    shares: Array
    passed: tuple[int, ...] = ()

    @cached_property
    def worth(self) -> Worth:
        return self.model.worth(self.shares, self.passed)

    def with_share(self, index: int, low: float, high: float) -> "Box":
        shares = self.shares.copy()
        shares[index] = low, high
        return Box(self.model, self.quotas, shares, self.passed)

    def widened(self, passed: tuple[int, ...]) -> "Box":
        """With any share for each new winner, and for the old ones if theirs may change."""
        shares = np.tile([0.0, 1.0], (len(passed), 1))
        if self.model.keeps_history:
            shares[: len(self.shares)] = self.shares
        return Box(self.model, self.quotas, shares, passed)


class Routes:
    """The rankings, sorted by their cells at some stages of a course."""

    ids: Array
    table: Array

    def __init__(
        self,
        model: CountModel,
        stage: CourseStage,
        cells: Array,
        depth: int,
        earlier: "Routes | None",
    ) -> None:
        self.model, self.stage = model, stage
        ids, table = (
            (earlier.ids, earlier.table)
            if earlier
            else (np.zeros(len(cells), np.int32), np.zeros((1, 0), np.int32))
        )
        self.ids, self.table = refined(ids, table, cells)
        self.depths: tuple[int, ...] = (*earlier.depths, depth) if earlier else (depth,)
        self.stages: tuple[CourseStage, ...] = (*earlier.stages, stage) if earlier else (stage,)
        admits = model.admits(stage)[None]
        self.admits: Array = np.concatenate([earlier.admits, admits]) if earlier else admits
        self.groups = model.groups(stage)
        if earlier and len(self.table) == len(table) and "classes" in vars(earlier):
            self.classes = Classes(self.table, *earlier.classes[1:])

    @cached_property
    def classes(self) -> Classes:
        near = self.model.near
        return merged(self.ids, self.table, near.weights, near.starts, near.row, near.cost)


class Argument(NamedTuple):
    """Part of a proof, in the form that docs/proofs.md gives."""

    body: Any
    depths: frozenset[int]
    """The steps of the course on which it rests."""


class Mix:
    """A blend of changed elections that meets the conditions, from the replies in a game."""

    def __init__(self, box: Box, solution: Solution) -> None:
        self._box, self.weights = box, solution.weights
        self._mix, self._each, self._points = solution.mix, solution.census, solution.points
        self.added = solution.added
        """The routes of the new ballots that were tried."""

    @cached_property
    def census(self) -> Array:
        """The ballots in each cell, at each stage."""
        return np.tensordot(self._mix, self._each, 1)

    @cached_property
    def _corners(self) -> Array:
        return np.asarray(self._box.worth.corners[self._points[:, 0].astype(np.intp)])

    @cached_property
    def shares(self) -> Array:
        return np.asarray(self._mix @ self._corners)

    @property
    def quota(self) -> float:
        return float(self._mix @ self._points[:, 1])

    @cached_property
    def blur(self) -> Array:
        """For each share, the votes that the blend may have gained by mixing values of it."""
        offsets = (self._corners - self.shares).T * self._mix
        together = np.abs(offsets @ self._corners)
        np.fill_diagonal(together, 0)
        apart = np.abs(np.tensordot(offsets, self._each, 1)).sum(axis=2).mean(axis=1)
        return np.asarray(apart + together.sum(axis=1) * self.census.max())


@dataclass(frozen=True)
class Conditions:
    routes: Routes
    rows: Array
    labels: tuple[tuple[int, Requirement], ...] = ()
    """For each row, the depth of its stage and its condition."""

    @classmethod
    def at(
        cls,
        model: CountModel,
        stage: CourseStage,
        cells: Array,
        depth: int,
        earlier: "Conditions | None",
    ) -> "Conditions":
        """The earlier ones, with room for some at this stage."""
        routes = Routes(model, stage, cells, depth, earlier.routes if earlier else None)
        return cls(routes, earlier.rows, earlier.labels) if earlier else cls(routes, model.rows(()))

    def adding(
        self, conditions: tuple[Requirement, ...], at: int = -1, tier: int = 0
    ) -> "Conditions":
        """`at` is the index of their stage. Those of a higher tier are used only if need be."""
        routes, held = self.routes, len(self.rows)
        rows = np.concatenate([self.rows, routes.model.rows(conditions)])
        rows[held:, STAGE], rows[held:, TIER] = at % len(routes.depths), tier
        depth = routes.depths[at]
        return Conditions(routes, rows, self.labels + tuple([(depth, each) for each in conditions]))

    def only(self, wanted: list[int]) -> "Conditions":
        return replace(self, rows=self.rows[wanted], labels=tuple(self.labels[i] for i in wanted))

    def tried(self, box: Box, budget: int) -> Argument | Mix:
        spend()
        routes = self.routes
        solution = solve(
            routes.classes,
            routes.admits,
            routes.groups,
            self.rows,
            box.worth,
            box.quotas,
            float(budget),
        )
        if solution.refuted:
            weights = solution.weights
            used = weights.nonzero()[0].tolist()
            whole = [int(weights[r] * SCALE) for r in used]
            unit, labels = gcd(*whole), [self.labels[r] for r in used]
            body = [[w // unit, depth, *condition] for w, (depth, condition) in zip(whole, labels)]
            return Argument(body, frozenset([depth for depth, _ in labels]))
        return Mix(box, solution)


Split = tuple[list[Any], frozenset[int], Iterable[tuple[Conditions, Box]]]
"""As a proof names it, the steps on which it rests, and its branches."""


class Refuter:
    """Branch and bound, depth first, for so many boxes. It splits counts only if `integral`."""

    def __init__(self, budget: int, boxes: int, integral: bool = False) -> None:
        self.budget, self.boxes, self.integral = budget, boxes, integral

    def refute(self, conditions: Conditions, box: Box, splits: int = 0) -> Argument | Mix:
        found, self.boxes = conditions.tried(box, self.budget), self.boxes - 1
        if isinstance(found, Argument) or self.boxes <= 0 or splits == _DEEPEST:
            return found
        if not (split := self._split(conditions, box, found)):
            return found
        name, depths, branches = split
        bodies = []
        for branch in branches:
            part = self.refute(*branch, splits + 1)
            if isinstance(part, Mix):
                return part
            if name[0] == "ballots" and not _cites(part.body, branch[0].labels[-1]):
                return part
            bodies.append(part.body)
            depths |= part.depths
        return Argument({"split": name, "cases": bodies}, depths)

    def _split(self, conditions: Conditions, box: Box, mix: Mix) -> Split | None:
        model, depths = box.model, conditions.routes.depths
        if mix.blur.max(initial=0) > (20 * _BLUR if self.integral else _BLUR):
            return self._at_a_share(conditions, box, mix)
        if not self.integral:
            return None
        if model.whole_quota and _WHOLE < mix.quota % 1 < 1 - _WHOLE:
            (low, high), cut = box.quotas, floor(mix.quota)
            halves = (
                replace(box, quotas=np.array(pair, float)) for pair in ((low, cut), (cut + 1, high))
            )
            return ["quota", cut], frozenset(), [(conditions, half) for half in halves]
        if model.looks_back and (tie := _at_a_tie(conditions, box, mix)):
            return tie
        # The count whose rounding would matter most to the rows that bind.
        pull, worth = np.zeros(mix.census.shape), box.worth
        for r in mix.weights.nonzero()[0].tolist():
            if (row := conditions.rows[r])[CELL] < 0:
                effect = (mix.weights[r] + 0.05) * np.abs(row[worth.holder]) * worth.high[0]
                np.add.at(pull[int(row[STAGE])], worth.cell, effect)
        doubt = np.abs(mix.census - mix.census.round())
        pull = (pull + 1e-4) * np.sqrt(doubt) * (doubt > _WHOLE)
        if not pull.any():
            return (
                self._at_a_share(conditions, box, mix)
                if mix.blur.max(initial=0) > _BLUR / 10
                else None
            )
        at, cell = map(int, np.unravel_index(pull.argmax(), pull.shape))
        cut = floor(mix.census[at, cell])
        sides = (("at-most", cell, cut), ("at-least", cell, cut + 1))
        branches = [(conditions.adding((side,), at), box) for side in sides]
        return ["ballots", depths[at], cell, cut], frozenset([depths[at]]), branches

    def _at_a_share(self, conditions: Conditions, box: Box, mix: Mix) -> Split:
        index = int(mix.blur.argmax())
        low, high = box.shares[index]
        cut = round(
            np.clip(mix.shares[index], 0.8 * low + 0.2 * high, 0.2 * low + 0.8 * high) * SCALE
        )
        halves = (
            box.with_share(index, *pair) for pair in ((low, cut / SCALE), (cut / SCALE, high))
        )
        made = [
            d for d, each in conditions.labels if each[0] == "keeps-enough" and each[2] == index
        ]
        return ["share", index, cut], frozenset(made), [(conditions, half) for half in halves]


def _at_a_tie(conditions: Conditions, box: Box, mix: Mix) -> Split | None:
    """Before any election, one who is excluded trails a rival by a whole vote, or is tied with
    them and was not ahead in the round before, or is tied with a third as well.
    """
    routes, worth = conditions.routes, box.worth
    for r, (depth, (name, *pair)) in enumerate(conditions.labels):
        at = int(conditions.rows[r, STAGE])
        if name != "ahead" or routes.stages[at].outline or depth - 1 not in routes.depths:
            continue
        (d, c), votes = pair, np.bincount(worth.holder, mix.census[at, worth.cell])
        if votes[d] - votes[c] < 1 - _WHOLE and (depth, ("level", c, d)) not in conditions.labels:
            tied = conditions.adding((("level", c, d),), at)
            branches = [
                conditions.adding((("leads", d, c),), at),
                tied.adding((("was-ahead", d, c),), at - 1),
            ]
            # One at a time: each is a copy of every row, and a dive would hold them all.
            thirds = (
                tied.adding((("level", c, e),), at)
                for e in sorted(routes.stages[at].continuing - {c, d})
            )
            rests_on = frozenset([depth - 1, depth])
            return (
                ["tie", depth, d],
                rests_on,
                ((branch, box) for branch in chain(branches, thirds)),
            )
    return None


def _cites(body: Any, label: tuple[int, Requirement]) -> bool:
    if isinstance(body, dict):
        return any(_cites(branch, label) for branch in body["cases"])
    return any((depth, tuple(condition)) == label for _, depth, *condition in body)
