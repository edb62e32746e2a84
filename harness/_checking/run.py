"""One run of `check`, from options to results. The pytest suite and the atlas use it too."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from swapcheck._archive.counterexample import Counterexample
from swapcheck._archive.store import opened
from swapcheck._checking.campaign import Campaign
from swapcheck._checking.examiner import Examiner
from swapcheck._checking.one_election import read_election
from swapcheck._checking.plan import CASES, Job, Request, plan
from swapcheck._checking.results import Check
from swapcheck._checking.summary import Summary
from swapcheck._confirming.oracles import Setting
from swapcheck._loading.named_properties import PropertyLike, load_property
from swapcheck._loading.subjects import RuleLike, Subject, open_optional, open_rule
from swapcheck._runtime import limits
from swapcheck._runtime.parallel import job_count
from swapcheck.impl.arrays.lazy_jit import compiling
from swapcheck.properties.generate.bounds import Bounds, Case
from swapcheck.spec.change_kinds import ONE_CHANGE, change_kind
from swapcheck.spec.election import Election, require_election, require_size
from swapcheck.spec.errors import InputError, OutOfTime, require_whole
from swapcheck.spec.time_limits import interrupt_handled, within, working

_ROOM_TO_COMPILE = 60.0  # seconds
_SEARCH_SHARE = 0.85  # of a limited run; the rest is for shrinking


@dataclass(frozen=True, kw_only=True)
class CheckOptions:
    """The keywords of `check`."""

    against: RuleLike | None = None
    properties: Sequence[PropertyLike] = ()
    level: int | None = None
    k: int | None = None
    truncated: bool = False
    domain: str = "unrestricted"
    all_ties: bool = False
    max_candidates: int | None = None
    max_voters: int | None = None
    cases: int | None = None
    archive: Path | str | None = None
    seed: int = 0
    time_limit: float | None = None
    call_limit: float | None = None
    jobs: int = 1
    scheduler: str | None = None
    progress: Callable[[str], None] | None = None
    election: Election | str | None = None
    change: str = "swap"

    def request(self) -> Request:
        for name in ("level", "cases", "max_candidates"):
            if (value := getattr(self, name)) is not None:
                require_whole(name, value, 0 if name == "level" else 1)
        widest = self.max_candidates or (max(12, 2 * self.k + 1) if type(self.k) is int else 12)
        bounds = Bounds(
            max_candidates=widest,
            max_voters=self.max_voters,
            k=self.k,
            truncated=self.truncated,
            domain=self.domain,
        )
        return Request(
            bounds,
            [load_property(given).name for given in self.properties],
            self.against is not None,
            self.level,
            self.cases or CASES,
            more_candidates=not self.max_candidates,
            only=self._only_case(),
            change=change_kind(self.change, ONE_CHANGE).name,
        )

    def _only_case(self) -> Case | None:
        if self.election is None:
            return None
        election = read_election(self.election) if isinstance(self.election, str) else self.election
        require_election(election)
        if self.k is None:
            raise InputError("give the number of seats for that election with -k")
        require_size(election, self.k)
        return Case(election, self.k)

    def seconds_a_call(self) -> float:
        if self.call_limit is None:
            return min(limits.CALL, max(1.0, (self.time_limit or math.inf) / 5))
        if not self.call_limit > 0:
            raise InputError(f"the call limit must be more than 0 seconds, not {self.call_limit}")
        return self.call_limit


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
        campaign.keep_unconfirmed_faults()
        return Check(
            self.examiner.subject.name,
            self.options.seed,
            tuple(self.summary.results(campaign, asserted=True)),
            tuple(self.summary.results(campaign, asserted=False)),
            complete=not any(campaign.is_open(job) for job in self.planned if not job.short),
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
            campaign.search_in_parallel(_SEARCH_SHARE, options.jobs, options.scheduler)
        else:
            campaign.search(
                _SEARCH_SHARE, in_order=bool(options.cases) and options.time_limit is None
            )
        campaign.follow_incidents()
        campaign.shrink_the_rest()


@contextmanager
def prepared(
    rule: RuleLike | Subject,
    options: CheckOptions,
    choose: Callable[[Job], Job | None] = lambda job: job,
) -> Iterator[Run]:
    """`choose` may alter each job of the plan, or drop it."""
    request, call_limit = options.request(), options.seconds_a_call()
    job_count(options.jobs)
    with (
        within(options.time_limit),
        compiling(options.time_limit is None or options.time_limit > _ROOM_TO_COMPILE),
        open_rule(rule) as subject,
        open_optional(options.against, call_limit) as reference,
    ):
        setting = Setting(reference, options.all_ties, None, options.domain, change=request.change)
        planned = list(filter(None, map(choose, plan(subject, request))))
        yield Run(Examiner(subject, setting, options.seed, call_limit), planned, options)
