"""Bounds on the shares that a transfer brings in, with the refutation of what lies outside them."""

from math import ceil, floor
from typing import Any, NamedTuple

from swapcheck.impl.distance.stv_courses.model import SCALE, CourseStep, StageTallies
from swapcheck.impl.distance.stv_courses.program import Argument, Box, Conditions
from swapcheck.impl.distance.stv_courses.visits import VisitWithHistory

_HALVINGS = 6


class Side(NamedTuple):
    """The refutation of the values of a share up to a cut, or beyond it."""

    split: list[Any]
    low: bool
    body: Any


class Narrowed(NamedTuple):
    box: Box
    sides: list[Side]
    budget: int
    """The greatest at which they hold."""

    def around(self, body: Any) -> Any:
        """From an argument for the box, one for all shares."""
        for split, low, refuted in reversed(self.sides):
            body = {"split": split, "cases": [refuted, body] if low else [body, refuted]}
        return body


def narrowed(
    visit: VisitWithHistory, step: CourseStep, tallies: StageTallies, budget: int
) -> Narrowed:
    """It rests only on the elections, so it serves each course with the same ones."""
    box, sides = visit.box.widened(visit.stage.passed + step.who), []
    # Where any ballot may become any other, the bounds on the winner's tally can be reached.
    outline = None if visit.model.near.replaces else visit.keeping(visit.outline, step)
    for index, c in enumerate(step.who, len(visit.stage.passed)):
        for low in (True, False):
            if outline:
                side = _by_bisection(outline, box, index, low, budget)
            else:
                side = _by_tally(visit, c, tallies, index, low)
            if side and box.shares[index, 0] <= side.split[-1] / SCALE <= box.shares[index, 1]:
                box = box.halves(index, side.split[-1])[1 if low else 0]
                sides.append(side)
    return Narrowed(box, sides, budget)


def _by_tally(
    visit: VisitWithHistory, c: int, tallies: StageTallies, index: int, low: bool
) -> Side | None:
    model = visit.model
    if low and tallies.low[c] > model.quota[1]:
        share = 1 - model.shortfall - model.quota[1] / tallies.low[c]
        name, cut = "keeps-no-more", floor(share * SCALE) - 1
    elif not low and tallies.high[c] > model.quota[0] > 0:
        name, cut = "keeps-enough", ceil((1 - model.quota[0] / tallies.high[c]) * SCALE) + 1
    else:
        return None
    return Side(["share", index, cut], low, [[1, visit.elected_at(c), name, c, index]])


def _by_bisection(outline: Conditions, box: Box, index: int, low: bool, budget: int) -> Side | None:
    """Move one end of a share's range inwards, as far as can be refuted."""
    name = "keeps-no-more" if low else "keeps-enough"
    rows = [
        r
        for r, (_, c) in enumerate(outline.labels)
        if c[0].startswith("quota") or (c[0], c[-1]) == (name, index)
    ]
    outline, side = outline.only(rows), None
    near, far = box.shares[index].tolist()[:: 1 if low else -1]
    parts = [0.5] * _HALVINGS
    if low:  # a winner can often be left with no surplus, so the least gain on 0 is tried first
        parts.insert(0, 2**-_HALVINGS)
    for part in parts:
        cut = round((near + (far - near) * part) * SCALE)
        found = outline.tried(box.halves(index, cut)[0 if low else 1], budget)
        if isinstance(found, Argument):
            near, side = cut / SCALE, Side(["share", index, cut], low, found.body)
        elif part < 0.5:
            break
        else:
            far = cut / SCALE
    return side
