"""Opening an Excel workbook, within bounds on its size."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from typing import Any

from swapcheck._formats.common import limits
from swapcheck._formats.common.names import identity
from swapcheck._formats.common.source import Source, quoted
from swapcheck.spec.errors import InputError
from swapcheck.spec.time_limits import spend

ZIP, OLD_OFFICE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_CHUNK = 2**22
_ANY_EXTENT, _CELLS_A_VALUE = 5_000_000, 30
# A cell with content, past column Z or far past the last row that Excel has.
_FAR_CELL = re.compile(
    rb"""r=["']([A-Za-z]{2,}|[A-Za-z](?=[2-9]\d{6}|\d{8}))(\d+)["'][^<>]*(?<!/)>"""
)
_ERROR_CELL = re.compile(rb'r="([A-Z]+\d+)"[^<>]* t="e"')
_ROW_NUMBER = re.compile(rb"""r=["'][A-Za-z]*(\d+)["']""")


def sheets_of(source: Source) -> list[tuple[str, Any]]:
    if source.data.startswith(OLD_OFFICE):
        raise InputError("it is an old or password-protected workbook; save it as xlsx or CSV")
    _inspect(source)
    try:
        import python_calamine as calamine
    except ImportError:
        raise InputError("reading xlsx needs python-calamine; install it, or save as CSV") from None
    wanted = source.choices.sheet
    try:
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(source.data))
        known = [s for s in book.sheets_metadata if s.typ == calamine.SheetTypeEnum.WorkSheet]
        names = [s.name for s in known if s.visible == calamine.SheetVisibleEnum.Visible]
        if wanted is not None:
            names = [s.name for s in known if identity(s.name) == identity(wanted)]
        sheets = [(name, book.get_sheet_by_name(name)) for name in names]
    except (KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in Rust is not an Exception
        raise InputError(f"the workbook is damaged: {error}") from None
    if not sheets:
        menu = ", ".join(quoted(sheet.name) for sheet in known)
        raise InputError(f"it has no such sheet; choose with --sheet from {menu}")
    return sheets


def _inspect(source: Source) -> None:
    """The library allocates a sheet's whole rectangle, so one far cell could end the process."""
    try:
        with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
            parts = archive.infolist()
            if not any(part.filename.lower().endswith("workbook.xml") for part in parts):
                raise InputError("it is an archive but no xlsx workbook; save it as xlsx or CSV")
            limits.require_within(sum(p.file_size for p in parts), limits.BYTES, "unpacked bytes")
            for part in parts:
                if part.filename.lower().endswith(".xml"):
                    with archive.open(part) as file:
                        _inspect_part(source, iter(lambda: file.read(_CHUNK), b""))
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, ValueError) as error:
        raise InputError(f"the workbook is cut off or damaged: {error}") from None


def _inspect_part(source: Source, chunks: Iterator[bytes]) -> None:
    width, height, filled, carried = 26, 0, 0, b""
    for chunk in chunks:
        if carried:
            spend()
        text = carried + chunk
        for column, row in _FAR_CELL.findall(text):
            number = 0
            for letter in column.upper():
                number = 26 * number + letter - ord("A") + 1
            width, height = max(width, number), max(height, int(row))
        if b' t="e"' in text and not source.notes and (cell := _ERROR_CELL.search(text)):
            where = cell[1].decode()
            source.note("marks", f"Errors such as #REF! were read as empty; the first is {where}.")
        end = text.rfind(b"c>")  # of the last cell that has content
        height = max([height, *map(int, _ROW_NUMBER.findall(text[max(0, end - 4096) : end + 2]))])
        filled += chunk.count(b"c>")
        carried = text[-256:]
    limits.require_within(width * height, limits.SHEET_CELLS, "cells in a sheet's used range")
    if width * height > max(_ANY_EXTENT, _CELLS_A_VALUE * filled):
        raise InputError(
            f"a sheet has only {filled:,} values, but its used range has about {width * height:,} "
            "cells; delete the stray ones far from the ballots, or save it as CSV"
        )
