"""Excel workbooks."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice
from typing import Any

from swapcheck._formats.common.ballot_file import BallotFile
from swapcheck._formats.common.coding import ROWS
from swapcheck._formats.common.registry import reader
from swapcheck._formats.common.source import Source, quoted
from swapcheck._formats.common.workbooks import OLD_OFFICE, ZIP, sheets_of
from swapcheck._formats.records import clear_ballot
from swapcheck._formats.records.contest import chosen_contest
from swapcheck._formats.tables.ballot_columns import on_its_side, read_turned
from swapcheck._formats.tables.grid import Batch, cell_text, flattened
from swapcheck._formats.tables.header import SAMPLE, find_header
from swapcheck._formats.tables.table import no_header, read_table
from swapcheck.spec.errors import InputError


@reader("xlsx", recognises=lambda source: source.data.startswith((ZIP, OLD_OFFICE)), order=0)
def read(source: Source) -> BallotFile:
    tables: list[tuple[str, Callable[[], BallotFile]]] = []
    seen = []
    for name, sheet in sheets_of(source):
        seen.append(name)
        if not sheet.height:
            continue  # older versions of calamine panic at the rows of an empty sheet
        filled = ((n, row) for n, row in enumerate(sheet.iter_rows(), 1) if any(map(_text, row)))
        sample = list(islice(filled, SAMPLE))
        rows = [list(map(cell_text, row)) for _, row in sample]
        if rows and any(map(clear_ballot.HEADING.fullmatch, rows[0])):
            tables.append((name, partial(_read_marks, source, sheet, sample[0][0])))
        elif turned := on_its_side(rows, source.choices):
            tables.append((name, partial(read_turned, source, turned)))
        elif header := find_header(rows, source.choices):
            line = sample[header.row][0] if header.row >= 0 else 0
            above = rows[: header.above]
            body = _batches(sheet, line, header.width(rows))
            tables.append((name, partial(read_table, source, header, above, line, body)))
    if not tables:
        raise no_header(f"no ballots were found in {', '.join(map(quoted, seen))}")
    if len(tables) > 1:
        names = ", ".join(quoted(table[0]) for table in tables)
        raise InputError(f"several sheets hold ballots; choose with --sheet from {names}")
    [(name, read_sheet)] = tables
    if len(seen) > 1:
        source.note("sheet", f"The ballots were read from the sheet {quoted(name)}.")
    return read_sheet()


def _read_marks(source: Source, sheet: Any, header: int) -> BallotFile:
    rows = ([*map(cell_text, row)] for row in islice(sheet.iter_rows(), header - 1, None))
    contests = clear_ballot.contests_in_rows(rows)
    return chosen_contest(contests, source.choices.question).as_file(source)


def _text(value: object) -> str:
    return cell_text(value).strip()


def _batches(sheet: Any, after: int, width: int) -> Iterator[Batch]:
    remaining = islice(sheet.iter_rows(), after, None)
    while rows := list(islice(remaining, ROWS)):
        yield range(after + 1, after + 1 + len(rows)), flattened(rows, width)
        after += len(rows)
