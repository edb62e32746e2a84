"""The rankings, sorted by their cells at some stages of a course."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from swapcheck.impl.arrays.ballots import Array
from swapcheck.impl.distance.stv_courses._ballot_kernels import Classes, merged, refined
from swapcheck.impl.distance.stv_courses.model import CountModel, CourseStage
from swapcheck.impl.distance.stv_courses.neighbourhood import Neighbourhood


class Listing(NamedTuple):
    near: Neighbourhood
    ids: Array
    """The route of each of its rankings."""
    table: Array
    """The cell of each route, at each stage."""


class Routes:
    """The stages must include each election before the last of them, if the model keeps history."""

    def __init__(
        self,
        model: CountModel,
        stage: CourseStage,
        cells: Array,
        depth: int,
        earlier: "Routes | None",
    ) -> None:
        self.model, self.stage, self._cells, self._earlier = model, stage, cells, earlier
        self.depths: tuple[int, ...] = (*earlier.depths, depth) if earlier else (depth,)
        self.stages: tuple[CourseStage, ...] = (*earlier.stages, stage) if earlier else (stage,)

    @cached_property
    def admits(self) -> Array:
        return np.array([self.model.admits(stage) for stage in self.stages])

    @cached_property
    def groups(self) -> Array:
        return self.model.groups(self.stage)

    @cached_property
    def listing(self) -> Listing:
        ids, table = self._earlier.listing[1:] if self._earlier else _one_route(len(self._cells))
        return Listing(self.model.near, *refined(ids, table, self._cells))

    @cached_property
    def with_long_swaps(self) -> "Routes":
        """The same stages, with swaps priced for them, if the model and the election allow."""
        model = self.model
        found = model.long_swaps and model.long_swaps.along([*map(model.roles, self.stages)])
        if not found:
            return self
        cells, (ids, table) = None, _one_route(len(found.holders))
        for stage in self.stages:
            cells = model.cells(stage, cells, found.holders)
            ids, table = refined(ids, table, cells)
        priced = Routes(model, self.stage, self._cells, self.depths[-1], self._earlier)
        priced.listing = Listing(found.near, ids[found.holders_of_row], table)
        return priced

    @cached_property
    def classes(self) -> Classes:
        (near, ids, table), earlier = self.listing, self._earlier
        is_known = earlier and near is self.model.near and "classes" in vars(earlier)
        if earlier and is_known and len(earlier.listing.table) == len(table):  # nothing has split
            return Classes(table, *earlier.classes[1:])
        return merged(ids, table, near.weights, near.starts, near.row, near.cost)


def _one_route(rankings: int) -> tuple[Array, Array]:
    return np.zeros(rankings, np.int32), np.zeros((1, 0), np.int32)
