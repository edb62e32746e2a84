"""After a failure of conformance: is the rule unsteady, or is it some other built-in rule?"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

from swapcheck._checking.examiner import Examiner
from swapcheck._checking.job import Job
from swapcheck._checking.matching_rules import Fitter, agrees
from swapcheck._checking.scan import Scan
from swapcheck._checking.streams import cases_of
from swapcheck._confirming.assertion import Finding
from swapcheck._confirming.oracles import quick_count
from swapcheck._loading.subjects import Builtin
from swapcheck.properties.axioms.symmetry import determinism
from swapcheck.properties.core.oracle import Answer
from swapcheck.properties.generate.bounds import Case
from swapcheck.spec.errors import OutOfTime, RuleFault, Unsupported
from swapcheck.spec.robustness import Winners
from swapcheck.spec.rule import Rule
from swapcheck.spec.time_limits import part_of_time_left, working

_FIRST_STEPS, _FEWEST_ANSWERS, _SECONDS = 100, 40, 150.0


@dataclass
class Diagnosis:
    """It grows in place, so that what was known when the time ran out stands."""

    fits: tuple[str, ...] = ()
    answers: int = 0
    unsteady: str = ""

    @property
    def note(self) -> str:
        if not self.fits:
            return self.unsteady
        return (
            f"None of {self.answers:,} answers contradicts "
            f"{' or '.join(self.fits[:3])}: is that the rule you meant?"
        )


def diagnose(
    examiner: Examiner, jobs: list[Job], found: Finding, result: Diagnosis, *, needs_short: bool
) -> None:
    """`jobs` are those for conformance. A fit is held to their cases, as a check of it would be."""
    with suppress(OutOfTime), part_of_time_left(0.9), working(_SECONDS):
        repeating = examiner.assertion(replace(jobs[0], property=determinism, style="fresh"))
        expected = found.breach.evidence["expected"]
        if (breach := repeating.confirm(found.case)) and any(
            answer in expected for key in ("before", "after") for answer in breach.evidence[key]
        ):
            result.unsteady = f"The answer here is sometimes right. {breach.message}"
            if "hash_seed" in breach.evidence:
                return
        trial = _FitTrial(examiner, found, result)
        complete = [job for job in jobs if not job.short]
        trial.run(jobs if needs_short else complete)
        if result.fits and not needs_short and complete != jobs:
            # A rule that fits the short ballots too is the better answer, if there is one.
            earlier = replace(result)
            try:
                trial.run([job for job in jobs if job.short], complete)
            finally:
                if not result.fits:
                    result.fits, result.answers = earlier.fits, earlier.answers


class _FitTrial:
    def __init__(self, examiner: Examiner, found: Finding, result: Diagnosis) -> None:
        self.examiner, self.result = examiner, result
        against = examiner.against
        self.all_ties = examiner.all_ties or examiner.subject.rule is not None
        self.fitter = Fitter(against.rule if against else None, self.all_ties)
        self.answers = list(found.breach.answers)
        self.asked: set[Case] = set()
        self.passed: set[tuple[str, Job]] = set()

    def run(self, *groups: list[Job]) -> None:
        jobs = [job for group in groups for job in group]
        if not self.asked:
            list(self._new_answers(jobs, self.examiner.guide, _FIRST_STEPS))
        while len(self.answers) >= _FEWEST_ANSWERS and (
            rules := self.fitter.proposals(self.answers)
        ):
            if all(self._survives(rules[0], group) for group in groups):
                self._name(self.fitter.proposals(self.answers) if len(rules) > 1 else rules)
                return

    def _survives(self, rule: Rule, jobs: list[Job]) -> bool:
        self._name([rule])
        jobs = [job for job in jobs if (rule.label, job) not in self.passed]
        for answer in self._new_answers(jobs, quick_count(Builtin(rule.label, rule)), None):
            if not agrees(rule, answer, self.all_ties):
                self._name([])
                return False
            self.result.answers += 1
        self.passed.update((rule.label, job) for job in jobs)
        return True

    def _name(self, rules: list[Rule]) -> None:
        self.result.fits, self.result.answers = tuple(r.label for r in rules), len(self.answers)

    def _new_answers(self, jobs: list[Job], guide: Winners, steps: int | None) -> Iterator[Answer]:
        """The jobs advance in step, so that each kind of election has its turn early."""
        # Elections with very many candidates are slow to count, so they wait for a proposal.
        skipped = ("hypothesis", "more-candidates") if steps else ("hypothesis",)
        order = [
            (index / job.size, job, index)
            for job in jobs
            if job.style not in skipped
            for index in range(min(job.size, steps or job.size))
        ]
        for _, job, index in sorted(order, key=lambda entry: entry[0]):
            oracle = self.examiner.searching(job, Scan(), set())
            for case in cases_of(job, index, self.examiner.seed, oracle, guide):
                if case not in self.asked:
                    self.asked.add(case)
                    try:
                        self.answers.append(Answer(*case, oracle.count(*case)))
                    except (RuleFault, Unsupported):
                        break
                    yield self.answers[-1]
