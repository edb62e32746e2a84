"""Tests of a reading of a table. One that parses may still be wrong, and then the user is asked."""

import re
from collections.abc import Sequence

import numpy as np

from swapcheck._formats.common.names import identity
from swapcheck._formats.common.source import quoted
from swapcheck._formats.tables import cells
from swapcheck._formats.tables.grid import Grid
from swapcheck.impl.arrays.ballots import Array
from swapcheck.spec.election import Election
from swapcheck.spec.errors import InputError

_MARKS = {"0", "1", "x", "true", "false"}
_DATA = re.compile(r"^\{.*\}$|^\[.*\]$|^~$|^```|\S@\S+\.\w|://|\d{1,4}([-/])\d\d?\1\d{1,4}")
_PARTICLES = {"van", "der", "den", "de", "la", "le", "von", "bin", "al", "da", "di", "del", "y"}
_MANY = 20


def require_plausible(election: Election, layout: str) -> None:
    """That the candidates look like names, and that the ballots mostly say something."""
    names, insist = election.candidates, f"if they are, say so with --layout {layout}"
    if odd := next(filter(_DATA.search, names), None):
        raise InputError(f"{quoted(odd)} and the like do not look like candidates; {insist}")
    if set(map(identity, names)) <= _MARKS:
        raise InputError(
            f"the cells hold only marks such as {quoted(names[0])}, and no names; {insist}"
        )
    mentions = sum(len(election.kind.named(b)) * n for b, n in election.lines[:10_000])
    if layout != "candidate-columns" and len(names) > _MANY and 10 * len(names) > 9 * mentions:
        raise InputError(
            f"hardly any name is on two ballots, so they may not be candidates; {insist}"
        )
    blank = sum(n for ballot, n in election.lines if not ballot)
    if election.voters > _MANY and 10 * blank > 9 * election.voters:
        raise InputError(
            f"{blank:,} of the {election.voters:,} rows rank nobody, so these may not be the "
            f"ballots; {insist}"
        )


def require_all_candidates(names: Sequence[str], ranks: Array) -> None:
    """A number about the voter has an odd heading, and is constant or often clashes with a rank."""
    odd = [j for j, name in enumerate(names) if not _looks_like_a_name(name)]
    for j in odd if len(odd) == 1 and len(names) > 2 and len(ranks) >= 3 else ():
        own, others = ranks[:, [j]], np.delete(ranks, j, axis=1)
        clashes = ((own == others).any(axis=1) & (own[:, 0] < len(names))).mean()
        constant = (own == own[0]).all() and own[0, 0] <= len(names) and (others != others[0]).any()
        if constant or clashes > 0.3:
            raise InputError(
                f"column {quoted(names[j])} may not be a candidate; leave it out with "
                "--ignore-column, or say that it is one with --layout candidate-columns"
            )


def _looks_like_a_name(heading: str) -> bool:
    words = [word for word in heading.split("(")[0].split() if word not in _PARTICLES]
    return "?" not in heading and not any(word.islower() for word in words[1:])


def looks_like_a_weight(grid: Grid, heading: str, column: int, choices: Sequence[int]) -> bool:
    """Whole numbers beside ballots that are each listed once, or numbers that are mostly 1."""
    words = [word.strip() for word in grid.sample(column)]
    if cells.is_label(heading) or len(words) < min(len(grid.codes), 2000) or len(set(words)) < 2:
        return False
    if not all(word.isdecimal() and len(word) < 7 for word in words):
        return False
    rising = sorted(map(int, words))
    if rising == [*range(rising[0], rising[0] + len(words))] or rising[0] == 0:  # ids, or flags
        return False
    listed_once = len(np.unique(grid.codes[:2000, choices], axis=0)) == len(words)
    return listed_once or (2 * rising.count(1) > len(words) and rising[-1] > 2)
