"""Which job goes next, and how far each has come."""

import heapq
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from swapcheck._checking.job import Job
from swapcheck._checking.scan import Scan

_HOPELESS = 40  # steps after which a job on which the rule has only ever failed is given up


class StepBlock(NamedTuple):
    """Some steps of a job. It holds only numbers, which a worker returns unchanged."""

    job: int
    """Its place in the plan."""
    start: int
    stop: int


class Schedule:
    def __init__(self, jobs: Sequence[Job], is_settled: Callable[[Job], bool]) -> None:
        self.jobs, self._is_settled = jobs, is_settled
        self.scans = {job: Scan() for job in jobs}
        """All that each job has come to so far."""
        self._seconds = 0.0
        self._turns: dict[Job, float] = {}
        """For each job that has started, its virtual time: seconds for each unit of weight."""

    def is_open(self, job: Job) -> bool:
        scan = self.scans[job]
        hopeless = scan.faulted >= _HOPELESS and not (scan.held or scan.vacuous)
        return job.searches and scan.steps < job.size and not (hopeless or self._is_settled(job))

    def open_jobs(self) -> list[Job]:
        return [job for job in self.jobs if self.is_open(job)]

    def furthest_behind(self, waiting: Sequence[Job]) -> Job:
        """Weighted fair queuing. A job that starts late is not owed the time before it started."""
        spent = max(self._seconds, min(job.delay for job in waiting))
        now = min((self._turns[job] for job in waiting if job in self._turns), default=0)
        ready = [job for job in waiting if job in self._turns or job.delay <= spent]
        return min(ready, key=lambda job: (self._turns.setdefault(job, now), -job.weight))

    def charge(self, job: Job, seconds: float) -> None:
        self._seconds += seconds
        self._turns[job] = self._turns.get(job, 0) + seconds / job.weight

    def blocks(self) -> Iterator[StepBlock]:
        """Those not yet done, in one fixed order that takes all the jobs forward together."""
        return heapq.merge(
            *map(self._blocks_of, range(len(self.jobs))),
            key=lambda block: block.start / self.jobs[block.job].size,
        )

    def _blocks_of(self, place: int) -> Iterator[StepBlock]:
        job = self.jobs[place]
        length = 1 if job.style == "hypothesis" else max(10, min(1_000, job.size // 8))
        for start in range(self.scans[job].steps // length * length, job.size, length):
            if not self.is_open(job):
                return
            yield StepBlock(place, start, min(job.size, start + length))

    def fraction_done(self) -> float:
        done = sum(
            scan.steps if self.is_open(job) else job.size for job, scan in self.scans.items()
        )
        return done / max(1, sum(job.size for job in self.jobs))
