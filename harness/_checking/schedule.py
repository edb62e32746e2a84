"""Which job goes next, and how far each has come."""

import heapq
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from swapcheck._checking.first_calls import FirstCalls
from swapcheck._checking.job import Job
from swapcheck._checking.scan import Scan

_HOPELESS = 40  # steps after which a job on which the rule has only ever failed is given up
_HOPELESS_AT_ONCE = 2  # if it failed on each election before the search, too
THIN = 100  # cases; a pass on fewer means nothing
_URGENCY = 12  # times their weight, for the cheap jobs of an assertion that is still thin
_QUICK_CALL, _LONGEST_DELAY = 0.0003, 10.0  # seconds


class StepBlock(NamedTuple):
    """Some steps of a job. It holds only numbers, which a worker returns unchanged."""

    job: int
    """Its place in the plan."""
    start: int
    stop: int


class Schedule:
    def __init__(self, jobs: Sequence[Job], is_settled: Callable[[Job], bool]) -> None:
        self.jobs, self._is_settled = jobs, is_settled
        self.first_calls = FirstCalls()
        self.scans = {job: Scan() for job in jobs}
        """All that each job has come to so far."""
        self._seconds = 0.0
        self._turns: dict[Job, float] = {}
        """For each job that has started, its virtual time: seconds for each unit of weight."""

    def is_open(self, job: Job) -> bool:
        if self.first_calls.cannot_start:
            return False
        scan = self.scans[job]
        patience = _HOPELESS_AT_ONCE if self.first_calls.only_fails else _HOPELESS
        hopeless = scan.faulted >= patience and not (scan.held or scan.vacuous)
        return job.searches and scan.steps < job.size and not (hopeless or self._is_settled(job))

    def open_jobs(self) -> list[Job]:
        return [job for job in self.jobs if self.is_open(job)]

    def furthest_behind(self, waiting: Sequence[Job], *, early: bool) -> Job:
        """Weighted fair queuing. A job is not owed the time that it lost by its delay.

        `early` in a run, jobs that can wait give way to all others. That time they are owed.
        """
        if early:
            waiting = [job for job in waiting if not job.waits] or waiting
        spent = max(self._seconds, min(map(self._delay, waiting)))
        now = min((self._turns[job] for job in waiting if job in self._turns), default=0)
        ready = [job for job in waiting if job in self._turns or self._delay(job) <= spent]
        for job in ready:
            self._turns.setdefault(job, 0 if job.waits else now)
        return min(ready, key=lambda job: (self._turns[job], -job.weight))

    def _delay(self, job: Job) -> float:
        """With a slow rule a long step is longer, and the quick searches need longer too."""
        if job.beyond or job.style == "fresh":
            return job.delay
        slowness = self.first_calls.seconds / _QUICK_CALL
        return max(job.delay, min(job.delay * slowness, _LONGEST_DELAY))

    def charge(self, job: Job, seconds: float) -> None:
        self._seconds += seconds
        if job.style == "fresh" and not self.scans[job].steps:
            return  # its delay has paid for starting the processes
        weight = _URGENCY * job.weight if self._is_urgent(job) else job.weight
        self._turns[job] = self._turns.get(job, 0) + seconds / weight

    def _is_urgent(self, job: Job) -> bool:
        if not job.asserted or job.is_for_validity or job.style not in ("smallest", "random"):
            return False
        if job.is_for_swap_level:
            return False  # its climbs are the better use of the time
        return sum(s.held for other, s in self.scans.items() if other.topic == job.topic) < THIN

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
