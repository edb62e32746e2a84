"""The seconds of work that each question gets when the user gives no time limit."""

import math
from contextlib import AbstractContextManager

from swapcheck.spec.time_limits import (
    seconds_left,
    within,
    working,
)

AUDIT = 45.0  # for each rule
CHECK_BUILTIN, CHECK_OWN = 8.5, 25.0
RADIUS = NOISE = 30.0
SOLVING = MARGIN = PARADOXES = 60.0
CALL = 5.0  # a user's rule on one election
IMPORT = 60.0  # a user's module


def limited(time_limit: float | None, default: float | None) -> AbstractContextManager[None]:
    """The user's limit; else that of the enclosing question, if it has one; else the default."""
    unlimited = time_limit is None and seconds_left() == math.inf
    return working(default) if unlimited else within(time_limit)
