"""An STV count as a chain of stages, and the search through every way of drawing its lots."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from swapcheck.impl.arrays.ballots import Array, Ballots
from swapcheck.impl.arrays.families import union
from swapcheck.spec.outcome import Family, Outcome
from swapcheck.spec.stv.count import Action
from swapcheck.spec.time_limits import spend

COUNT_STEPS = 1_000  # what a count on arrays is charged, so the first 1,500 do without Numba


class Step(NamedTuple):
    """`action` applies to all of `sure`, and to `draw` members of `pool` chosen by lot."""

    action: Action
    sure: Sequence[int] = ()
    pool: Sequence[int] = ()
    draw: int = 0
    tied: Sequence[int] = ()
    """Who was tied, before earlier stages were consulted."""

    @staticmethod
    def one_of(action: Action, pool: Sequence[int], tied: Sequence[int]) -> "Step":
        if len(pool) == 1:
            return Step(action, pool, tied=tied if len(tied) > 1 else ())
        return Step(action, (), pool, 1, tied)


class SkippedStages(Exception):
    """A tie turns on stages that a joint exclusion passed over."""


class Count(ABC):
    """One stage. Votes are whole numbers of 1/`scale`; `tally` ends with a spare entry."""

    ballots: Ballots
    k: int
    elected: frozenset[int]
    continuing: frozenset[int]
    leaving: frozenset[int] = frozenset()
    """The excluded who still hold papers."""
    holder: Array
    """The candidate with whom each line rests, or -1."""
    tally: list[int]
    quota: int
    has_quota = True
    scale: int

    @abstractmethod
    def step(self) -> Step:
        """What happens next, while seats are open and contested."""

    @abstractmethod
    def after(self, action: Action, who: Sequence[int]) -> "Count": ...

    @abstractmethod
    def key(self) -> Hashable:
        """Equal for two stages only if they have the same future."""

    @abstractmethod
    def least_quota(self, staying: int) -> int:
        """The quota's floor while exclusions leave `staying` votes put; 0 if others could move."""

    @abstractmethod
    def interchangeable(self, lowest: Sequence[int]) -> bool:
        """If these pass no votes on, whether they go, in any order, before all else."""

    @property
    def seats(self) -> int:
        return self.k - len(self.elected)

    def next_step(self) -> Step:
        if self.seats == len(self.continuing):
            return Step("elect", sorted(self.continuing))
        return self.step()

    def ends_with(self, step: Step) -> bool:
        return step.action == "elect" and len(step.sure) + step.draw == self.seats

    def highest(self, among: Sequence[int]) -> Step:
        """Elect these, or as many as there are seats for."""
        ranked = sorted(among, key=lambda c: (-self.tally[c], c))
        votes, seats = [self.tally[c] for c in ranked], self.seats
        if len(ranked) <= seats or votes[seats - 1] > votes[seats]:
            return Step("elect", ranked[:seats])
        tied = [c for c in ranked if self.tally[c] == votes[seats]]
        sure = ranked[: ranked.index(tied[0])]
        return Step("elect", sure, tied, seats - len(sure), tied)

    def without(self, idle: Sequence[int]) -> Step:
        """Exclude the lowest, who are tied and pass nothing on, as far as seats allow."""
        if len(self.continuing) - len(idle) >= self.seats:
            return Step("exclude", idle)
        return self.highest(list(self.continuing))

    def marked(self, who: Sequence[int] | frozenset[int]) -> Array:
        """A mask over candidates, in which the padding -1 finds False."""
        mask = np.zeros(self.ballots.m + 1, np.bool_)
        mask[list(who)] = True
        return mask


def all_winners(first: Count) -> Outcome:
    try:
        return _search(first, jointly=True)
    except SkippedStages:
        return _search(first, jointly=False)


def _search(first: Count, *, jointly: bool) -> Outcome:
    named = first.ballots.named
    found: dict[Family, None] = {}
    seen: set[Hashable] = set()
    stack: list[Iterator[Count]] = [iter([first])]
    while stack:
        if (count := next(stack[-1], None)) is None:
            stack.pop()
            continue
        count, step = _until_lot(count, jointly)
        if count.ends_with(step):
            ending = Family(named([*count.elected, *step.sure]), named(step.pool), step.draw)
            found.update(dict.fromkeys(map(Family, ending) if step.draw == 1 else [ending]))
        elif (key := count.key()) not in seen:
            seen.add(key)
            reach = Family(named(count.elected), named(count.continuing), count.seats)
            stack.append(_draws(count, step, reach, found))
    return union(found)


def _until_lot(count: Count, jointly: bool) -> tuple[Count, Step]:
    """Go on to the next step that needs a lot or ends the count."""
    while True:
        spend()
        step = count.next_step()
        if step.draw and step.action == "exclude":
            step = _shortcut(count, step, jointly)
        if step.draw or count.ends_with(step):
            return count, step
        count = count.after(step.action, step.sure)


def _draws(count: Count, step: Step, reach: Family, found: dict[Family, None]) -> Iterator[Count]:
    """The stage after each result of a lot, until all that they could lead to has been found."""
    for c in step.pool:
        if reach.count <= len(found) and all(Family(w) in found for w in reach):
            return
        yield count.after(step.action, [c])


def _shortcut(count: Count, step: Step, jointly: bool) -> Step:
    """Avoid a lot whose result cannot matter, as among write-ins with a vote each."""
    ranked = sorted(count.continuing, key=count.tally.__getitem__)
    votes = [count.tally[c] for c in ranked]
    total, staying = sum(votes), 0
    for cut in range(len(ranked) - 1, 1, -1) if jointly else ():
        staying += votes[cut]
        moving = total - staying
        doomed = moving < votes[cut] and len(ranked) - cut >= count.seats
        if doomed and votes[-1] + moving < count.least_quota(staying):
            return Step("exclude", ranked[:cut])
    rows = count.marked(step.tied)[count.holder] & (count.ballots.weights > 0)
    choices = count.marked(count.continuing)[count.ballots.order[rows]].sum(axis=1)
    if (choices == 1).all() and count.interchangeable(step.tied):
        return count.without(step.tied)
    return step
