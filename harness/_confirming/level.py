"""Witnesses to a level, from a local search or from a known swap."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from random import Random

from swapcheck._archive.counterexample import Counterexample
from swapcheck._confirming.assertion import Assertion
from swapcheck._confirming.oracles import Setting
from swapcheck._loading.subjects import Subject
from swapcheck.properties.core.oracle import Oracle
from swapcheck.properties.generate.generators import Bounds, Case, Draw
from swapcheck.properties.search.level_search import climb
from swapcheck.spec.errors import OutOfTime
from swapcheck.spec.time_limits import spend, working


def below_level(subject: Subject, level: int, domain: str, all_ties: bool = False) -> Assertion:
    """The assertion that no swap replaces `level` members or more."""
    return Assertion(subject, "level", Setting(None, all_ties, level - 1, domain))


def search_level(
    assertion: Assertion,
    k: int,
    *,
    m: int | None = None,
    max_voters: int | None = None,
    seed: int = 0,
    climbs: int = 1,
    seconds: float | None = None,
    propose: Callable[[Oracle, Draw, Bounds, int], Iterable[Case]] = climb,
) -> Counterexample | None:
    """Call `propose` up to `climbs` times, each for at most `seconds`."""
    bounds = Bounds(
        min_candidates=m or 1,
        max_candidates=m or 2 * k + 3,
        max_voters=max_voters,
        k=k,
        domain=assertion.setting.domain,
    )

    def proposals() -> Iterator[Case]:
        for attempt in range(climbs):
            draw, case = Random(f"{seed}/{attempt}").randint, None
            with suppress(OutOfTime), working(seconds):
                cases = filter(bounds.admits, propose(assertion.oracle(False), draw, bounds, k))
                case = next(filter(assertion.suspects, cases), None)
            spend()
            yield from filter(None, [case])

    return assertion.find(proposals(), bounds, method="local search", seed=seed)
