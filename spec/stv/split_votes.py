"""The weighted count on ballots with equal ranks: equal choices split what a paper is worth."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from fractions import Fraction

from swapcheck.spec.stv.count import LiteralCount, Parcel, Stage, Votes
from swapcheck.spec.stv.options import Options
from swapcheck.spec.time_limits import spend


def can_split(options: Options) -> bool:
    """No statute says how to round a part of a paper, or which parcel it is in."""
    return (options.transfer, options.decimals, options.parcels) == (
        "weighted",
        "exact",
        "together",
    )


@dataclass(frozen=True)
class SplitCount(LiteralCount):
    """A parcel holds parts of papers. Two parts of one paper that meet are joined."""

    def passed_on(self, stage: Stage, papers: Iterable[tuple[Fraction, Collection[int]]]) -> Stage:
        held: dict[tuple[str, int], Fraction] = defaultdict(Fraction)
        held |= {(p.holder, line): p.value for p in stage.parcels for line in p.lines}
        votes = Votes(stage.votes)
        for value, lines in papers:
            for line in lines if value else ():
                spend(40 + value.denominator.bit_length() // 4)
                ballot, voters = self.election.lines[line]
                tiers = (tier & stage.continuing for tier in self.election.kind.tiers(ballot))
                for c in (choices := next(filter(None, tiers), frozenset())):
                    held[c, line] += value / len(choices)
                    votes[c] += voters * value / len(choices)
        piles: dict[tuple[str, Fraction], set[int]] = defaultdict(set)
        for (c, line), value in held.items():
            piles[c, value].add(line)
        parcels = (Parcel(c, value, frozenset(lines)) for (c, value), lines in piles.items())
        return replace(stage, votes=votes, parcels=frozenset(parcels))
