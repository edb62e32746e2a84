"""The confirmed breaches of a run: which jobs they settle, and under which job each is reported."""

from collections.abc import Sequence
from typing import NamedTuple

from swapcheck._checking.job import Job
from swapcheck._checking.watchdog import HANG
from swapcheck._confirming.assertion import Finding


class Entry(NamedTuple):
    job: Job
    found: Finding


class Findings:
    def __init__(self, jobs: Sequence[Job]) -> None:
        self._jobs = jobs
        self.entries: list[Entry] = []

    def add(self, job: Job, found: Finding) -> None:
        self.entries.append(Entry(job, found))

    def reported(self) -> list[Entry]:
        return [entry for entry in self.entries if not self.outrank(entry.job)]

    def settle(self, job: Job) -> bool:
        """Whether one answers this job, or goes beyond what it looks for."""
        if job.short and any(found.fault == HANG for _, found in self.entries):
            return True  # each further case could cost a time-out
        if job.is_for_validity:
            return False  # there may be other kinds of fault
        return any(done.topic == job.topic or _outranks(done, job) for done, _ in self.entries)

    def outrank(self, job: Job) -> bool:
        """Whether a higher level, or a breach on complete ballots, makes a search pointless."""
        return any(_outranks(done, job) for done, _ in self.entries)

    def reclassify(self, job: Job, found: Finding) -> Job | None:
        """A finding on short ballots that has shrunk to complete ones breaks the assertion itself.

        Returns the job that the finding now belongs to, or None if that job has it already.
        """
        if not (job.short and found.case.election.is_complete):
            return job
        asserted = next(j for j in self._jobs if j.asserted and j.topic.about == job.topic.about)
        if not all(asserted.may_lead_to(answer.election) for answer in found.breach.answers):
            return job  # it is the change that casts the short ballot
        self.entries.remove(Entry(job, found))
        if any(j.topic == asserted.topic and f.fault == found.fault for j, f in self.entries):
            return None
        self.add(asserted, found)
        return asserted


def _outranks(done: Job, job: Job) -> bool:
    if job.short:
        return done.asserted and done.topic.about == job.topic.about and not job.is_for_validity
    higher, lower = done.property.level, job.property.level
    if higher is None or lower is None or job.asserted or done.asserted or done.short:
        return False
    comparable = job.bounds.k == done.bounds.k and higher.change == lower.change
    return comparable and (higher.bound or 0) > (lower.bound or 0)
