"""A budget of memory for searches. `spend` watches it, and a large allocation asks first.

A search that is stopped is dropped whole, as when its time runs out. It has reported only what was
true, so a shortage can leave a question undecided and can never make an answer false.
"""

import math
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from numbers import Real

from swapcheck.impl.arrays import free_memory
from swapcheck.impl.arrays.free_memory import MEGABYTE
from swapcheck.impl.arrays.garbage import collecting_rarely
from swapcheck.spec.errors import InputError, OutOfMemory, OutOfTime
from swapcheck.spec.time_limits import watching

DEFAULT_MEGABYTES = 2_000

_SMALL = 4 * MEGABYTE  # an allocation that need not ask
_NEARLY = 0.3  # of the budget is left
_WORTH_COLLECTING = 0.1  # of the budget; if less is garbage, we would soon be collecting again


@dataclass
class MemoryBudget:
    """The process may hold `size` more bytes than it did at the start."""

    size: float
    ceiling: float
    shortages: int = 0
    """How often something was stopped, or left undone, for want of memory."""


_budget: ContextVar[MemoryBudget | None] = ContextVar("memory_budget", default=None)


def require_megabytes(megabytes: object) -> None:
    is_number = isinstance(megabytes, Real) and not isinstance(megabytes, bool)
    if megabytes is not None and not (is_number and megabytes > 0):  # type: ignore[operator]
        raise InputError(f"the memory limit must be a positive number of MB, not {megabytes!r}")


def default_megabytes(processes: int = 1) -> float:
    """For each of so many processes on this machine."""
    return min(DEFAULT_MEGABYTES, free_memory.safe_on_this_machine() / MEGABYTE / processes)


def budget_of(megabytes: float | None) -> MemoryBudget:
    """The user's limit; else that of the enclosing question, if it has one; else the default."""
    require_megabytes(megabytes)
    if megabytes is None and (enclosing := _budget.get()):
        return enclosing
    wanted = default_megabytes() if megabytes is None else megabytes
    size = min(wanted * MEGABYTE, free_memory.safe_in_address_space())
    return MemoryBudget(size, free_memory.held() + size)


@contextmanager
def keeping_to(budget: MemoryBudget) -> Iterator[MemoryBudget]:
    token = _budget.set(budget)
    try:
        with watching(require_room), collecting_rarely():
            yield budget
    finally:
        _budget.reset(token)


def limited(megabytes: float | None) -> AbstractContextManager[MemoryBudget]:
    return keeping_to(budget_of(megabytes))


def megabytes_allowed() -> float:
    """The size of the budget, for a worker to keep to as well."""
    budget = _budget.get()
    return budget.size / MEGABYTE if budget else math.inf


def shortages() -> int:
    """If this rises during some work, memory cut that work short."""
    budget = _budget.get()
    return budget.shortages if budget else 0


def note_shortage() -> None:
    if budget := _budget.get():
        budget.shortages += 1


def has_room(size: float) -> bool:
    """Whether so many more bytes fit. Ask this before optional work, and skip it if not."""
    budget = _budget.get()
    if budget is None or 0 < size < _SMALL or _fits(size, budget):
        return True
    note_shortage()
    return False


def require_room(size: float = 0) -> None:
    """Raises `OutOfMemory` unless so many more bytes fit."""
    if not has_room(size):
        raise OutOfMemory("the memory limit was reached")


def is_nearly_spent() -> bool:
    """If so, what is left is better kept for fewer searches."""
    budget = _budget.get()
    return budget is not None and not _fits(_NEARLY * budget.size, budget)


def recover() -> None:
    """Call this once a search has been dropped. Raises `OutOfMemory` if that did not help."""
    note_shortage()
    free_memory.give_back()
    if (budget := _budget.get()) and free_memory.held() > budget.ceiling:
        raise OutOfMemory("the memory limit was reached")


@contextmanager
def until_stopped() -> Iterator[None]:
    """End the block quietly when time or memory runs out, by our limits or by the system's."""
    try:
        yield
    except MemoryError:
        note_shortage()
    except OutOfTime:
        pass


def _fits(size: float, budget: MemoryBudget) -> bool:
    if free_memory.held() + size <= budget.ceiling:
        return True
    if size >= budget.size:
        return False
    free_memory.give_back()
    return free_memory.held() + size <= budget.ceiling - _WORTH_COLLECTING * budget.size
