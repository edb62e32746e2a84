"""Deciding a paradox in which some ballots change, by a search for the fewest that show it."""

from collections.abc import Iterator, Sequence
from functools import partial

from swapcheck._analysis.fair_turns import least_work_first
from swapcheck._analysis.inquiry import Inquiry, Verdicts
from swapcheck._analysis.proof_making import absence_arguments
from swapcheck._analysis.radius import chosen_methods
from swapcheck._analysis.ways_to_break import WayToBreak, read_ways
from swapcheck._archive.counterexample import Counterexample
from swapcheck.impl.distance.problem import NEVER, Problem
from swapcheck.impl.distance.registry import Turns, turns
from swapcheck.impl.distance.target import Target
from swapcheck.properties.core.changing import Changing, Extent, change_trial
from swapcheck.spec.changes import Change
from swapcheck.spec.outcome import Outcome

_POLISH = 1.5  # seconds of work on finding fewer ballots, once some are found


def by_search(inquiry: Inquiry, changing: Changing, seed: int) -> Verdicts:
    """Each breach meets one of the targets, so there is none if all of them are out of reach."""
    subject, (election, k) = inquiry.subject, inquiry.case
    ways = yield from read_ways(inquiry.asked.judge, inquiry.case, inquiry.before)
    if ways is None:
        candidates = changing.kind.candidates(election.candidates)
        targets = [_any_breach(inquiry, changing, c) for c in candidates]
    else:
        targets = [_target_of(way, inquiry, changing) for way in ways]
    problems = [
        Problem(subject.rule, election, k, subject.winners, inquiry.surely, seed, target)
        for target in targets
    ]
    found: Counterexample | None = None
    for better in _ever_fewer(inquiry, problems):
        found = better or found
        yield inquiry.found(better) if better else None

    skipped = any(problem.skipped for problem in problems)
    if skipped or not inquiry.judged_exactly:
        return
    lowest = min((problem.lower for problem in problems), default=NEVER)
    if found:
        yield inquiry.found(found, fewest=lowest >= _ballots(found))
    elif lowest == NEVER:
        arguments = absence_arguments(subject.rule, inquiry.before, problems)
        yield inquiry.absent(None if ways is None else arguments)


def _any_breach(inquiry: Inquiry, changing: Changing, moved: str | None) -> Target:
    """No tuned method suits it, so it is out of reach only once every change has been tried."""
    test = partial(_breaks, inquiry, moved)
    return Target(changing.kind, moved, test=test, once=changing.extent is Extent.ONE)


def _target_of(way: WayToBreak, inquiry: Inquiry, changing: Changing) -> Target:
    needs_judging = not (way.suffices and inquiry.sees_every_tie)

    def test(changes: Sequence[Change], after: Outcome) -> bool:
        if not way.is_taken(changes, inquiry.before, after):
            return False
        return not needs_judging or _breaks(inquiry, way.moved, changes, after)

    return Target(
        changing.kind,
        way.moved,
        way.eligible.__contains__,
        test=test,
        once=changing.extent is Extent.ONE,
        demands=way.demands,
    )


def _breaks(inquiry: Inquiry, moved: str | None, changes: Sequence[Change], after: Outcome) -> bool:
    return inquiry.seems_broken(change_trial(changes, moved))


def _ballots(found: Counterexample) -> int:
    return sum(change["count"] for change in found.evidence["changes"])


def _ever_fewer(inquiry: Inquiry, problems: Sequence[Problem]) -> Iterator[Counterexample | None]:
    """Narrow the problems' bounds. A turn gives None, or a breach by fewer ballots than yet."""
    fewest, polished = NEVER, 0.0
    replayed = [NEVER] * len(problems)

    def narrowing(problem: Problem) -> Turns:
        problem.prove(1)
        yield
        for _ in turns(problem, chosen_methods(problem, [], inquiry.subject.name)):
            yield
            if problem.lower >= fewest:
                return

    starts = [partial(narrowing, problem) for problem in problems]
    for number, _, seconds in least_work_first(starts, can_restart=True):
        problem, found = problems[number], None
        if fewest < NEVER:
            polished += seconds
        if problem.upper < min(fewest, replayed[number]):
            replayed[number] = problem.upper
            if found := inquiry.confirmed(change_trial(problem.changes, problem.target.moved)):
                fewest = problem.upper
        yield found
        if polished > _POLISH:
            return
