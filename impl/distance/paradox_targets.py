"""Each paradox as some targets, any one of which shows it. Their names are those of a proof."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import islice, product

from swapcheck.impl.distance.target import Aim, Target
from swapcheck.spec.change_kinds import REMOVE
from swapcheck.spec.changes import Change
from swapcheck.spec.election import Committee, Ranking
from swapcheck.spec.outcome import LISTED, Outcome
from swapcheck.spec.strict_ballots import LOWER, RAISE

Targets = Iterator[tuple[str, Target]]
_NOBODY = frozenset[str]()


def _upward(before: Outcome, names: Sequence[str]) -> Targets:
    for i, c in enumerate(names):
        if c in before.possible:
            aim = Aim(frozenset([c]), _NOBODY)
            yield str(i), Target(RAISE, c, test=partial(_stands, c, False), aim=aim)


def _downward(before: Outcome, names: Sequence[str]) -> Targets:
    for i, c in enumerate(names):
        if c not in before.possible:
            aim = Aim(_NOBODY, frozenset([c]))
            yield (
                str(i),
                Target(
                    LOWER,
                    c,
                    partial(_can_lower, c),
                    test=partial(_stands, c, True),
                    aim=aim,
                ),
            )


def _no_show(before: Outcome, names: Sequence[str]) -> Targets:
    for tie, old in enumerate(islice(before, LISTED)):
        for (i, winner), (j, loser) in product(enumerate(names), repeat=2):
            if winner in old and loser not in old and (new := old ^ {winner, loser}) not in before:
                eligible, aim = (
                    partial(_prefers, loser, winner),
                    Aim(new, frozenset(names) - new, True),
                )
                target = Target(REMOVE, None, eligible, test=partial(_replaces, new, old), aim=aim)
                yield f"{i} {j}" + " " * tie, target


def _losing_bloc(before: Outcome, names: Sequence[str]) -> Targets:
    winners = before.possible
    aim = Aim(winners, frozenset(names) - winners) if before.count == 1 else None
    yield (
        "",
        Target(
            REMOVE,
            None,
            winners.isdisjoint,
            test=lambda _, after: after != before,
            aim=aim,
        ),
    )


def _stands(c: str, wins: bool, changes: Sequence[Change], after: Outcome) -> bool:
    return (c in after.possible) == wins


def _can_lower(c: str, ranking: Ranking) -> bool:
    return c in ranking and len(ranking) > 1


def _prefers(c: str, d: str, ranking: Ranking) -> bool:
    return c in ranking and d not in ranking[: ranking.index(c)]


def _replaces(new: Committee, old: Committee, changes: Sequence[Change], after: Outcome) -> bool:
    return new in after and old not in after


TARGETS: dict[str, Callable[[Outcome, Sequence[str]], Targets]] = {
    "upward-monotonicity": _upward,
    "downward-monotonicity": _downward,
    "no-show": _no_show,
    "losing-bloc": _losing_bloc,
}
