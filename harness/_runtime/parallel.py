"""Running one function over many tasks: in this process, on local cores, or on a Dask cluster."""

import math
import os
import time
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing, contextmanager
from itertools import islice
from typing import Any, Protocol, TypeVar

from swapcheck.spec.errors import InputError, OutOfTime
from swapcheck.spec.time_limits import (
    seconds_left,
    spend,
)

Task = TypeVar("Task")
Result = TypeVar("Result")

_GRACE = 1.0  # seconds past the time limit in which a task may still hand in what it has


class Pool(Protocol):
    """Somewhere for tasks to run."""

    def vacancies(self) -> int: ...

    def start(self, task: Any) -> None: ...

    def finished(self, *, wait: bool = True) -> list[tuple[Any, Any, Exception | None]]:
        """Each task that has ended, with its result or its error. A wait lasts only a moment."""

    def close(self) -> None:
        """Stop whatever is still running."""


@contextmanager
def run_tasks(
    function: Callable[[Task], Result],
    tasks: Iterable[Task],
    *,
    jobs: int = 1,
    scheduler: str | None = None,
) -> Iterator[Iterator[tuple[Task, Result]]]:
    """Give `(task, function(task))` pairs as they finish; leaving the block stops the rest.

    `jobs` is a number of processes, or 0 for one on each core; `scheduler` takes its place. A task
    is drawn only when there is room for it, so a generator can choose it in the light of earlier
    results. Tasks and results must pickle, and a task whose process is killed is run again.

    Each task runs under the caller's time limit. Once that passes, running tasks have a moment to
    return, and the iteration raises `OutOfTime` if any task has no result. Any other exception
    in a task is raised at once.
    """
    pool: Pool | None = None
    count = job_count(jobs)
    if scheduler is not None:
        from swapcheck._runtime.cluster import ClusterPool

        pool = ClusterPool(function, scheduler)
    elif count > 1:
        from swapcheck._runtime.local_pool import LocalPool

        pool = LocalPool(function, count)
    if pool is None:
        yield _in_turn(function, tasks)
    else:
        with closing(pool), closing(_spread(pool, iter(tasks))) as results:
            yield results


def job_count(jobs: int) -> int:
    """The number of processes that `jobs` asks for."""
    if type(jobs) is not int or jobs < 0:
        raise InputError(f"jobs must be a whole number, or 0 for every core, not {jobs!r}")
    if jobs or not hasattr(os, "fork"):
        return jobs or 1
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _in_turn(
    function: Callable[[Task], Result], tasks: Iterable[Task]
) -> Iterator[tuple[Task, Result]]:
    for task in tasks:
        spend()
        yield task, function(task)


def _spread(pool: Pool, tasks: Iterator[Any]) -> Generator[tuple[Any, Any]]:
    running, missed, end = 0, False, math.inf
    while True:
        if seconds_left():
            for task in islice(tasks, pool.vacancies()):
                pool.start(task)
                running += 1
        else:
            missed = missed or any(True for _ in islice(tasks, 1))
            end = min(end, time.monotonic() + _GRACE)
        ended = pool.finished() if running else []
        if not ended and (not running or time.monotonic() > end):
            break
        for task, result, error in ended:
            running -= 1
            if error is None:
                yield task, result
            elif isinstance(error, OutOfTime):
                missed = True
            else:
                raise error
    if running or missed:
        raise OutOfTime("the time limit passed")
