"""Tasks on the cores of this machine."""

import pickle
from collections.abc import Callable
from functools import partial
from multiprocessing import connection
from typing import Any

from swapcheck._runtime.child import Child
from swapcheck._runtime.meter import Meter
from swapcheck.spec.errors import InputError
from swapcheck.spec.time_limits import (
    limit,
    time_left,
)

LOST = "a worker process died each time it ran one task; it may have run out of memory"


def task_runner(function: Callable[[Any], Any], *, fresh: bool = False) -> Child:
    """A child that is sent `(task, time_left())`. If `fresh`, the function must pickle."""
    serve = partial(_run, function)
    return Child(pickle.dumps(serve) if fresh else serve, quiet=False)


def _run(function: Callable[[Any], Any], request: tuple[Any, tuple[float, float]]) -> Any:
    with limit(*request[1]):
        return function(request[0])


class LocalPool:
    def __init__(self, function: Callable[[Any], Any], size: int) -> None:
        self._idle = [task_runner(function) for _ in range(size)]
        self._busy: dict[Child, tuple[Any, bool]] = {}
        self._meter = Meter()

    def start_now(self) -> None:
        for child in self._idle:
            child.start()

    def vacancies(self) -> int:
        return len(self._idle)

    def start(self, task: Any, again: bool = False) -> None:
        self._busy[child := self._idle.pop()] = task, again
        child.send((task, time_left()))

    def finished(self, *, wait: bool = True) -> list[tuple[Any, Any, Exception | None]]:
        ended = []
        busy: list[Any] = [*self._busy]
        pids = [child.pid for child in busy if child.pid]
        ready: list[Any] = self._meter.wait(busy, pids) if wait else connection.wait(busy, 0)
        for child in ready:
            self._idle.append(child)
            task, again = self._busy.pop(child)
            try:
                ended.append((task, *child.receive()))
            except EOFError:
                child.stop()
                if again:
                    raise InputError(LOST) from None
                self.start(task, again=True)
        return ended

    def close(self) -> None:
        for child in (*self._busy, *self._idle):
            child.stop()
