"""Sharing the time among searches, each of which yields to end its turn."""

from collections.abc import Iterator, Sequence
from heapq import heappop, heappush
from typing import Generic, NamedTuple, TypeVar

from swapcheck.spec.time_limits import work_time

Said = TypeVar("Said")


class TakenTurn(NamedTuple, Generic[Said]):
    search: int
    said: Said
    seconds: float


def least_work_first(searches: Sequence[Iterator[Said]]) -> Iterator[TakenTurn[Said]]:
    """The search that has had the least work goes next, until all have ended."""
    waiting = [(0.0, number) for number in range(len(searches))]
    while waiting:
        (spent, number), start = heappop(waiting), work_time()
        try:
            said = next(searches[number])
        except StopIteration:
            continue
        seconds = work_time() - start
        heappush(waiting, (spent + seconds, number))
        yield TakenTurn(number, said, seconds)
