"""A table with a column for each rank, and names in its cells."""

import difflib
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from swapcheck._formats.common import limits
from swapcheck._formats.common.collecting import Collector
from swapcheck._formats.common.irregular import OVERVOTE
from swapcheck._formats.common.names import candidate_names, identity, is_write_in, tidy
from swapcheck._formats.common.source import Source, at, plain_digits, quoted
from swapcheck._formats.tables import cells
from swapcheck._formats.tables.grid import Grid
from swapcheck.impl.arrays.ballots import Array
from swapcheck.spec.election import Election

_EMPTY = -1
_MARK_OR_NAME = {"0", "none", "abstain"}
_COMPARED = 200


class RankColumns:
    def __init__(
        self,
        source: Source,
        grid: Grid,
        headings: Sequence[str],
        columns: Sequence[int],
        line: int,
        unfinished: int | None,
    ) -> None:
        self._source, self._grid = source, grid
        self.columns = list(columns or range(grid.codes.shape[1]))
        found = [cells.rank_heading(headings[j]) for j in columns]
        ranks = [heading.rank for heading in found if heading]
        if gaps := [rank for rank, later in pairwise(ranks) if cells.LAST > later > rank + 1]:
            raise at(line, f"there is no column for rank {gaps[0] + 1}")
        self._headings = {identity(headings[j]) for j in columns if not headings[j].isdecimal()}
        self._numbers: dict[str, int] = {}
        self._spellings: list[list[str]] = []
        self._ties: list[list[int]] = []
        self._marks: dict[str, None] = {}
        codes = grid.distinct(self.columns)
        limits.require_within(len(codes), 10 * limits.CANDIDATES, "different names")
        self._used = {identity(grid.words[c]) for c in codes}
        self._padding = {mark for mark in self._used & _MARK_OR_NAME if self._only_pads(mark)}
        self._choices = grid.mapped(self.columns, self._meaning, _EMPTY)
        if not self._numbers:
            raise at(line, "no ballot under this header names a candidate")
        if cells.LAST in ranks and len(self._numbers) > len(ranks):
            raise at(
                line,
                f"{quoted(headings[columns[-1]])} does not say who comes between, among "
                f"{len(self._numbers)} candidates; --ignore-column leaves those marks unranked",
            )
        self._all_headings = headings
        self._mentions = np.bincount(
            self._choices[self._choices >= 0], minlength=len(self._numbers)
        )
        if grid.lines[-1] == unfinished:
            self._require_last_name_whole()

    def _only_pads(self, mark: str) -> bool:
        """`None` may be a candidate, but not if nobody is ever ranked after it."""
        no_choice, the_mark, a_choice = 0, 1, 2

        def kind(word: str) -> int:
            if identity(word) == mark:
                return the_mark
            return no_choice if cells.is_no_choice(word) else a_choice

        kinds = self._grid.mapped(self.columns, kind, no_choice)
        marked = kinds == the_mark
        followed = (marked.cumsum(axis=1) > 0) & (kinds == a_choice)
        return bool(marked.sum(axis=1).max() > 1 or not followed.any())

    def _meaning(self, word: str) -> int:
        """A candidate's number, `_EMPTY`, or below that an index into `_ties`."""
        key = identity(word)
        if cells.is_no_choice(word) or key in self._padding:
            if any(map(str.isalnum, key)):
                self._marks[tidy(word)] = None
            return _EMPTY
        if key in self._headings or "\n" in word.strip() or word.strip().startswith("#REF"):
            cause = "repeats the header" if key in self._headings else "is not a name"
            raise self._grid.fault(self._row_of(word), f"{quoted(word.strip())} {cause}")
        if key.replace(" ", "") == "overvote":
            self._ties.append([OVERVOTE])
        elif len(parts := self._joined(word)) > 1:
            self._ties.append([self._number(part) for part in parts])
        else:
            return self._number(parts[0])
        return _EMPTY - len(self._ties)

    def _joined(self, word: str) -> list[str]:
        """The candidates in a cell. Ann=Bob is a tie, but E=mc2 and Smith, Jo are names."""
        for mark in ("|", ";", "=", ",", "/"):
            parts = [part for part in word.split(mark) if part.strip()]
            known = [identity(part) in self._used for part in parts]
            if mark in word and parts and (all(known) or (mark in "|;" and any(known))):
                return parts
        return word.split("|") if all(map(str.strip, word.split("|"))) else [word]

    def _number(self, word: str) -> int:
        key = identity(word)
        number = self._numbers.setdefault(plain_digits(key) or key, len(self._numbers))
        limits.require_within(len(self._numbers), limits.CANDIDATES, "candidates")
        if number == len(self._spellings):
            self._spellings.append([])
        self._spellings[number].append(word)
        return number

    def _row_of(self, word: str) -> int:
        here = self._grid.codes[:, self.columns] == self._grid.words.index(word)
        return int(here.any(axis=1).argmax())

    def _require_last_name_whole(self) -> None:
        keys = list(self._numbers)
        for c in [c for c in self._choices[-1].tolist() if c >= 0][-1:]:
            longer = any(key != keys[c] and key.startswith(keys[c]) for key in keys)
            if longer and self._mentions[c] == 1:
                name = quoted(tidy(self._spellings[c][0]))
                raise self._grid.fault(-1, f"the file is cut off within a name, at {name}")

    def could_own(self, column: int) -> bool:
        words = [word for word in self._grid.sample(column) if cells.rank_in(word) is None]
        if words and cells.mentions_a_rank(heading := self._all_headings[column]):
            brief = all(len(word.split()) <= 4 for word in words)
            if brief and not cells.is_label(heading) and "?" not in heading:
                return True
        return 2 * sum(identity(word) in self._numbers for word in words) > len(words)

    def _names(self) -> list[str]:
        """Each under its commonest spelling."""
        grid = self._grid
        uses = np.bincount(grid.codes[:, self.columns].ravel(), minlength=len(grid.words))
        tally: dict[str, int] = {}
        for c in np.flatnonzero(uses).tolist():
            tally[tidy(grid.words[c])] = tally.get(tidy(grid.words[c]), 0) + int(uses[c])
        names = []
        for words in self._spellings:
            forms = list(dict.fromkeys(map(tidy, words)))
            names.append(max(forms, key=lambda form: (tally.get(form, 0), form.istitle())))
            if others := ", ".join(quoted(form) for form in forms if form != names[-1]):
                self._source.note("name", f"{others} was read as {quoted(names[-1])}.")
        if self._marks:
            marks = ", ".join(map(quoted, self._marks))
            self._source.note("marks", f"Cells that were read as empty: {marks}.")
        self._note_slips(names)
        return candidate_names(self._source, names)

    def _note_slips(self, names: Sequence[str]) -> None:
        """A slip of the keys makes a candidate, and only the user can know that it is one."""
        mentions = dict(zip(names, self._mentions.tolist()))
        by_use = sorted(names, key=mentions.__getitem__)
        last = [names[c] for c in self._choices[-1].tolist() if c >= 0]
        if len(last) == 1 == mentions[last[0]] and len(self._choices) > 10:
            text = f"{quoted(last[0])} is on the last line only, and was counted as a candidate."
            self._source.note("name", text)
        for name in by_use[:_COMPARED]:
            common = [n for n in by_use[-_COMPARED:] if mentions[n] > 10 * mentions[name]]
            for close in difflib.get_close_matches(name, common, n=1, cutoff=0.8):
                self._source.note(
                    "name", f"{quoted(name)} was counted apart from {quoted(close)}; is it a slip?"
                )

    def election(self, counts: Array) -> Election:
        choices, grid = self._choices, self._grid
        lengths = ((choices != _EMPTY) * np.arange(1, len(self.columns) + 1, dtype=np.int32)).max(1)
        ballots = Collector(
            self._source, len(self._numbers), write_ins=any(map(is_write_in, self._numbers))
        )
        for row, line in grid.each(~ballots.take_regular(grid.lines, choices, lengths, counts)):
            ballots.add_ranks(line, map(self._rank, choices[row].tolist()), int(counts[row]))
        return ballots.election(self._names())

    def _rank(self, choice: int) -> Sequence[int]:
        if choice < _EMPTY:
            return self._ties[_EMPTY - choice - 1]
        return () if choice == _EMPTY else (choice,)
