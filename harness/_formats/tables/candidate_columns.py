"""A table with a column for each candidate, and ranks in its cells."""

from collections.abc import Sequence

import numpy as np

from swapcheck._formats.common import limits
from swapcheck._formats.common.collecting import Collector
from swapcheck._formats.common.names import candidate_names, identity, is_write_in
from swapcheck._formats.common.source import Source, at, quoted
from swapcheck._formats.tables import cells
from swapcheck._formats.tables.doubts import require_all_candidates
from swapcheck._formats.tables.grid import Grid
from swapcheck.impl.arrays.ballots import Array
from swapcheck.spec.election import Election

_EMPTY, _TEXT = -1, -2
_JUDGED_BY = 2000


def _meaning(word: str) -> int:
    if (rank := cells.rank_in(word)) is not None:
        return rank
    return _EMPTY if cells.is_no_choice(word) or identity(word) == "none" else _TEXT


class CandidateColumns:
    def __init__(
        self, source: Source, grid: Grid, headings: Sequence[str], offered: Sequence[int], line: int
    ) -> None:
        self._source, self._grid, self._headings = source, grid, headings
        questions = {identity(cells.split_heading(headings[j])[0]) for j in offered}
        bracketed = len(questions) == 1 and all(headings[j].endswith("]") for j in offered)
        self.columns = list(offered) if bracketed else self._candidates_among(offered)
        if not self.columns:
            raise at(line, "no column under this header holds ranks")
        limits.require_within(len(self.columns), limits.CANDIDATES, "candidates")
        self._written = [
            cells.split_heading(headings[j])[1] if bracketed else headings[j] for j in self.columns
        ]

    def _candidates_among(self, offered: Sequence[int]) -> list[int]:
        """An id, a weight or a comment is known by its heading or by its cells."""
        grid, headings = self._grid, self._headings
        kinds = {j: set(map(_meaning, set(grid.sample(j, _JUDGED_BY)))) - {_EMPTY} for j in offered}
        unlabelled = [j for j in offered if not cells.is_label(headings[j])]
        ranked = [j for j in unlabelled if kinds[j] != {_TEXT}]
        # Text amid the candidates is a mistake in a ballot, and is reported as one.
        sure = [j for j in unlabelled if ranked and ranked[0] <= j <= ranked[-1]]
        labelled = [
            j for j in offered if j not in unlabelled and kinds[j] and _TEXT not in kinds[j]
        ]
        return sorted(sure + [j for j in labelled if self._fills_gaps(j, sure, labelled)])

    def _fills_gaps(self, column: int, sure: Sequence[int], labelled: Sequence[int]) -> bool:
        """A candidate may be called Ward or Count; then the other columns leave room for them."""
        grid = self._grid
        fills = clashes = 0
        for row in range(min(_JUDGED_BY, len(grid.codes))):
            own = _meaning(grid.cell(row, column))
            others = [_meaning(grid.cell(row, j)) for j in sure]
            if own <= 0:
                continue
            if own in others or own > len(sure) + len(labelled):
                clashes += 1
            last = max(others, default=0)
            if own not in others and (own < last or own == 1):
                fills += 1
        return fills > 10 * clashes

    def _ranks(self) -> Array:
        """Unranked candidates take the rank m + 1."""
        grid, m = self._grid, len(self.columns)
        ranks = grid.mapped(self.columns, _meaning, _EMPTY)
        if (wrong := (ranks == _TEXT) | (ranks > m)).any():
            row, place = divmod(int(wrong.argmax()), m)
            j = self.columns[place]
            raise grid.fault(
                row,
                f"{quoted(grid.cell(row, j))} under {quoted(self._headings[j])} is not a rank from "
                f"1 to {m}; if that column is not a candidate, leave it out with --ignore-column",
            )
        zeros = (ranks == 0).sum(axis=1)
        if zeros.any():
            if (zeros[(ranks >= 0).any(axis=1)] == 1).all():
                cause = "every ballot has one 0, which may mean first or unranked"
                raise grid.fault(int(zeros.argmax()), f"{cause}; number the ranks from 1")
            self._source.note("marks", "A rank of 0 was read as unranked.")
        for place in np.flatnonzero((ranks <= 0).all(axis=0))[:20].tolist():
            self._source.note(
                "columns",
                f"Nobody ranked {quoted(self._written[place])}; if that is not a candidate, "
                "leave it out with --ignore-column.",
            )
        return np.where(ranks > 0, ranks, m + 1)

    def could_own(self, column: int) -> bool:
        """Ranks with no heading, amid the candidates."""
        amid = self.columns[0] < column < self.columns[-1] and not self._headings[column]
        return amid and any(_meaning(word) > 0 for word in self._grid.sample(column))

    def election(self, counts: Array) -> Election:
        grid, m = self._grid, len(self.columns)
        ranks = self._ranks()
        if not self._source.choices.layout:
            require_all_candidates(self._written, ranks)
        # Of two candidates with one rank, one is lost here, which makes the ballot irregular.
        order = np.full((len(counts), m + 1), -1, np.int16)
        np.put_along_axis(order, ranks - 1, np.arange(m, dtype=np.int16), axis=1)
        order, lengths = order[:, :m], (ranks <= m).sum(axis=1)
        order[np.arange(m) >= lengths[:, None]] = -1
        ballots = Collector(self._source, m, write_ins=any(map(is_write_in, self._written)))
        for row, line in grid.each(~ballots.take_regular(grid.lines, order, lengths, counts)):
            groups: list[list[int]] = [[] for _ in range(m + 1)]
            for c, rank in enumerate(ranks[row].tolist()):
                groups[rank - 1].append(c)
            ballots.add_ranks(line, groups[:m], int(counts[row]))
        return ballots.election(candidate_names(self._source, self._written))
