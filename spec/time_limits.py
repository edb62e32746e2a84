"""Limits on time and on steps, which long computations honour by calling `spend`.

There are two clocks. A limit that the user gives is in wall time. Every other is in work: this
thread's CPU time, plus what it waits for, less compilation. A busy machine then takes longer to
give the same answer.
"""

import math
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass

from swapcheck.spec.errors import InputError, OutOfTime, TooLarge

_WATCH_EVERY = 0.02  # seconds


@dataclass(slots=True)
class _Deadline:
    wall: float = math.inf
    work: float = math.inf
    look: float = math.inf
    """When to read the work clock next. That is slow, and it runs no faster than the wall's."""
    watch: Callable[[], None] | None = None


class _Account(threading.local):
    charged = 0.0


_deadline: ContextVar[_Deadline] = ContextVar("deadline", default=_Deadline())  # noqa: B039
_steps_left: ContextVar[list[int] | None] = ContextVar("steps_left", default=None)
_account = _Account()
_interrupts: list[None] = []


def work_time() -> float:
    return time.thread_time() + _account.charged


def charge(seconds: float) -> None:
    """Count work that was done for this thread elsewhere. A negative amount is a refund."""
    _account.charged += seconds


@contextmanager
def limit(wall: float = math.inf, work: float = math.inf) -> Iterator[None]:
    """Give the block so many seconds on each clock, or less if an enclosing limit ends sooner."""
    outer, now = _deadline.get(), time.monotonic()
    ends = min(outer.wall, now + wall), min(outer.work, work_time() + work)
    token = _deadline.set(_Deadline(*ends, min(outer.look, now + min(wall, work)), outer.watch))
    try:
        yield
    finally:
        _deadline.reset(token)


@contextmanager
def watching(watch: Callable[[], None]) -> Iterator[None]:
    """Have `spend` call this now and then. It raises if some other limit is passed."""
    outer = _deadline.get()
    look = min(outer.look, time.monotonic() + _WATCH_EVERY)
    token = _deadline.set(_Deadline(outer.wall, outer.work, look, watch))
    try:
        yield
    finally:
        _deadline.reset(token)


def within(seconds: float | None) -> AbstractContextManager[None]:
    """The user's time limit, if there is one."""
    if seconds is not None and not seconds >= 0:
        raise InputError(f"the time limit must be zero or more seconds, not {seconds}")
    return limit(wall=math.inf if seconds is None else seconds)


def working(seconds: float | None) -> AbstractContextManager[None]:
    return limit(work=math.inf if seconds is None else seconds)


def part_of_time_left(fraction: float) -> AbstractContextManager[None]:
    """Give the block this part of whatever is left."""
    return limit(*(fraction * seconds for seconds in time_left()))


@contextmanager
def at_most(steps: int) -> Iterator[None]:
    """Limit the block by steps, so that the cut falls in the very same place on any machine."""
    token = _steps_left.set([steps])
    try:
        yield
    finally:
        _steps_left.reset(token)


def time_left() -> tuple[float, float]:
    """The seconds of wall time and of work until the innermost limit; infinite with none."""
    deadline = _deadline.get()
    return max(0.0, deadline.wall - time.monotonic()), max(0.0, deadline.work - work_time())


def seconds_left() -> float:
    return min(time_left())


def interrupt_soon() -> None:
    """Have `spend` raise a Ctrl-C until it is handled. Finalisers and libraries may swallow one."""
    _interrupts.append(None)


def interrupt_handled() -> None:
    _interrupts.clear()


def spend(steps: int = 0) -> None:
    """Account for work, and raise `OutOfTime` or `TooLarge` once a limit is passed."""
    if _interrupts and not isinstance(sys.exception(), KeyboardInterrupt):
        raise KeyboardInterrupt
    if time.monotonic() >= (deadline := _deadline.get()).look:
        if not (left := seconds_left()):
            raise OutOfTime("the time limit passed")
        deadline.look = time.monotonic() + (min(left, _WATCH_EVERY) if deadline.watch else left)
        if deadline.watch:
            deadline.watch()
    if steps and (allowed := _steps_left.get()) is not None:
        allowed[0] -= steps
        if allowed[0] < 0:
            raise TooLarge("this election is too large for the definition")
