"""A run of `check`: sharing time among its jobs, and following up what they find.

A job is a stream of cases for one property. The campaign always advances the job that is furthest
behind its share of the time, until the job ends or a finding settles it.

- Step i of a job depends only on the seed, the job and i. A run of so many cases, with no time
  limit, records its steps in one fixed order. So its report is the same for any number of workers.
- A breach enters `findings` only once it is confirmed, and shrinks in place. So an interruption at
  any point leaves a true report.
- What a job on short ballots meets is never asserted, unless it shrinks to complete ballots.
"""

import heapq
import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

from swapcheck._archive.counterexample import Counterexample
from swapcheck._checking.examiner import PRINTS, Examiner, Scan
from swapcheck._checking.incidents import Incidents
from swapcheck._checking.plan import Job, Style
from swapcheck._checking.watchdog import HANG
from swapcheck._confirming.assertion import Finding
from swapcheck._confirming.oracles import Setting
from swapcheck._loading.named_properties import PropertyLike, adopt, origin_of
from swapcheck._loading.subjects import RuleLike, open_optional, open_rule
from swapcheck._runtime.parallel import run_tasks
from swapcheck.properties.correctness.validity import VALID
from swapcheck.properties.generate.bounds import Case
from swapcheck.spec.election import Election
from swapcheck.spec.errors import OutOfTime
from swapcheck.spec.time_limits import (
    part_of_time_left,
    seconds_left,
    work_time,
)

_SLICE_SECONDS = 0.02
_HOPELESS = 40  # steps after which a job on which the rule has only ever failed is given up
_FEW_CANDIDATES, _FEW_VOTERS, _STEPS_BELOW = 20, 40, 100

StepRange = tuple[Job, int, int]
"""The steps of a job from one number up to another."""


@dataclass
class Progress:
    scan: Scan = field(default_factory=Scan)
    seconds: float = 0.0


class Campaign:
    def __init__(
        self,
        examiner: Examiner,
        jobs: list[Job],
        say: Callable[[str], None],
        keep: Callable[[Job, Finding], object],
    ) -> None:
        """`keep` is told of each finding once it is as small as it will get."""
        self.examiner, self.say, self.keep = examiner, say, keep
        self.progress = {job: Progress() for job in jobs}
        self.findings: list[tuple[Job, Finding]] = []
        self.unexplained: list[str] = []
        """What went wrong on a cluster and could not be repeated here. It is no finding."""
        self._remote = False
        self._turns: dict[Job, float] = {}
        valid = {job.short: job for job in reversed(jobs) if job.property == VALID}
        self._incidents = {short: Incidents(examiner, valid[short]) for short in sorted(valid)}

    def is_open(self, job: Job) -> bool:
        scan = self.progress[job].scan
        hopeless = scan.faulted >= _HOPELESS and not scan.held + scan.vacuous
        return job.searches and scan.steps < job.size and not hopeless and not self.is_settled(job)

    def is_settled(self, job: Job) -> bool:
        """Whether a finding answers this job, or goes beyond what it looks for."""
        if job.short and any(found.fault == HANG for _, found in self.findings):
            return True  # each further case could cost a time-out
        return job.property != VALID and any(
            done.topic() == job.topic() or outranks(done, job) for done, _ in self.findings
        )

    def try_first(self, earlier: list[Counterexample]) -> None:
        """Archived elections, each for the property that it once broke."""
        for job in self._one_for_each_topic():
            for case in _archived(job, earlier):
                if not self.is_settled(job):
                    self.examiner.step(job, scan := Scan(), lambda _: [case])  # noqa: B023
                    self._record(job, scan, "archive")
            # In a large election the trials are sampled, and the recorded one may be left out.
            for own in (f for f in earlier if f.rule == self.examiner.subject.name):
                for case in _archived(job, [own]):
                    if not self.is_settled(job):
                        self._record(job, self.examiner.retry(job, case, own.evidence), "archive")
        self.follow_incidents()

    def under_hypothesis(self, earlier: list[Counterexample], options: dict[str, Any]) -> None:
        """Each assertion as one whole test of Hypothesis, under the user's settings."""
        for job in self._one_for_each_topic():
            if job.asserted and (
                job.property != VALID or all(j.property == VALID for j in self.progress)
            ):
                examples = _archived(job, earlier)
                self.examiner.by_hypothesis(job, scan := Scan(), examples=examples, **options)
                self._record(job, scan, "hypothesis")

    def _one_for_each_topic(self) -> list[Job]:
        return list({job.topic(): job for job in reversed(self.progress) if job.size}.values())

    def search(self, part: float, *, in_order: bool) -> None:
        """For this part of the time left, advance the job that has had least of its share."""
        reserve = 0 if seconds_left() == math.inf else (1 - part) * seconds_left()
        while (left := seconds_left()) > reserve and (
            waiting := [job for job in self.progress if self.is_open(job)]
        ):
            # Where every case may cost a time-out, a fixed order would starve the other jobs.
            in_order &= not any(each.slow for each in self._incidents.values())
            job, _, stop = next(self._blocks()) if in_order else self._furthest_behind(waiting)
            progress, start = self.progress[job], work_time()
            self._report(job)
            try:
                with part_of_time_left(
                    min(1, 1 - (reserve - 1) / left)
                ):  # a step may run a second over
                    scan = self.examiner.scan(job, progress.scan.steps, stop, _SLICE_SECONDS)
            except OutOfTime:
                return
            progress.seconds += (seconds := work_time() - start)
            self._turns[job] = self._turns.get(job, 0) + seconds / job.share
            self._record(job, scan)
            # Telling a hang from slowness takes long, so it is done once now, and again at the end.
            self.follow_incidents(hangs=not any(i.slow for i in self._incidents.values()))

    def _furthest_behind(self, waiting: list[Job]) -> StepRange:
        """Weighted fair queuing. A job that starts late is not owed the time before it started."""
        spent = sum(progress.seconds for progress in self.progress.values())
        spent = max(spent, min(job.delay for job in waiting))
        now = min((self._turns[job] for job in waiting if job in self._turns), default=0)
        ready = [job for job in waiting if job in self._turns or job.delay <= spent]
        job = min(ready, key=lambda job: (self._turns.setdefault(job, now), -job.share))
        return job, self.progress[job].scan.steps, job.size

    def search_in_parallel(self, part: float, jobs: int, scheduler: str | None) -> None:
        """Blocks are merged in order, so the number of workers makes no difference."""
        ahead: dict[tuple[Job, int], Scan] = {}
        examiner, self._remote = self.examiner, scheduler is not None
        against = examiner.setting.against
        task = partial(
            _scan_block,
            examiner.subject.origin,
            against.origin if against else None,
            replace(examiner.setting, against=None),
            {job.property: origin_of(job.property) for job in self.progress},
            examiner.seed,
            examiner.watchdog.call_limit,
        )
        with (
            suppress(OutOfTime),
            part_of_time_left(part),
            run_tasks(task, self._blocks(), jobs=jobs, scheduler=scheduler) as results,
        ):
            for (job, start, _), scan in results:
                if (
                    self._remote
                    and scan.breach
                    and not examiner.assertion(job).confirm(scan.breach.case)
                ):
                    self.unexplained.append(scan.breach.breach.message)
                    return
                ahead[job, start] = scan
                while (due := next(self._blocks(), None)) and due[:2] in ahead:
                    self._record(due[0], ahead.pop(due[:2]))
                self._report(job)
                if not any(map(self.is_open, self.progress)):
                    break

    def _blocks(self) -> Iterator[StepRange]:
        """Those not yet done, in an order that takes all the jobs forward together."""

        def of(job: Job) -> Iterator[StepRange]:
            step = 1 if job.style == "hypothesis" else max(10, min(1_000, job.size // 8))
            for start in range(self.progress[job].scan.steps // step * step, job.size, step):
                if not self.is_open(job):
                    return
                yield job, start, min(job.size, start + step)

        return heapq.merge(*map(of, self.progress), key=lambda block: block[1] / block[0].size)

    def _report(self, job: Job) -> None:
        done = sum(p.scan.steps if self.is_open(j) else j.size for j, p in self.progress.items())
        share = done / max(1, sum(job.size for job in self.progress))
        self.say(f"{share:.0%} searched, {len(self.findings)} found; now {job.property}")

    def _record(self, job: Job, scan: Scan, style: Style | None = None) -> None:
        self.progress[job].scan.absorb(scan)
        for kind, case in scan.incidents.items():
            self._incidents[job.short and not case.election.is_complete].seen.note(kind, case)
        if scan.breach:
            self._add(replace(job, style=style or job.style), scan.breach)

    def _add(self, job: Job, found: Finding) -> None:
        self.findings.append((job, found))
        # The witness to a level waits, since one to a higher level would make it pointless.
        if found.shrunk or job.only:
            found.shrunk = True
            self._finish(job, found)
        elif job.asserted or job.short or job.property != "level":
            # A wide election is slow to shrink. That must not starve the search for traits,
            # so it is resumed at the end.
            slow = len(found.case.election.candidates) > _FEW_CANDIDATES
            crowded = any(not (j.asserted or j.short) and self.is_open(j) for j in self.progress)
            self.shrink(job, found, 0.03 if slow and crowded else 0.4)

    def _finish(self, job: Job, found: Finding) -> None:
        if job.short and found.case.election.is_complete:
            # Shrinking has shown that the short ballots were not to blame.
            self.findings.remove((job, found))
            job = next(j for j in self.progress if j.asserted and j.property == job.property)
            if any(j.topic() == job.topic() and f.fault == found.fault for j, f in self.findings):
                return
            self.findings.append((job, found))
            if found.fault:
                self._incidents[False].followed.add(found.fault)
        if job.property != "quiet":
            self.keep(job, found)
            self.say(f"found{' on short ballots' * job.short}: {found.fault or job.property}")

    def follow_incidents(self, *, hangs: bool = True) -> None:
        for short, incidents in self._incidents.items():
            if short:  # what goes wrong on complete ballots is no news on short ones
                incidents.followed |= self._incidents[False].followed
            for kind in incidents.new():
                if kind == HANG and not hangs:
                    continue
                self.say(f"shrinking: {kind}")
                if not (followed := incidents.follow(kind)):
                    self._keep_as_seen(incidents, kind)
                elif kind != PRINTS or not any(j.property == "quiet" for j, _ in self.findings):
                    self._add(*followed)

    def keep_unconfirmed_faults(self) -> None:
        for incidents in self._incidents.values():
            self._keep_as_seen(incidents, *incidents.new())

    def _keep_as_seen(self, incidents: Incidents, *kinds: str) -> None:
        for found in incidents.unconfirmed(*kinds):
            if not self._remote:
                self.findings.append((incidents.job, found))
            elif incidents.job.asserted:
                self.unexplained.append(f"{found.fault}.")

    @property
    def may_hang(self) -> bool:
        return self._incidents[False].may_hang

    def shrink(self, job: Job, found: Finding, part: float = 0.4) -> None:
        """For at most this part of the time left."""
        self.say(f"shrinking: {job.property}")
        self.examiner.assertion(job).shrink(found, job.bounds, part)
        if found.shrunk and (smaller := self._search_below(job, found.case.election, part)):
            found.case, found.breach, found.shrunk = smaller.case, smaller.breach, False
            self.shrink(job, found, part)
        elif found.shrunk:
            self._finish(job, found)

    def _search_below(self, job: Job, election: Election, part: float) -> Finding | None:
        """Shrinking can stick at a large election, where a new search finds a smaller one."""
        m, narrower = len(election.candidates), []
        if (
            not (job.asserted and job.searches)
            or job.property == VALID
            or job.style not in ("random", "wide", "climb", "archive", "hypothesis")
        ):
            return None
        if max(4 + (election.voters < 20), job.bounds.fewest) < m <= 12:
            narrower.append(replace(job.bounds, max_candidates=m - 1))
        if election.voters > _FEW_VOTERS and job.bounds.fewest <= m <= 12:
            narrower.append(replace(job.bounds, max_candidates=m, max_voters=_FEW_VOTERS))
        for bounds in narrower:
            with suppress(OutOfTime), part_of_time_left(part):
                if found := self.examiner.scan(
                    replace(
                        job, bounds=bounds, style="climb" if job.style == "climb" else "random"
                    ),
                    0,
                    _STEPS_BELOW,
                ).breach:
                    return found
        return None

    def shrink_the_rest(self) -> None:
        """What could not be finished earlier. Time that one leaves goes to the others."""
        for _ in range(3):
            waiting = [(job, found) for job, found in self.reported() if not found.shrunk]
            waiting.sort(key=lambda pair: (not pair[0].asserted, pair[0].style == "climb"))
            for done, (job, found) in enumerate(waiting):
                self.shrink(job, found, min(0.8, 3 / (len(waiting) - done + 2)))

    def is_outranked(self, job: Job) -> bool:
        return any(outranks(done, job) for done, _ in self.findings)

    def reported(self) -> list[tuple[Job, Finding]]:
        return [(job, found) for job, found in self.findings if not self.is_outranked(job)]


def _archived(job: Job, earlier: list[Counterexample]) -> list[Case]:
    wide = replace(job.bounds, max_candidates=10**6) if job.style != "every" else job.bounds
    cases = (Case(f.election, f.k) for f in earlier if f.property == job.property)
    return [c for c in cases if wide.admits(c) and not (job.short and c.election.is_complete)]


def outranks(done: Job, job: Job) -> bool:
    """Whether a higher level, or a breach on complete ballots, makes a search pointless."""
    if job.short:
        return done.asserted and done.property == job.property != VALID
    return (
        job.property == done.property == "level"
        and not (job.asserted or done.asserted or done.short)
        and job.bounds.k == done.bounds.k
        and (done.level or 0) > (job.level or 0)
    )


def _scan_block(
    rule: RuleLike,
    against: RuleLike | None,
    setting: Setting,
    properties: dict[str, PropertyLike],
    seed: int,
    call_limit: float,
    block: StepRange,
) -> Scan:
    adopt(block[0].property, properties[block[0].property])
    with open_rule(rule) as subject, open_optional(against, call_limit) as reference:
        examiner = Examiner(subject, replace(setting, against=reference), seed, call_limit)
        examiner.watchdog.warm_up()
        return examiner.scan(*block)
