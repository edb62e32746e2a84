"""The parts of a report, and how they look in a terminal. Their text is never markup."""

import math
import textwrap
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from swapcheck._formats.common.names import printable

_BAR = 20


@dataclass(frozen=True)
class Heading:
    depth: int
    text: str


@dataclass(frozen=True)
class Paragraph:
    text: str
    style: str = ""
    """`key` for a finding, `aside` for an explanation, or `warning`."""


@dataclass(frozen=True)
class Items:
    items: Sequence[str]


@dataclass(frozen=True)
class Cell:
    text: str
    style: str = ""
    """`elected`, `excluded`, or `words` for what is not a figure."""
    bar: float | None = None
    """The length of a bar to draw beside it, from 0 to 1."""
    link: str = ""
    """The relative path of a page that it opens."""


@dataclass(frozen=True)
class Table:
    """The first column names the rows. There need be no headings."""

    headings: Sequence[str]
    rows: Sequence[Sequence[str | Cell]]

    @property
    def cells(self) -> list[list[Cell]]:
        return [[c if isinstance(c, Cell) else Cell(c) for c in row] for row in self.rows]


@dataclass(frozen=True)
class Curve:
    """Chances against numbers of swaps, with the ends of their intervals."""

    title: str
    swaps: Sequence[int]
    chances: Sequence[float]
    band: Sequence[tuple[float, float]] = ()
    style: str = ""


@dataclass(frozen=True)
class Plots:
    """One large plot, or several small ones. A terminal shows `instead`."""

    curves: Sequence[Curve]
    instead: Table
    small: bool = False


@dataclass(frozen=True)
class Folded:
    """Detail that a page shows on request, and a terminal replaces by `instead`."""

    title: str
    table: Table
    instead: str = ""


@dataclass(frozen=True)
class FlowChart:
    """Each row divides one whole among the names. A page draws what moves; a terminal does not."""

    title: str
    names: Sequence[str]
    rows: Sequence[Sequence[float]]
    first_row: int = 1


Block = Heading | Paragraph | Items | Table | Plots | Folded | FlowChart


def as_text(blocks: Sequence[Block], width: int) -> str:
    parts = ("\n".join(line.rstrip() for line in _lines(block, width)) for block in blocks)
    return "\n\n".join(filter(None, parts))


def _lines(block: Block, width: int) -> Iterator[str]:
    match block:
        case Heading(depth, text):
            yield printable(text)
            yield "==-"[min(depth, 3) - 1] * min(width, _width(text))
        case Paragraph(text) | Folded(instead=text):
            yield from _wrapped(text, width, "")
        case Items(items):
            for item in items:
                yield from _wrapped(item, width, "  - ")
        case (Table() as table) | Plots(instead=table):
            yield table_text(table, width)


def _wrapped(text: str, width: int, mark: str) -> list[str]:
    return textwrap.wrap(
        printable(text),
        width,
        initial_indent=mark,
        subsequent_indent=" " * len(mark),
        break_on_hyphens=False,
        break_long_words=False,
    )


def table_text(table: Table, width: float = math.inf, indent: str = "  ") -> str:
    """Columns that do not fit go into a further table below."""
    rows = filter(None, [list(map(Cell, table.headings)), *table.cells])
    first, *others = [_column(column, not j) for j, column in enumerate(zip(*rows))]
    groups: list[list[list[str]]] = [[first]]
    for column in others:
        if len(groups[-1]) > 1 and sum(_width(c[0]) + 2 for c in (*groups[-1], column)) > width:
            groups.append([first])
        groups[-1].append(column)
    return "\n\n".join(
        "\n".join((indent + "  ".join(row)).rstrip() for row in zip(*group)) for group in groups
    )


def table_markdown(table: Table) -> str:
    """Here alone the cells are markup, so the caller escapes them."""
    rows = [table.headings, ["---"] * len(table.headings)]
    rows += [[cell.text for cell in row] for row in table.cells]
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def _column(cells: Sequence[Cell], is_first: bool) -> list[str]:
    texts = [printable(cell.text) for cell in cells]
    width = max(map(_width, texts))
    left = is_first or any("words" in cell.style for cell in cells)
    gaps = [" " * (width - _width(text)) for text in texts]
    texts = [text + gap if left else gap + text for text, gap in zip(texts, gaps)]
    if all(cell.bar is None for cell in cells):
        return texts
    bars = ("#" * round((cell.bar or 0) * _BAR) for cell in cells)
    return [f"{text} {bar:<{_BAR}}" for text, bar in zip(texts, bars)]


def _width(text: str) -> int:
    """In a terminal's columns."""
    wide = sum(unicodedata.east_asian_width(c) in "WF" for c in text)
    return len(text) + wide - sum(bool(unicodedata.combining(c)) for c in text)
