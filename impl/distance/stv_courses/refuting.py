"""Refuting conditions by branch and bound. The branches of a split cover every possibility."""

from typing import Any

from swapcheck.impl.distance.stv_courses.model import Requirement
from swapcheck.impl.distance.stv_courses.program import Argument, Box, Conditions, Mix
from swapcheck.impl.distance.stv_courses.splits import Splitter, on_shares

_DEEPEST = 60  # splits; a longer dive only slides along a tie, and each split holds a game


class Refuter:
    """Depth first, for so many boxes."""

    def __init__(self, budget: int, boxes: int, splitter: Splitter = on_shares) -> None:
        self.budget, self.boxes, self.splitter = budget, boxes, splitter

    def refute(self, conditions: Conditions, box: Box, splits: int = 0) -> Argument | Mix:
        found, self.boxes = conditions.tried(box, self.budget), self.boxes - 1
        if isinstance(found, Argument) or self.boxes <= 0 or splits == _DEEPEST:
            return found
        if not (split := self.splitter(found)):
            return found
        bodies: list[Any] = [None] * len(split.branches)
        depths = split.depths
        for number in split.order or range(len(bodies)):
            narrower, smaller = split.branches[number]()
            part = self.refute(narrower, smaller, splits + 1)
            if isinstance(part, Mix):
                return part
            if split.name[0] == "ballots" and not _cites(part.body, narrower.labels[-1]):
                return part
            bodies[number] = part.body
            depths |= part.depths
        return Argument({"split": split.name, "cases": bodies}, depths)


def _cites(body: Any, label: tuple[int, Requirement]) -> bool:
    if isinstance(body, dict):
        return any(_cites(branch, label) for branch in body["cases"])
    return any((depth, tuple(condition)) == label for _, depth, *condition in body)
