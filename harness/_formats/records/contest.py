"""One contest's ballots as they were marked, before any rule on irregular ones."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from swapcheck._formats.common import limits
from swapcheck._formats.common.ballot_file import BallotFile
from swapcheck._formats.common.collecting import Collector
from swapcheck._formats.common.irregular import OVERVOTE
from swapcheck._formats.common.names import candidate_names, is_write_in, tidy
from swapcheck._formats.common.questions import choose_question
from swapcheck._formats.common.source import Source, quoted
from swapcheck.spec.errors import InputError

Marks = tuple[tuple[int, str], ...]
"""Pairs of a rank, from 1, and the key of whoever is marked there."""

UNNAMED = "\0overvote"
"""The key of several candidates whom the record does not name."""
WRITE_INS = "Undeclared Write-ins"


@dataclass
class Contest:
    key: str
    title: str
    names: dict[str, str]
    """Each candidate's key in the records, with their name."""
    ballots: Counter[Marks] = field(default_factory=Counter)
    seats: int | None = None

    def as_file(self, source: Source) -> BallotFile:
        if not self.names:
            raise InputError(f"the contest {quoted(self.title)} has no candidates")
        undeclared = {key for key, name in self.names.items() if is_write_in(name)}
        declared = [key for key in self.names if key not in undeclared]
        number = {UNNAMED: OVERVOTE} | {key: c for c, key in enumerate(declared)}
        number |= dict.fromkeys(undeclared, len(declared))
        listed = [self.names[key] for key in declared]
        if undeclared:
            listed.append(WRITE_INS)
        names = candidate_names(source, listed)
        collector = Collector(
            source, len(names), unit="distinct record", write_ins=bool(undeclared)
        )
        for i, (marks, count) in enumerate(self.ballots.items(), 1):
            if stranger := next((key for _, key in marks if key not in number), None):
                raise InputError(f"a record marks {quoted(stranger)}, who is not in the contest")
            ranks = [sorted({number[key] for key in rank}) for rank in by_rank(marks)]
            collector.add_ranks(i, ranks, count)
        election = collector.election(names)
        fits = self.seats is not None and 1 <= self.seats <= len(election.candidates)
        return BallotFile(election, self.seats if fits else None, tidy(self.title))


def by_rank(marks: Iterable[tuple[int, str]]) -> list[list[str]]:
    ranks: list[list[str]] = []
    for rank, key in marks:
        if type(rank) is not int or not 1 <= rank <= limits.CANDIDATES:
            raise InputError(f"a record has the rank {quoted(rank)}; ranks count from 1")
        ranks += [[] for _ in range(rank - len(ranks))]
        if key not in ranks[rank - 1]:
            ranks[rank - 1].append(key)
    return ranks


def chosen_contest(contests: Sequence[Contest], wanted: str | None) -> Contest:
    """With no word from the user, the only one that is ranked."""
    cast = [contest for contest in contests if contest.ballots]
    if not cast:
        raise InputError("it holds no cast vote records")
    ranked = [c for c in cast if any(rank != 1 for marks in c.ballots for rank, _ in marks)]
    if wanted is None and len(ranked) == 1:
        return ranked[0]
    return cast[choose_question([contest.title for contest in cast], wanted)]
