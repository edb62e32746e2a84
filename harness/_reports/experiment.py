"""An experiment as terminal text and as CSV."""

import csv
import io
import re
from dataclasses import astuple, fields

from swapcheck._experiments.results import ExperimentResult, ExperimentRow
from swapcheck._reports.layout.document import Cell, Table, table_text

_TITLES = ("rule", "mean", "95% interval", "sd", "trials", "capped", "skipped", "published", "note")


def _cells(row: ExperimentRow) -> dict[str, str]:
    def number(value: float | None, missing: str = "-") -> str:
        return missing if value is None else f"{value:,.1f}"

    interval = "-" if row.low is None else f"{number(row.low)} to {number(row.high)}"
    counts = f"{row.trials:,}", f"{row.capped:,}", f"{row.skipped:,}" if row.skipped else ""
    measured = number(row.mean), interval, number(row.sd), *counts
    return dict(zip(_TITLES, (row.rule, *measured, number(row.published, ""), row.note)))


def experiment_text(result: ExperimentResult) -> str:
    lines = [
        f"Random swaps until the outcome ({result.outcome}) changes: {result.voters:,} voters, "
        f"k = {result.k}, at most {result.max_swaps:,} swaps, seed {result.seed}"
    ]
    cells = {row: _cells(row) for row in result.results}
    shown = [title for title in _TITLES if any(row[title] for row in cells.values())]
    for culture, m in dict.fromkeys((row.culture, row.candidates) for row in result.results):
        own = (cells[row] for row in result.results if row.culture == culture)
        rows = [[Cell(row[t], "words" if t == "note" else "") for t in shown] for row in own]
        lines += ["", f"{culture}, {m} candidates", table_text(Table(shown, rows))]
    if "published" in shown and result.outcome != "ranked":
        lines += ["", "Most published means are nearer to what --outcome ranked measures."]
    if not result.complete:
        lines += ["", f"The time limit passed before every row had {result.trials:,} trials."]
    return "\n".join(lines)


def experiment_table(result: ExperimentResult) -> Table:
    rows = [[row.culture, *_cells(row).values()] for row in result.results]
    return Table(["culture", *_TITLES], rows)


def experiment_csv(result: ExperimentResult) -> str:
    text = io.StringIO()
    table = csv.writer(text, lineterminator="\n")
    table.writerow(field.name for field in fields(ExperimentRow))
    table.writerows(map(_inert, astuple(row)) for row in result.results)
    return text.getvalue()


def _inert(cell: object) -> object:
    """A spreadsheet would run text that starts like a formula. A leading quote keeps it text."""
    return f"'{cell}" if isinstance(cell, str) and re.match(r"[\t\r\n]|\s*[=+\-@]", cell) else cell
