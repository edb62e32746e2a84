"""Running the steps of a job on one rule, and tallying what they come to."""

import math
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from random import Random
from typing import Any

from swapcheck._checking.costs import CallCosts
from swapcheck._checking.hypothesis_engine import run_hypothesis
from swapcheck._checking.matching_rules import nearest
from swapcheck._checking.plan import BATCH, Job
from swapcheck._checking.streams import cases_of
from swapcheck._checking.watchdog import HANG, Watchdog
from swapcheck._confirming.assertion import Assertion, Finding
from swapcheck._confirming.oracles import Setting, quick_count
from swapcheck._confirming.scope import sees_lines
from swapcheck._loading.subjects import Builtin, Subject
from swapcheck.properties.core.base import Breach, Passed, Trial
from swapcheck.properties.core.oracle import Answer, Oracle
from swapcheck.properties.correctness.validity import VALID
from swapcheck.properties.generate.bounds import Bounds, Case
from swapcheck.properties.generate.generators import draw_case
from swapcheck.spec.election import Election
from swapcheck.spec.errors import InputError, RuleFault, Unsupported
from swapcheck.spec.outcome import Outcome
from swapcheck.spec.robustness import Winners
from swapcheck.spec.time_limits import spend, work_time

PRINTS = "prints"
_EXHAUSTION = (HANG, "signal 9", "MemoryError")
_STEP_SECONDS = 1.0  # so that a slow rule's first climb does not starve every other search


@dataclass
class Scan:
    """What some steps of a job came to. A scan stops at its first breach."""

    steps: int = 0
    held: int = 0
    vacuous: int = 0
    unsupported: int = 0
    faulted: int = 0
    breach: Finding | None = None
    incidents: dict[str, Case] = field(default_factory=dict)
    """The smallest case seen of each kind of fault, and of printing."""

    sizes: set[tuple[int, int, bool]] = field(default_factory=set)
    """The candidates, voters and completeness of the elections that were examined."""

    def absorb(self, later: "Scan") -> None:
        self.sizes |= later.sizes
        for name in ("steps", "held", "vacuous", "unsupported", "faulted"):
            setattr(self, name, getattr(self, name) + getattr(later, name))
        self.breach = self.breach or later.breach
        for kind, case in later.incidents.items():
            self.note(kind, case)

    def note(self, kind: str, case: Case) -> None:
        self.incidents[kind] = min(self.incidents.get(kind, case), case, key=size)


def size(case: Case) -> tuple[int, int, int, object]:
    return len(case.election.candidates), case.election.voters, case.k, case.election.ballots


def _is_tiny(election: Election) -> bool:
    return len(election.candidates) <= 4 and election.voters <= 6


def _size(election: Election) -> tuple[int, int, bool]:
    return len(election.candidates), election.voters, election.is_complete


class Examiner:
    def __init__(self, subject: Subject, setting: Setting, seed: int, call_limit: float) -> None:
        self.subject, self.setting, self.seed = subject, setting, seed
        self.watchdog, self._costs = Watchdog(subject, call_limit), CallCosts()
        self._assertions: dict[Job, Assertion] = {}

    def assertion(self, job: Job) -> Assertion:
        if job not in self._assertions:
            self._assertions[job] = self._assertion(job)
        return self._assertions[job]

    def _assertion(self, job: Job) -> Assertion:
        setting = replace(
            self.setting,
            level=job.level,
            truncated=job.bounds.truncated,
            divisible=job.bounds.divisible,
            exhaustive=job.style == "every" or bool(job.only and _is_tiny(job.only.election)),
            fresh=job.style == "fresh" or bool(job.only),
        )
        return Assertion(self.subject, job.property, setting, self.watchdog.timed)

    @cached_property
    def guide(self) -> Winners:
        """A quick rule whose ties and boundaries are likely to be those of the rule under test."""
        for model in (self.setting.against, self.subject):
            if model is not None and model.builtin and model.name != "stv":
                return quick_count(model)
        draw, answers = Random(0).randint, []
        bounds = Bounds(min_candidates=4, max_candidates=6, max_count=12)
        oracle = self.assertion(Job(VALID, 0, bounds)).oracle(False)
        for _ in range(30):
            case = draw_case(draw, bounds)
            with suppress(RuleFault, Unsupported):
                answers.append(Answer(*case, oracle.count(*case)))
        rule = nearest(answers)
        return quick_count(Builtin(rule.label, rule))

    def scan(self, job: Job, start: int, stop: int, seconds: float = math.inf) -> Scan:
        """Run steps of a job, but begin none once `seconds` have passed."""
        unguided = job.only or job.style in ("smallest", "every", "hypothesis")
        guide = self.subject.winners if unguided else self.guide
        scan, end = Scan(), work_time() + seconds
        split = sees_lines(self.subject)
        for index in range(start, stop):
            if job.style == "hypothesis":
                self.by_hypothesis(job, scan, seed=(self.seed, job.topic(), index), batch=BATCH)
            else:
                self.step(
                    job, scan, partial(cases_of, job, index, self.seed, guide=guide, split=split)
                )
            scan.steps += 1
            if scan.breach or work_time() > end:
                break
        return scan

    def retry(self, job: Job, case: Case, trial: Trial) -> Scan:
        """One recorded trial. Only a breach is tallied, since the case was examined before."""
        scan, m = Scan(), len(case.election.candidates)
        # It may be about another kind of change, or be malformed, which is for `replay` to say.
        with suppress(InputError, KeyError, TypeError, ValueError, AttributeError):
            short = any(0 < len(change["to"] or ()) < m for change in trial.get("changes", ()))
            fits = "fault" not in trial and (job.bounds.truncated or not short)
            if fits and (breach := self.assertion(job).confirm(case, trial=trial)):
                scan.held, scan.breach = 1, Finding(case, breach)
        return scan

    def by_hypothesis(self, job: Job, scan: Scan, **options: Any) -> None:
        """`scan` keeps the last breach, which is the smallest if Hypothesis shrinks."""
        steering = self.searching(job, Scan(), self.assertion(job).oracle(False), set())

        def examine(case: Case) -> bool:
            self.step(job, one := Scan(), lambda _: [case])
            scan.breach = one.breach or scan.breach
            scan.absorb(one)
            return bool(one.breach)

        run_hypothesis(job, steering, examine, **options)

    def step(self, job: Job, scan: Scan, propose: Callable[[Oracle], Iterable[Case]]) -> None:
        """Examine the proposed cases, up to the first breach or fault."""
        assertion = self.assertion(job)
        answered: set[tuple[int, int, bool]] = set()
        oracle = self.searching(job, scan, assertion.oracle(False), answered)
        try:
            for case in propose(oracle):
                spend()
                if not self._examine(assertion, oracle, case, scan) or (
                    job.is_ladder and oracle.skipped
                ):
                    return
        except InputError:  # a score or a reference that was never meant for short ballots
            if not job.short:
                raise
            scan.unsupported += 1
        except RuleFault:
            scan.faulted += 1
        finally:
            if job.style == "climb":  # the climb itself examines the elections on its way
                scan.held += bool(answered)
                scan.unsupported += bool(oracle.skipped)
                scan.sizes |= answered

    def _examine(self, assertion: Assertion, oracle: Oracle, case: Case, scan: Scan) -> bool:
        """Tally one case, and say whether the step may go on."""
        skipped = oracle.skipped
        try:
            judgement = assertion.property.examine(oracle, *case)
        except Unsupported:
            judgement, oracle.skipped = Passed.VACUOUS, oracle.skipped + 1
        whole = oracle.skipped == skipped
        if not isinstance(judgement, Breach):
            scan.held += judgement is Passed.HOLDS
            scan.vacuous += whole and judgement is Passed.VACUOUS
            scan.unsupported += not whole
            scan.sizes |= {_size(case.election)} if whole or judgement is Passed.HOLDS else set()
        elif "fault" in judgement.evidence:
            scan.note(judgement.evidence["fault"], case)
            scan.faulted += 1
            return False
        elif breach := assertion.confirm(case):
            scan.held, scan.breach = scan.held + 1, Finding(case, breach)
            scan.sizes.add(_size(case.election))
            return False
        else:
            scan.unsupported += 1  # suspected, and not confirmed
        return True

    def searching(
        self, job: Job, scan: Scan, oracle: Oracle, answered: set[tuple[int, int, bool]]
    ) -> Oracle:
        """An oracle that skips what would be slow, and notes each fault against its election."""
        leisurely = job.asserted or self.subject.builtin
        end = math.inf if leisurely else work_time() + _STEP_SECONDS
        # A ladder times its own rungs, and an enumeration must leave nothing out.
        thrifty = not (self.subject.builtin or job.is_ladder or job.style == "every" or job.only)
        timed = self._costs.timed(oracle.count) if thrifty else oracle.count

        def count(election: Election, k: int) -> Outcome:
            searching.skipped += 1  # until it is answered
            if self.watchdog.too_large(election) or work_time() > end:
                raise Unsupported("it would take too long")
            if thrifty and not self._costs.affordable(election, k, timed):
                raise Unsupported("it would take too long")
            try:
                outcome = timed(election, k)
            except RuleFault as fault:
                if job.is_ladder and fault.kind.startswith(_EXHAUSTION):
                    raise Unsupported("past the sizes that a rule must handle") from None
                scan.note(fault.kind, Case(election, k))
                raise
            searching.skipped -= 1
            if job.style == "climb":
                answered.add(_size(election))
            if self.subject.printed:
                scan.note(PRINTS, Case(election, k))
            return outcome

        searching = replace(oracle, count=count)
        return searching
