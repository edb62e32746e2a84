"""What happens to a breach or a fault once a search has met it.

- A breach enters `findings` only once it is confirmed, and shrinks in place. So an interruption at
  any point leaves a true report.
- What is met on short ballots or real names that nobody asserted fails nothing, unless it shrinks
  to complete ballots and letters.
"""

from collections.abc import Callable

from swapcheck._checking.beyond import Beyond
from swapcheck._checking.examiner import Examiner
from swapcheck._checking.findings import Findings
from swapcheck._checking.incidents import Incidents
from swapcheck._checking.job import Job
from swapcheck._checking.scan import PRINTS, Scan
from swapcheck._checking.schedule import Schedule
from swapcheck._checking.shrinking import shrink
from swapcheck._checking.watchdog import HANG
from swapcheck._confirming.assertion import Finding
from swapcheck.properties.core.base import Concern
from swapcheck.properties.generate.bounds import Case

_FEW_CANDIDATES = 20
_USUAL_PART, _BRIEF_PART, _LARGEST_PART = 0.4, 0.03, 0.8  # of the time left, for one shrinking
_SWEEPS = 3


class FollowUp:
    def __init__(
        self,
        examiner: Examiner,
        schedule: Schedule,
        findings: Findings,
        say: Callable[[str], None],
        keep: Callable[[Job, Finding], object],
    ) -> None:
        """`keep` is told of each finding once it is as small as it will get."""
        self._examiner, self._schedule, self._findings = examiner, schedule, findings
        self._say, self._keep = say, keep
        self.remote = False
        """Whether the searches ran on a cluster, whose faults may be the cluster's own."""
        self.unexplained: list[str] = []
        """What went wrong on a cluster and could not be repeated here. It is no finding."""
        validity = [job for job in schedule.jobs if job.is_for_validity]
        self._asserted = Incidents(examiner, next(job for job in validity if not job.beyond))
        self._beyond = {
            job.beyond: Incidents(examiner, job) for job in reversed(validity) if job.beyond
        }
        self._all = [self._asserted, *self._beyond.values()]

    @property
    def may_hang(self) -> bool:
        return self._asserted.may_hang

    @property
    def is_slow(self) -> bool:
        """Whether the rule has timed out on an election and then answered it."""
        return any(incidents.slow for incidents in self._all)

    def take(self, job: Job, scan: Scan) -> None:
        for kind, case in scan.incidents.items():
            self._incidents_for(job, case).note(kind, case, job.style)
        if scan.breach:
            self._add(job, scan.breach)

    def _incidents_for(self, job: Job, case: Case) -> Incidents:
        """A trait or a user's change may also cast short ballots that nobody asserted."""
        beyond = job.beyond
        if not beyond and not (job.asserted and job.bounds.ballots.has_short):
            beyond = Beyond.SHORT_BALLOTS
        if beyond and beyond.shows_in(case.election):
            return self._beyond.get(beyond, self._asserted)
        return self._asserted

    def _add(self, job: Job, found: Finding) -> None:
        self._findings.add(job, found)
        if found.shrunk or job.only:
            found.shrunk = True
            self._finish(job, found)
        elif job.property.level and job.is_trait:
            return  # it waits, since a witness to a higher level would make it pointless
        elif job.waits:
            return
        elif len(found.case.election.candidates) > _FEW_CANDIDATES and self._traits_are_open():
            self._shrink(job, found, _BRIEF_PART)  # it is slow, and is resumed at the end
        else:
            self._shrink(job, found, _USUAL_PART if self._may_find_more(job) else _LARGEST_PART)

    def _may_find_more(self, done: Job) -> bool:
        """If nothing else is asserted but validity, this finding is the point of the run."""
        others = (job for job in self._schedule.open_jobs() if not job.is_for_validity)
        return not done.asserted or done.is_for_validity or any(job.asserted for job in others)

    def _traits_are_open(self) -> bool:
        return any(job.is_trait for job in self._schedule.open_jobs())

    def _shrink(self, job: Job, found: Finding, part: float) -> None:
        self._say(f"shrinking: {job.property.name}")
        shrink(self._examiner, job, found, part)
        if found.shrunk:
            self._finish(job, found)

    def shrink_the_rest(self) -> None:
        """What could not be finished earlier. Time that one leaves goes to the others."""
        for _ in range(_SWEEPS):
            waiting = [entry for entry in self._findings.reported() if not entry.found.shrunk]
            waiting.sort(key=lambda entry: (not entry.job.asserted, entry.job.style == "climb"))
            for done, (job, found) in enumerate(waiting):
                # Most finish early, so each may take about three times an equal part.
                self._shrink(job, found, min(_LARGEST_PART, 3 / (len(waiting) - done + 2)))

    def _finish(self, met_by: Job, found: Finding) -> None:
        job = self._findings.reclassify(met_by, found)
        if job is None or job.property.concern is Concern.OUTPUT:
            return
        if found.fault and job is not met_by:
            self._asserted.followed.add(found.fault)
        self._keep(job, found)
        where = f" on {job.beyond.value}" if job.beyond else ""
        self._say(f"found{where}: {found.fault or job.property.name}")

    def follow_incidents(self, *, hangs: bool = True, early: bool = False) -> None:
        """To confirm a hang takes the whole call limit, so `early` in a run one beyond waits."""
        self._follow(self._asserted, hangs)
        for incidents in self._beyond.values():
            incidents.followed |= self._asserted.followed  # which would be no news
            self._follow(incidents, hangs and not early)

    def _follow(self, incidents: Incidents, hangs: bool) -> None:
        for kind in incidents.new():
            if kind == HANG and not hangs:
                continue
            self._say(f"shrinking: {kind}")
            if not (followed := incidents.follow(kind)):
                self._keep_as_seen(incidents, kind)
            elif kind != PRINTS or not self._printing_is_known():
                self._add(*followed)

    def _printing_is_known(self) -> bool:
        return any(job.property.concern is Concern.OUTPUT for job, _ in self._findings.entries)

    def keep_unconfirmed_faults(self) -> None:
        for incidents in self._all:
            self._keep_as_seen(incidents, *incidents.new())

    def _keep_as_seen(self, incidents: Incidents, *kinds: str) -> None:
        for job, found in incidents.unconfirmed(*kinds):
            if not self.remote:
                self._findings.add(job, found)
            elif incidents.job.asserted:
                self.unexplained.append(f"{found.fault}.")
