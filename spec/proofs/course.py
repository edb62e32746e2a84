"""The courses of a weighted inclusive Gregory count: its stages, and the steps between them."""

from collections.abc import Iterator
from fractions import Fraction
from functools import cached_property
from math import ceil
from typing import NamedTuple

from swapcheck.spec.proofs.coverage import CheckedCount
from swapcheck.spec.proofs.rankings import Numbered, RowSet
from swapcheck.spec.proofs.syntax import ProofStep
from swapcheck.spec.time_limits import spend


class Ranges(NamedTuple):
    quota: tuple[Fraction | int, Fraction | int]
    shares: tuple[tuple[int, int], ...] = ()


class CountPosition(NamedTuple):
    """All that fixes the cell of a ranking, however the count came here."""

    continuing: Numbered
    waiting: Numbered = frozenset()
    """The elected whose surplus has yet to move."""
    passed: tuple[int, ...] = ()
    elections: tuple[tuple[int, Numbered, int], ...] = ()
    """Each winner, with who else was continuing and how many surpluses had moved at the time."""

    def after(self, step: ProofStep) -> "CountPosition":
        continuing, waiting, passed, elections = self
        if step.action == "transfer":
            return CountPosition(
                continuing, waiting.difference(step.who), passed + step.who, elections
            )
        continuing = continuing.difference(step.who)
        if step.action == "exclude":
            return CountPosition(continuing, waiting, passed, elections)
        elections += ((step.who[0], continuing, len(passed)),)
        return CountPosition(continuing, waiting.union(step.who), passed, elections)

    def ending(self, k: int) -> tuple[Numbered, Numbered]:
        """Who is sure to be elected, and who may be."""
        elected = self.waiting.union(self.passed)
        hopeful = elected | self.continuing
        if len(elected) == k:
            return elected, elected
        return hopeful if len(hopeful) <= k else elected, hopeful


class ProofStage:
    def __init__(
        self, count: CheckedCount, position: CountPosition, before: "ProofStage | None" = None
    ) -> None:
        self.count, self.position, self.before = count, position, before
        self.continuing, self.waiting, self.passed, self.elections = position
        self.depth = count.m - len(self.continuing) + len(self.passed)
        """Each step adds to it, and every course to this position has come equally deep."""
        is_last_seat = len(self.elections) == count.k - 1 > 0
        self.options = count.for_the_last_seat if is_last_seat else count.options

    # What may come next

    @property
    def is_election_due(self) -> bool:
        """Whether one who has the quota would be elected now, before any surplus moves."""
        if not self.count.has_quota:
            return False
        if not self.waiting or self.options.elect == "at-once":
            return True
        just_elected = self.elections[-1][1:] == (self.continuing, len(self.passed))
        return self.options.elect == "in-rounds" and just_elected

    @property
    def elects_singly(self) -> bool:
        """Otherwise all who have the quota are elected, and we take them in the list's order."""
        return self.options.elect in ("one-at-a-time", "on-transfer")

    @property
    def losers_go_first(self) -> bool:
        """Whether sure losers are excluded even before an election that is due."""
        return self.options.elect == "on-transfer" and self.options.defer

    @property
    def largest_batch(self) -> int:
        seats = self.count.k - len(self.elections)
        return len(self.continuing) - seats if self.options.exclude == "batch" else 1

    def steps(self, ranges: Ranges) -> Iterator[ProofStep]:
        """Every step that could come next, but for some that the tallies plainly rule out."""
        options = self.options
        if self.waiting and not (self.is_election_due or options.defer):
            yield from self._transfers()
            return
        least, most = self._tallies(ranges)
        lowest_quota, highest_quota = (quota * self.count.unit for quota in ranges.quota)
        surely_due = []
        if self.is_election_due:
            surely_due = [c for c in self.continuing if least[c] > highest_quota]
            for c in self.continuing:
                must_wait = not self.elects_singly and any(d < c for d in surely_due)
                if most[c] >= lowest_quota and not must_wait:
                    yield ProofStep("elect", (c,))
        if surely_due and not self.losers_go_first:
            return
        yield from self._transfers()
        if not self.waiting or (options.defer and options.elect != "on-transfer"):
            yield from self._exclusions(least, most)

    def _transfers(self) -> list[ProofStep]:
        if self.waiting and self.options.surplus == "together":
            return [ProofStep("transfer", tuple(sorted(self.waiting)))]
        return [ProofStep("transfer", (c,)) for c in self.waiting]

    def _exclusions(self, least: list[int], most: list[int]) -> Iterator[ProofStep]:
        """Those who go have, in all, no more votes than anyone who stays."""
        candidates, largest = sorted(self.continuing), self.largest_batch
        seats = self.count.k - len(self.elections)
        ceiling = sorted(most[c] for c in candidates)[-seats]  # so many stay
        unfinished: list[tuple[tuple[int, ...], int, int]] = [((), 0, 0)]
        while unfinished:
            spend()
            chosen, start, had = unfinished.pop()
            for place in range(start, len(candidates)):
                who, votes = (*chosen, candidates[place]), had + least[candidates[place]]
                if votes > ceiling:
                    continue
                if all(votes <= most[d] for d in candidates if d not in who):
                    yield ProofStep("exclude", who)
                if len(who) < largest:
                    unfinished.append((who, place + 1, votes))

    def _tallies(self, ranges: Ranges) -> tuple[list[int], list[int]]:
        """Bounds on each. No ballot is worth more than one vote."""
        count, rankings = self.count, self.count.rankings
        if count.lists_every_step:
            return [0] * count.m, [ceil(ranges.quota[1]) * count.unit] * count.m
        low = count.least_values(tuple(low for low, _ in ranges.shares))
        high = count.most_values(tuple(high for _, high in ranges.shares))
        slack = rankings.most_changed * count.unit
        least, most = [-slack] * count.m, [slack] * count.m
        for cell, rows in self.cells.items():
            holder, through = divmod(cell, 1 << count.bits)
            if holder in self.continuing:
                voters = rankings.voters(rows)
                least[holder] += voters * low[through]
                most[holder] += voters * high[through]
        return [max(0, votes) for votes in least], most

    # Where the ballots are

    @cached_property
    def _onward(self) -> list[int | None]:
        return self.count.onward(self.continuing | self.waiting, self.passed)

    @cached_property
    def cells(self) -> dict[int, RowSet]:
        """The rankings in each cell."""
        count, rankings = self.count, self.count.rankings
        cells, moving, onward = {}, {}, self._onward
        if self.before is None:
            cells[count.exhausted + 1], moving[0] = rankings.removed, rankings.cast
        else:
            for cell, rows in self.before.cells.items():
                if (through := onward[cell]) is None:
                    cells[cell] = rows
                else:
                    moving[through] = moving.get(through, 0) | rows
        for through, rows in moving.items():
            for holder, preferring in rankings.tops(self.continuing).items():
                if arriving := rows & preferring:
                    cell = count.cell(holder, through)
                    cells[cell] = cells.get(cell, 0) | arriving
        return cells

    def carried(self, scores: dict[int, int]) -> dict[int, int]:
        """From the best score of any ranking in each cell at an earlier stage, to the same here.

        Nobody may have been elected in between, except by the step from that stage.
        """
        found, moving, onward = {}, dict[int, int](), self._onward
        for cell, score in scores.items():
            if (through := onward[cell]) is None:
                found[cell] = score
            elif score > moving.setdefault(through, score):
                moving[through] = score
        for through, score in moving.items():
            for holder in (*self.continuing, self.count.m):
                cell = self.count.cell(holder, through)
                if score > found.setdefault(cell, score):
                    found[cell] = score
        return found

    @cached_property
    def reachable(self) -> dict[int, int]:
        """The cells in which a ranking that is not empty can be, each with a score of 0."""
        if self.before is None:
            return {self.count.cell(c, 0): 0 for c in self.continuing}
        return self.carried(self.before.reachable)
