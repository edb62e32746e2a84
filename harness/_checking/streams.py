"""The elections that a job examines."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from random import Random

from swapcheck._checking.exhaustive import every_case, smallest_first
from swapcheck._checking.plan import Job
from swapcheck._loading.named_properties import property_named
from swapcheck.properties.core.oracle import Oracle
from swapcheck.properties.correctness.validity import VALID
from swapcheck.properties.generate.boundaries import (
    either_side,
    more_candidates,
    more_lines,
    more_voters,
    scattered,
    while_quick,
)
from swapcheck.properties.generate.bounds import Bounds, Case
from swapcheck.properties.generate.generators import (
    Draw,
    draw_case,
    draw_ward,
    made_divisible,
    one_in,
    pick,
    shuffle,
)
from swapcheck.properties.search.level_search import climb
from swapcheck.spec.election import Election
from swapcheck.spec.errors import Unsupported
from swapcheck.spec.robustness import Winners


def cases_of(
    job: Job, index: int, seed: int, oracle: Oracle, guide: Winners, split: bool = False
) -> Iterator[Case]:
    """The cases of one step of a job: a few elections, one climb or one ladder.

    With `split`, an enumerated election also comes with each voter on a line of their own.
    """
    draw = Random(f"{seed}/{job.topic()}/{job.style}/{index}").randint
    for case in _drawn(job, index, draw, oracle, guide, split):
        if not (job.short and case.election.is_complete):
            yield case


def _drawn(
    job: Job, index: int, draw: Draw, oracle: Oracle, guide: Winners, split: bool
) -> Iterator[Case]:
    bounds = job.bounds
    if job.only:
        yield job.only
    elif job.style == "every":
        election, k = every_case(bounds)[index]
        forms = [election, election._split()] if split else [election]
        yield from filter(bounds.admits, (Case(form, k) for form in dict.fromkeys(forms)))
    elif job.style == "smallest":
        election = smallest_first(bounds, job.size)[index]
        names = election.candidates  # shuffled, or a tie-break by name would follow the first voter
        lines = election.renamed(dict(zip(names, shuffle(draw, names)))).ballots
        seats = [bounds.k] if bounds.k else range(1, len(names) + (election.voters < 3))
        yield from filter(bounds.admits, (Case(Election._trusted(names, lines), k) for k in seats))
    elif job.style == "climb":
        sizes = [k for k in range(1, 7) if oracle.level(k) < k][:3]
        if bounds.k or sizes:
            k = bounds.k or pick(draw, [*sizes[:1], *sizes])
            yield from filter(bounds.admits, climb(oracle, draw, bounds, k))
    elif job.style in ("random", "wide", "fresh"):
        yield from _random_cases(job, draw, guide)
        if index % 5 == 4 and (pursue := property_named(job.property).pursue):
            yield from filter(bounds.admits, pursue(oracle, draw, draw_case(draw, _modest(bounds))))
    elif job.style == "more-candidates":
        yield from while_quick(more_candidates(draw, bounds))
    else:
        start = draw_case(draw, _modest(bounds))
        with suppress(Unsupported):
            yield from while_quick(
                more_lines(draw, start) if index % 4 == 1 else more_voters(draw, start, guide)
            )


def _modest(bounds: Bounds) -> Bounds:
    most = max(bounds.fewest, min(bounds.max_candidates, bounds.fewest + 6))
    return replace(bounds, max_candidates=most, max_lines=8, max_count=40)


def _random_cases(job: Job, draw: Draw, guide: Winners) -> list[Case]:
    cheap = job.property in (VALID, "conformance")
    bounds = job.bounds if job.style == "wide" else _modest(job.bounds)
    if job.style == "wide" and one_in(draw, 3):
        return list(filter(bounds.admits, (draw_ward(draw, bounds) for _ in range(3))))
    case = draw_case(draw, bounds)
    better, prepare = [case], property_named(job.property).prepare
    if prepare and not one_in(draw, 4):
        better = [Case(prepare(draw, *case), case.k)]
    elif not one_in(draw, 3):
        with suppress(Unsupported):
            better = either_side(draw, case, guide, bounds.max_count)
    if job.bounds.divisible:
        better = [made_divisible(draw, each) for each in (*better, case)]
    if cheap:
        better += [scattered(draw, side) for side in better]
    return list(filter(job.bounds.admits, better)) or [case] * (not job.bounds.divisible)
