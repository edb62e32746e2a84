"""Following every lot of a count to the committees in which it can end."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from fractions import Fraction
from itertools import combinations
from typing import TypeVar

from swapcheck.spec.outcome import Family, Outcome
from swapcheck.spec.time_limits import spend

State = TypeVar("State")
NameSet = frozenset[str]


def filled(
    elected: NameSet, among: NameSet, votes: Mapping[str, Fraction | int], seats: int
) -> Family:
    """The last seats go to those with most votes, and by lot among equals."""
    least = sorted((votes[c] for c in among), reverse=True)[seats - 1]
    above = frozenset(c for c in among if votes[c] > least)
    tied = frozenset(c for c in among if votes[c] == least)
    return Family(elected | above, tied, seats - len(above))


def every_ending(first: State, following: Callable[[State], Iterable[State | Family]]) -> Outcome:
    """The committees in which the count can end."""
    seen, unexplored = {first}, [first]
    endings: set[Family] = set()
    while unexplored:
        for step in following(unexplored.pop()):
            if isinstance(step, Family):
                endings.add(step)
            elif step not in seen:
                seen.add(step)
                unexplored.append(step)
    families = sorted(endings, key=lambda family: (sorted(family.fixed), sorted(family.pool)))
    listing = sum(family.count for family in families)
    spend(min(listing, len(families) ** 2))
    if listing > len(families) ** 2 and not any(a.shared(b) for a, b in combinations(families, 2)):
        return Outcome.from_families(families)
    return Outcome(_listed(families))


def _listed(families: list[Family]) -> Iterator[NameSet]:
    for family in families:
        for committee in family:
            spend(4)
            yield committee
