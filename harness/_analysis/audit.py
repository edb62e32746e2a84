"""The audit of one election: who won, and how little would change that."""

import contextlib
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial

from swapcheck._analysis.audit_result import RuleAudit
from swapcheck._analysis.noise import noise_curve
from swapcheck._analysis.paradoxes import paradoxes
from swapcheck._analysis.radius import margin, radius
from swapcheck._analysis.radius_result import Radius
from swapcheck._analysis.scores import scores
from swapcheck._analysis.single_swap import most_seats
from swapcheck._loading.subjects import Subject
from swapcheck.impl import registry
from swapcheck.impl.distance.problem import Problem
from swapcheck.impl.distance.stv_courses.modelling import is_modelled
from swapcheck.impl.stv.rounds import count_rounds
from swapcheck.spec.catalogue import is_builtin
from swapcheck.spec.changes import apply_changes
from swapcheck.spec.election import Election
from swapcheck.spec.errors import OutOfTime, RuleFault, Unsupported
from swapcheck.spec.proofs.positional import POINTS
from swapcheck.spec.rule import Rule
from swapcheck.spec.time_limits import (
    part_of_time_left,
    working,
)

_UNTUNED_SECONDS = 2.0


def audit_rules(
    subjects: Sequence[Subject],
    election: Election,
    k: int,
    seed: int,
    samples: int,
    progress: Callable[[str], None] | None,
) -> tuple[RuleAudit, ...]:
    """The rules share the time. A rule's failure is reported with the rest, unless all fail."""
    results, errors = [], []
    for done, subject in enumerate(subjects):
        work = _Auditor(subject, election, k, progress)
        try:
            with part_of_time_left(1 / (len(subjects) - done)):
                results.append(work.run(seed, samples))
        except (OutOfTime, Unsupported, RuleFault) as error:
            errors.append(error)
            results.append(work.failed(error))
    if len(errors) == len(subjects):
        raise errors[0]
    return tuple(results)


class _Auditor:
    """One rule's audit. Each step has a fraction of the time left, and passes on the rest."""

    def __init__(
        self, subject: Subject, election: Election, k: int, progress: Callable[[str], None] | None
    ) -> None:
        self._subject, self._election, self._k, self._progress = subject, election, k, progress
        self._result = RuleAudit(subject.name, subject.rule.summary if subject.rule else "")

    def run(self, seed: int, samples: int) -> RuleAudit:
        subject, election, k = self._subject, self._election, self._k
        self._say("counting")
        outcome = subject.winners(election, k)
        self._result = replace(self._result, outcome=outcome)
        with self._step(0.2):
            rounds = count_rounds(subject.rule, election, k) if subject.rule else None
            self._result = replace(self._result, rounds=rounds or ())
            self._result = replace(self._result, scores=scores(subject, election, k, outcome))
        # A search that can prove nothing would use all the time that it is given.
        cap = None if is_tuned(subject.rule, election, k) else _UNTUNED_SECONDS
        with self._step(0.25), working(cap):
            found = margin(subject, election, k, seed=seed, time_limit=math.inf, progress=self._say)
            self._result = replace(self._result, margin=found if found.before == outcome else None)
        with self._step(0.3 if cap is None else 0.65):
            self._say("searching for the fewest swaps")
            found = radius(subject, election, k, seed=seed, time_limit=math.inf, progress=self._say)
            if found.before is not None and found.before != outcome:
                raise RuleFault("nondeterministic", "gave different winners for the same election")
            self._result = replace(
                self._result, radius=self._with_margin(replace(found, before=outcome))
            )
        if not self._result.faulty:
            self._try_single_swaps()
        if not self._result.faulty:
            with self._step(0.75), working(cap):
                self._seek_paradoxes(seed)
        if not self._result.faulty:
            with self._step(1):
                curve = noise_curve(
                    subject,
                    election,
                    k,
                    seed=seed,
                    samples=samples,
                    before=outcome,
                    time_limit=math.inf,
                    progress=self._say,
                )
                self._result = replace(self._result, noise=curve)
        return self._result

    def _with_margin(self, found: Radius) -> Radius:
        """Each ballot that changes takes a swap at least."""
        known = self._result.margin
        if known and known.lower and found.lower and known.lower >= found.lower:
            method = (
                found.method
                if known.lower == found.lower
                else f"margin+{found.method.rpartition('+')[2]}"
            )
            return replace(found, lower=known.lower, verified=known.verified, method=method)
        return found

    def _seek_paradoxes(self, seed: int) -> None:
        subject, election, k = self._subject, self._election, self._k
        results = paradoxes(
            subject, election, k, seed=seed, time_limit=math.inf, progress=self._say
        ).results
        self._result = replace(self._result, paradoxes=results)
        for each in results:
            if subject.rule and (found := each.counterexample):
                rounds = count_rounds(
                    subject.rule, apply_changes(election, each.changes()), found.k
                )
                self._result = replace(
                    self._result, recounts={**self._result.recounts, each.property: rounds or ()}
                )

    def _try_single_swaps(self) -> None:
        known = self._result.radius or Radius(
            self._subject.name, self._k, 1, None, (), "definition", self._result.outcome, None
        )
        with self._step(0.3):
            self._say("trying every single swap")
            single = most_seats(self._subject, self._election, known)
            if single.change and known.upper != 1:  # the search for the radius ran out of time
                swaps = (single.change,)
                known = replace(
                    known, upper=1, changes=swaps, after=single.after, method="exhaustive"
                )
            self._result = replace(self._result, radius=known, single_swap=single)

    def failed(self, error: Exception) -> RuleAudit:
        if isinstance(error, RuleFault):
            return replace(self._result, problem=f"The rule {error}.", faulty=True)
        if isinstance(error, Unsupported):
            reason = f"The rule does not support this election: {error}".removesuffix(": ")
            return replace(self._result, problem=f"{reason}.")
        return replace(self._result, problem="The time ran out before the count was finished.")

    @contextlib.contextmanager
    def _step(self, part: float) -> Iterator[None]:
        """What was learnt before a step fails is still reported."""
        try:
            with contextlib.suppress(OutOfTime), part_of_time_left(part):
                yield
        except (RuleFault, Unsupported) as error:
            self._result = self.failed(error)

    def _say(self, text: str) -> None:
        if self._progress:
            self._progress(f"{self._subject.name}: {text}")


def is_tuned(rule: Rule | None, election: Election, k: int) -> bool:
    if not rule or not is_builtin(rule):
        return False
    count = partial(registry.winners, rule)
    return rule.name in POINTS or is_modelled(Problem(rule, election, k, count, count))
