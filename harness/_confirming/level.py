"""Witnesses to a level, from a local search or from a known swap."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from random import Random

from swapcheck._archive.counterexample import Counterexample
from swapcheck._confirming.assertion import Assertion
from swapcheck._loading.subjects import Subject
from swapcheck.properties.core.base import LevelBound
from swapcheck.properties.core.oracle import Oracle
from swapcheck.properties.generate.bounds import Bounds, Case
from swapcheck.properties.robustness.level import level_property
from swapcheck.properties.search.level_search import climb
from swapcheck.spec.ballot_kinds import Draw
from swapcheck.spec.errors import OutOfTime
from swapcheck.spec.time_limits import spend, working


def below_level(
    subject: Subject,
    level: int,
    k: int,
    domain: str,
    *,
    m: int | None = None,
    max_voters: int | None = None,
) -> Assertion:
    """The assertion that no swap replaces `level` or more of k members."""
    bounds = Bounds(
        min_candidates=m or 1,
        max_candidates=m or 2 * k + 3,
        max_voters=max_voters,
        k=k,
        domain=domain,
    )
    return Assertion(subject, level_property(level - 1), bounds)


def search_level(
    assertion: Assertion,
    *,
    seed: int = 0,
    climbs: int = 1,
    seconds: float | None = None,
    propose: Callable[[LevelBound, Oracle, Draw, Bounds, int], Iterable[Case]] = climb,
) -> Counterexample | None:
    """Call `propose` up to `climbs` times, each for at most `seconds`."""
    asked, bounds, k = assertion.property.level, assertion.bounds, assertion.bounds.k
    assert asked is not None and k is not None

    def proposals() -> Iterator[Case]:
        for attempt in range(climbs):
            draw, case = Random(f"{seed}/{attempt}").randint, None
            with suppress(OutOfTime), working(seconds):
                proposed = propose(asked, assertion.oracle(False), draw, bounds, k)
                case = next(filter(assertion.suspects, filter(bounds.admits, proposed)), None)
            spend()
            yield from filter(None, [case])

    return assertion.find(proposals(), method="local search", seed=seed)
