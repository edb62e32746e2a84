"""Finding a table's header, and the questions that it asks."""

from collections.abc import Sequence
from dataclasses import dataclass

from swapcheck._formats.common import limits
from swapcheck._formats.common.ballot_file import Choices
from swapcheck._formats.common.names import identity, tidy
from swapcheck._formats.common.questions import choose_question
from swapcheck._formats.tables import cells
from swapcheck._formats.tables.layered import layered_header

SAMPLE = 200
"""The rows, not counting empty ones, by which a table's shape is judged."""
_HEADER_WITHIN = 30
_DEEPEST = 500  # ranks on a ballot, in a table with no header

Rows = Sequence[Sequence[str]]


@dataclass(frozen=True)
class FormQuestion:
    text: str
    layout: str | None
    """None when numbers stand under numbers, and might be ranks or candidates."""
    columns: tuple[int, ...]


@dataclass(frozen=True)
class Header:
    row: int
    """Its index in the sample, or -1 for a table that starts with a ballot."""
    headings: tuple[str, ...]
    questions: tuple[FormQuestion, ...]
    above: int = 0
    """The rows of the sample that come before it."""

    def width(self, sample: Rows) -> int:
        """The columns that can matter."""
        return len(self.headings) or max(_DEEPEST, *map(len, sample))

    @property
    def weight(self) -> tuple[bool, int]:
        """Greater for the more convincing of two readings."""
        return self.row >= 0, sum(map(self._size, self.questions))

    def _size(self, question: FormQuestion) -> int:
        if question.layout != "ranking-cells":
            return len(question.columns)
        # A semicolon in the heading of a ranking is more likely to be the table's own separator.
        return 0 if ";" in question.text else len(self.headings) + 1


def find_header(sample: Rows, choices: Choices) -> Header | None:
    ignored = set(map(identity, filter(None, (*choices.ignore_columns, choices.weight_column))))
    limits.require_within(max(map(len, sample), default=0), limits.COLUMNS, "columns")
    layered = layered_header(sample)
    for i, row in [*filter(None, [layered]), *enumerate(sample[:_HEADER_WITHIN])]:
        if max(map(len, row)) > 2 * limits.NAME_LENGTH:
            continue
        headings = tuple(
            map(tidy, row[: max((j for j, h in enumerate(row, 1) if tidy(h)), default=0)])
        )
        usable = {j: h for j, h in enumerate(headings) if h and identity(h) not in ignored}
        in_cells = _in_one_cell(usable, sample[i + 1 :], choices.layout)
        others = {j: h for j, h in usable.items() if all((j,) != q.columns for q in in_cells)}
        if questions := in_cells + _questions(others, sample[i + 1 :], choices.layout):
            questions.sort(key=lambda question: min(question.columns))
            return Header(i, headings, tuple(questions), 0 if (i, row) == layered else i)
        if sum(cells.rank_in(h) is not None for h in headings) > max(1, len(usable) // 2):
            break  # these are ballots already
    if not ignored and _only_names(sample):
        return Header(-1, (), (FormQuestion("", "rank-columns", ()),))
    return None


def _in_one_cell(headings: dict[int, str], below: Rows, layout: str | None) -> list[FormQuestion]:
    """Columns in which most cells list several names, and the same ones recur."""
    questions = []
    for j, heading in headings.items() if layout in (None, "ranking-cells") else ():
        words = [row[j] for row in below if j < len(row) and not cells.is_no_choice(row[j])]
        lists = [
            names
            for word in words
            if len(names := cells.ranked_in(word)) > 1 or word.rstrip()[-1:] == ";"
        ]
        names = [identity(name) for each in lists for name in each]
        recurring = len(lists) == 1 or 4 * len(set(names)) <= 3 * len(names)
        ranked, parts = cells.rank_heading(heading), cells.ranked_in(heading)
        is_a_ballot = len(parts) > 1 and identity(parts[-1]) in names
        if is_a_ballot or cells.is_label(heading) or (ranked and ranked.certain):
            continue
        mostly = 2 * len(lists) > len(words) or (layout and lists)
        if mostly and recurring and len(set(names)) > 1:
            questions.append(FormQuestion(heading, "ranking-cells", (j,)))
    return questions


def _questions(headings: dict[int, str], below: Rows, layout: str | None) -> list[FormQuestion]:
    ranks = {j: found for j, h in headings.items() if (found := cells.rank_heading(h))}
    certain = _by_rank({j: found for j, found in ranks.items() if found.certain})
    doubtful = _by_rank({j: found for j, found in ranks.items() if not found.certain})
    # Numbers out of order are a ballot.
    doubtful = [q for q in doubtful if list(q.columns) == sorted(q.columns)]
    taken = {j for question in certain for j in question.columns}
    rest = {j: h for j, h in headings.items() if j not in taken}
    if layout == "ranking-cells":
        return []
    if layout == "rank-columns":
        return certain or doubtful
    if layout == "candidate-columns":
        return _by_candidate(headings, below, plain=True)
    named = {j: h for j, h in rest.items() if cells.rank_in(cells.split_heading(h)[1]) is None}
    if questions := certain + _by_candidate(named, below, plain=not certain):
        return sorted(questions, key=lambda question: min(question.columns))
    return [
        FormQuestion(q.text, None, q.columns)
        if any(_holds_ranks(below, j) for j in q.columns)
        else q
        for q in doubtful
    ]


def _by_rank(ranks: dict[int, cells.RankHeading]) -> list[FormQuestion]:
    """Groups of columns that are numbered from 1."""
    distinct = len({found.rank for found in ranks.values()}) == len(ranks)
    one_question = distinct and all(found.certain for found in ranks.values())
    groups: list[tuple[str, dict[int, int]]] = []
    for j, (text, rank, _) in ranks.items():
        fitting = [g for t, g in groups if (one_question or t == text) and rank not in g]
        if fitting:
            fitting[0][rank] = j
        else:
            groups.append((text, {rank: j}))
    return [
        FormQuestion(text, "rank-columns", tuple(group[rank] for rank in sorted(group)))
        for text, group in groups
        if (min(group) <= 1 and len(group) > 1)
        or (list(group) == [1] and not text and ranks[group[1]].certain)
    ]


def _by_candidate(headings: dict[int, str], below: Rows, *, plain: bool) -> list[FormQuestion]:
    """Groups of columns that have ranks under them. `plain` allows headings with no question."""
    groups: dict[str, list[int]] = {}
    for j, heading in headings.items():
        if heading.endswith("]"):
            groups.setdefault(identity(cells.split_heading(heading)[0]), []).append(j)
    questions = [
        FormQuestion(cells.split_heading(headings[group[0]])[0], "candidate-columns", tuple(group))
        for group in groups.values()
        if len(group) > 1 and _ranks_follow(below, headings, group)
    ]
    if questions or not plain:
        return questions
    named = [j for j, h in headings.items() if not cells.is_label(h)]
    if _ranks_follow(below, headings, named) and _first_choices(below, headings):
        return [FormQuestion("", "candidate-columns", tuple(headings))]
    return []


def _ranks_follow(below: Rows, headings: dict[int, str], columns: Sequence[int]) -> bool:
    """A title may have ranks under it too, but then the real header comes between."""
    ranked = [j for j in columns if _holds_ranks(below, j)]
    for row in below[:_HEADER_WITHIN]:
        words = {j: tidy(word) for j, word in enumerate(row) if not cells.is_no_choice(word)}
        if any(cells.rank_in(word) is not None for word in words.values()):
            continue
        if len(words) > 1 and any(words.get(j, headings[j]) != headings[j] for j in ranked):
            return False
    return bool(ranked)


def _first_choices(below: Rows, headings: dict[int, str]) -> bool:
    """Whether most ballots have a 1, and the ranks lie under two headings or more."""
    ranks = [[cells.rank_in(row[j]) for j in headings if j < len(row)] for row in below]
    used = {place for row in ranks for place, rank in enumerate(row) if rank}
    marked = [row for row in ranks if any(row)]
    return len(used) > 1 and 3 * sum(1 in row for row in marked) >= len(marked)


def _holds_ranks(below: Rows, column: int) -> bool:
    words = [row[column] for row in below if column < len(row)]
    filled = [word for word in words if not cells.is_no_choice(word)]
    return 2 * sum(cells.rank_in(word) is not None for word in filled) > len(filled)


def _only_names(sample: Rows) -> bool:
    """Whether every row is a ballot: then the same few names turn up in every column."""
    rows = [[identity(cell) for cell in row] for row in sample]
    homes: dict[str, set[int]] = {}
    for row in rows:
        for j, name in enumerate(row):
            homes.setdefault(name, set()).add(j)
    later = {name for row in rows[1:] for name in row}
    filled = [(j, name) for row in rows for j, name in enumerate(row) if name]
    if not filled or any(cells.rank_in(name) is not None for _, name in filled):
        return False
    columns = {j for j, _ in filled}
    shared = {j for j, name in filled if len(homes[name]) > 1}
    return columns == shared and all(name in later for name in rows[0] if name)


def chosen_question(header: Header, wanted: str | None) -> FormQuestion:
    return header.questions[choose_question([q.text for q in header.questions], wanted)]
