"""Every election at once, as how many voters follow each set of favourites with each candidate.

A ranking is a path from the empty set to the full one, every whole-number flow splits into such
paths, and every statistic but `no_worse` is a sum of flows. So m·2^(m−1) unknowns do the work of
m! counts.
"""

from collections import Counter
from itertools import combinations

from swapcheck._symbolic.ballots import between, unknown_axis
from swapcheck._symbolic.swap import Swap
from swapcheck._symbolic.tracing import Group, Statistic, require_voters
from swapcheck.impl.smt.formula import Formula, Sum, count, total
from swapcheck.impl.smt.solver import Solver
from swapcheck.spec.changes import Change
from swapcheck.spec.election import Election, Ranking, letters

Arc = tuple[Group, int]

MOST_CANDIDATES = 10


class Flows:
    """Exact on the unrestricted and the single-peaked domain."""

    encoding = "network flow"

    def __init__(self, f: Formula, m: int, voters: Sum, domain: str, pair: tuple[int, int]) -> None:
        self.f, self.m, self.voters, self.pair = f, m, voters, pair
        up, down = pair
        self._tops = [frozenset(s) for size in range(m) for s in combinations(range(m), size)]
        before = {(top, c): f.integer() for top in self._tops for c in range(m) if c not in top}
        # Whom the pivot ranks above the two that it swaps.
        self._above = {top: f.boolean() for top in self._tops if top.isdisjoint(pair)}
        f.require(f.equal(count(self._above.values()), 1))
        after = dict(before)
        for top, chosen in self._above.items():
            for step in ((top, down), (top | {down}, up)):
                after[step] -= count([chosen])
                f.require(f.at_least(after[step]))
            for step in ((top, up), (top | {up}, down)):
                after[step] += count([chosen])
        self._flows = before, after
        f.require(*map(f.at_least, before.values()))
        for top in self._tops:
            arriving = total(before[top - {c}, c] for c in top) if top else voters
            f.require(f.equal(arriving, self._leaving(0, top)))
        if domain == "single-peaked":
            for side in (0, 1):
                self._require_single_peaked(side)

    def statistic(self, side: int, statistic: Statistic) -> Sum:
        flows = self._flows[side]
        match statistic:
            case ("margin", c, d):
                ahead = total(flows[top, c] for top in self._tops if top.isdisjoint((c, d)))
                return ahead * 2 - self.voters
            case ("represented", group, place, nth):
                tops = (t for t in self._tops if len(t) == place - 1 and len(t & group) == nth - 1)
                return total(flows[top, c] for top in tops for c in group - top)
            case ("favourite", c, group):
                return total(flows[top, c] for top in self._tops if top.isdisjoint(group))
            case ("least_favourite", c, group):
                return total(flows[top, c] for top in self._tops if group - top == {c})
            case ("shared_favourite", *_):
                return Sum(0)
            case ("ranked_above", c, d):
                return self.statistic(side, ("favourite", c, frozenset((c, d))))
        require_voters(statistic)
        return self.voters

    def read(self, solver: Solver) -> Swap:
        left = Counter({step: solver.value(flow) for step, flow in self._flows[0].items()})
        [above] = (top for top, chosen in self._above.items() if solver.holds(chosen))
        up, down = self.pair
        start: list[int] = []
        while rest := above.difference(start):
            start.insert(0, next(c for c in sorted(rest) if left[rest - {c}, c]))
        first, lines = _followed([*start, down, up], left, self.m), []
        path, voters = first, 1
        while voters:
            lines.append((self._named(path), voters))
            left -= Counter(dict.fromkeys(_steps(path), voters))
            path = _followed([], left, self.m) if left else []
            voters = min((left[step] for step in _steps(path)), default=0)
        swapped = [*start, up, down, *first[len(start) + 2 :]]
        change = Change(self._named(first), self._named(swapped))
        return Swap(Election(letters(self.m), lines).merged(), change)

    def pin(self, swap: Swap) -> None:
        f, number = self.f, letters(self.m).index
        known: Counter[Arc] = Counter()
        for ranking, voters in swap.election.ballots:
            known.update(dict.fromkeys(_steps([*map(number, ranking)]), voters))
        f.require(*(f.equal(flow, known[step]) for step, flow in self._flows[0].items()))
        pivot = [*map(number, swap.change.before)]
        f.require(self._above[frozenset(pivot[: pivot.index(self.pair[1])])])

    def _named(self, path: list[int]) -> Ranking:
        return tuple(letters(self.m)[c] for c in path)

    def _leaving(self, side: int, top: Group) -> Sum:
        return total(self._flows[side][top, c] for c in range(self.m) if c not in top)

    def _require_single_peaked(self, side: int) -> None:
        """Each set of favourites that some voter has is unbroken on the axis."""
        f, axis = self.f, unknown_axis(self.f, self.m)
        for top in self._tops:
            outside = [b for b in range(self.m) if b not in top]
            gaps = (
                between(axis, a, b, c) for a, c in combinations(sorted(top), 2) for b in outside
            )
            f.require(-f.both(f.any_of(gaps), f.above(self._leaving(side, top))))


def _steps(path: list[int]) -> list[Arc]:
    return [(frozenset(path[:i]), c) for i, c in enumerate(path)]


def _followed(start: list[int], flows: Counter[Arc], m: int) -> list[int]:
    path = list(start)
    while len(path) < m:
        path.append(next(c for c in range(m) if flows[frozenset(path), c]))
    return path
