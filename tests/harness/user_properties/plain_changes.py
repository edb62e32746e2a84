"""What each kind of property compares an election with. Nothing here comes from swapcheck.

Each comparison lists every trial of an election, and rebuilds the one in a counterexample's
evidence. `short` says whether short ballots are allowed.
"""

from collections import Counter
from dataclasses import dataclass
from itertools import combinations, combinations_with_replacement, product
from typing import NamedTuple

from .plain_elections import Votes, rankings, votes

FACTORS = (2, 3, 4)


class Difference(NamedTuple):
    """What a statement knows as `change`."""

    candidate: str | None
    removed: Votes
    added: Votes
    result: Votes
    k: int

    @property
    def newcomers(self):
        return self.result.candidates[self.removed.m :]


class Trial(NamedTuple):
    sides: list[tuple[Votes, int]]
    """Each election that is counted, with its seats."""
    change: Difference | None = None


class Alone:
    def trials(self, e, k, short):
        yield Trial([(e, k)])

    def rebuilt(self, e, k, short, evidence):
        return self.trials(e, k, short)


class Divided:
    def trials(self, e, k, short):
        parts = {part for size in range(1, e.voters) for part in combinations(e.ballots, size)}
        return (self._trial(e, k, part) for part in sorted(parts))

    def rebuilt(self, e, k, short, evidence):
        lines = evidence["other"]["ballots"]
        part = [tuple(line["ranking"]) for line in lines for _ in range(line["count"])]
        if part and Counter(part) < Counter(e.ballots):
            yield self._trial(e, k, part)

    def _trial(self, e, k, part):
        rest = (Counter(e.ballots) - Counter(part)).elements()
        return Trial([(e, k), (votes(e.candidates, part), k), (votes(e.candidates, rest), k)])


class Copied:
    def trials(self, e, k, short):
        return (self._trial(e, k, factor) for factor in FACTORS)

    def rebuilt(self, e, k, short, evidence):
        if evidence["factor"] >= 2:
            yield self._trial(e, k, evidence["factor"])

    def _trial(self, e, k, factor):
        nobody, added, result = (
            votes(e.candidates, e.ballots * n) for n in (0, factor - 1, factor)
        )
        return Trial([(e, k), (result, k)], Difference(None, nobody, added, result, k))


@dataclass(frozen=True)
class Reseated:
    step: int | None

    def trials(self, e, k, short):
        nobody = votes(e.candidates, [])
        for seats in e.places:
            if seats != k and self.step in (None, seats - k):
                yield Trial([(e, k), (e, seats)], Difference(None, nobody, nobody, e, seats))

    def rebuilt(self, e, k, short, evidence):
        return (x for x in self.trials(e, k, short) if x.change.k == evidence["seats"])


def struck(ballot, c):
    return tuple(d for d in ballot if d != c)


def inserted(ballot, c):
    """The ballot with c in each place, from the top."""
    rest = struck(ballot, c)
    return [(*rest[:i], c, *rest[i:]) for i in range(len(rest) + 1)]


@dataclass(frozen=True)
class Altered:
    """A change to ballots. A move is an old ballot and a new one, either of which may be None."""

    change: object
    """A name or a function."""
    extent: str
    """One, many or every."""

    def _subjects(self, e, k):
        if self.change == "withdraw" and k == e.m:
            return []
        return [None] if self.change in ("add", "remove", "replace") else e.candidates

    def _results(self, ballot, c, names, short):
        ranked = c in (ballot or ())
        match self.change:
            case "add" | "replace":
                return [other for other in rankings(names, short) if other != ballot]
            case "remove":
                return [None]
            case "swap":
                return inserted(ballot, c)[: ballot.index(c)][-1:] if ranked else []
            case "raise":
                return inserted(ballot, c)[: ballot.index(c) if ranked else None]
            case "lower" if ranked:
                gone = [struck(ballot, c)] if short and len(ballot) > 1 else []
                return inserted(ballot, c)[ballot.index(c) + 1 :] + gone
            case "withdraw":
                return [struck(ballot, c)]
            case "clone" if ranked:
                return inserted(ballot, c + "'")[ballot.index(c) :][:2]
            case "lower" | "clone":
                return []
        return list(dict.fromkeys(x if x is None else tuple(x) for x in self.change(ballot, c)))

    def _moves(self, ballot, c, names, short):
        results = self._results(ballot, c, names, short)
        if not results and self.extent == "every" and self.change != "replace":
            results = [ballot]
        return [(ballot, new) for new in results]

    def _plans(self, e, c, short):
        held = Counter([None] if self.change == "add" else e.ballots)
        moves = {ballot: self._moves(ballot, c, e.candidates, short) for ballot in held}
        if self.extent == "one":
            return ([move] for ballot in held for move in moves[ballot])
        ways = [
            [
                way
                for size in (range(n + 1) if self.extent == "many" else [n])
                for way in combinations_with_replacement(moves[ballot], size)
            ]
            for ballot, n in held.items()
        ]
        return ([move for way in choice for move in way] for choice in product(*ways))

    def trials(self, e, k, short):
        for c in self._subjects(e, k):
            for plan in self._plans(e, c, short):
                yield from self._trial(e, k, c, plan)

    def rebuilt(self, e, k, short, evidence):
        plan = [
            tuple(None if x[end] is None else tuple(x[end]) for end in ("from", "to"))
            for x in evidence["changes"]
            for _ in range(x["count"])
        ]
        needed = {"one": 1, "many": len(plan), "every": e.voters}[self.extent]
        taken = Counter(old for old, _ in plan if old is not None)
        if len(plan) != needed or not taken <= Counter(e.ballots):
            return
        if any((old is None) != (self.change == "add") for old, _ in plan):
            return
        for c in self._subjects(e, k):
            allowed = all(move in self._moves(move[0], c, e.candidates, short) for move in plan)
            if allowed and evidence.get("candidate", c) == c:
                yield from self._trial(e, k, c, plan)

    def _trial(self, e, k, c, plan):
        old = [ballot for ballot, _ in plan if ballot is not None]
        new = [ballot for _, ballot in plan if ballot is not None]
        cast = [*e.ballots, *new]
        for ballot in old:
            cast.remove(ballot)
        if plan and cast:
            names = self._standing(e.candidates, c, new)
            result = votes(names, cast)
            change = Difference(c, votes(e.candidates, old), votes(names, new), result, k)
            yield Trial([(e, k), (result, k)], change)

    def _standing(self, names, c, new):
        if self.change == "withdraw":
            return struck(names, c)
        if self.change == "clone":
            return (*names, c + "'")
        return (*names, *sorted({d for ballot in new for d in ballot} - set(names)))


def comparison(change, many=False, every=False):
    of_the_whole = {
        "copy": Copied(),
        "add-seat": Reseated(1),
        "remove-seat": Reseated(-1),
        "change-seats": Reseated(None),
    }
    if change in of_the_whole:
        return of_the_whole[change]
    if every or change in ("withdraw", "clone"):
        return Altered(change, "every")
    return Altered(change, "many" if many else "one")
