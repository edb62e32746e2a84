"""PrefLib's ordinal formats: the current one, and the one used before 2022."""

import re
from itertools import islice, takewhile
from pathlib import PurePath

from swapcheck._formats.common.ballot_file import BallotFile
from swapcheck._formats.common.collecting import Collector
from swapcheck._formats.common.names import candidate_names, tidy
from swapcheck._formats.common.plain_lines import PlainLines
from swapcheck._formats.common.registry import reader, writer
from swapcheck._formats.common.source import Source, at, candidate_count, quoted, whole
from swapcheck._formats.common.spelling import spelt_lines
from swapcheck.spec.election import Election
from swapcheck.spec.errors import InputError

_TYPES = ("soc", "soi", "toc", "toi")
_OWN_KEY = re.compile(r"#\s*(NUMBER ALTERNATIVES|ALTERNATIVE NAME|DATA TYPE|FILE NAME)", re.I)
_LABELS = r"\d{1,5}+(?:, *+\d{1,5}+)*+"
_PLAIN_ORDER = rf" *+{_LABELS}(?:, *+\{{{_LABELS}\}})? *+"
_RANK = re.compile(r"\s*(?:\{([^{}]*)\}\s*|([^,{}]*))(,|$)")


def _is_current(source: Source) -> bool:
    header = takewhile(lambda entry: entry[1].startswith("#"), source.filled())
    first = next((line for _, line in source.filled() if not line.startswith("#")), ":")
    ballot_like = ":" in first or first.isdecimal()
    return ballot_like and any(_OWN_KEY.match(tidy(line)) for _, line in header)


@reader("preflib", recognises=_is_current)
def read_current(source: Source) -> BallotFile:
    header: dict[str, tuple[str, int]] = {}
    written: dict[int, str] = {}
    end = 0
    for end, line in takewhile(lambda entry: entry[1].startswith("#"), source.filled()):
        key, _, value = line[1:].partition(":")
        key = " ".join(key.upper().split())
        if key.startswith("ALTERNATIVE NAME "):
            _name(written, key.removeprefix("ALTERNATIVE NAME "), value, end)
        else:
            header[key] = value.strip(), end
    kind, line_of_kind = header.get("DATA TYPE", ("", 0))
    if kind and kind.lower() not in _TYPES:
        raise at(line_of_kind, f"PrefLib's {quoted(kind)} data are not rankings")
    if "NUMBER ALTERNATIVES" in header:
        m = candidate_count(*header["NUMBER ALTERNATIVES"])
        written = written or {i: str(i) for i in range(1, m + 1)}
        if len(written) != m:
            raise at(end, f"the header promises {m:,} candidates but names {len(written):,}")
    if not written:
        raise at(end, "the header ends without any candidates; is the file cut off?")
    body = _Body(source, written, end, ":", complete=kind.lower() in ("soc", "toc"))
    if "NUMBER VOTERS" in header:
        body.require_voters(*header["NUMBER VOTERS"])
    elif not body.lines:
        raise at(end, "no ballots follow the header; is the file cut off?")
    else:
        source.note("unchecked", "The header gives no number of voters to check the file against.")
    election = body.election()
    if "NUMBER UNIQUE ORDERS" in header:
        body.require_orders(*header["NUMBER UNIQUE ORDERS"], election)
    return BallotFile(election, title=tidy(header.get("TITLE", ("", 0))[0]))


def _is_old(source: Source) -> bool:
    lines = [line for _, line in islice(source.filled(), 2)]
    return bool(re.fullmatch(r"\d+[\s,]*", lines[0])) and all(
        re.match(r"\d+\s*,", line) for line in lines[1:]
    )


@reader("preflib-old", recognises=_is_old)
def read_old(source: Source) -> BallotFile:
    lines = source.filled()
    number, line = next(lines)
    m = candidate_count(line.rstrip(", \t"), number)
    padded = line.endswith(",")
    written: dict[int, str] = {}
    for number, line in islice(lines, m):
        label, _, name = line.partition(",")
        _name(written, label, name.rstrip(",") if padded else name, number)
    number, line = next(lines, (number, ""))
    if len(totals := line.rstrip(",").split(",")) != 3:
        found = quoted(line) if line else "the end of the file, which may be cut off"
        raise at(number, f"expected voters,sum,unique after {m:,} names, but found {found}")
    body = _Body(source, written, number, ",", complete=False, padded=padded)
    body.require_voters(totals[0], number)
    body.require_voters(totals[1], number)
    election = body.election()
    body.require_orders(totals[2], number, election)
    return BallotFile(election)


def _name(written: dict[int, str], label: str, name: str, line: int) -> None:
    number = whole(label, line, "a candidate's number")
    if number in written:
        raise at(line, f"candidate {number} is named twice")
    written[number] = name


class _Body:
    """The ballot lines, which differ between the formats only in what follows the count."""

    def __init__(
        self,
        source: Source,
        written: dict[int, str],
        after: int,
        mark: str,
        *,
        complete: bool,
        padded: bool = False,
    ) -> None:
        self._source = source
        self._names = candidate_names(source, [written[i] for i in sorted(written)])
        self._index = {str(label): c for c, label in enumerate(sorted(written))}
        self._ballots = Collector(source, len(written))
        self.lines = self._unused = 0
        plain = PlainLines(self._ballots, rf" *+\d{{1,9}}+{mark}{_PLAIN_ORDER}", sorted(written))
        short = 0
        for number, line in plain.others(source, after, len(source.lines) - 1):
            if not (line := line.strip()) or line[0] == "#":
                continue
            weight, marked, order = (line.rstrip(",") if padded else line).partition(mark)
            if not marked and mark == ":":
                raise at(number, f"expected a ballot such as '7: 2,1,3', not {quoted(line)}")
            count = whole(weight, number, "the number of voters")
            self.lines += 1
            if count == 0:
                self._unused += 1
            ranks = self._ranks(order, number)
            self._ballots.add_ranks(number, ranks, count)
            if len({c for rank in ranks for c in rank}) < len(written):
                if number == len(source.lines):
                    unlike_the_rest = self.lines + plain.taken > 5 and not short + plain.short
                    self._unfinished(number, line, complete or unlike_the_rest)
                short += 1
        self.lines += plain.taken

    def _ranks(self, order: str, line: int) -> list[list[int]]:
        ranks, place = [], 0
        while place < len(order):
            if not (match := _RANK.match(order, place)):
                raise at(line, f"the braces in {quoted(order.strip())} do not pair up")
            labels = filter(str.strip, (match[1] or match[2] or "").split(","))
            ranks.append([self._candidate(label, line) for label in labels])
            place = match.end()
        return ranks

    def _candidate(self, label: str, line: int) -> int:
        plain = str(whole(label, line, "a candidate's number"))
        if plain not in self._index:
            raise at(line, f"the header has no candidate {plain}")
        return self._index[plain]

    def _unfinished(self, number: int, line: str, should_be_complete: bool) -> None:
        """A cut within the last line leaves the totals as they were."""
        if should_be_complete or line[-1] in ",:" or line.isdecimal():
            raise at(number, "the file is cut off in the middle of this ballot")
        self._source.note(
            "unfinished", f"Line {number} has no line ending; check that it is not cut short."
        )

    def require_voters(self, claimed: str, line: int) -> None:
        promised, found = whole(claimed, line, "the number of voters"), self._ballots.voters
        if promised != found:
            hint = "; is the file cut off?" if found < promised else ""
            raise at(line, f"the header promises {promised:,} voters but there are {found:,}{hint}")

    def require_orders(self, claimed: str, line: int, election: Election) -> None:
        promised = whole(claimed, line, "the number of distinct orders")
        if promised not in (self.lines, self.lines - self._unused, len(election.lines)):
            raise at(line, f"the header promises {promised:,} orders but there are {self.lines:,}")

    def election(self) -> Election:
        return self._ballots.election(self._names)


def _data_type(election: Election) -> str:
    """PrefLib wants the most restrictive type that fits. A blank ballot ties everyone."""
    m, named = len(election.candidates), election.kind.named
    shapes = {(len(ballot), len(named(ballot))) for ballot, _ in election.lines}
    lengths = {length for _, length in shapes}
    tied = (0 in lengths and m > 1) or any(ranks < length for ranks, length in shapes)
    return ("to" if tied else "so") + ("c" if lengths <= ({0, m} if tied else {m}) else "i")


def _misnamed(content: BallotFile, file_name: str) -> list[str]:
    kind, suffix = _data_type(content.election), PurePath(file_name).suffix[1:].lower()
    if suffix not in _TYPES or suffix == kind:
        return []
    return [f"These ballots are of PrefLib's type {kind}, so the file should end in .{kind}."]


@writer("preflib", *_TYPES, notes=_misnamed)
def write(content: BallotFile, file_name: str) -> str:
    election = content.election.merged()
    kind, suffix = _data_type(election), PurePath(file_name).suffix[1:].lower()
    if suffix in ("soc", "toc") and kind not in ("soc", suffix):
        what = "complete ballots" + (" without equal ranks" if kind == "toc" else "")
        raise InputError(f"a .{suffix} file holds only {what}; write .{kind} instead")
    label = {c: str(i) for i, c in enumerate(election.candidates, 1)}
    header = {
        "FILE NAME": tidy(file_name),
        "TITLE": tidy(content.title),
        "DESCRIPTION": "",
        "DATA TYPE": kind,
        "MODIFICATION TYPE": "",
        "RELATES TO": "",
        "RELATED FILES": "",
        "PUBLICATION DATE": "",
        "MODIFICATION DATE": "",
        "NUMBER ALTERNATIVES": len(label),
        "NUMBER VOTERS": election.voters,
        "NUMBER UNIQUE ORDERS": len(election.lines),
        **{f"ALTERNATIVE NAME {i}": tidy(c) for c, i in label.items()},
    }
    lines = [f"# {key}: {value}" for key, value in header.items()]
    blank = _braced(list(label.values())) if len(label) > 1 else ""
    commonest_first = election._with(sorted(election.lines, key=lambda line: -line[1]))
    for ranks, count in spelt_lines(commonest_first, label, _braced):
        lines.append(f"{count}: {','.join(ranks) or blank}")
    return "\n".join(lines) + "\n"


def _braced(labels: list[str]) -> str:
    return "{" + ",".join(labels) + "}"
