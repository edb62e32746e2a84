"""Every election at once, as a table of places and a table of margins.

The constraints hold of every election, which is all that a proof needs. Either table alone also
gives back an election: places by Birkhoff's decomposition, and margins by McGarvey's construction.
The two together need not.
"""

from itertools import combinations, permutations

from swapcheck._symbolic.ballots import Placing
from swapcheck._symbolic.swap import Swap
from swapcheck._symbolic.tracing import Statistic, require_voters
from swapcheck.impl.smt.formula import Formula, Sum, count, total
from swapcheck.impl.smt.solver import Solver
from swapcheck.spec.changes import Change
from swapcheck.spec.election import Election, Ranking, letters
from swapcheck.spec.scoring import CountedProfile


class SymbolicTables:
    """Every election gives such tables. When `is_exact`, such tables give an election, too."""

    encoding = "tables of places and margins"

    def __init__(
        self,
        f: Formula,
        m: int,
        voters: Sum,
        domain: str,
        pair: tuple[int, int],
        reads: frozenset[str],
    ) -> None:
        self.f, self.m, self.voters, self.pair = f, m, voters, pair
        self._margins: dict[tuple[int, int], Sum] = {}
        self._places: list[list[Sum]] = []
        if "margin" in reads:
            self._add_margins(domain)
        else:
            reads |= {"placed"}
        if "placed" in reads:
            self._add_places()

    @staticmethod
    def is_exact(reads: frozenset[str], domain: str) -> bool:
        return domain == "unrestricted" and (reads == {"margin"} or reads <= {"placed", "voters"})

    def statistic(self, side: int, statistic: Statistic) -> Sum:
        match statistic:
            case ("margin", c, d):
                return self._margin(side, c, d)
            case ("represented", group, place, _):
                [c] = group
                now, first = (self._pivot_has(s, c, place) for s in (side, 0))
                earlier: Sum = self._places[c][place - 1]
                return earlier + now - first
        require_voters(statistic)
        return self.voters

    def read(self, solver: Solver) -> Swap:
        names = letters(self.m)
        if self._places:
            before, after = (pivot.read(solver) for pivot in self._pivots)
            table = {c: [*map(solver.value, row)] for c, row in zip(names, self._places)}
            lines = _rankings_with_places(table, before)
        else:
            up, down = (names[c] for c in self.pair)
            rest = [c for c in names if c not in (up, down)]
            before, after = (down, up, *rest), (up, down, *rest)
            margins = {(names[c], names[d]): solver.value(x) for (c, d), x in self._margins.items()}
            lines = _rankings_with_margins(margins, before)
        return Swap(Election(names, lines).merged(), Change(before, after))

    def pin(self, swap: Swap) -> None:
        f, profile, names = self.f, CountedProfile(swap.election), letters(self.m)
        f.require(f.equal(self.voters, profile.voters))
        for (c, d), margin in self._margins.items():
            f.require(f.equal(margin, profile.margin(names[c], names[d])))
        for name, row in zip(names, self._places):
            f.require(*(f.equal(x, profile.placed(name, i)) for i, x in enumerate(row, 1)))
        if self._places:
            f.require(self._pivots[0].matches(swap.change.before))

    def _add_margins(self, domain: str) -> None:
        f, everyone = self.f, range(self.m)
        parity = self.voters.constant  # the rest of that sum is even
        for c, d in combinations(everyone, 2):
            self._margins[c, d] = margin = f.integer() * 2 + parity
            self._margins[d, c] = margin * -1
        for side in (0, 1):
            f.require(*(f.at_least(self.voters, self._margin(side, *p)) for p in self._margins))
            if domain != "unrestricted":  # in either domain, strict majorities are transitive
                beats = {pair: f.above(self._margin(side, *pair)) for pair in self._margins}
                for a, b, c in permutations(everyone, 3):
                    f.require(f.either(-beats[a, b], -beats[b, c], beats[a, c]))

    def _add_places(self) -> None:
        f, m = self.f, self.m
        self._places = [[f.integer() for _ in range(m)] for _ in range(m)]
        pivot = Placing.unknown(f, m)
        self._pivots = pivot, pivot.swapped(*self.pair)
        for c, row in enumerate(self._places):
            f.require(*(f.at_least(x, self._pivot_has(0, c, i)) for i, x in enumerate(row, 1)))
        for line in (*self._places, *zip(*self._places)):
            f.require(f.equal(total(line), self.voters))

    def _margin(self, side: int, c: int, d: int) -> Sum:
        if side == 0 or {c, d} != set(self.pair):
            return self._margins[c, d]
        return self._margins[c, d] + (2 if (c, d) == self.pair else -2)

    def _pivot_has(self, side: int, c: int, place: int) -> Sum:
        pivot = self._pivots[side]
        return count([pivot.within(c, place)]) - count([pivot.within(c, place - 1)])


def _rankings_with_places(table: dict[str, list[int]], first: Ranking) -> list[tuple[Ranking, int]]:
    """Birkhoff's decomposition: with equal row and column sums, some ranking always fits."""
    lines, ranking, voters = [], first, 1
    while True:
        lines.append((ranking, voters))
        for place, c in enumerate(ranking):
            table[c][place] -= voters
        if not any(table[first[0]]):
            return lines
        holders: dict[int, str] = {}
        for c in table:
            _seat(c, table, holders, set())
        ranking = tuple(holders[place] for place in range(len(table)))
        voters = min(table[c][place] for place, c in enumerate(ranking))


def _seat(c: str, table: dict[str, list[int]], holders: dict[int, str], tried: set[int]) -> bool:
    """Find c a place, moving others along an augmenting path."""
    for place, voters in enumerate(table[c]):
        if voters and place not in tried:
            tried.add(place)
            if place not in holders or _seat(holders[place], table, holders, tried):
                holders[place] = c
                return True
    return False


def _rankings_with_margins(
    margins: dict[tuple[str, str], int], first: Ranking
) -> list[tuple[Ranking, int]]:
    """McGarvey's pairs of voters each move one margin by 2; one more voter sets the parity."""
    odd = margins[first[0], first[1]] % 2
    lines = [(first, 1)] if odd else [(first, 1), (first[::-1], 1)]
    for c, d in combinations(first, 2):
        if missing := margins[c, d] - odd:
            pair = (c, d) if missing > 0 else (d, c)
            rest = [x for x in first if x not in pair]
            lines += [(r, abs(missing) // 2) for r in ((*pair, *rest), (*rest[::-1], *pair))]
    return lines
