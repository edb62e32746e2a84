"""Counting ballots that are held as arrays, under any rule."""

from collections.abc import Callable

from swapcheck._loading.subjects import Subject
from swapcheck.impl.arrays.ballots import Ballots
from swapcheck.impl.registry import implementation
from swapcheck.spec.election import Election
from swapcheck.spec.outcome import Outcome
from swapcheck.spec.rule import on_rankings


def counter(subject: Subject, k: int) -> Callable[[Ballots], Outcome]:
    """Fast code reads the arrays as they are; any other rule is given an `Election`."""
    if subject.rule and (fast := implementation(subject.rule)):
        count, parameters = fast.winners, on_rankings(subject.rule.parameters)
        return lambda ballots: count(ballots, k, **parameters)
    return lambda ballots: subject.winners(election_of(ballots), k)


def election_of(ballots: Ballots) -> Election:
    name = ballots.names.__getitem__
    lines = zip(ballots.order.tolist(), ballots.lengths.tolist(), ballots.weights.tolist())
    return Election._trusted(
        ballots.names, [(tuple(map(name, row[:length])), count) for row, length, count in lines]
    )
