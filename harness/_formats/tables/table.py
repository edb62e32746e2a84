"""A table as an election, whether it came from text or from a spreadsheet."""

import re
from collections.abc import Iterable, Sequence

import numpy as np

from swapcheck._formats.common.ballot_file import BallotFile, Choices
from swapcheck._formats.common.collecting import exact
from swapcheck._formats.common.names import identity, tidy
from swapcheck._formats.common.source import Source, at, quoted, whole
from swapcheck._formats.tables import cells
from swapcheck._formats.tables.candidate_columns import CandidateColumns
from swapcheck._formats.tables.doubts import looks_like_a_weight, require_plausible
from swapcheck._formats.tables.grid import Batch, Grid
from swapcheck._formats.tables.header import FormQuestion, Header, chosen_question
from swapcheck._formats.tables.rank_columns import RankColumns
from swapcheck._formats.tables.ranking_cells import RankingCells
from swapcheck.impl.arrays.ballots import Array
from swapcheck.spec.errors import InputError

_TableLayout = RankColumns | CandidateColumns | RankingCells

_TOTAL = re.compile(r"(grand )?(totals?|sum|average|mean)( votes| ballots)?:?")


def read_table(
    source: Source,
    header: Header,
    above: Sequence[Sequence[str]],
    line: int,
    body: Iterable[Batch],
    unfinished: int | None = None,
) -> BallotFile:
    """`line` is the header's, and `above` the rows before it. `unfinished` has no line ending."""
    choices, headings = source.choices, header.headings
    question = chosen_question(header, choices.question)
    if question.layout is None:
        raise at(
            line,
            "numbers stand under numbered headings; --layout rank-columns reads them as "
            "candidates in order of choice, and --layout candidate-columns as ranks",
        )
    _require_named_columns(choices, headings, line)
    grid = _ballot_rows(source, headings, question, line, body)
    layout = _layout(source, grid, headings, question, line, unfinished)

    others = _other_columns(choices, grid, header, question, layout)
    weights = _weight_columns(choices, headings, others, line)
    spare = [j for j in others if j not in weights]
    _require_unneeded(grid, headings, layout, spare, line, weighted=bool(weights))
    _note_columns(source, grid, headings, spare, weights)
    if headings and not choices.layout:
        _note_numbers(source, grid, headings, layout.columns, question.layout)

    counts = _counts(grid, weights[0]) if weights else np.ones(len(grid.codes), np.int64)
    title = _title(source, above, question, line)
    election = layout.election(counts)
    if not choices.layout:
        require_plausible(election, question.layout)
    return BallotFile(election, title=title)


def _require_named_columns(choices: Choices, headings: Sequence[str], line: int) -> None:
    weighing = [choices.weight_column] if choices.weight_column else []
    for flag, named in (("--ignore-column", choices.ignore_columns), ("--weight-column", weighing)):
        if missing := set(map(identity, named)) - set(map(identity, headings)):
            raise at(line, f"no column is headed {quoted(min(missing))}, as {flag} says")


def _ballot_rows(
    source: Source,
    headings: Sequence[str],
    question: FormQuestion,
    line: int,
    body: Iterable[Batch],
) -> Grid:
    labels = [
        j for j, h in enumerate(headings) if h and cells.is_label(h) and not cells.is_weight(h)
    ]
    grid = Grid(body, max(1, len(headings)), labels)
    _require_ballots(grid, headings, line)
    _drop_remarks(source, grid, [j for j in question.columns if not cells.is_label(headings[j])])
    return grid


def _layout(
    source: Source,
    grid: Grid,
    headings: Sequence[str],
    question: FormQuestion,
    line: int,
    unfinished: int | None,
) -> _TableLayout:
    if question.layout == "rank-columns":
        return RankColumns(source, grid, headings, question.columns, line, unfinished)
    if question.layout == "ranking-cells":
        return RankingCells(source, grid, question.text, question.columns[0])
    return CandidateColumns(source, grid, headings, question.columns, line)


def _other_columns(
    choices: Choices, grid: Grid, header: Header, question: FormQuestion, layout: _TableLayout
) -> list[int]:
    """Those that hold something, answer no question, and are not to be ignored."""
    ignored = set(map(identity, choices.ignore_columns))
    asked = {j for other in header.questions if other is not question for j in other.columns}
    free = [
        j for j, h in enumerate(header.headings) if j not in asked and identity(h) not in ignored
    ]
    return [j for j in free if j not in layout.columns and grid.sample(j, 1)]


def _weight_columns(
    choices: Choices, headings: Sequence[str], among: list[int], line: int
) -> list[int]:
    """The column that gives each row's number of voters, or none."""
    if choices.weight_column:
        weights = [j for j in among if identity(headings[j]) == identity(choices.weight_column)]
    else:
        weights = [j for j in among if cells.is_weight(headings[j])]
    if len(weights) > 1:
        both = " and ".join(quoted(headings[j]) for j in weights[:2])
        raise at(line, f"{both} could each be the weight; drop one with --ignore-column")
    return weights


def _require_unneeded(
    grid: Grid,
    headings: Sequence[str],
    layout: _TableLayout,
    spare: list[int],
    line: int,
    *,
    weighted: bool,
) -> None:
    """Refuse to pass over a column that seems to hold choices or weights."""
    for j in spare:
        heading = headings[j]
        if layout.could_own(j):
            name = quoted(heading) if heading else f"{j + 1}, which has no heading,"
            raise at(
                line,
                f"column {name} seems to hold choices, but is not headed like the others; "
                "mend its heading, or leave it out with --ignore-column",
            )
        if heading and not weighted and looks_like_a_weight(grid, heading, j, layout.columns):
            raise at(
                line,
                f"column {quoted(heading)} may give each row's number of voters; say so with "
                "--weight-column, or leave it out with --ignore-column",
            )


def _title(
    source: Source, above: Sequence[Sequence[str]], question: FormQuestion, line: int
) -> str:
    """The first row above the header, or else the question."""
    if len(above) > 1:
        source.note("preamble", f"The {len(above)} rows above line {line} were passed over.")
    return tidy(" ".join(above[0])).lstrip("# ") if above else question.text


def _require_ballots(grid: Grid, headings: Sequence[str], line: int) -> None:
    if not len(grid.codes):
        raise at(line, "no ballots follow the header; is the file cut off?")
    if not headings:
        return
    headed = max(j for j, heading in enumerate(headings) if heading) + 1
    if (surplus := np.flatnonzero(grid.has_text[grid.codes[:, headed:]].any(axis=1))).size:
        raise grid.fault(surplus[0], "this row has more cells than the header has headings")
    last = [text for j in range(headed) if (text := grid.cell(-1, j))]
    if _TOTAL.fullmatch(identity(last[0])):
        raise grid.fault(-1, f"this row, {quoted(last[0])}, is a sum and not a ballot; delete it")


def _drop_remarks(source: Source, grid: Grid, columns: list[int]) -> None:
    """Pass over a footer or a subheading, which has no choices and starts unlike any ballot."""
    rows = np.flatnonzero(grid.has_text[grid.codes[:, columns]].any(axis=1))
    dashes = rows.size and all(cells.is_no_choice(grid.cell(rows[0], j)) for j in columns)
    voted = rows[1:] if dashes else rows
    outside = [*range(voted[0]), *range(voted[-1] + 1, len(grid.codes))] if voted.size else []
    usual = {_shape(grid.cell(row, 0)) for row in voted[:2000].tolist()}
    remarks = [
        row
        for row in outside
        if _shape(grid.cell(row, 0)) not in usual
        and not any(cells.rank_in(grid.cell(row, j)) for j in range(grid.codes.shape[1]))
    ]
    if remarks:
        lines = ", ".join(str(grid.lines[row]) for row in remarks[:10])
        more = ", …" if len(remarks) > 10 else ""
        source.note("remarks", f"Lines passed over as remarks and not ballots: {lines}{more}.")
        grid.drop(remarks)


def _shape(text: str) -> tuple[bool, ...]:
    return tuple(any(map(kind, text)) for kind in (str.isalpha, str.isdigit, str.isspace))


def _note_columns(
    source: Source, grid: Grid, headings: Sequence[str], spare: list[int], weights: list[int]
) -> None:
    if not headings:
        source.note("columns", "There is no header, so each row was read as names, best first.")
    for j in weights:
        source.note("columns", f"Column {quoted(headings[j])} gives each row's number of voters.")
    if spare:
        names = ", ".join(quoted(headings[j]) if headings[j] else str(j + 1) for j in spare[:20])
        more = ", …" if len(spare) > 20 else ""
        source.note("columns", f"Columns that were not used: {names}{more}.")
    for j in spare:
        if re.search(r"\bid\b|voter$|e-?mail", identity(headings[j]).replace("_", " ")):
            given = grid.sample(j, len(grid.codes))
            if repeats := len(given) - len(set(given)):
                source.note(
                    "repeated-voter",
                    f"Rows that repeat an earlier {quoted(headings[j])}: {repeats:,}. "
                    "All were counted.",
                )


def _note_numbers(
    source: Source, grid: Grid, headings: Sequence[str], columns: Sequence[int], layout: str
) -> None:
    """Numbers under `Choice 1` were taken as candidates, and under `Plan 1` as ranks."""
    numbered = all(cells.rank_heading(headings[j]) for j in columns)
    if numbered and all(word.strip().isdecimal() for word in grid.sample(columns[0], 20)):
        meaning, other = "ranks", "rank-columns"
        if layout == other:
            meaning, other = "candidates", "candidate-columns"
        text = f"The numbers in the cells were read as {meaning}; if not, use --layout {other}."
        source.note("layout", text)


def _counts(grid: Grid, column: int) -> Array:
    _, first, index = np.unique(grid.codes[:, column], return_index=True, return_inverse=True)
    rows = first.tolist()
    value = {r: whole(grid.cell(r, column), int(grid.lines[r]), "the weight") for r in sorted(rows)}
    return np.asarray(exact([value[row] for row in rows])[index])


def no_header(problem: str) -> InputError:
    return InputError(
        f"{problem}; a table needs a header of Rank 1, Rank 2, … over names, "
        "or of the candidates' names over ranks, and at least one ballot"
    )
