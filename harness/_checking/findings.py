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
        if not job.asserted and any(found.fault == HANG for _, found in self.entries):
            return True  # each further case could cost a time-out
        if job.is_for_validity:
            return False  # there may be other kinds of fault
        return any(done.topic == job.topic or _outranks(done, job) for done, _ in self.entries)

    def outrank(self, job: Job) -> bool:
        """Whether a higher level, or a breach on plainer elections, makes a search pointless."""
        return any(_outranks(done, job) for done, _ in self.entries)

    def reclassify(self, job: Job, found: Finding) -> Job | None:
        """A finding that has shrunk to complete ballots, or to letters, breaks the property itself.

        Returns the job that the finding now belongs to, or None if that job has it already.
        """
        if not job.beyond or job.beyond.shows_in(found.case.election):
            return job
        plain = next(j for j in self._jobs if not j.beyond and j.topic.about == job.topic.about)
        if not all(plain.may_lead_to(answer.election) for answer in found.breach.answers):
            return job  # it is the change that casts the short ballot
        self.entries.remove(Entry(job, found))
        if any(j.topic == plain.topic and f.fault == found.fault for j, f in self.entries):
            return None
        self.add(plain, found)
        return plain


def _outranks(done: Job, job: Job) -> bool:
    if job.beyond:
        return not done.beyond and done.topic.about == job.topic.about and not job.is_for_validity
    higher, lower = done.property.level, job.property.level
    if higher is None or lower is None or job.asserted or done.asserted or done.beyond:
        return False
    comparable = job.bounds.k == done.bounds.k and higher.change == lower.change
    return comparable and (higher.bound or 0) > (lower.bound or 0)
