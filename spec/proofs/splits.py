"""The ways to split an argument. Whenever what is assumed holds, so does one of the branches."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple, assert_never

from swapcheck.spec.proofs.assumed import Assumed
from swapcheck.spec.proofs.conditions import LinearCondition, at_least, catching
from swapcheck.spec.proofs.course import ProofStage, Ranges
from swapcheck.spec.proofs.coverage import ONE, CheckedCount
from swapcheck.spec.proofs.syntax import (
    Distinction,
    Invalid,
    OnBallots,
    OnBatch,
    OnQuota,
    OnShare,
    OnTie,
    ProofStep,
)

_TIES_WITH = "level"
"""Format 1's name for the condition that one who has no more votes than another has as many."""


class Branches(NamedTuple):
    assumed: list[Assumed]
    depths: Sequence[int] = ()
    """The steps without which they would not cover every possibility."""


def branches(on: Distinction, known: Assumed, count: CheckedCount) -> Branches:
    match on:
        case OnQuota():
            return Branches(_split_quota(on, known, count))
        case OnShare():
            return Branches(_split_share(on, known, count))
        case OnBallots():
            return Branches(_split_ballots(on, known))
        case OnTie():
            return Branches(_split_tie(on, known), [on.depth, *_earlier(on, count)])
        case OnBatch():
            return Branches(_split_batch(on, known), [on.depth])
    assert_never(on)


def _split_quota(on: OnQuota, known: Assumed, count: CheckedCount) -> list[Assumed]:
    low, high = known.ranges.quota
    if count.options.quota not in ("droop", "none"):
        raise Invalid("a quota is split that need not be a whole number")
    if not low <= on.cut < high:
        raise Invalid("a split is outside the range that it splits")
    halves = (low, on.cut), (on.cut + 1, high)
    return [known._replace(ranges=Ranges(half, known.ranges.shares)) for half in halves]


def _split_share(on: OnShare, known: Assumed, count: CheckedCount) -> list[Assumed]:
    quota, shares = known.ranges
    if on.surplus >= len(shares):
        raise Invalid("a split is of a share that its course has not passed on")
    low, high = shares[on.surplus]
    if not low <= on.cut <= high:
        raise Invalid("a split is outside the range that it splits")
    below = above = on.cut
    if count.grid:  # no share lies between two points of the grid
        point = on.cut * count.grid // ONE
        below, above = -(-point * ONE // count.grid), (point + 1) * ONE // count.grid
    earlier, later = shares[: on.surplus], shares[on.surplus + 1 :]
    halves = (low, max(low, below)), (min(high, above), high)
    return [known._replace(ranges=Ranges(quota, (*earlier, half, *later))) for half in halves]


def _split_ballots(on: OnBallots, known: Assumed) -> list[Assumed]:
    known.at(on.depth)
    few = LinearCondition({on.cell: -1}, constant=on.cut, of_cells=True)
    many = LinearCondition({on.cell: 1}, constant=-(on.cut + 1), of_cells=True)
    return [
        known.besides(on.depth, ("at-most", on.cell, on.cut), few),
        known.besides(on.depth, ("at-least", on.cell, on.cut + 1), many),
    ]


def _split_tie(on: OnTie, known: Assumed) -> list[Assumed]:
    """The rival was not excluded. So the rival leads the excluded by the last place of a tally;
    or someone ties with both, and looking back does not single the rival out from them.
    """
    stage, step = known.at(on.depth)
    if step is None or step.action != "exclude":
        raise Invalid("a tie is split where nobody is excluded")
    options, excluded, rival = stage.count.options, step.who[0], on.rival
    looks_back = options.ties != "lot" and options.last_tie == "same"
    one_by_one = options.exclude == "one" and not options.defer
    fits = rival in stage.continuing - {excluded} and 0 < on.rounds <= on.depth
    if not (looks_back and one_by_one and fits) or (stage.passed and not stage.count.grid):
        raise Invalid("a tie is split where earlier rounds do not decide it")
    found = [_leading(known, on.depth, rival, excluded)]
    tied = known.besides(on.depth, (_TIES_WITH, excluded, rival), at_least(excluded, rival))
    earlier = _earlier(on, stage.count)
    for depth in earlier:  # a course that moves surpluses together may skip a round of the count
        known.at(depth)
    found += _looking_back(earlier, tied, rival, excluded)
    for third in sorted(stage.continuing - {excluded, rival}):
        three = tied.besides(on.depth, (_TIES_WITH, excluded, third), at_least(excluded, third))
        if options.lot in ("whole-group", "still-tied"):
            found += _looking_back(earlier, three, rival, third)
        else:  # these compare three candidates in other ways than two at a time
            found.append(three)
    return found


def _earlier(on: OnTie, count: CheckedCount) -> range:
    """The depths of the rounds that the split looks at, in the order in which the rule does."""
    if count.options.ties == "forwards":
        return range(on.rounds)
    return range(on.depth - 1, on.depth - 1 - on.rounds, -1)


def _leading(known: Assumed, depth: int, c: int, d: int) -> Assumed:
    """Tallies are whole until a surplus moves, and then have the rule's decimals."""
    stage = known.at(depth).stage
    if not stage.passed:
        return known.besides(depth, ("leads", c, d), at_least(c, d, 1))
    return known.besides(depth, ("edges", c, d), at_least(c, d, Fraction(1, stage.count.grid)))


def _looking_back(earlier: range, known: Assumed, rival: int, other: int) -> list[Assumed]:
    """The rival leads in the first of these rounds in which the two differ, if there is one."""
    found = []
    for depth in earlier[:-1]:
        found.append(_leading(known, depth, rival, other))
        known = known.besides(depth, ("was-ahead", rival, other), at_least(rival, other))
        known = known.besides(depth, (_TIES_WITH, other, rival), at_least(other, rival))
    last = known.besides(earlier[-1], ("was-ahead", rival, other), at_least(rival, other))
    return [*found, last]


def _split_batch(on: OnBatch, known: Assumed) -> list[Assumed]:
    """These were not excluded as sure losers. So, with every surplus, they catch one of the rest;
    unless the split is wrong about who of the continuing has a surplus.
    """
    stage, step = known.at(on.depth)
    losers, reached = frozenset(on.losers), frozenset(on.reached)
    if step is None or not losers | reached <= stage.continuing:
        raise Invalid("a batch is split that is not of continuing candidates")
    if len(losers) not in _sizes_passed_over(stage, step):
        raise Invalid("a batch is split where the count would not have excluded it")
    found, winners = [], tuple(sorted(reached | stage.waiting))
    for c in sorted(stage.continuing):
        has_it = ("reaches", c), LinearCondition({c: 1}, quota=-1)
        lacks_it = ("short", c, 0), LinearCondition({c: -1}, quota=1)
        stated, opposite = (has_it, lacks_it) if c in reached else (lacks_it, has_it)
        if not known.condition(on.depth, stated[0]):
            found.append(known.besides(on.depth, *opposite))
            known = known.besides(on.depth, *stated)
    for d in sorted(stage.continuing - losers):
        name = ("catch", d, tuple(sorted(losers)), winners)
        found.append(known.besides(on.depth, name, catching(d, losers, winners)))
    return found


def _sizes_passed_over(stage: ProofStage, step: ProofStep) -> range:
    """The numbers of sure losers whom the count would have excluded instead of taking this step."""
    options = stage.options
    if step.action == "exclude":
        return range(len(step.who) + 1, stage.largest_batch + 1)
    after_losers = "on-transfer" if step.action == "elect" else "at-once"
    if options.defer and options.elect == after_losers:
        return range(1, stage.largest_batch + 1)
    return range(0)
