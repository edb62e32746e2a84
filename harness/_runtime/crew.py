"""Helpers for a process that goes on working itself, so that slow or absent ones cost it little."""

import os
import pickle
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from typing import TYPE_CHECKING, Any, Self, TypeVar

from swapcheck._runtime.parallel import Pool, job_count
from swapcheck.spec.errors import InputError, OutOfTime
from swapcheck.spec.time_limits import spend

if TYPE_CHECKING:
    from swapcheck._runtime.cluster_agent import ClusterAgent

Result = TypeVar("Result")

Portion = tuple[int, int]
"""Which portion, from 0, and of how many."""


class Crew:
    """This process is one of the `jobs`. With a `scheduler`, it works beside the cluster."""

    def __init__(self, jobs: int, scheduler: str | None) -> None:
        self._others, self._scheduler = job_count(jobs) - 1, scheduler
        self._pool: _Dispensable | None = None
        self._agent: ClusterAgent | None = None
        self._reserve: Pool | None = None

    def __enter__(self) -> Self:
        """Connect to the cluster meanwhile, where that can be done apart from us."""
        if self._scheduler is not None and hasattr(os, "fork"):
            from swapcheck._runtime.cluster_agent import ClusterAgent

            self._agent = ClusterAgent(self._scheduler)
        return self

    def __exit__(self, error: object, *_: object) -> None:
        self.close()
        if self._reserve:
            self._reserve.close()
        if agent := self._agent:
            agent.stop()
            if self._pool and not agent.is_connected and error is None:
                _note(f"the answer came before any from the scheduler at {self._scheduler}")

    @property
    def has_helpers(self) -> bool:
        return self._others > 0 or self._scheduler is not None

    def helpers(self, function: Callable[[Any], Any]) -> Pool:
        """They run this function, in place of any that they had."""
        self.close()
        pool: Pool
        if self._agent:
            self._agent.switch(function)
            pool = self._agent
        elif self._scheduler is not None:
            from swapcheck._runtime.cluster import ClusterPool

            pool = ClusterPool(function, self._scheduler, helping=True)
        else:
            from swapcheck._runtime.local_pool import LocalPool

            pool = LocalPool(function, self._others)
            if not self._reserve:
                # After a fork, each page is copied when it is next written. So those who will take
                # portions are forked now too, while this process is small.
                self._reserve = reserve = LocalPool(_apply, self._others)
                reserve.start_now()
        self._pool = _Dispensable(pool, self._is_connected)
        return self._pool

    def _is_connected(self) -> bool:
        return self._agent is None or self._agent.is_connected

    def in_portions(self, function: Callable[[Portion], Result]) -> list[Result]:
        """The result of every portion of some work that follows a search.

        After a search that was too short to need helpers, there is one portion. A portion that
        fails elsewhere, or is late, is done here.
        """
        if not self._pool or self._pool.is_lost or not self._is_connected():
            return [function((0, 1))]
        try:
            pool = self._for_portions(function)
        except InputError as error:
            _note(f"{error}; going on in this process alone")
            return [function((0, 1))]
        with closing(pool):
            return _in_portions(function, pool)

    def _for_portions(self, function: Callable[[Portion], Result]) -> Pool:
        if not self._reserve:
            return self.helpers(function)
        self.close()
        pool, self._reserve = _Applying(self._reserve, function), None
        return _Dispensable(pool, self._is_connected)

    def close(self) -> None:
        """Stop whatever the helpers are doing."""
        if self._pool:
            self._pool.close()


def _in_portions(function: Callable[[Portion], Result], pool: Pool) -> list[Result]:
    portions = pool.vacancies() + 1
    for number in range(1, portions):
        pool.start((number, portions))
    began = time.monotonic()
    results, failures = {0: function((0, portions))}, 0
    patience = 2 * time.monotonic() - began
    while missing := [number for number in range(portions) if number not in results]:
        spend()
        is_due = time.monotonic() < patience and len(missing) > failures
        ended = pool.finished(wait=is_due)
        for (number, _), result, error in ended:
            if error is None:
                results[number] = result
            else:
                failures += 1
        if not (ended or is_due):
            results[missing[0]] = function((missing[0], portions))
    return [results[number] for number in range(portions)]


def _apply(task: tuple[bytes, Portion]) -> Any:
    return pickle.loads(task[0])(task[1])


class _Applying:
    """A pool of `_apply`, as one of a function that was made after the pool's processes were."""

    def __init__(self, pool: Pool, function: Callable[[Portion], Any]) -> None:
        import cloudpickle

        self._pool, self._function = pool, cloudpickle.dumps(function)
        self.vacancies, self.close = pool.vacancies, pool.close

    def start(self, task: Portion) -> None:
        self._pool.start((self._function, task))

    def finished(self, *, wait: bool = True) -> list[tuple[Any, Any, Exception | None]]:
        ended = self._pool.finished(wait=wait)
        return [(portion, result, error) for (_, portion), result, error in ended]


class _Dispensable:
    """A pool that may be lost on the way. Its tasks then end with no answer, as if out of time.

    To fail before it has connected is still bad input.
    """

    def __init__(self, pool: Pool, is_connected: Callable[[], bool]) -> None:
        self._is_connected = is_connected
        self._pool: Pool | None = pool
        self._running: list[Any] = []
        self.is_lost = False

    def vacancies(self) -> int:
        with self._unless_lost():
            return self._pool.vacancies() if self._pool else 0
        return 0

    def start(self, task: Any) -> None:
        self._running.append(task)
        with self._unless_lost():
            if self._pool:
                self._pool.start(task)

    def finished(self, *, wait: bool = True) -> list[tuple[Any, Any, Exception | None]]:
        ended: list[tuple[Any, Any, Exception | None]] = []
        with self._unless_lost():
            ended = self._pool.finished(wait=wait) if self._pool else []
        if self.is_lost:
            ended = [(task, None, OutOfTime("its helper was lost")) for task in self._running]
        for task, _, _ in ended:
            self._running = [other for other in self._running if other is not task]
        return ended

    def close(self) -> None:
        if self._pool:
            self._pool.close()
        self._pool = None

    @contextmanager
    def _unless_lost(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            if not self._is_connected():
                raise
            _note(f"{error}; going on in this process alone")
            self.is_lost = True
            self.close()


def _note(text: str) -> None:
    print(f"swapcheck: note: {text}.", file=sys.stderr)
