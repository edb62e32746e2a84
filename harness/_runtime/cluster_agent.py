"""A child process that talks to a Dask cluster for a search that has work of its own to do.

Loading Dask takes most of a second, and its client's thread would then compete with the search.
"""

import pickle
import time
from collections.abc import Callable
from contextlib import suppress
from itertools import count
from multiprocessing import connection
from typing import Any, NamedTuple

from swapcheck._runtime.child import Child
from swapcheck._runtime.cluster import ClusterPool
from swapcheck.spec.errors import InputError
from swapcheck.spec.time_limits import charge, limit, time_left

_POLL, _GOODBYE = 0.02, 3.0  # seconds

_Ended = list[tuple[Any, Any, Exception | None]]


class _Request(NamedTuple):
    function: Callable[[Any], Any] | None
    """If there is one, it takes the place of the last, whose tasks are given up."""
    tasks: list[tuple[int, Any]]
    seconds: tuple[float, float]


class _Agent:
    """Runs in the child. It answers with the cluster's threads and the tasks that have ended."""

    def __init__(self, address: str) -> None:
        self._address = address
        self._pool: ClusterPool | None = None

    def __call__(self, request: _Request | None) -> tuple[int, _Ended]:
        if request is None:
            if self._pool:
                self._pool.close()
            return 0, []
        with limit(*request.seconds):
            is_poll = bool(self._pool and not (request.function or request.tasks))
            pool = self._pool = self._pool or ClusterPool(None, self._address, helping=True)
            if request.function:
                pool.switch(_IgnoringNumber(request.function))
            for task in request.tasks:
                pool.start(task)
            ended = pool.finished(seconds=_POLL) if is_poll else []
            return pool.threads(), [(task[0], result, error) for task, result, error in ended]


class _IgnoringNumber(NamedTuple):
    function: Callable[[Any], Any]

    def __call__(self, task: tuple[int, Any]) -> Any:
        return self.function(task[1])


class ClusterAgent:
    """A pool with no vacancies until it has connected. One request at most is ever unanswered."""

    def __init__(self, address: str) -> None:
        self.is_connected, self._is_asked, self._threads = False, False, 0
        self._function: Callable[[Any], Any] | None = None
        self._running: dict[int, Any] = {}
        self._ended: _Ended = []
        self._numbers = count()
        self._child = Child(pickle.dumps(_Agent(address)), quiet=False)
        self._ask([])

    def switch(self, function: Callable[[Any], Any]) -> None:
        self._function, self._running, self._ended = function, {}, []

    def vacancies(self) -> int:
        self._listen(0)
        return max(0, self._threads - len(self._running) - len(self._ended))

    def start(self, task: Any) -> None:
        self._listen(None)
        self._running[number := next(self._numbers)] = task
        self._ask([(number, task)])

    def finished(self, *, wait: bool = True) -> _Ended:
        self._listen(0)
        if not (self._ended or self._is_asked):
            self._ask([])
        if wait and not self._ended:
            began = time.monotonic()
            self._listen(5 * _POLL)
            charge(time.monotonic() - began)  # the workers' own clocks are out of sight
        ended, self._ended = self._ended, []
        return ended

    def close(self) -> None:
        """The agent stays for another function. The tasks of this one are given up by then."""
        self._running, self._ended = {}, []

    def stop(self) -> None:
        try:
            with suppress(InputError):
                self._listen(_GOODBYE if self.is_connected else 0)
                if self.is_connected and not self._is_asked:
                    self._child.send(None)
                    self._is_asked = True
                    self._listen(_GOODBYE)
        finally:
            self._child.stop()

    def _ask(self, tasks: list[tuple[int, Any]]) -> None:
        self._child.send(_Request(self._function, tasks, time_left()))
        self._function, self._is_asked = None, True

    def _listen(self, seconds: float | None) -> None:
        child: Any = self._child
        if not (self._is_asked and connection.wait([child], seconds)):
            return
        self._is_asked = False
        try:
            reply, error = self._child.receive()
        except EOFError:
            raise InputError("the process that talks to the Dask scheduler has died") from None
        if error:
            raise error
        self.is_connected, (self._threads, ended) = True, reply
        for number, *outcome in ended:
            if number in self._running:
                self._ended.append((self._running.pop(number), *outcome))
