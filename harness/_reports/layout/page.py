"""A report as one HTML page. All text passes through `escaped`."""

from collections.abc import Sequence
from importlib.resources import files
from urllib.parse import quote

from swapcheck._reports.layout.document import (
    Block,
    Cell,
    FlowChart,
    Folded,
    Heading,
    Items,
    Paragraph,
    Plots,
    Table,
)
from swapcheck._reports.layout.flows import flow_figure
from swapcheck._reports.layout.plots import escaped, figure

_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"


def as_html(blocks: Sequence[Block]) -> str:
    title = next(block.text for block in blocks if isinstance(block, Heading))
    style = files(__package__).joinpath("page.css").read_text(encoding="utf-8")
    lines = [
        "<!DOCTYPE html>",
        '<html lang="en">',
        "<head>",
        '<meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        f"<title>{escaped(title)}</title>",
        f"<style>\n{style}</style>",
        "</head>",
        "<body><main>",
        *map(_block, blocks),
        "</main></body>",
        "</html>",
    ]
    return "\n".join(lines) + "\n"


def as_fragment(blocks: Sequence[Block]) -> str:
    """For a notebook. The classes keep it from typesetting a name that has dollar signs."""
    # Figures need the page's style sheet, so their numbers stand in for them.
    plain = (
        b.instead if isinstance(b, Plots) else b for b in blocks if not isinstance(b, FlowChart)
    )
    body = "\n".join(map(_block, plain)).replace(_class("words"), ' style="text-align:left"')
    return f'<div class="tex2jax_ignore mathjax_ignore">\n{body}\n</div>'


def _block(block: Block) -> str:
    match block:
        case Heading(depth, text):
            return f"<h{depth}>{escaped(text)}</h{depth}>"
        case Paragraph(text, style):
            return f"<p{_class(style)}>{escaped(text)}</p>"
        case Items(items):
            return f"<ul>{''.join(f'<li>{escaped(item)}</li>' for item in items)}</ul>"
        case Table():
            return _table(block)
        case FlowChart():
            return flow_figure(block)
        case Folded(title, table):
            return f"<details><summary>{escaped(title)}</summary>\n{_table(table)}</details>"
        case Plots(curves, table, small):
            figures = "\n".join(figure(curve, small=small) for curve in curves)
            numbers = _block(Folded("The numbers behind this", table))
            return f"<div{_class('plots' if small else '')}>\n{figures}\n</div>\n{numbers}"


def _table(table: Table) -> str:
    body = table.cells
    wordy = [
        "words" if any("words" in cell.style for cell in column) else "" for column in zip(*body)
    ]
    head = "".join(
        f'<th scope="col"{_class(style)}>{escaped(text)}</th>'
        for text, style in zip(table.headings, wordy)
    )
    rows = "\n".join(
        f'<tr><th scope="row"{_class(first.style)}>{_text(first)}</th>'
        f"{''.join(map(_cell, rest))}</tr>"
        for first, *rest in body
    )
    return (
        f'<div class="scroll" tabindex="0"><table>\n<thead><tr>{head}</tr></thead>\n'
        f"<tbody>\n{rows}\n</tbody></table></div>"
    )


def _cell(cell: Cell) -> str:
    bar = ""
    if cell.bar is not None:
        bar = f'<span class="bar"><span style="width:{100 * cell.bar:.1f}%"></span></span>'
    return f"<td{_class(cell.style)}>{_text(cell)}{bar}</td>"


def _text(cell: Cell) -> str:
    return (
        f'<a href="{quote(cell.link)}">{escaped(cell.text)}</a>'
        if cell.link
        else escaped(cell.text)
    )


def _class(style: str) -> str:
    return f' class="{style}"' if style else ""
