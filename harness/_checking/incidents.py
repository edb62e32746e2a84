"""Faults of the rule, which any search may meet and which belong to no property.

Each kind is followed up once, as a finding about validity.
"""

from collections.abc import Iterator
from dataclasses import replace

from swapcheck._checking.examiner import Examiner
from swapcheck._checking.findings import Entry
from swapcheck._checking.job import Job, Style
from swapcheck._checking.scan import PRINTS, Scan
from swapcheck._checking.watchdog import HANG
from swapcheck._confirming.assertion import Finding
from swapcheck.properties.core.base import Breach
from swapcheck.properties.correctness.validity import quiet
from swapcheck.properties.generate.bounds import Case

_MOST_FAULTS = 12


class Incidents:
    """Those on the elections of one job for validity: the asserted ones, or some beyond them."""

    def __init__(self, examiner: Examiner, job: Job) -> None:
        self.examiner, self.job = examiner, job
        self.seen = Scan()
        self._met_in: dict[str, Style] = {}
        self.followed: set[str] = set()
        self.slow: Case | None = None
        """The last election that timed out and proved to be only slow."""

    def note(self, kind: str, case: Case, style: Style) -> None:
        """`style` is that of the search that met it, so that a finding names the right engine."""
        self.seen.note(kind, case)
        if self.seen.incidents[kind] is case:
            self._met_in[kind] = style

    def _job_for(self, kind: str) -> Job:
        return replace(self.job, style=self._met_in[kind])

    def new(self) -> list[str]:
        """The kinds that have yet to be followed, a hang last."""
        seen = self.seen.incidents
        kinds = sorted(k for k in seen.keys() - self.followed if (k, seen[k]) != (HANG, self.slow))
        return sorted(kinds[: max(0, _MOST_FAULTS - len(self.followed))], key=HANG.__eq__)

    @property
    def may_hang(self) -> bool:
        """Whether an election timed out, with no time left to see if that was a hang."""
        return HANG in self.new() and self.slow is None

    def follow(self, kind: str) -> Entry | None:
        """The finding, if the incident comes again. Otherwise a crash stays to be kept as seen."""
        job, case = self._job_for(kind), self.seen.incidents[kind]
        if kind == PRINTS:
            self.followed.add(kind)
            job = replace(job, property=quiet, asserted=False)
            breach = self.examiner.assertion(job).confirm(case)
            return Entry(replace(job, beyond=None), Finding(case, breach, True)) if breach else None
        assertion, shrunk = self.examiner.assertion(job), False
        if kind == HANG and not job.only:
            if self.examiner.watchdog.is_only_slow(case):
                self.slow = case
                return None
            # Shrink first: a rule that is merely slow will then answer in time.
            case, shrunk = assertion.smallest(case, HANG, 0.3)
        if breach := assertion.confirm(case, kind):
            self.followed.add(kind)
            return Entry(job, Finding(case, breach, shrunk))
        if kind == HANG:
            self.slow = self.seen.incidents[kind]
        return None

    def unconfirmed(self, *kinds: str) -> Iterator[Entry]:
        """A crash was seen, so it stands even if it did not come again, or there was no time."""
        for kind in kinds:
            if kind not in (PRINTS, HANG, *self.followed):
                self.followed.add(kind)
                breach = Breach(f"The rule failed here at least once: {kind}.", {"fault": kind})
                yield Entry(self._job_for(kind), Finding(self.seen.incidents[kind], breach))
