"""Running the jobs of a plan, here or on workers, until each ends or a finding settles it.

Step i of a job depends only on the seed, the job and i. A run of so many cases, with no time limit,
records its steps in one fixed order. So its report is the same for any number of workers.
"""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from swapcheck._archive.counterexample import Counterexample
from swapcheck._checking.examiner import Examiner
from swapcheck._checking.findings import Findings
from swapcheck._checking.first_calls import AcceptedSeats, FailureToStart, first_calls
from swapcheck._checking.follow_up import FollowUp
from swapcheck._checking.job import Job, Style
from swapcheck._checking.scan import Scan
from swapcheck._checking.schedule import Schedule, StepBlock
from swapcheck._confirming.assertion import Finding
from swapcheck._loading.subjects import RuleLike, open_optional, open_rule
from swapcheck._runtime.parallel import run_tasks
from swapcheck.properties.generate.bounds import ANY_NUMBER, Bounds, Case
from swapcheck.spec.errors import OutOfTime
from swapcheck.spec.time_limits import part_of_time_left, seconds_left, work_time

_SLICE_SECONDS = 0.02
_EARLY_PART = 0.35  # of a limited run, in which whatever can wait does
_OVERRUN_SECONDS = 1.0  # by which a last step may run into the time that is kept back


class Campaign:
    def __init__(
        self,
        examiner: Examiner,
        jobs: Sequence[Job],
        say: Callable[[str], None],
        keep: Callable[[Job, Finding], object],
    ) -> None:
        self.examiner, self.jobs, self.say = examiner, jobs, say
        self.findings = Findings(jobs)
        self.schedule = Schedule(jobs, self.findings.settle)
        self.follow_up = FollowUp(examiner, self.schedule, self.findings, say, keep)

    def get_acquainted(self, bounds: Bounds) -> None:
        """The calls that come before a search."""
        examiner = self.examiner
        self.schedule.first_calls = first_calls(examiner.subject, examiner.watchdog, bounds)
        examiner.seats = self.schedule.first_calls.seats

    def give_up(self, failure: FailureToStart) -> None:
        """In place of a search. The fault violates validity, and leaves all else untested."""
        for job in {job.topic: job for job in self.jobs}.values():
            self.schedule.scans[job].faulted += 1
        validity = next(job for job in self.jobs if job.is_for_validity)
        self._record(validity, Scan(incidents={failure.fault.kind: failure.case}), "random")
        self.follow_up.follow_incidents()

    def try_first(self, earlier: list[Counterexample]) -> None:
        """Archived elections, each for the property that it once broke."""
        for job in self._one_for_each_topic():
            archived = [found for found in earlier if _suits(job, found)]
            for found in archived:
                if not self.findings.settle(job):
                    self._record(job, self.examiner.examine(job, _case(found)), "archive")
            # In a large election the trials are sampled, and the recorded one may be left out.
            for found in archived:
                if found.rule == self.examiner.subject.name and not self.findings.settle(job):
                    scan = self.examiner.retry(job, _case(found), found.evidence)
                    self._record(job, scan, "archive")
        self.follow_up.follow_incidents()

    def under_hypothesis(self, earlier: list[Counterexample], options: dict[str, Any]) -> None:
        """Each assertion as one whole test of Hypothesis, under the user's settings."""
        only_validity = all(job.is_for_validity for job in self.jobs)
        for job in self._one_for_each_topic():
            if job.asserted and not job.real_names and (only_validity or not job.is_for_validity):
                examples = [_case(found) for found in earlier if _suits(job, found)]
                self.examiner.by_hypothesis(job, scan := Scan(), examples=examples, **options)
                self._record(job, scan, "hypothesis")

    def _one_for_each_topic(self) -> list[Job]:
        """And one more if real names are asserted of it too."""
        firsts = {(job.topic, job.real_names): job for job in reversed(self.jobs) if job.size}
        return list(firsts.values())

    def search(self, part: float, *, in_order: bool) -> None:
        """For this part of the time left, advance the job that has had least for its weight."""
        schedule = self.schedule
        kept_back = 0 if seconds_left() == math.inf else (1 - part) * seconds_left()
        after_early = (1 - _EARLY_PART) * seconds_left()
        while (left := seconds_left()) > kept_back and (waiting := schedule.open_jobs()):
            early = left > after_early
            # Where every case may cost a time-out, a fixed order would starve the other jobs.
            in_order = in_order and not self.follow_up.is_slow
            if in_order:
                block = next(schedule.blocks())
                job, stop = self.jobs[block.job], block.stop
            else:
                job = schedule.furthest_behind(waiting, early=early)
                stop = job.size
            began = work_time()
            self._report(job)
            try:
                with part_of_time_left(min(1, 1 - (kept_back - _OVERRUN_SECONDS) / left)):
                    scan = self.examiner.scan(job, schedule.scans[job].steps, stop, _SLICE_SECONDS)
            except OutOfTime:
                return
            schedule.charge(job, work_time() - began)
            self._record(job, scan)
            # Telling a hang from slowness takes long, so it is done once now, and again at the end.
            self.follow_up.follow_incidents(hangs=not self.follow_up.is_slow, early=early)

    def search_in_parallel(self, part: float, workers: int, scheduler: str | None) -> None:
        """Blocks are merged in order, so the number of workers makes no difference."""
        examiner, schedule = self.examiner, self.schedule
        self.follow_up.remote = scheduler is not None
        task = partial(
            _scan_block,
            rule=examiner.subject.origin,
            against=examiner.against.origin if examiner.against else None,
            jobs=self.jobs,
            all_ties=examiner.all_ties,
            seed=examiner.seed,
            call_limit=examiner.watchdog.call_limit,
            seats=examiner.seats,
        )
        ahead: dict[StepBlock, Scan] = {}
        with (
            suppress(OutOfTime),
            part_of_time_left(part),
            run_tasks(task, schedule.blocks(), jobs=workers, scheduler=scheduler) as results,
        ):
            for block, scan in results:
                job = self.jobs[block.job]
                if scan.breach and not self._is_seen_here(job, scan.breach):
                    self.follow_up.unexplained.append(scan.breach.breach.message)
                    return
                ahead[block] = scan
                while (due := next(schedule.blocks(), None)) and due in ahead:
                    self._record(self.jobs[due.job], ahead.pop(due))
                self._report(job)
                if not schedule.open_jobs():
                    break

    def _is_seen_here(self, job: Job, found: Finding) -> bool:
        return not self.follow_up.remote or bool(self.examiner.assertion(job).confirm(found.case))

    def _report(self, job: Job) -> None:
        done, found = self.schedule.fraction_done(), len(self.findings.entries)
        self.say(f"{done:.0%} searched, {found} found; now {job.property.name}")

    def _record(self, job: Job, scan: Scan, style: Style | None = None) -> None:
        """`style` says where the cases came from, if not from the job's own stream."""
        self.schedule.scans[job].absorb(scan)
        self.follow_up.take(replace(job, style=style) if style else job, scan)


def _case(found: Counterexample) -> Case:
    return Case(found.election, found.k)


def _suits(job: Job, found: Counterexample) -> bool:
    """Whether it was stored under this property's name, and lies where the job may look."""
    if found.property != job.property.name or (job.short and found.election.is_complete):
        return False
    if bool(found.found.get("real_names")) != job.real_names:
        return False
    bounds = job.bounds if job.style == "every" else replace(job.bounds, max_candidates=ANY_NUMBER)
    return bounds.admits(_case(found))


def _scan_block(
    block: StepBlock,
    *,
    rule: RuleLike,
    against: RuleLike | None,
    jobs: Sequence[Job],
    all_ties: bool,
    seed: int,
    call_limit: float,
    seats: AcceptedSeats,
) -> Scan:
    """On a worker."""
    with open_rule(rule) as subject, open_optional(against, call_limit) as reference:
        examiner = Examiner(
            subject,
            reference,
            all_ties=all_ties,
            seed=seed,
            call_limit=call_limit,
            ballots=jobs[block.job].bounds.ballots,
        )
        examiner.watchdog.warm_up()
        examiner.seats = seats
        return examiner.scan(jobs[block.job], block.start, block.stop)
