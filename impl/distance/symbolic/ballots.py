"""The elections within a budget of swaps, as a formula: one Boolean per voter and close pair."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations

from swapcheck.impl.smt.formula import FALSE, TRUE, Formula, count
from swapcheck.spec.changes import Change
from swapcheck.spec.election import Election, Ranking


@dataclass(frozen=True)
class VoterGroup:
    """`count` voters who cast `ranking` to begin with, and who all end with one order."""

    ranking: Ranking
    count: int
    above: dict[tuple[str, str], int]

    def prefer(self, a: str, b: str) -> int:
        """Whether a ends above b. A ranked candidate is above an unranked one for good."""
        return self.above.get((a, b), TRUE if (a, a) in self.above and a != b else FALSE)


def swappable(f: Formula, election: Election, budget: int) -> list[VoterGroup]:
    """At most `budget` voters of a line can change, so the rest stay together."""
    voters: list[VoterGroup] = []
    inversions: list[int] = []
    for ranking, n in election.merged().ballots:
        groups = [(1, budget)] * min(n, budget)
        if n > budget:
            groups.append((n - budget, 0))
        for size, reach in groups:
            pairs = combinations(range(len(ranking)), 2)
            turned = {(i, j): f.boolean() if j - i <= reach else FALSE for i, j in pairs}
            for i, j in [pair for pair, literal in turned.items() if literal != FALSE]:
                for between in range(i + 1, j):
                    f.require(f.either(-turned[i, j], turned[i, between], turned[between, j]))
                for below in range(j + 1, min(len(ranking), j + reach + 1)):
                    f.require(f.either(-turned[i, j], -turned[j, below], turned[i, below]))
            above = {(c, c): FALSE for c in ranking}
            for (i, j), literal in turned.items():
                above[ranking[i], ranking[j]], above[ranking[j], ranking[i]] = -literal, literal
            voters.append(VoterGroup(ranking, size, above))
            inversions += turned.values()
    f.require(-f.above(count(inversions), budget))
    return voters


def changes_in(voters: list[VoterGroup], holds: Callable[[int], bool]) -> list[Change]:
    changes = []
    for group in voters:
        ranking = group.ranking
        place = {c: sum(holds(group.prefer(d, c)) for d in ranking) for c in ranking}
        changes.append(Change(ranking, tuple(sorted(ranking, key=place.__getitem__)), group.count))
    return changes
