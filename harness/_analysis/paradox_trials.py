"""Deciding a paradox where there is no fewest number of ballots to search for."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

from swapcheck._analysis.inquiry import Inquiry, Verdicts
from swapcheck.properties.core.base import Trial
from swapcheck.properties.core.changing import Changing
from swapcheck.spec.outcome import Outcome
from swapcheck.spec.time_limits import spend

_MOST_HELD = 1_000_000  # voters, or new ballots; listing every trial holds them all in memory


def by_fewer_seats(
    inquiry: Inquiry, breaking: Callable[[Sequence[Outcome]], list[int]]
) -> Verdicts:
    """`breaking` is the `seats` of a `ParadoxWording`."""
    outcomes = []
    for seats in range(1, inquiry.k + 1):
        outcomes.append(inquiry.subject.confirm(inquiry.election, seats))
        yield None
    suspects = breaking(outcomes)
    for seats in suspects:
        if found := inquiry.confirmed({}, seats):
            yield inquiry.found(found)
            return
    if not suspects and inquiry.sees_every_tie:
        yield inquiry.absent({})


def by_every_trial(inquiry: Inquiry) -> Verdicts:
    """Where every ballot changes, a sample goes first, since the whole list may have no end."""
    changes_ballots, doubted = isinstance(inquiry.asked.variation, Changing), False
    listings = [_trials(inquiry, every=False)] if changes_ballots else []
    if can_list := _can_list(inquiry):
        listings.append(_trials(inquiry, every=True))
    for trials in listings:
        for trial in trials:
            spend()
            if inquiry.seems_broken(trial):
                if found := inquiry.confirmed(trial):
                    yield inquiry.found(found, fewest=changes_ballots)
                    return
                doubted = True
            yield None
    if can_list and inquiry.judged_exactly and not (doubted or inquiry.asked.sampled):
        yield inquiry.absent()


def _trials(inquiry: Inquiry, *, every: bool) -> Iterable[Trial]:
    oracle = inquiry.oracle if every else replace(inquiry.oracle, exhaustive=False)
    return inquiry.asked.trials(oracle, *inquiry.case)


def _can_list(inquiry: Inquiry) -> bool:
    variation, election = inquiry.asked.variation, inquiry.election
    if not isinstance(variation, Changing):
        return True
    new = election.kind.count(len(election.candidates)) if variation.kind.to_any else 1
    return max(election.voters, new * len(election.lines)) <= _MOST_HELD
