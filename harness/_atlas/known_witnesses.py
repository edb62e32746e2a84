"""Elections that show a high level for some rule, and so may show it for another."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial

from swapcheck._archive.counterexample import Counterexample
from swapcheck._confirming.level import below_level, search_level
from swapcheck._loading.subjects import Subject
from swapcheck.properties.core.base import LevelBound
from swapcheck.properties.core.oracle import Oracle
from swapcheck.properties.generate.bounds import Bounds, Case
from swapcheck.properties.generate.padding import padded
from swapcheck.properties.paper import constructions
from swapcheck.spec.ballot_kinds import Draw
from swapcheck.spec.changes import Change
from swapcheck.spec.errors import InputError, Unsupported


def best_known_witness(
    subject: Subject, k: int, domain: str, known: Sequence[Counterexample]
) -> Counterexample | None:
    """The highest level that a known witness, or a construction of the paper, shows here."""
    working, fragile = [], below_level(subject, 2, k, domain)
    for case, swap in _known_swaps(known, k):
        with suppress(InputError, Unsupported):
            found = fragile.replayed(case, {"changes": [swap.to_json()]}, method="known election")
            working += [found] if found else []
    for found in sorted(
        working, key=lambda f: (-f.evidence["replaced"], -f.k, f.size(), f.election.lines)
    ):
        start, level = partial(_with_seats, found), found.evidence["replaced"]
        shrunk = search_level(below_level(subject, level, k, domain), propose=start)
        if shrunk or found.k == k:
            return shrunk or found
    return None


def _known_swaps(known: Sequence[Counterexample], k: int) -> Iterator[tuple[Case, Change]]:
    for found in known:
        match found.evidence.get("changes"):
            case [change] if "replaced" in found.evidence and found.k in (k - 1, k):
                with suppress(InputError):  # a damaged file is for `replay` to report
                    yield Case(found.election, found.k), Change.from_json(change)
    for build in (constructions.cc, constructions.gehrlein, constructions.stv):
        made = build(k)
        yield Case(made.election, k), made.swap


def _with_seats(
    found: Counterexample, level: LevelBound, oracle: Oracle, draw: Draw, bounds: Bounds, k: int
) -> Iterator[Case]:
    if case := padded(Case(found.election, found.k), k, oracle.winners, bounds.domain):
        yield case
