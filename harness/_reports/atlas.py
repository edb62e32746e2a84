"""The atlas as Markdown."""

import os
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from urllib.parse import quote

from swapcheck._atlas.cells import Atlas, AxiomCell, LevelCell
from swapcheck._reports.layout.document import Table, table_markdown

_COLUMNS = 7
_LEVEL_KEY = """\
The level is the most members that one swap of neighbours on one complete ballot replaces. In a
restricted domain, the elections before and after the swap both belong to it.

| A cell says | It means |
|---|---|
| **3** (6, 13) | Witnessed: in the linked election of 6 candidates and 13 voters, 3 are replaced |
| ★ | That witness is minimal: fewer candidates, or as many and fewer voters, are refuted |
| ≤ 1 proved, m ≤ 8 | No swap replaces more, for up to 8 candidates and any number of voters |
| 3 not found (40 climbs) | The search spent that much in vain, which proves nothing |"""

_AXIOM_KEY = """\
Ballots are complete, except for `losing-bloc`.

| A cell says | It means |
|---|---|
| ✓ | Proved for up to 5 candidates, up to 3 seats and any number of voters |
| ✗ (3, 7) | Broken by the linked election of 3 candidates and 7 voters |
| ★ | With up to 3 seats, fewer candidates, or as many and fewer voters, are refuted |
| 250 | Not broken by that many elections in which the premise held, which proves nothing |
| m ≤ 4 | Proved as for ✓, but only up to so many candidates |"""

_DIVISIBLE = """\
Too few voters can break an axiom for a trivial reason. Here every election that is compared has
at least k(k + 1) voters, and k divides their number."""


def page(atlas: Atlas, home: Path) -> str:
    """Links are relative to the folder `home`."""
    parts = [
        "# The robustness atlas",
        f"Written by `swapcheck atlas` with seed {atlas.seed} and an effort of {atlas.effort:g} "
        "for each search. No cell is edited by hand.",
    ]
    if atlas.missing:
        parts.append(f"**Unfinished:** {atlas.missing} tasks are left. The same command resumes.")
    parts += ["## Levels", _LEVEL_KEY]
    for domain in dict.fromkeys(cell.domain for cell in atlas.levels):
        cells = [cell for cell in atlas.levels if cell.domain == domain]
        entries = {(c.rule, f"k = {c.k}"): _level_text(c, home) for c in cells}
        parts += [f"### {domain.capitalize()}", _table(entries)]
    parts += ["### Between 1 and k", _between(atlas.levels)]
    if atlas.replacement_levels:
        entries = {(c.rule, f"k = {c.k}"): _level_text(c, home) for c in atlas.replacement_levels}
        parts += [
            "### One ballot replaced",
            "The new ballot may be any complete one.",
            _table(entries),
        ]
    parts += ["## Axioms", _AXIOM_KEY, *_axiom_tables(atlas.axioms, home)]
    if atlas.divisible_axioms:
        parts += [
            "### Divisible electorates",
            _DIVISIBLE,
            *_axiom_tables(atlas.divisible_axioms, home),
        ]
    return "\n\n".join(parts) + "\n"


def _axiom_tables(cells: Sequence[AxiomCell], home: Path) -> Iterator[str]:
    names = list(dict.fromkeys(cell.axiom for cell in cells))
    for start in range(0, len(names), _COLUMNS):
        chosen = [cell for cell in cells if cell.axiom in names[start : start + _COLUMNS]]
        yield _table({(c.rule, c.axiom.replace("|", r"\|")): _axiom_text(c, home) for c in chosen})


def _table(entries: dict[tuple[str, str], str]) -> str:
    rules, columns = (list(dict.fromkeys(key[i] for key in entries)) for i in (0, 1))
    rows = [[_code(rule), *(entries.get((rule, c), "") for c in columns)] for rule in rules]
    return table_markdown(Table(["Rule", *columns], rows))


def _code(name: str) -> str:
    return "`" + re.sub(r"[`\n]", " ", name).replace("|", r"\|") + "`"


def _link(text: str, file: Path | None, home: Path) -> str:
    assert file is not None
    return f"[{text}]({quote(Path(os.path.relpath(file, home)).as_posix())})"


def _level_text(cell: LevelCell, home: Path) -> str:
    parts = []
    if found := cell.counterexample:
        size = f"({len(found.election.candidates)}, {found.election.voters})"
        star = " ★" if cell.minimal else ""
        parts.append(f"{_link(f'**{cell.at_least}**', cell.file, home)} {size}{star}")
    if cell.proved_up_to:
        parts.append(f"≤ {cell.level} proved, m ≤ {cell.proved_up_to}")
    if (cell.climbs or cell.cases) and (cell.level > 1 or not cell.proved_up_to):
        spent = f"{cell.climbs} climbs" if cell.climbs else f"{cell.cases} elections"
        parts.append(f"{cell.level + 1} not found ({spent})")
    return "; ".join(parts)


def _axiom_text(cell: AxiomCell, home: Path) -> str:
    if found := cell.counterexample:
        witness = f"{_link('✗', cell.file, home)} {found.size()}"
        return f"{witness} ★" if cell.minimal else witness
    if cell.verdict == "proved":
        return "✓"
    searched = f"{cell.cases:,}" if cell.verdict == "not-found" else cell.verdict
    return f"{searched}; m ≤ {cell.proved_up_to}" if (cell.proved_up_to or 0) > 2 else searched


def _between(cells: Sequence[LevelCell]) -> str:
    lines = [
        f"- {_code(cell.rule)}, {cell.domain}, k = {cell.k}: {cell.level}"
        for cell in cells
        if 1 < cell.level < cell.k
    ]
    if not lines:
        return "No cell's highest witness lies strictly between 1 and k."
    lead = (
        "In these cells the highest witness lies strictly between 1 and k. Each is a lower bound."
    )
    return "\n".join([lead, "", *sorted(lines)])
