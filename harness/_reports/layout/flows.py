"""The transfers of a count as inline SVG: a bar for each round, and ribbons for what moves."""

from collections.abc import Iterator, Sequence
from itertools import accumulate, pairwise

from swapcheck._reports.layout.document import FlowChart
from swapcheck._reports.layout.plots import escaped

_BAR, _PITCH = 20, 54  # pixels
_GAP, _LABELLED = 0.6, 4.5  # percent of the width
_COLOURS = 10


def flow_figure(flows: FlowChart) -> str:
    room = (100 - _GAP * (len(flows.names) - 1)) / max(1e-9, *map(sum, flows.rows))
    widths = [[room * value for value in row] for row in flows.rows]
    spaced = [[w + _GAP if w > 0 else w for w in row] for row in widths]
    lefts = [list(accumulate(row, initial=0.0)) for row in spaced]
    height, shapes, labels = _PITCH * (len(widths) - 1) + _BAR, list[str](), []
    for i, (pair, edges) in enumerate(zip(pairwise(widths), pairwise(lefts))):
        shapes += _ribbons(*pair, *edges, i * _PITCH + _BAR)
    for i, (row, left) in enumerate(zip(widths, lefts)):
        y = i * _PITCH
        labels.append(f'<text x="-8" y="{y + 14}" text-anchor="end">{i + flows.first_row}</text>')
        for c, (width, x) in enumerate(zip(row, left)):
            if width > 0:
                tip = f"<title>{escaped(flows.names[c])}: {flows.rows[i][c]:,.0f}</title>"
                shapes.append(
                    f'<rect class="{_colour(c, row)}" x="{x:.2f}" y="{y}" '
                    f'width="{width:.2f}" height="{_BAR}">{tip}</rect>'
                )
            if width > _LABELLED:
                labels.append(
                    f'<text class="on" x="{x + width / 2:.2f}%" y="{y + 14}" '
                    f'text-anchor="middle">{_mark(c, row)}</text>'
                )
    key = "".join(
        f'<li><span class="{_colour(c, flows.names)}">{_mark(c, flows.names)}</span>'
        f"{escaped(name)}</li>"
        for c, name in enumerate(flows.names)
    )
    return (
        f'<figure class="flows"><figcaption>{escaped(flows.title)}</figcaption><ul>{key}</ul>'
        f'<div><svg role="img" aria-label="{escaped(flows.title)}" style="height:{height}px">'
        f'<svg viewBox="0 0 100 {height}" preserveAspectRatio="none">{"".join(shapes)}</svg>'
        f"{''.join(labels)}</svg></div></figure>"
    )


def _colour(c: int, row: Sequence[object]) -> str:
    """The last name stands for what counts for nobody."""
    return "none" if c == len(row) - 1 else f"c{c % _COLOURS}"


def _mark(c: int, row: Sequence[object]) -> str:
    return "–" if c == len(row) - 1 else chr(ord("A") + c % 26) + "′" * (c // 26)


def _ribbons(
    old: list[float], new: list[float], above: list[float], below: list[float], top: int
) -> Iterator[str]:
    """What stays is pale. Where several give at once, each gain comes from them in proportion."""
    bottom, middle = top + _PITCH - _BAR, top + (_PITCH - _BAR) // 2

    def ribbon(style: str, start: float, end: float, width: float) -> str:
        def curve(x0: float, y0: int, x1: float, y1: int) -> str:
            return f"{x0:.2f} {y0}C{x0:.2f} {middle} {x1:.2f} {middle} {x1:.2f} {y1}"

        down, up = curve(start, top, end, bottom), curve(end + width, bottom, start + width, top)
        return f'<path class="{style}" d="M{down}L{up}z"/>'

    kept = list(map(min, old, new))
    yield from (
        ribbon(f"{_colour(c, old)} stays", above[c], below[c], w) for c, w in enumerate(kept) if w
    )
    ends, moved = [x + w for x, w in zip(below, kept)], sum(old) - sum(kept)
    for c in (c for c in range(len(old)) if old[c] > kept[c]):
        start = above[c] + kept[c]
        for d in range(len(new)):
            if (width := (new[d] - kept[d]) * (old[c] - kept[c]) / moved) > 0.005:
                yield ribbon(f"{_colour(c, old)} moves", start, ends[d], width)
                start, ends[d] = start + width, ends[d] + width
