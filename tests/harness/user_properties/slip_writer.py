"""Writes true properties with one faulty clause in front. Nothing here comes from swapcheck."""

from collections.abc import Iterator
from itertools import cycle, product
from random import Random
from typing import NamedTuple

from .axiom_patterns import TOPICS
from .plain_truth import Status
from .property_writer import Draft, Written

MARK = "  # the slip"
STATE = "from itertools import count\nCALLS = count()\nSEEN = set()\n"

# `NOT(x)` is `~x` for the engines, and what was meant by it for the brute force.
SLIPS = {
    "tilde": [
        "yield 2 * e.placed(c, e.m) > e.voters, NOT(WINNERS.possible(c))",
        "yield NOT(e.placed(c, 1) > 0), WINNERS.certain(c) == 0",
        "yield e.placed(c, 1) == 0, any_of([NOT(WINNERS.possible(c)), k == e.m])",
        "yield when(NOT(WINNERS.possible(c)), e.placed(c, 1), 0) < 2, True",
        "yield c == 'b', (e.placed(c, 1) > 0) | (NOT(WINNERS.certain(c)) != 0)",
    ],
    "size": [
        "yield WINNERS.wins(e.candidates[: k + 1]), True",
        "yield WINNERS.only(e.candidates[: k - 1]), False",
        "yield c == 'b', WINNERS.wins([c] * 2 if k == 2 else ['a', c]) == 0",
    ],
    "state": [
        "yield True, next(CALLS) % (e.m + 1) != e.m",
        "yield next(CALLS) < 3, WINNERS.possible(c)",
        "yield True, (e.m, k, c) not in SEEN and not SEEN.add((e.m, k, c))",
    ],
    "type": [
        "yield isinstance(e.voters, int) and e.voters > 2, WINNERS.possible(c)",
        "yield type(e.placed(c, 1)) is int and e.placed(c, 1) == 2, WINNERS.certain(c)",
        "yield WINNERS.possible(c) is True, e.placed(c, e.m) < 2",
    ],
}
TOPICS_WITH_SLIPS = ["election", "swap", "division", "replace", "withdraw", "unchanged-ballots"]


class Slip(NamedTuple):
    meant: Written
    text: str


def slips_of(kind, seed=0) -> Iterator[Slip]:
    rng = Random(f"{seed}/{kind}")
    for name, line in product(TOPICS_WITH_SLIPS, SLIPS[kind]):
        topic = TOPICS[name]
        for change, extent in cycle(product(topic.changes or [""], topic.extents)):
            draft = Draft(rng, topic, change, extent)
            axiom = draft.axiom()
            base = draft.written(axiom)
            if base and not base.short and base.status() is Status.HOLDS:
                break
        clause = line.replace("WINNERS", draft.arguments[0])
        loop = f"    for c in e.candidates:\n        {clause}{MARK}\n"
        meant = draft.written(f"{loop}{axiom}\n{STATE}\ndef NOT(x):\n    return x == 0\n")
        yield Slip(meant, meant.source.partition("\ndef NOT")[0].replace("NOT(", "~("))
