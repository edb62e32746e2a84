"""Which searches a run of `check` consists of."""

import builtins
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

from swapcheck._checking.exhaustive import count_cases, smallest_first
from swapcheck._confirming.scope import sees_lines
from swapcheck._loading.named_properties import load_property, property_named
from swapcheck._loading.subjects import Subject
from swapcheck.impl.registry import implementation
from swapcheck.properties.core.oracle import HASH_SEEDS
from swapcheck.properties.core.register import all_properties
from swapcheck.properties.correctness.validity import VALID
from swapcheck.properties.generate.bounds import Bounds, Case
from swapcheck.spec.errors import InputError

CASES = 2_000
BATCH = 50  # examples in one run of Hypothesis
_MOST_ENUMERATED = 100_000

Style = Literal[
    "archive",
    "smallest",
    "random",
    "wide",
    "every",
    "hypothesis",
    "climb",
    "fresh",
    "more-voters",
    "more-candidates",
]


@dataclass(frozen=True)
class Job:
    """One stream of cases for one property. Case i depends only on the seed, the job and i."""

    property: str
    size: int
    bounds: Bounds
    asserted: bool = True
    level: int | None = None
    style: Style = "random"
    share: float = 2
    """Its weight when time is short."""
    delay: float = 0
    """Seconds of searching that others get before its first step, which may be a long one."""
    short: bool = False
    """Whether it tries short ballots, for a property that is asserted of complete ones only."""
    searches: bool = True
    """False if it only stands for an assertion, which gets its cases from elsewhere."""
    only: Case | None = None
    """The one case of a job that searches for nothing."""

    @builtins.property
    def is_ladder(self) -> bool:
        return self.style.startswith("more")

    @builtins.property
    def engine(self) -> str:
        """What makes its cases, as a finding records it."""
        named = {"smallest": "enumeration", "every": "enumeration", "climb": "local search"}
        return (named | {"hypothesis": "hypothesis", "archive": "archive"}).get(
            self.style, "guided search"
        )

    def topic(self) -> tuple[object, ...]:
        """Jobs with one topic share a result."""
        return self.property, self.asserted, self.level, self.bounds.k, *["short"] * self.short


@dataclass(frozen=True)
class Request:
    """The options of `check` that decide what is searched."""

    bounds: Bounds
    properties: Sequence[str] = ()
    against: bool = False
    level: int | None = None
    cases: int = CASES
    more_candidates: bool = True
    """Whether elections may go past the bounds on candidates, which the user did not set."""
    only: Case | None = None
    change: str = "swap"
    alone: bool = True
    """Whether validity has no other assertion beside it."""


def plan(subject: Subject, request: Request) -> list[Job]:
    named = list(request.properties)
    named += ["conformance"] * request.against + ["level"] * (request.level is not None)
    asserted = list(dict.fromkeys([VALID, *(named or claims(subject, request.bounds.truncated))]))
    rule = subject.rule
    if request.change != "swap" and request.level is None:
        if "level" in named:
            raise InputError(
                "a claimed level is about swaps: give one for this change with --level"
            )
        asserted = [name for name in asserted if name != "level"]
    if "conformance" in asserted and not (request.against or subject.builtin):
        raise InputError("conformance needs a specification: name one with --against")
    if "level" in asserted and request.level is None and (rule is None or rule.level is None):
        raise InputError(f"{subject.name} claims no level: give one with --level")
    if request.only:
        level = {"level": request.level}
        return [
            Job(name, 1, request.bounds, level=level.get(name), only=request.only)
            for name in asserted
        ]
    # Every other search also notices faults, so next to them validity needs few cases of its own.
    light = (
        replace(request, cases=max(1, request.cases // 4), alone=False)
        if len(asserted) > 1
        else request
    )
    jobs = [
        j
        for name in asserted
        for j in _asserting(name, subject, light if name == VALID else request)
    ]
    if not request.bounds.truncated and request.bounds.domain == "unrestricted":
        jobs += _on_short_ballots(subject, request, asserted)
    if not named:
        jobs += _describing(subject, request, asserted)
    return jobs


def claims(subject: Subject, truncated: bool) -> list[str]:
    """The properties that a rule is held to when none is named."""
    if (rule := subject.rule) is None:
        return []
    names = ["conformance"] * bool(implementation(rule)) + ["level"] * (rule.level is not None)
    names += [load_property(claim).name for claim in rule.claims]
    return [name for name in names if not (truncated and name in rule.complete_only)]


def _asserting(name: str, subject: Subject, request: Request) -> list[Job]:
    bounds, cases = _bounds_for(name, request.bounds), request.cases
    job = Job(name, cases, bounds, level=request.level if name == "level" else None)
    if name == "level" and _level_is_trivial(subject, request):
        return [replace(job, size=0)]
    if (total := count_cases(bounds)) is not None and total <= _MOST_ENUMERATED:
        return [replace(job, size=total, style="every")]
    if name == "level":
        climbs = replace(job, size=max(1, cases // 10), style="climb", share=12)
        return [climbs, *_sampling(job, cases // 4)]
    if name not in (VALID, "conformance"):
        # A claim is one of many, whereas a property that was asked for is the point of the run.
        return _of_an_axiom(subject, job, cases if request.properties else cases // 5)
    share = 1 if name != VALID or request.alone else 0.1
    jobs = _sampling(replace(job, share=6 * share), cases)
    ladders = replace(job, size=cases // 30, share=1.5 * share, delay=0.7 / share)
    if bounds.max_voters is None and bounds.domain == "unrestricted":
        jobs.append(replace(ladders, style="more-voters"))
    if request.more_candidates and bounds.domain == "unrestricted":
        jobs.append(replace(ladders, style="more-candidates", size=cases // 100))
    return jobs


def _sampling(job: Job, cases: int) -> list[Job]:
    """The smallest elections, modest ones and wide ones, each with a share of the time to itself.

    So a rule that is slow on wide elections loses those, and not the others.
    """
    cheap = job.property in (VALID, "conformance")
    wide = cases // (2 if cheap else 8) if job.asserted or job.short else 0
    smallest = len(smallest_first(job.bounds, cases // 2 if cheap else cases // 5))
    jobs = [
        replace(
            job, style="smallest", size=smallest, share=job.share if cheap else min(1, job.share)
        ),
        replace(job, size=max(1, cases - wide)),
        replace(job, style="wide", size=wide, share=job.share / 2, delay=job.delay + 0.1),
    ]
    if job.asserted:  # Hypothesis takes a while to load, and a step is a whole batch
        size, delay = -(-cases // (8 * BATCH)), job.delay + 1
        jobs.append(
            replace(
                job,
                style="hypothesis",
                size=size * (cases >= BATCH),
                share=job.share / 2,
                delay=delay,
            )
        )
    return [job for job in jobs if job.size]


def _bounds_for(name: str, bounds: Bounds) -> Bounds:
    needs_them = property_named(name).truncated and bounds.domain == "unrestricted"
    return replace(bounds, truncated=True) if needs_them else bounds


def _of_an_axiom(subject: Subject, job: Job, cases: int) -> list[Job]:
    jobs = _sampling(job, cases)
    if job.property == "determinism" and sees_lines(subject):
        delay = 2 * len(HASH_SEEDS) * subject.start_seconds
        jobs.append(replace(job, style="fresh", size=max(1, cases // 2), delay=delay))
    return jobs


def _on_short_ballots(subject: Subject, request: Request, asserted: list[str]) -> list[Job]:
    exempt = {*(subject.rule.complete_only if subject.rule else ())}
    exempt |= {"level"} if _level_is_trivial(subject, request) else set()
    exempt |= {name for name in asserted if property_named(name).truncated}
    bounds, jobs = replace(request.bounds, truncated=True), []
    for name in (name for name in asserted if name not in exempt and bounds.max_candidates > 1):
        main = name == "conformance" or len(asserted) == 1
        level = request.level if name == "level" else None
        job = Job(name, 0, bounds, False, level, share=1 if main else 0.2, delay=0.5, short=True)
        jobs += _sampling(job, request.cases // (4 if main else 20))
    return jobs


def _level_is_trivial(subject: Subject, request: Request) -> bool:
    """No committee of k can lose more than k members."""
    k, level = request.bounds.k, request.level
    if level is None and subject.rule is not None:
        return subject.rule.level == "k" or (k is not None and subject.rule.claimed_level(k) == k)
    return k is not None and level is not None and level >= k


def _describing(subject: Subject, request: Request, asserted: list[str]) -> list[Job]:
    """How high the level goes, and for a rule without claims, which axioms it breaks."""
    bounds, rule, jobs = request.bounds, subject.rule, []
    for k in [bounds.k] if bounds.k else (2, 3):
        ceiling = rule.claimed_level(k) if rule and "level" in asserted else None
        # One job for each level that might be reached, the highest first.
        for level in range((ceiling or k) - 1, 0, -1):
            if k + level < bounds.max_candidates:
                size = max(1, request.cases // 10)
                share = 24 if level + 1 == ceiling else 1  # a claimed level should be shown
                jobs.append(
                    Job(
                        "level",
                        size,
                        replace(bounds, k=k),
                        False,
                        level,
                        "climb",
                        share,
                        delay=2 / share,
                    )
                )
    if rule is None or not rule.claims:
        for name, found in all_properties().items():
            # Most traits show at once. A slip in symmetry or in a coalition's quota hides well.
            hidden = name in ("anonymity", "neutrality") or found.pursue is not None
            job = Job(name, 0, _bounds_for(name, bounds), False, share=12 if hidden else 1)
            jobs += _of_an_axiom(subject, job, request.cases // (2 if hidden else 4)) * found.axiom
    return jobs
