"""The courses of a weighted inclusive Gregory count, and the conditions that each step requires."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import NamedTuple

from swapcheck.spec.proofs.allowance import ANY, REMOVED, Allowance, NumberedRanking
from swapcheck.spec.proofs.syntax import Citation, ProofStep
from swapcheck.spec.stv.options import Options
from swapcheck.spec.time_limits import spend

Numbered = frozenset[int]


class LinearCondition(NamedTuple):
    """The condition Σ coefficient × tally + `quota` × the quota + `constant` ≥ 0."""

    tallies: dict[int, int]
    quota: int = 0
    constant: int = 0
    kept: int | None = None
    """The tallies are multiplied by one less this share."""
    of_cells: bool = False
    """The keys are cells, each standing for its number of ballots."""


StepConditions = dict[Citation, LinearCondition]


class RankingsInPlay:
    """Every ranking in play, and the rules of the count.

    A ranking's cell is `holder × 2**bits + through`, where `through` has bit i if it has been
    passed on by the ith surplus. The two cells after those are of the exhausted and of the removed.
    """

    def __init__(self, allowance: Allowance, m: int, k: int, options: Options) -> None:
        self.m, self.k, self.budget = m, k, allowance.budget
        self.has_quota = options.quota != "none"
        self.counts_blanks = options.blanks == "counted"
        by_earlier_rounds = (options.ties, options.last_tie) == ("backwards", "same")
        self.looks_back = self.has_quota and by_earlier_rounds
        self.units = 0 if options.decimals == "exact" else 10 ** int(options.decimals)
        """Each new value is cut to a multiple of one over this, unless it is 0."""
        self.bits = k - 1 if self.has_quota else 0
        self.exhausted = m << self.bits
        rows = {order: i for i, order in enumerate(allowance.lines)}
        self.voters = list(allowance.lines.values())
        self.alternatives = [
            tuple(
                (-1 if new == ANY else rows.setdefault(new, len(rows)), cost)
                for new, cost in allowance.alternatives(order).items()
                if cost
            )
            for order in allowance.lines
        ]
        """For each line, pairs of a row of `orders`, or -1 for any ranking, and a cost."""
        self.is_replacing = all(each == ((-1, 1),) for each in self.alternatives)
        self.orders = list(rows)
        self.quotas = self._droop_range() if self.has_quota else (0, sum(self.voters))
        self.tops = cache(self._tops)

    def _droop_range(self) -> tuple[int, int]:
        """The quotas for the fewest and the most ballots that may count, after any changes."""
        fewest = most = 0
        for order, voters, alternatives in zip(self.orders, self.voters, self.alternatives):
            counts = bool(order) or self.counts_blanks
            removals = [row != -1 and self.orders[row] == REMOVED for row, _ in alternatives]
            if counts and not any(removals):
                fewest += voters
            if counts or not all(removals):
                most += voters
        return fewest // (self.k + 1) + 1, most // (self.k + 1) + 1

    def _tops(self, continuing: Numbered) -> list[int]:
        return [next((c for c in order if c in continuing), self.m) for order in self.orders]

    def quota_conditions(self) -> StepConditions:
        """Droop's quota q is the whole number with (k + 1)(q − 1) ≤ n < (k + 1)q."""
        holders = range(self.m + 1 if self.counts_blanks else self.m)  # blanks are exhausted
        divisor = self.k + 1
        return {
            ("quota-high-enough",): LinearCondition(dict.fromkeys(holders, -1), divisor, -1),
            ("quota-low-enough",): LinearCondition(dict.fromkeys(holders, 1), -divisor, divisor),
        }


@dataclass(frozen=True)
class ProofStage:
    """A stage of a count. Equal stages put each ranking in the same cell, however they were
    reached.
    """

    ballots: RankingsInPlay
    continuing: Numbered
    waiting: Numbered = frozenset()
    passed: NumberedRanking = ()
    outline: tuple[tuple[str, int, Numbered], ...] = ()
    """Each election and transfer, with those who were continuing before it."""
    before: "ProofStage | None" = field(default=None, compare=False, repr=False)

    def ending(self) -> tuple[Numbered, Numbered]:
        """Who is sure to be elected, and who may be."""
        elected = self.waiting.union(self.passed)
        hopeful = elected | self.continuing
        if len(elected) == self.ballots.k:
            return elected, elected
        return hopeful if len(hopeful) <= self.ballots.k else elected, hopeful

    def is_last(self) -> bool:
        sure, possible = self.ending()
        return sure == possible

    def steps(self) -> Iterator[tuple[ProofStep, StepConditions, "ProofStage"]]:
        """Every step that could come next, with its conditions and the stage after it."""
        spend()
        ballots, continuing = self.ballots, self.continuing
        waiting, passed = self.waiting, self.passed
        short: StepConditions = {}
        if ballots.has_quota:
            gap = 0 if passed else 1  # until a surplus has moved, the tallies are whole
            short = {("short", c, gap): LinearCondition({c: -1}, 1, -gap) for c in continuing}
            for c in continuing:
                # Of those who have the quota, the first in the list is elected first.
                first = {("short", d, gap): short["short", d, gap] for d in continuing if d < c}
                reaches: StepConditions = {("reaches", c): LinearCondition({c: 1}, -1)}
                outline = (*self.outline, ("elect", c, continuing))
                after = ProofStage(ballots, continuing - {c}, waiting | {c}, passed, outline, self)
                yield ProofStep("elect", c), reaches | first, after
        for c in waiting:
            surplus = len(passed)
            keeps: StepConditions = {
                ("keeps-enough", c, surplus): LinearCondition({c: 1}, -1, kept=surplus),
                ("keeps-no-more", c, surplus): LinearCondition({c: -1}, 1, kept=surplus),
            }
            highest = dict(ahead(c, d) for d in waiting - {c})
            outline = (*self.outline, ("transfer", c, continuing))
            after = ProofStage(ballots, continuing, waiting - {c}, (*passed, c), outline, self)
            yield ProofStep("transfer", c), short | keeps | highest, after
        if not waiting:
            for c in continuing:
                lowest = dict(ahead(d, c) for d in continuing - {c})
                yield ProofStep("exclude", c), short | lowest, self.leaving(continuing - {c})

    def leaving(self, continuing: Numbered) -> "ProofStage":
        """The stage after exclusions that leave these."""
        return ProofStage(self.ballots, continuing, self.waiting, self.passed, self.outline, self)

    @cached_property
    def onward(self) -> list[int | None]:
        """For each cell: None if a ballot that was in it stays, or else its new `through`."""
        bits, holders = self.ballots.bits, self.continuing | self.waiting
        bit = {c: 1 << i for i, c in enumerate(self.passed)}
        cells = (divmod(cell, 1 << bits) for cell in range(self.ballots.exhausted))
        return [
            *(None if c in holders else through | bit.get(c, 0) for c, through in cells),
            None,
            None,
        ]

    def cell(self, holder: int, through: int) -> int:
        return min(holder << self.ballots.bits | through, self.ballots.exhausted)

    @cached_property
    def cells(self) -> list[int]:
        """The cell of each ranking in play."""
        tops, onward = self.ballots.tops(self.continuing), self.onward
        if self.before is None:
            removed = self.ballots.exhausted + 1
            return [
                removed if order == REMOVED else self.cell(top, 0)
                for top, order in zip(tops, self.ballots.orders)
            ]
        bits = self.ballots.bits
        into = [[self.cell(c, t) for c in range(self.ballots.m + 1)] for t in range(1 << bits)]
        return [
            cell if (through := onward[cell]) is None else into[through][top]
            for cell, top in zip(self.before.cells, tops)
        ]

    def carried(self, scores: dict[int, int]) -> dict[int, int]:
        """From the best score of any ranking in each cell at the stage before, to the same here."""
        found = {cell: score for cell, score in scores.items() if self.onward[cell] is None}
        moving: dict[int, int] = {}
        for cell, score in scores.items():
            if (through := self.onward[cell]) is not None:
                moving[through] = max(score, moving.get(through, score))
        for through, score in moving.items():
            for cell in (self.cell(c, through) for c in (*self.continuing, self.ballots.m)):
                found[cell] = max(score, found.get(cell, score))
        return found

    @cached_property
    def reachable(self) -> dict[int, int]:
        """The cells in which a ranking that is not empty can be, each with a score of 0."""
        if self.before is None:
            return {self.cell(c, 0): 0 for c in self.continuing}
        return self.carried(self.before.reachable)


def at_least(c: int, d: int) -> LinearCondition:
    """That c has at least the votes of d."""
    return LinearCondition({c: 1, d: -1})


def ahead(c: int, d: int) -> tuple[Citation, LinearCondition]:
    return ("ahead", c, d), at_least(c, d)
