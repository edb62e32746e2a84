"""After a failure of conformance: is the rule unsteady, or is it some other built-in rule?"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice

from swapcheck._archive.counterexample import Counterexample
from swapcheck._checking.examiner import Examiner
from swapcheck._checking.job import Job, Style
from swapcheck._checking.matching_rules import Fitter
from swapcheck._checking.scan import Scan
from swapcheck._checking.streams import cases_of
from swapcheck._confirming.assertion import Assertion, Finding
from swapcheck._loading.subjects import Builtin
from swapcheck.properties.axioms.symmetry import determinism
from swapcheck.properties.core.oracle import HASH_SEEDS, Answer
from swapcheck.properties.generate.bounds import Case
from swapcheck.spec.errors import InputError, OutOfTime, RuleFault, Unsupported
from swapcheck.spec.robustness import Winners
from swapcheck.spec.rule import Rule
from swapcheck.spec.time_limits import part_of_time_left, seconds_left, working

_FIRST_STEPS, _FEWEST_ANSWERS = 60, 40
_ENOUGH = 2_000  # new answers, for a rule to count as tested if the time ends before its trial does
_SECONDS = 150.0  # in a run that has no limit
# Of the time that is left when each begins:
_FIRST_PART, _FIT_PART, _EQUALS_PART, _SHRINK_PART = 0.25, 0.85, 0.25, 0.8


@dataclass
class Diagnosis:
    """It grows in place, so that what was known when the time ran out stands."""

    fits: tuple[str, ...] = ()
    nearest: str | None = None
    parting: Counterexample | None = None
    note: str = ""


def diagnose(
    examiner: Examiner, jobs: list[Job], found: Finding, result: Diagnosis, *, needs_short: bool
) -> None:
    """`jobs` are those for conformance. A fit is held to their cases, as a check of it would be."""
    with suppress(OutOfTime), working(_SECONDS):
        starting = len(HASH_SEEDS) * examiner.subject.start_seconds
        style: Style = "fresh" if starting < _FIRST_PART * seconds_left() else "random"
        repeating = examiner.assertion(replace(jobs[0], property=determinism, style=style))
        expected = found.breach.evidence["expected"]
        if (breach := repeating.confirm(found.case)) and any(
            answer in expected for key in ("before", "after") for answer in breach.evidence[key]
        ):
            result.note = f"The answer here is sometimes right. {breach.message}"
            if "hash_seed" in breach.evidence:
                return
        asserted = jobs if needs_short else [job for job in jobs if not job.short]
        answers = _Answers(examiner, found)
        with suppress(OutOfTime), part_of_time_left(_FIRST_PART):
            list(answers.new(asserted, examiner.guide, _FIRST_STEPS))
        if len(answers.all) < _FEWEST_ANSWERS:
            return
        trial = _FitTrial(examiner, answers, result)
        with suppress(OutOfTime), part_of_time_left(_FIT_PART):
            trial.run(asserted)
        if not result.fits:
            trial.name_the_nearest(asserted[-1])
            return
        if short := [job for job in jobs if job not in asserted]:
            # A rule that fits the short ballots too is the better answer, if there is one.
            with suppress(OutOfTime), part_of_time_left(_FIT_PART):
                trial.run(short, asserted)


class _Answers:
    """What the rule has returned, for elections that are each asked once."""

    def __init__(self, examiner: Examiner, found: Finding) -> None:
        self._examiner = examiner
        self.all = list(found.breach.answers)
        self._places: dict[Case, int] = {}

    def new(self, jobs: list[Job], guide: Winners, steps: int | None = None) -> Iterator[int]:
        """Yields places in `all`. The jobs advance in step, so that each has a turn early."""
        # Elections with very many candidates are slow to count, so they wait for a proposal.
        skipped = ("hypothesis", "more-candidates") if steps else ("hypothesis",)
        order = [
            (index / job.size, job, index)
            for job in jobs
            if job.style not in skipped
            for index in range(min(job.size, steps or job.size))
        ]
        examiner = self._examiner
        for _, job, index in sorted(order, key=lambda entry: entry[0]):
            oracle = examiner.searching(job, Scan(), set())
            for case in cases_of(job, index, examiner.seed, oracle, guide, examiner.seats):
                if case not in self._places:
                    try:
                        self.all.append(Answer(*case, oracle.count(*case)))
                    except (RuleFault, Unsupported, InputError):
                        break
                    self._places[case] = len(self.all) - 1
                yield self._places[case]


class _FitTrial:
    def __init__(self, examiner: Examiner, answers: _Answers, result: Diagnosis) -> None:
        self._examiner, self._answers, self._result = examiner, answers, result
        all_ties = examiner.all_ties or examiner.subject.rule is not None
        reference = examiner.against.rule if examiner.against else None
        self._fitter = Fitter(reference, all_ties, answers.all)
        self._passed: set[tuple[str, Job]] = set()

    def run(self, *groups: list[Job]) -> None:
        """Try one proposal after another, until one passes every group of jobs."""
        while rule := self._fitter.proposal():
            known = len(self._answers.all)
            try:
                if all(self._survives(rule, jobs) for jobs in groups):
                    self._name([rule])
                    self._add_equals(rule, groups)
                    return
            except OutOfTime:
                if self._fitter.times_agreed(rule, since=known) >= _ENOUGH:
                    self._name([rule])
                raise

    def _survives(self, rule: Rule, jobs: list[Job]) -> bool:
        """Each rule is tried on the elections at its own boundaries."""
        jobs = [job for job in jobs if (rule.label, job) not in self._passed]
        for place in self._answers.new(jobs, self._fitter.count_of(rule)):
            if self._fitter.agrees(rule, place) is False:
                return False
        self._passed.update((rule.label, job) for job in jobs)
        return True

    def _add_equals(self, first: Rule, groups: tuple[list[Job], ...]) -> None:
        rules = [first]
        with suppress(OutOfTime), part_of_time_left(_EQUALS_PART):
            for rule in islice(self._fitter.equals_of(first), 2):
                if all(self._survives(rule, jobs) for jobs in groups):
                    rules.append(rule)
                    self._name(rules)

    def _name(self, rules: list[Rule]) -> None:
        labels = tuple(rule.label for rule in rules)
        tested = min(map(self._fitter.times_agreed, rules))
        self._result.fits = labels
        self._result.note = (
            f"{' and '.join(labels)} gave the same in all {tested:,} elections that were compared: "
            "is that the rule you meant?"
        )

    def name_the_nearest(self, job: Job) -> None:
        """`job` has the widest of the bounds on ballots."""
        if not (rule := self._fitter.nearest()):
            return
        result, (given, refuting) = self._result, self._fitter.tally(rule)
        result.nearest = rule.label
        if not refuting:
            words = (
                f"{rule.label} gave the same in {given:,} elections, too few to say that it fits."
            )
        else:
            words = (
                f"No built-in rule was found to fit. The nearest is {rule.label}, which gives "
                f"{given:,} of {given + len(refuting):,} answers."
            )
        result.note = f"{result.note} {words}".strip()
        assertion = Assertion(
            self._examiner.subject,
            job.property,
            job.bounds,
            against=Builtin(rule.label, rule),
            all_ties=self._examiner.all_ties,
            timed=self._examiner.watchdog.timed,
        )
        refuting.sort(key=lambda each: (len(each.election.candidates), each.election.voters))
        for election, k, _ in refuting[:3]:
            if breach := assertion.confirm(case := Case(election, k)):
                found = Finding(case, breach)
                result.parting = assertion.counterexample(found, shrunk=False)
                assertion.shrink(found, _SHRINK_PART)
                result.parting = assertion.counterexample(found, shrunk=found.shrunk)
                return
