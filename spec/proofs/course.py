"""The courses of a weighted inclusive Gregory count, and the conditions that each step requires."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import Any, NamedTuple

from swapcheck.spec.proofs.allowance import ANY, REMOVED, Allowance, NumberedRanking
from swapcheck.spec.stv.options import Options
from swapcheck.spec.time_limits import spend

Numbered = frozenset[int]
Citation = tuple[Any, ...]
"""A condition as a proof cites it, such as `("ahead", 3, 5)`."""


class LinearCondition(NamedTuple):
    """The condition Σ coefficient × tally + `quota` × the quota + `constant` ≥ 0."""

    tallies: dict[int, int]
    quota: int = 0
    constant: int = 0
    kept: int | None = None
    """The tallies are multiplied by one less this share."""
    of_cells: bool = False
    """The keys are cells, each standing for its number of ballots."""


class RankingsInPlay:
    """Every ranking in play, and the rules of the count.

    A ranking's cell is `holder × 2**bits + through`, where `through` has bit i if it has been
    passed on by the ith surplus. The two cells after those are of the exhausted and of the removed.
    """

    def __init__(self, allowance: Allowance, m: int, k: int, options: Options) -> None:
        self.m, self.k, self.budget = m, k, allowance.budget
        self.has_quota = has_quota = options.quota != "none"
        self.counts_blanks = counts_blanks = options.blanks == "counted"
        self.looks_back = has_quota and (options.ties, options.last_tie) == ("backwards", "same")
        self.units = 0 if options.decimals == "exact" else 10 ** int(options.decimals)
        """Each new value is cut to a multiple of one over this, unless it is 0."""
        self.bits = (k - 1) * has_quota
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
        counted = [bool(order) or counts_blanks for order in allowance.lines]
        targets = [{row == rows.get(REMOVED) for row, _ in each} for each in self.alternatives]
        lines = list(zip(self.voters, counted, targets))
        fewest = sum(n for n, counts, removal in lines if counts and True not in removal)
        most = sum(n for n, counts, removal in lines if counts or False in removal)
        self.quotas = (
            (fewest // (k + 1) + 1, most // (k + 1) + 1) if has_quota else (0, sum(self.voters))
        )
        self.tops = cache(self._tops)

    def _tops(self, continuing: Numbered) -> list[int]:
        return [next((c for c in order if c in continuing), self.m) for order in self.orders]

    def quota_conditions(self) -> dict[Citation, LinearCondition]:
        """Droop's quota q is the whole number with (k + 1)(q − 1) ≤ n < (k + 1)q."""
        holders, divisor = range(self.m + self.counts_blanks), self.k + 1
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

    def steps(self) -> Iterator[tuple[str, dict[Citation, LinearCondition], "ProofStage"]]:
        """Every step that could come next, with its conditions and the stage after it."""
        spend()
        ballots, continuing, waiting, passed = (
            self.ballots,
            self.continuing,
            self.waiting,
            self.passed,
        )
        gap = int(not passed)  # until a surplus has moved, the tallies are whole
        short: dict[Citation, LinearCondition] = {
            ("short", c, gap): LinearCondition({c: -1}, 1, -gap)
            for c in continuing
            if ballots.has_quota
        }
        for c in continuing if ballots.has_quota else ():
            first = {name: row for name, row in short.items() if name[1] < c}
            outline = (*self.outline, ("elect", c, continuing))
            after = ProofStage(ballots, continuing - {c}, waiting | {c}, passed, outline, self)
            yield f"elect {c}", first | {("reaches", c): LinearCondition({c: 1}, -1)}, after
        for c in waiting:
            keeps: dict[Citation, LinearCondition] = {
                (name, c, len(passed)): LinearCondition({c: sign}, -sign, kept=len(passed))
                for name, sign in (("keeps-enough", 1), ("keeps-no-more", -1))
            }
            outline = (*self.outline, ("transfer", c, continuing))
            after = ProofStage(ballots, continuing, waiting - {c}, (*passed, c), outline, self)
            yield f"transfer {c}", short | keeps | dict(ahead(c, d) for d in waiting - {c}), after
        for c in () if waiting else continuing:
            lowest = dict(ahead(d, c) for d in continuing - {c})
            yield f"exclude {c}", short | lowest, self.leaving(continuing - {c})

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
            return [
                self.cell(top, 0) + (order == REMOVED)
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


def ahead(c: int, d: int) -> tuple[Citation, LinearCondition]:
    return ("ahead", c, d), LinearCondition({c: 1, d: -1})
