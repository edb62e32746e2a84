"""One run of `check`, from options to results. The pytest suite and the atlas use it too."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from swapcheck._archive.counterexample import Counterexample
from swapcheck._archive.store import opened
from swapcheck._checking.campaign import Campaign
from swapcheck._checking.examiner import Examiner
from swapcheck._checking.job import Job
from swapcheck._checking.options import CheckOptions
from swapcheck._checking.plan import plan
from swapcheck._checking.results import Check
from swapcheck._checking.summary import Summary
from swapcheck._loading.subjects import RuleLike, Subject, open_optional, open_rule
from swapcheck._runtime import limits
from swapcheck._runtime.parallel import job_count
from swapcheck.impl.arrays.lazy_jit import compiling
from swapcheck.spec.errors import OutOfTime
from swapcheck.spec.time_limits import interrupt_handled, within, working

_ROOM_TO_COMPILE = 60.0  # seconds
_SEARCH_PART = 0.85  # of a limited run; the rest is for shrinking


class Run:
    def __init__(self, examiner: Examiner, planned: list[Job], options: CheckOptions) -> None:
        self.examiner, self.planned, self.options = examiner, planned, options
        folder = None if options.archive is None else Path(options.archive)
        self.earlier: list[Counterexample] = [] if folder is None else opened(folder)
        self.summary = Summary(examiner, folder)
        say = options.progress or (lambda message: None)
        self.campaign = Campaign(examiner, planned, say, self.summary.keep)

    def to_the_end(self, hypothesis: dict[str, Any] | None = None) -> Check:
        """With `hypothesis`, its options, that engine goes first, with the archive as examples."""
        campaign, interrupted = self.campaign, False
        try:
            with suppress(OutOfTime):
                self.summary.survey(self.planned)
                self.examiner.watchdog.warm_up()
                with working(self._default_effort()):
                    if hypothesis is not None:
                        campaign.under_hypothesis(self.earlier, hypothesis)
                    self._search()
                # The search may have used up the default effort, and the answer is still wanted.
                self.summary.diagnose(campaign)
        except KeyboardInterrupt:
            interrupt_handled()
            interrupted = True
        campaign.follow_up.keep_unconfirmed_faults()
        return Check(
            self.examiner.subject.name,
            self.options.seed,
            tuple(self.summary.results(campaign, asserted=True)),
            tuple(self.summary.results(campaign, asserted=False)),
            complete=all(job.short for job in campaign.schedule.open_jobs()),
            interrupted=interrupted,
        )

    def _default_effort(self) -> float | None:
        options, listing = self.options, any(job.style == "every" for job in self.planned)
        if options.cases or options.time_limit is not None or listing:
            return None
        return limits.CHECK_BUILTIN if self.examiner.subject.builtin else limits.CHECK_OWN

    def _search(self) -> None:
        campaign, options = self.campaign, self.options
        campaign.try_first(self.earlier)
        parallel = job_count(options.jobs) > 1 or options.scheduler is not None
        if parallel and not self.examiner.subject.in_process:
            campaign.search_in_parallel(_SEARCH_PART, options.jobs, options.scheduler)
        else:
            in_order = bool(options.cases) and options.time_limit is None
            campaign.search(_SEARCH_PART, in_order=in_order)
        campaign.follow_up.follow_incidents()
        campaign.follow_up.shrink_the_rest()


@contextmanager
def prepared(
    rule: RuleLike | Subject,
    options: CheckOptions,
    choose: Callable[[Job], Job | None] = lambda job: job,
) -> Iterator[Run]:
    """`choose` may alter each job of the plan, or drop it."""
    options.validate()
    call_limit = options.seconds_a_call
    with (
        within(options.time_limit),
        compiling(options.time_limit is None or options.time_limit > _ROOM_TO_COMPILE),
        open_rule(rule) as subject,
        open_optional(options.against, call_limit) as reference,
    ):
        planned = list(filter(None, map(choose, plan(subject, options))))
        examiner = Examiner(
            subject, reference, all_ties=options.all_ties, seed=options.seed, call_limit=call_limit
        )
        yield Run(examiner, planned, options)
