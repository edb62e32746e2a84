"""Changes to particular ballots, and the election that they lead to."""

from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import combinations
from typing import Any

from swapcheck.spec.ballot_kinds import Names
from swapcheck.spec.election import Election, Ranking
from swapcheck.spec.errors import InputError, require_whole


@dataclass(frozen=True)
class Change:
    """`count` voters who cast the ranking `before` cast `after` instead."""

    before: Ranking
    after: Ranking
    count: int = 1

    def __post_init__(self) -> None:
        if sorted(self.before) != sorted(self.after):
            raise InputError("a change may only reorder the candidates that a ballot ranks")
        if type(self.count) is not int or self.count < 1:
            raise InputError(f"a change needs a whole count of 1 or more, not {self.count!r}")

    @property
    def cost(self) -> int:
        """The adjacent swaps that this takes: the count times the Kendall tau distance."""
        place = {c: i for i, c in enumerate(self.after)}
        return self.count * sum(place[a] > place[b] for a, b in combinations(self.before, 2))

    def reversed(self) -> "Change":
        return Change(self.after, self.before, self.count)

    def to_json(self) -> dict[str, Any]:
        return {"from": list(self.before), "to": list(self.after), "count": self.count}

    @classmethod
    def from_json(cls, value: Any) -> "Change":
        try:
            before, after = (
                None if value[key] is None else tuple(value[key]) for key in ("from", "to")
            )
            return changed_ballots(before, after, value["count"])
        except (KeyError, TypeError):
            raise InputError('a change needs "from", "to" and "count"') from None


@dataclass(frozen=True)
class Replacement(Change):
    """Not a reordering. Ballots are added if `before` is None, and removed if `after` is."""

    before: Ranking | None  # type: ignore[assignment]
    after: Ranking | None  # type: ignore[assignment]

    def __post_init__(self) -> None:
        require_whole("the count of a change", self.count, 1)
        if self.before is None and self.after is None:
            raise InputError('a change needs a ranking in "from" or in "to"')

    @property
    def cost(self) -> int:
        raise InputError("no swaps can add, remove, lengthen or shorten a ballot")

    def reversed(self) -> Change:
        return Replacement(self.after, self.before, self.count)

    def to_json(self) -> dict[str, Any]:
        before, after = (None if r is None else list(r) for r in (self.before, self.after))
        return {"from": before, "to": after, "count": self.count}


def changed_ballots(before: Ranking | None, after: Ranking | None, count: int = 1) -> Change:
    if before is None or after is None or sorted(before) != sorted(after):
        return Replacement(before, after, count)
    return Change(before, after, count)


def swap(ranking: Ranking, i: int) -> Change:
    """One voter exchanges the candidates at indices i and i + 1."""
    return Change(ranking, (*ranking[:i], ranking[i + 1], ranking[i], *ranking[i + 2 :]))


def single_swaps(election: Election) -> Iterator[Change]:
    """Every swap of two adjacent ranked candidates, once for each distinct ranking."""
    for ranking in dict(election.ballots):
        for i in range(len(ranking) - 1):
            yield swap(ranking, i)


def apply_changes(election: Election, changes: Iterable[Change]) -> Election:
    """The election after the changes. Each takes different voters, who keep their places."""
    wanted: dict[Ranking | None, Counter[Ranking]] = {}
    for change in changes:
        wanted.setdefault(change.before, Counter())[change.after] += change.count
        if isinstance(change, Replacement) and change.after is not None:
            election.with_lines([(change.after, 1)])  # which checks the names
    added, ballots = wanted.pop(None, Counter()), []
    for ranking, count in election.lines:
        for after, needed in wanted.get(ranking, {}).items():
            if moved := min(count, needed):
                ballots.append((after, moved))
                wanted[ranking][after] -= moved
                count -= moved
        if count:
            ballots.append((ranking, count))
    for old, unmet in wanted.items():
        if unmet.total():
            raise InputError(f"too few voters rank {election.kind.text(old)} for these changes")
    staying = (line for line in ballots if line[0] is not None)
    return election._with([*staying, *added.items()])


def apply_among(election: Election, changes: Iterable[Change], standing: Names) -> Election:
    """The election after changes that go with another list of candidates."""
    if standing == election.candidates:
        return apply_changes(election, changes)
    everyone = dict.fromkeys([*election.candidates, *standing])
    changed = apply_changes(election._with(election.lines, everyone), changes)
    return Election.of(election.kind, standing, changed.lines)
