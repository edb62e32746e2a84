"""The ballots and all that they may become, as sets that whole-number operations can divide up.

A set of rows is an integer with one bit for each. The rows come in layers, each with one row for
each line of the election. The first layer has the lines as they were cast, and so a set of lines
is a set of rows too. Each later layer has alternatives of one cost.
"""

from collections import defaultdict
from functools import lru_cache
from itertools import count, zip_longest
from operator import lshift

from swapcheck.spec.proofs.allowance import ANY, REMOVED, Allowance, NumberedRanking
from swapcheck.spec.time_limits import spend

RowSet = int
Numbered = frozenset[int]

MOST_CANDIDATES = 250
_REMEMBERED_BITS = 200_000_000
_REMEMBERED_SETS = 16_384  # small sets take more room in a cache than their bits
_NOBODY, _IS_REMOVED, _NO_ROW = 253, 254, 255


class RankingsInPlay:
    def __init__(self, allowance: Allowance, m: int) -> None:
        self.m, self.budget = m, allowance.budget
        lines = sorted(allowance.lines, key=allowance.lines.__getitem__, reverse=True)
        self.lines: RowSet = (1 << len(lines)) - 1
        self.to_any: dict[int, RowSet] = defaultdict(int)
        """By cost, the lines that may become any ranking."""
        self._width, self._changeable = len(lines), 0
        self._layers: dict[int, range] = {0: range(1)}
        """By cost, the numbers of its layers."""
        self._read(self._laid_out(lines, allowance))
        voters = [allowance.lines[line] for line in lines]
        self._digits = [
            _rows_where(bytes(n >> digit & 1 for n in voters), 1)
            for digit in range(max(voters, default=0).bit_length())
        ]
        """The lines that have each binary digit in their number of voters."""
        self.tops = lru_cache(512)(self._tops)
        # Neighbouring leaves ask about the same sets again and again.
        remembered = _REMEMBERED_BITS // max(1, self.cast.bit_length())
        self.lines_by_cost = lru_cache(remembered)(self._lines_by_cost)
        self.voters = lru_cache(min(remembered, _REMEMBERED_SETS))(self._voters)
        self.is_replacing = len(self._layers) == 1 and self.to_any == {1: self.lines}
        self.most_changed = min(self.budget, self.voters(self._changeable))
        """Each unit of the budget changes at most one ballot."""

    def _laid_out(self, lines: list[NumberedRanking], allowance: Allowance) -> list[bytes]:
        """The ranking of each row."""
        listed: dict[int, list[list[bytes]]] = defaultdict(lambda: [[] for _ in lines])
        for number, line in enumerate(lines):
            spend()
            alternatives = allowance.alternatives(line)
            if any(alternatives.values()):
                self._changeable |= 1 << number
            for new, cost in alternatives.items():
                if new == ANY:
                    self.to_any[cost] |= 1 << number
                elif cost:
                    listed[cost][number].append(bytes([_IS_REMOVED] if new == REMOVED else new))
        rows = list(map(bytes, lines))
        for cost, by_line in listed.items():
            start = len(rows) // self._width
            for layer in zip_longest(*by_line, fillvalue=bytes([_NO_ROW])):
                rows += layer
            self._layers[cost] = range(start, len(rows) // self._width)
        return rows

    def _read(self, rows: list[bytes]) -> None:
        longest = max([1, *map(len, rows)])
        table = b"".join(row.ljust(longest, bytes([_NOBODY])) for row in rows)
        self._placed: list[list[RowSet]] = []
        """For each place and candidate, the rows that have them there."""
        for place in range(longest):
            spend()
            column = table[place::longest]
            self._placed.append([_rows_where(column, c) for c in range(self.m)])
        self.removed = _rows_where(table[::longest], _IS_REMOVED)
        self._blank = _rows_where(table[::longest], _NOBODY)
        self.cast: RowSet = self._blank | sum(self._placed[0])
        """The rows that are ballots."""

    def _tops(self, continuing: Numbered) -> dict[int, RowSet]:
        """The rows by their first continuing choice, which is m for those that have none."""
        tops, undecided = dict.fromkeys(continuing, 0), self.cast
        for placed in self._placed:
            for c in continuing:
                if found := undecided & placed[c]:
                    tops[c] |= found
                    undecided ^= found
        return {**tops, self.m: undecided}

    def _voters(self, rows: RowSet) -> int:
        """How many cast one of these rows, before any change."""
        if not rows:
            return 0
        by_digit = map(int.bit_count, map(rows.__and__, self._digits))
        return sum(map(lshift, by_digit, count()))

    def _lines_by_cost(self, rows: RowSet) -> list[tuple[int, RowSet]]:
        """Each cost, with the lines that can become one of these rows for that."""
        found = []
        for cost, layers in self._layers.items():
            left, folded = len(layers), rows >> layers.start * self._width
            folded = _lowest(folded, left * self._width)
            while folded and left > 1:  # lay the upper half of the layers on the lower
                left = (left + 1) // 2
                folded = _lowest(folded, left * self._width) | folded >> left * self._width
            if folded:
                found.append((cost, folded))
        return found

    def turnout(self, *, blanks: bool) -> tuple[int, int]:
        """The fewest and the most ballots that may count, after any changes."""
        counting = self.cast if blanks else self.cast ^ self._blank
        may_count = may_not = 0
        for _, lines in [*self.lines_by_cost(counting), *self.to_any.items()]:
            may_count |= lines
        for _, lines in self.lines_by_cost((self.cast | self.removed) ^ counting):
            may_not |= lines
        return self.voters(self.lines ^ may_not), self.voters(may_count)


def _rows_where(column: bytes, value: int) -> RowSet:
    digits = b"0" * value + b"1" + b"0" * (255 - value)
    return int(b"0" + column[::-1].translate(digits), 2)


def _lowest(rows: RowSet, bits: int) -> RowSet:
    return rows & _ones(bits)


@lru_cache(64)
def _ones(bits: int) -> RowSet:
    return (1 << bits) - 1
