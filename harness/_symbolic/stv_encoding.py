"""The parallel universes of the paper's STV: in an unknown election, and in a known one.

A history names who is elected or dropped in turn, and an order of the voters that says who leaves.
`SymbolicCount.happens` is true of exactly the elections in which some universe starts that way.
`histories` lists those of a known election, leaving out any that only repeat a state.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import chain, combinations, pairwise, product

from swapcheck._symbolic.ballots import Order, tally
from swapcheck.impl.smt.formula import TRUE, Formula, Literal
from swapcheck.spec.time_limits import spend


@dataclass(frozen=True)
class Event:
    candidate: int
    elected: bool
    priority: tuple[int, ...] = ()
    """The winner's first q supporters in this order of the voters leave."""


EventSequence = tuple[Event, ...]


class SymbolicCount:
    """The tallies of an unknown election after any history."""

    def __init__(self, f: Formula, voters: Sequence[Order], k: int) -> None:
        self.f, self.voters, self.k, self.m = f, voters, k, voters[0].m
        self.quota = len(voters) // (k + 1) + 1
        self.everyone = (TRUE,) * len(voters)
        self.tally = cache(self._tally)

    def supporters(
        self, c: int, standing: frozenset[int], present: Sequence[Literal]
    ) -> list[Literal]:
        return [self.f.both(p, v.first(c, standing)) for p, v in zip(present, self.voters)]

    def may_elect(self, c: int, standing: frozenset[int], present: tuple[Literal, ...]) -> Literal:
        return self.tally(c, standing, present)[self.quota]

    def may_drop(self, c: int, standing: frozenset[int], present: tuple[Literal, ...]) -> Literal:
        f, own = self.f, self.tally(c, standing, present)
        rivals = [self.tally(d, standing, present) for d in sorted(standing)]
        lowest = (f.either(-a, b) for rival in rivals for a, b in zip(own, rival))
        return f.both(*lowest, *(-rival[self.quota] for rival in rivals))

    def happens(self, history: EventSequence) -> Literal:
        """Whether some universe starts with these events."""
        f, standing, present, steps = self.f, frozenset(range(self.m)), self.everyone, []
        for event in history:
            c = event.candidate
            steps.append((self.may_elect if event.elected else self.may_drop)(c, standing, present))
            if event.priority:
                backing, staying = self.supporters(c, standing, present), list(present)
                for i, v in enumerate(event.priority):
                    enough = tally(f, (backing[u] for u in event.priority[:i]), self.quota)[-1]
                    staying[v] = f.both(present[v], f.either(-backing[v], enough))
                present = tuple(staying)
            standing -= {c}
        return f.all_of(steps)

    def require_first_k_win(self) -> None:
        """Some universe elects 0, 1, … in turn and drops k, k + 1, … in turn.

        Renaming makes any universe look so, and leaves only the interleaving to be chosen.
        """
        f, k, losers = self.f, self.k, self.m - self.k
        present = [self.everyone, *(tuple(f.boolean() for _ in self.voters) for _ in range(k - 1))]
        for earlier, later in pairwise(present):
            f.require(*(f.either(a, -b) for a, b in zip(earlier, later)))
        reached = {stage: f.boolean() for stage in product(range(k + 1), range(losers + 1))}
        f.require(reached[0, 0])
        for won, lost in product(range(k), range(losers)):
            standing = frozenset([*range(won, k), *range(k + lost, self.m)])
            elects = [self.may_elect(won, standing, present[won]), reached[won + 1, lost]]
            if won + 1 < k:
                leaving = [f.both(a, -b) for a, b in zip(present[won], present[won + 1])]
                backing = self.supporters(won, standing, present[won])
                elects += [f.either(-a, b) for a, b in zip(leaving, backing)]
                gone = tally(f, leaving, self.quota + 1)
                elects += [gone[-2], -gone[-1]]
            drops = f.both(self.may_drop(k + lost, standing, present[won]), reached[won, lost + 1])
            f.require(f.either(-reached[won, lost], f.all_of(elects), drops))

    def _tally(
        self, c: int, standing: frozenset[int], present: tuple[Literal, ...]
    ) -> list[Literal]:
        return tally(self.f, self.supporters(c, standing, present), self.quota)


def histories(
    rankings: Sequence[tuple[int, ...]], k: int, stop: Callable[[EventSequence], bool]
) -> Iterator[EventSequence]:
    """Each way that a count of these ballots can go, to its end or until `stop` says so."""
    m, quota = len(rankings[0]), len(rankings) // (k + 1) + 1
    seen: set[object] = set()
    voters = tuple(range(len(rankings)))

    def onward(history: EventSequence, present: frozenset[int]) -> Iterator[EventSequence]:
        spend()
        won = frozenset(event.candidate for event in history if event.elected)
        standing = frozenset(range(m)).difference(event.candidate for event in history)
        if (state := (won, standing, tuple(sorted(rankings[v] for v in present)))) in seen:
            return
        seen.add(state)
        if stop(history) or k in (len(won), len(won | standing)):
            yield history
            return
        piles: dict[int, list[int]] = {c: [] for c in sorted(standing)}
        for v in sorted(present):
            piles[next(c for c in rankings[v] if c in standing)].append(v)
        fewest, most = min(map(len, piles.values())), max(map(len, piles.values()))
        for c, pile in piles.items():
            if most < quota and len(pile) == fewest:
                yield from onward((*history, Event(c, False)), present)
            elif len(pile) >= quota and len(won) + 1 == k:
                yield (*history, Event(c, True))
            elif len(pile) >= quota:
                # Orders that are not tied to this election rule out more elections.
                special = (
                    (*chosen, *(v for v in voters if v not in chosen))
                    for chosen in combinations(pile, quota)
                )
                for order in chain([voters, voters[::-1]], special):
                    leaving = [v for v in order if v in pile][:quota]
                    yield from onward(
                        (*history, Event(c, True, order)), present.difference(leaving)
                    )

    return onward((), frozenset(voters))


def elected(history: EventSequence, m: int, k: int) -> set[int]:
    """The winners of a finished count."""
    won = {event.candidate for event in history if event.elected}
    dropped = {event.candidate for event in history} - won
    return won if len(won) == k else set(range(m)) - dropped
