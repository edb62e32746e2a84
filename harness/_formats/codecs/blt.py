"""BLT, in the dialects of OpenSTV, Droop and the Scottish councils."""

import re
from collections.abc import Iterator
from itertools import chain, islice
from typing import NamedTuple

from swapcheck._formats.codecs.blt_names import names_and_title
from swapcheck._formats.common.ballot_file import BallotFile
from swapcheck._formats.common.collecting import Collector
from swapcheck._formats.common.names import candidate_names, tidy
from swapcheck._formats.common.plain_lines import PlainLines
from swapcheck._formats.common.registry import reader, writer
from swapcheck._formats.common.source import Source, at, candidate_count, quoted, whole
from swapcheck._formats.common.spelling import spelt_lines
from swapcheck.spec.errors import InputError

NumberedLines = Iterator[tuple[int, str]]

_HEADER = re.compile(r"(\d+)\s+(\d+)\s*([-\[].*)?")
_COMMENT_MARK = re.compile(r"/\*|\*/|#")
_BALLOT_ID = re.compile(r"\([^)]*\)")
_DIRECTIVE = re.compile(r"\s*(?:-(\d+)|\[([^\]]*)\])")
_LONE_ZERO = re.compile(r"\n[^\S\n]*+0(?:[,;]|[^\S\n])*+[#\n]")
_PLAIN = r"[ \t]*+\d{1,9}+(?:[ \t]++[1-9]\d{0,4}+)++[ \t]++0[ \t,]*+"
_UNUSED = {
    "tie": "every way of breaking a tie is reported",
    "droop": "--rule says how to count",
    "undeclared": "those candidates are counted like any other",
}


def _code(lines: NumberedLines) -> NumberedLines:
    """The lines without comments, or the separators that a spreadsheet leaves at their ends."""
    depth = 0
    for number, line in lines:
        if depth or "#" in line or "/*" in line:
            line, depth = _uncommented(line, depth)
        if line := line.strip().rstrip(",; \t"):
            yield number, line


def _uncommented(line: str, depth: int) -> tuple[str, int]:
    own = _BALLOT_ID.match(line) if not depth else None  # an id may hold a #
    kept, start = "", 0
    for mark in _COMMENT_MARK.finditer(line, own.end() if own else 0):
        if not depth and mark[0] == "#":
            return kept + line[start : mark.start()], 0
        if mark[0] == "/*":
            kept += "" if depth else line[start : mark.start()] + " "
            depth += 1
        elif mark[0] == "*/" and depth:
            depth, start = depth - 1, mark.end()
    return kept + ("" if depth else line[start:]), depth


def _recognises(source: Source) -> bool:
    lines = [line for _, line in islice(_code(source.numbered()), 2)]
    if not lines or not _HEADER.fullmatch(lines[0]):
        return False
    # A table of two columns may be headed 1 and 2.
    return "\t" not in lines[0] or all(re.match(r"[-\d(\[]", line) for line in lines)


@reader("blt", recognises=_recognises)
def read(source: Source) -> BallotFile:
    opening = _Opening(source)
    m = opening.m
    ballots = Collector(source, m, withdrawn=opening.withdrawn)
    weighted: bool | None = None
    for number, line in _without_plain_ballots(source, opening, ballots):
        if line == "0":
            break
        if line[0] == "(":
            weighted = _ids_precede_weights(source) if weighted is None else weighted
            line = ("" if weighted else "1 ") + _BALLOT_ID.sub("", line, 1)
        words = line.split()
        if len(words) < 2 or words.pop() != "0":
            raise at(number, f"{quoted(source.lines[number - 1])} {_unended(line)}")
        count = whole(words.pop(0), number, "a ballot's weight")
        ballots.add_ranks(number, [opening.rank(word, number) for word in words], count)
    else:
        raise at(len(source.lines), "the file is cut off: no lone 0 ends the ballots")
    for option in dict.fromkeys(opening.unused):
        source.note("option", f"The file's [{option}] option is not applied: {_UNUSED[option]}.")
    written, title = names_and_title(source, number, m, padded=opening.padded)
    election = ballots.election(candidate_names(source, written))
    return BallotFile(election, opening.seats or None, tidy(title))


def _without_plain_ballots(
    source: Source, opening: "_Opening", ballots: Collector
) -> NumberedLines:
    """The lines that are left to read once the regular ballots have been taken in bulk."""
    end = _LONE_ZERO.search(source.text)
    if not end or source.text.find("/*", 0, end.start()) >= 0:
        return opening.rest
    plain = PlainLines(ballots, _PLAIN, range(1, opening.m + 1), closing=1)
    until = source.text.count("\n", 0, end.end())
    return _code(plain.others(source, opening.last_line, until))


def _unended(line: str) -> str:
    if re.match(r"[\d(]", line):
        return "does not end in 0, as every ballot must; is the file cut off?"
    return "is not a ballot; a lone 0 must come between the ballots and the names"


class _Opening:
    """The sizes, the withdrawn candidates and Droop's options."""

    def __init__(self, source: Source) -> None:
        lines = _code(source.numbered())
        number, line = next(lines)
        header = _HEADER.fullmatch(line)
        assert header, "the format was recognised by this line"
        self.m = candidate_count(header[1], number)
        self.seats = whole(header[2], number, "the number of seats")
        if self.seats > self.m:
            raise at(number, f"there are {self.seats:,} seats for only {self.m:,} candidates")
        self.padded = source.lines[number - 1].rstrip().endswith((",", ";"))
        self.labels = {str(c + 1): c for c in range(self.m)}
        self.withdrawn: set[int] = set()
        self.unused: list[str] = []
        self.rest: NumberedLines = iter(())
        self.last_line = len(source.lines)
        pending = [(number, header[3])] if header[3] else []
        for number, line in chain(pending, lines):
            if line[0] not in "-[":
                self.rest, self.last_line = chain([(number, line)], lines), number - 1
                break
            parts = [line]
            while parts[-1].rfind("]") <= parts[-1].rfind("[") and "[" in line:
                if (following := next(lines, None)) is None:
                    raise at(number, "this [ is never closed")
                parts.append(following[1])
            self._directives(" ".join(parts), number)

    def _directives(self, line: str, number: int) -> None:
        place = 0
        while place < len(line):
            if not (match := _DIRECTIVE.match(line, place)):
                found = quoted(line[place:].strip())
                raise at(number, f"expected a withdrawal such as -2 or an [option], not {found}")
            place = match.end()
            name, *words = ["withdrawn", match[1]] if match[1] else match[2].split() or [""]
            name = name.lower()
            if name == "withdrawn":
                self.withdrawn.update(self._candidate(word, number) for word in words)
            elif name == "nick":
                if len(set(words)) != self.m or len(words) != self.m:
                    raise at(number, f"[nick] must give {self.m} different nicknames")
                self.labels = {word: c for c, word in enumerate(words)} | self.labels
            elif name in _UNUSED:
                self.unused.append(name)
            else:
                raise at(number, f"the option {quoted(name)} is not known")

    def rank(self, word: str, line: int) -> list[int]:
        return [] if word == "-" else [self._candidate(part, line) for part in word.split("=")]

    def _candidate(self, word: str, line: int) -> int:
        if word == "0":
            raise at(line, "a 0 ends a ballot, so it must come last; a skipped rank is written -")
        if (c := self.labels.get(word, self.labels.get(word.lstrip("0")))) is None:
            raise at(line, f"{quoted(word)} is not a candidate; they are numbered 1 to {self.m}")
        return c


class _LinesWithIds(NamedTuple):
    """How many ballots start with an id, by what the word after it looks like."""

    first: int
    """The number of the first such line."""
    lines: int
    ones: int
    odd: int
    """Read as Droop's, OpenSTV's weights would be first choices that recur or do not exist."""
    unweighted: int


def _lines_with_ids(opening: _Opening) -> _LinesWithIds:
    first = lines = ones = odd = unweighted = 0
    for number, line in opening.rest:
        if line == "0":
            break
        if line[0] != "(":
            continue
        lead, *rest = _BALLOT_ID.sub("", line, 1).split() or ["0"]
        first, lines = first or number, lines + 1
        if lead == "1":
            ones += 1
        if lead in rest or lead not in opening.labels:
            odd += 1
        if not lead.isdecimal() or not rest:
            unweighted += 1
    return _LinesWithIds(first, lines, ones, odd, unweighted)


def _ids_precede_weights(source: Source) -> bool:
    """OpenSTV writes `(id) weight choices 0`, and Droop `(id) choices 0`."""
    if source.choices.layout in ("droop", "openstv"):
        return source.choices.layout == "openstv"
    first, lines, ones, odd, unweighted = _lines_with_ids(_Opening(source))
    if not unweighted and odd and (ones == lines or 4 * odd >= lines):
        weighted = True
    elif unweighted or not (odd or ones == lines):
        weighted = False
    else:
        raise at(
            first,
            "the number after each ballot id may be a weight (--layout openstv) "
            "or a first choice (--layout droop); say which",
        )
    meaning, other = ("its weight", "droop") if weighted else ("its first choice", "openstv")
    source.note(
        "layout", f"What follows a ballot's id was read as {meaning}; if not, use --layout {other}."
    )
    return weighted


@writer("blt")
def write(content: BallotFile, file_name: str) -> str:
    if content.seats is None:
        raise InputError("a BLT file states the number of seats; give it with -k")
    election = content.election
    label = {c: str(i) for i, c in enumerate(election.candidates, 1)}
    lines = [f"{len(label)} {content.seats}"]
    lines += [
        " ".join([str(n), *ranks, "0"]) for ranks, n in spelt_lines(election, label, "=".join)
    ]
    texts = (*election.candidates, content.title or "Election")
    lines += ["0", *('"' + tidy(text).replace('"', '""') + '"' for text in texts)]
    return "\n".join(lines) + "\n"
