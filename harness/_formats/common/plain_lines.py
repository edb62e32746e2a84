"""Ballot lines that hold nothing but numbers, read thousands at a time."""

import re
from collections.abc import Iterator, Sequence
from itertools import compress

import numpy as np

from swapcheck._formats.common.collecting import Collector, padded
from swapcheck._formats.common.source import BATCH, Source
from swapcheck.impl.arrays.ballots import Array
from swapcheck.spec.time_limits import spend

_END, _TIE = -1, -2
_SEPARATORS = bytes.maketrans(b",:}", b"   ")


class PlainLines:
    """Takes the regular ballots, and leaves every other line to the reader proper.

    A line that fits `pattern` is a count, then candidates' `labels`, perhaps with a last group in
    braces, and then `closing` further numbers.
    """

    def __init__(
        self, ballots: Collector, pattern: str, labels: Sequence[int], closing: int = 0
    ) -> None:
        self._ballots, self._closing, self._m = ballots, closing, len(labels)
        self._fits = re.compile(pattern, re.ASCII).fullmatch
        self._numbers = np.full(100_000, -1, np.int16)
        for c, label in enumerate(labels):
            if label < len(self._numbers):
                self._numbers[label] = c
        self.taken = 0
        self.short = 0
        """How many of the lines taken leave out a candidate."""

    def others(self, source: Source, after: int, until: int) -> Iterator[tuple[int, str]]:
        """The lines after `after` that are left, with their numbers. None past `until` is taken."""
        for start in range(after, until, BATCH):
            if start > after:
                spend()
            lines = source.lines[start : min(start + BATCH, until)]
            taken = np.fromiter(map(bool, map(self._fits, lines)), np.bool_, len(lines))
            if taken.any():
                fitting = list(compress(lines, taken.tolist()))
                taken[taken] = self._take(fitting, np.flatnonzero(taken) + start + 1)
            for i in np.flatnonzero(~taken).tolist():
                yield start + i + 1, lines[i]
        yield from source.numbered(max(after, until))

    def _take(self, lines: list[str], numbers: Array) -> Array:
        text = f" {_END} ".join([*lines, ""]).encode().translate(_SEPARATORS)
        values = np.fromstring(text.replace(b"{", b"%d " % _TIE), np.int64, sep=" ")
        ends, ties = np.flatnonzero(values == _END), np.flatnonzero(values == _TIE)
        starts = np.append(0, ends[:-1] + 1)
        lengths = ends - starts - 1 - self._closing
        tying = np.searchsorted(ends, ties)
        lengths[tying] -= 1
        ranked = lengths.copy()
        ranked[tying] = ties - starts[tying] - 1
        is_label = values >= 0
        is_label[starts] = is_label[ends - self._closing] = False
        order = padded(self._numbers[values[is_label]], lengths, self._m)
        taken = self._ballots.take_regular(numbers, order, lengths, values[starts], ranked)
        self.taken += int(taken.sum())
        self.short += int((taken & (lengths < self._m)).sum())
        return taken
