"""One run of `check`, from options to results. The pytest suite and the atlas use it too."""

import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

from swapcheck._archive.counterexample import Counterexample
from swapcheck._archive.store import opened
from swapcheck._checking.campaign import Campaign
from swapcheck._checking.examiner import Examiner
from swapcheck._checking.job import Job
from swapcheck._checking.options import CheckOptions
from swapcheck._checking.plan import plan
from swapcheck._checking.results import Check, PropertyResult
from swapcheck._checking.summary import Summary
from swapcheck._confirming.assertion import Finding
from swapcheck._loading.importing import name_of
from swapcheck._loading.subjects import RuleLike, Subject, open_optional, open_rule
from swapcheck._runtime import limits
from swapcheck._runtime.parallel import job_count
from swapcheck.impl.arrays.lazy_jit import compiling
from swapcheck.properties.correctness.validity import valid_committees
from swapcheck.spec.errors import OutOfTime
from swapcheck.spec.rule import Rule
from swapcheck.spec.time_limits import interrupt_handled, within, working

_ROOM_TO_COMPILE = 60.0  # seconds
_SEARCH_PART = 0.85  # of a limited run; the rest is for shrinking


class Run:
    def __init__(
        self, examiner: Examiner, planned: list[Job], options: CheckOptions, began: float
    ) -> None:
        """`began` is when the user's time limit started to run, on the monotonic clock."""
        self.examiner, self.planned, self.options, self._began = examiner, planned, options, began
        folder = None if options.archive is None else Path(options.archive)
        self.earlier: list[Counterexample] = [] if folder is None else opened(folder)
        self.summary = Summary(examiner, folder)
        say = options.progress or (lambda message: None)
        self.campaign = Campaign(examiner, planned, say, self._keep)

    def _keep(self, job: Job, found: Finding) -> None:
        if job.asserted and self.options.on_violation:
            self.options.on_violation(self.summary.result_so_far(self.campaign, job, found))
        else:
            self.summary.keep(job, found)

    def to_the_end(self, hypothesis: dict[str, Any] | None = None) -> Check:
        """With `hypothesis`, its options, that engine goes first, with the archive as examples."""
        campaign, interrupted = self.campaign, False
        try:
            with suppress(OutOfTime), within(self._time_left()), working(self._default_effort()):
                self.summary.survey(self.planned)
                if self.options.only_case:
                    self.examiner.watchdog.warm_up()
                else:
                    campaign.get_acquainted(self.options.bounds)
                if failure := campaign.schedule.first_calls.cannot_start:
                    self.summary.archive = None  # the election has no part in the fault
                    campaign.give_up(failure)
                else:
                    self._search(hypothesis)
        except KeyboardInterrupt:
            interrupt_handled()
            interrupted = True
        # The limits have ended, so that none can keep the report from being made.
        campaign.follow_up.keep_unconfirmed_faults()
        failure = campaign.schedule.first_calls.cannot_start
        return Check(
            self.examiner.subject.name,
            self.options.seed,
            tuple(self.summary.results(campaign, asserted=True)),
            () if failure else tuple(self.summary.results(campaign, asserted=False)),
            complete=all(job.beyond for job in campaign.schedule.open_jobs()),
            interrupted=interrupted,
            seats=self.examiner.seats.accepted,
        )

    def _time_left(self) -> float | None:
        limit = self.options.time_limit
        return None if limit is None else max(0.0, self._began + limit - time.monotonic())

    def _default_effort(self) -> float | None:
        options, listing = self.options, any(job.style == "every" for job in self.planned)
        if options.cases or options.time_limit is not None or listing:
            return None
        return limits.CHECK_BUILTIN if self.examiner.subject.builtin else limits.CHECK_OWN

    def _search(self, hypothesis: dict[str, Any] | None) -> None:
        campaign, options = self.campaign, self.options
        if hypothesis is not None:
            campaign.under_hypothesis(self.earlier, hypothesis)
        campaign.try_first(self.earlier)
        parallel = job_count(options.jobs) > 1 or options.scheduler is not None
        if parallel and not self.examiner.subject.in_process:
            campaign.search_in_parallel(_SEARCH_PART, options.jobs, options.scheduler)
        else:
            in_order = bool(options.cases) and options.time_limit is None
            campaign.search(_SEARCH_PART, in_order=in_order)
        campaign.follow_up.follow_incidents()
        campaign.follow_up.shrink_the_rest()
        if options.fits:
            self.summary.diagnose(campaign)


@contextmanager
def prepared(
    rule: RuleLike | Subject,
    options: CheckOptions,
    choose: Callable[[Job], Job | None] = lambda job: job,
) -> Iterator[Run]:
    """`choose` may alter each job of the plan, or drop it."""
    options.validate()
    call_limit, began = options.seconds_a_call, time.monotonic()
    may_compile = options.time_limit is None or options.time_limit > _ROOM_TO_COMPILE
    with compiling(may_compile), ExitStack() as stack:
        with within(options.time_limit):
            subject = stack.enter_context(open_rule(rule))
            reference = stack.enter_context(open_optional(options.against, call_limit))
            options = options.for_rules(subject, reference)
            planned = list(filter(None, map(choose, plan(subject, options))))
        examiner = Examiner(
            subject,
            reference,
            all_ties=options.all_ties,
            seed=options.seed,
            call_limit=call_limit,
            ballots=options.bounds.ballots,
        )
        yield Run(examiner, planned, options, began)


def never_loaded(rule: RuleLike, options: CheckOptions) -> Check:
    """The report of a run whose time passed in `prepared`."""
    names = dict.fromkeys(each.name for each in (valid_committees, *options.named))
    note = "The time ran out while the rule was loading."
    results = tuple(PropertyResult(name, "vacuous", 0, note=note) for name in names)
    name = (
        rule.label if isinstance(rule, Rule) else rule if isinstance(rule, str) else name_of(rule)
    )
    return Check(name, options.seed, results, (), complete=False)
