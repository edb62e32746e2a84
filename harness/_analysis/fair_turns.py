"""Sharing the time and the memory among searches, each of which yields to end its turn."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from heapq import heappop, heappush
from typing import Generic, NamedTuple, TypeVar

from swapcheck.impl.arrays.memory_budget import is_nearly_spent, recover
from swapcheck.spec.time_limits import work_time

Said = TypeVar("Said")

_LOOK_EVERY = 0.02  # seconds


class TakenTurn(NamedTuple, Generic[Said]):
    search: int
    said: Said
    seconds: float


def least_work_first(
    starts: Sequence[Callable[[], Iterator[Said]]], *, can_restart: bool = False
) -> Iterator[TakenTurn[Said]]:
    """The search that has had the least work goes next, until all have ended.

    If they `can_restart` and memory grows short, the half that have done least are dropped. One of
    those starts afresh whenever another search ends.
    """
    searches = {number: start() for number, start in enumerate(starts)}
    waiting, postponed = [(0.0, number) for number in searches], deque[int]()
    next_look = work_time() + _LOOK_EVERY
    while waiting:
        if can_restart and len(waiting) > 1 and work_time() >= next_look:
            if is_nearly_spent():
                waiting.sort()  # which leaves any slice a heap
                dropped, waiting = waiting[: len(waiting) // 2], waiting[len(waiting) // 2 :]
                for _, number in dropped:
                    del searches[number]
                    postponed.append(number)
                recover()
            next_look = work_time() + _LOOK_EVERY
        (spent, number), began = heappop(waiting), work_time()
        try:
            said = next(searches[number])
        except StopIteration:
            del searches[number]
            if postponed:
                number = postponed.popleft()
                searches[number] = starts[number]()
                heappush(waiting, (0.0, number))
            continue
        seconds = work_time() - began
        heappush(waiting, (spent + seconds, number))
        yield TakenTurn(number, said, seconds)
