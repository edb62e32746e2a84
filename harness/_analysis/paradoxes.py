"""`paradoxes`: can a property be broken, starting from the ballots of one election?"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any, Literal

from swapcheck._analysis.proofs import heading
from swapcheck._analysis.radius import chosen_methods, replayed
from swapcheck._archive.counterexample import Counterexample
from swapcheck._archive.store import save
from swapcheck._confirming.assertion import Assertion
from swapcheck._loading.named_properties import PropertyLike, load_property
from swapcheck._loading.subjects import RuleLike, Subject, open_rule
from swapcheck._runtime import limits
from swapcheck.impl.distance.paradox_targets import TARGETS
from swapcheck.impl.distance.problem import NEVER, Problem
from swapcheck.impl.distance.registry import turns
from swapcheck.impl.distance.target import Target
from swapcheck.properties.core.changing import Changing, Extent
from swapcheck.properties.core.variations import Variation
from swapcheck.properties.generate.bounds import Bounds, Case
from swapcheck.spec.changes import Change
from swapcheck.spec.election import Election, require_election, require_size
from swapcheck.spec.errors import InputError, OutOfTime, require_whole
from swapcheck.spec.outcome import LISTED, Outcome
from swapcheck.spec.proofs.claims import checked_options
from swapcheck.spec.proofs.positional import POINTS
from swapcheck.spec.time_limits import part_of_time_left, work_time

PARADOXES = (
    "upward-monotonicity",
    "downward-monotonicity",
    "no-show",
    "losing-bloc",
    "committee-monotonicity",
)
_POLISH = 1.5  # seconds of work on finding fewer ballots, once some are found


@dataclass(frozen=True)
class Paradox:
    property: str
    verdict: Literal["found", "absent", "unknown"]
    counterexample: Counterexample | None = None
    fewest: bool = False
    """Whether it is proved that no fewer ballots show it."""
    arguments: dict[str, Any] | None = field(default=None, repr=False, compare=False)
    """For `verify`, if it is absent and the checker covers that."""

    def changes(self) -> list[Change]:
        listed = self.counterexample.evidence.get("changes", ()) if self.counterexample else ()
        return list(map(Change.from_json, listed))

    def to_json(self) -> dict[str, Any]:
        return {
            "property": self.property,
            "verdict": self.verdict,
            "ballots": sum(change.count for change in self.changes()) or None,
            "fewest": self.fewest,
            "checkable": self.arguments is not None,
            "counterexample": self.counterexample and self.counterexample.to_json(),
        }


@dataclass(frozen=True)
class Paradoxes:
    rule: str
    k: int
    election: Election
    results: tuple[Paradox, ...]

    @property
    def decided(self) -> bool:
        return all(each.verdict != "unknown" for each in self.results)

    @property
    def proof(self) -> dict[str, Any]:
        """For `verify`: of each result that is absent and that the checker covers."""
        arguments = {r.property: r.arguments for r in self.results if r.arguments is not None}
        return heading("absent", self.rule, self.election, self.k) | {"arguments": arguments}

    def to_json(self) -> dict[str, Any]:
        return {
            "rule": self.rule,
            "k": self.k,
            "results": [each.to_json() for each in self.results],
        }


def paradoxes(
    rule: RuleLike | Subject,
    election: Election,
    k: int,
    *,
    properties: Sequence[PropertyLike] = (),
    archive: Path | str | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    progress: Callable[[str], None] | None = None,
) -> Paradoxes:
    """Whether each property can be broken from these ballots: found, absent (proved) or unknown.

    The properties are the five paradoxes unless given. `time_limit` is 60 seconds unless given.
    """
    require_election(election)
    require_size(election, k)
    require_whole("the seed", seed, 0)
    asked = [properties] if isinstance(properties, str) else properties
    names = list(dict.fromkeys(load_property(each).name for each in asked or PARADOXES))
    with limits.limited(time_limit, limits.PARADOXES), open_rule(rule) as subject:
        questions = [_Inquiry(subject, name, election, k, seed) for name in names]
        # A little is kept back to confirm what is found.
        with suppress(OutOfTime), part_of_time_left(0.95):
            while waiting := [each for each in questions if not each.done]:
                question = min(waiting, key=lambda each: each.seconds)
                if progress:
                    progress(
                        f"{len(names) - len(waiting)} of {len(names)} done; now {question.name}"
                    )
                question.advance()
        results = tuple(each.result() for each in questions)
    for each in results:
        if archive is not None and each.counterexample:
            save(each.counterexample, Path(archive))
    return Paradoxes(subject.name, k, election, results)


class _Inquiry:
    """One property. It is absent only if each of its targets is out of reach."""

    def __init__(self, subject: Subject, name: str, election: Election, k: int, seed: int) -> None:
        self.subject, self.name, self.election, self.k, self.seed = subject, name, election, k, seed
        self.assertion = Assertion(subject, load_property(name), Bounds(ballots=election.kind))
        variation = self.assertion.property.variation
        if name not in PARADOXES and not (
            isinstance(variation, Changing) or type(variation) is Variation
        ):
            raise InputError(f"{name} is about neither one election nor a change to its ballots")
        self.problems: dict[str, Problem] = {}
        self.found: Counterexample | None = None
        self.seconds, self.done, self.absent, self.fewest = 0.0, False, False, False
        self._work = self._search()

    def advance(self) -> None:
        start = work_time()
        while not self.done and work_time() < start + 0.1:
            self.done = next(self._work, True) is True
        self.seconds += work_time() - start

    def _search(self) -> Iterator[None]:
        subject, election, k = self.subject, self.election, self.k
        if not isinstance(variation := self.assertion.property.variation, Changing):
            self._recount()
            return
        count = _remembering(replayed(subject), election)
        targets = self._targets(before := count(election, k), variation)
        for case, target in targets:
            self.problems[case] = problem = Problem(
                subject.rule, election, k, subject.winners, count, self.seed, target
            )
            problem.prove(1)
            yield
        running = {p: turns(p, chosen_methods(p, [], subject.name)) for p in self.problems.values()}
        spent, end = dict.fromkeys(running, 0.0), NEVER
        while running:
            problem, start = min(running, key=spent.__getitem__), work_time()
            if problem.lower >= min(p.upper for p in spent) or next(running[problem], True):
                del running[problem]
            spent[problem] += work_time() - start
            if problem.changes and self._confirm(problem) and end == NEVER:
                end = sum(spent.values()) + _POLISH
            if sum(spent.values()) > end:
                break
            yield
        lowest = min((p.lower for p in spent), default=NEVER)
        self.absent = lowest == NEVER and before.count <= LISTED and self._sees_every_tie()
        self.fewest = (
            bool(self.found) and lowest >= self._ballots_found() and self._sees_every_tie()
        )

    def _sees_every_tie(self) -> bool:
        """A counter that returns one committee may hide the tie that would show a paradox."""
        return self.subject.rule is not None or self.assertion.oracle(True).trusted

    def _ballots_found(self) -> float:
        return (
            sum(each["count"] for each in self.found.evidence["changes"]) if self.found else NEVER
        )

    def _confirm(self, problem: Problem) -> bool:
        if problem.upper < self._ballots_found():
            trial = _trial(problem.changes, problem.target.moved)
            self.found = (
                self.assertion.replayed(Case(self.election, self.k), trial, asserted=False)
                or self.found
            )
        return self.found is not None

    def _recount(self) -> None:
        """A property that changes no ballot."""
        election, sizes = self.election, [self.k]
        if self.name == "committee-monotonicity":
            winners = [
                self.subject.confirm(election, size).possible for size in range(1, self.k + 1)
            ]
            losers = frozenset[str]().union(*winners) - winners[-1]
            sizes = [
                size
                for size in range(self.k - 1, 0, -1)
                if losers & winners[size - 1] - winners[size]
            ]
        for size in sizes:
            self.found = self.found or self.assertion.replayed(
                Case(election, size), {}, asserted=False
            )
        self.absent = not self.found and self._sees_every_tie()

    def _targets(self, before: Outcome, variation: Changing) -> Iterator[tuple[str, Target]]:
        names, breaks = (
            self.election.candidates,
            partial(_breaks, self.assertion, Case(self.election, self.k)),
        )
        if self.name not in PARADOXES:
            for c in variation.kind.candidates(names):
                yield (
                    str(c),
                    Target(
                        variation.kind,
                        c,
                        test=partial(breaks, c),
                        once=variation.extent is Extent.ONE,
                    ),
                )
            return
        for case, target in TARGETS[self.name](before, names):
            if not self._sees_every_tie():
                target = replace(
                    target, test=partial(_both, target.test, partial(breaks, target.moved))
                )
            yield case, replace(target, is_a_paradox=True)

    def result(self) -> Paradox:
        if self.found:
            return Paradox(self.name, "found", self.found, self.fewest)
        if not self.absent:
            return Paradox(self.name, "unknown")
        argued = {case: p.argued for case, p in self.problems.items() if p.lower_by != "definition"}
        untied = all(p.before.count == 1 for p in self.problems.values())
        covered = (
            self.name in PARADOXES
            and self.subject.builtin
            and (
                self.name == "committee-monotonicity"
                or self.subject.name in POINTS
                or (
                    checked_options(self.subject.rule)
                    and untied
                    and all(lower == NEVER for lower, _ in argued.values())
                )
            )
        )
        arguments = {case: argument for case, (_, argument) in argued.items()} if covered else None
        return Paradox(self.name, "absent", arguments=arguments)


def _remembering(
    count: Callable[[Election, int], Outcome], election: Election
) -> Callable[[Election, int], Outcome]:
    """The election itself is counted once for all the targets."""
    known: list[Outcome] = []

    def counted(given: Election, k: int) -> Outcome:
        if given is election and not known:
            known.append(count(given, k))
        return known[0] if given is election else count(given, k)

    return counted


def _trial(changes: Sequence[Change], moved: str | None) -> dict[str, Any]:
    return {
        "changes": [change.to_json() for change in changes],
        **({"candidate": moved} if moved else {}),
    }


def _breaks(
    assertion: Assertion, case: Case, moved: str | None, changes: Sequence[Change], after: Outcome
) -> bool:
    return (
        assertion.judge(case, _trial(changes, moved), not assertion.subject.builtin, 1) is not None
    )


def _both(first: Any, second: Any, changes: Sequence[Change], after: Outcome) -> bool:
    return bool(first(changes, after) and second(changes, after))
