"""Slips in an STV count. Each is the quick count with one clause wrong."""

from collections.abc import Iterable, Iterator, Sequence

from swapcheck._vectors.quick_count import Extreme, QuickCount, QuickStep, extreme_of
from swapcheck.spec.stv.options import Options

_Carriers = tuple[list[int], int]
_Tallies = Sequence[dict[str, int]]


class CountSlip(QuickCount):
    text = ""
    """What goes wrong."""
    least_tie = 0
    """How many must tie for that to matter."""
    headroom = 2**48  # so that one unit is about the error of a float

    @staticmethod
    def applies(options: Options) -> bool:
        """Whether a count with these options has the clause."""
        return True


class _WithQuota(CountSlip):
    @staticmethod
    def applies(options: Options) -> bool:
        return options.quota != "none"


class _WithFractions(CountSlip):
    @staticmethod
    def applies(options: Options) -> bool:
        return options.quota != "none" and options.decimals != "0"


class _WithDecimals(CountSlip):
    @staticmethod
    def applies(options: Options) -> bool:
        return options.quota != "none" and options.decimals != "exact"


class _WithBatches(CountSlip):
    @staticmethod
    def applies(options: Options) -> bool:
        return options.exclude == "batch"


class _WithEarlierRounds(CountSlip):
    least_tie = 2

    @staticmethod
    def applies(options: Options) -> bool:
        return options.ties != "lot"


# The quota


class _QuotaTooHigh(_WithQuota):
    text = "the quota is one vote too high"

    def quota_of(self, total: int) -> int | None:
        return (super().quota_of(total) or 0) + self.one


class _QuotaTooLow(_WithQuota):
    text = "the quota is one vote too low"

    def quota_of(self, total: int) -> int | None:
        return max(self.one, (super().quota_of(total) or 0) - self.one)


class _QuotaRoundedUp(_WithQuota):
    text = "the quota is n/(k + 1) rounded up"

    def quota_of(self, total: int) -> int | None:
        return -(-total // (self.one * (self.k + 1))) * self.one


class _QuotaNotRounded(_WithQuota):
    text = "the quota is n/(k + 1) + 1, not rounded"

    def quota_of(self, total: int) -> int | None:
        return total // (self.k + 1) + self.one


class _QuotaExceeded(_WithQuota):
    text = "a candidate with exactly the quota is not elected"

    def reached(self) -> list[str]:
        return [c for c in super().reached() if self.surplus(c)]


class _NearlyQuota(_WithFractions):
    text = "a candidate within half a vote of the quota is elected"

    def reached(self) -> list[str]:
        return [c for c in self.continuing if self.votes[c] + self.one // 2 > (self.quota or 0)]


# Surpluses


class _SurplusStays(_WithQuota):
    text = "a surplus is not transferred"

    def new_value(self, value: int, surplus: int, total: int) -> int:
        return 0


class _SmallSurplusStays(_WithFractions):
    text = "a surplus of less than one vote is not transferred"

    def new_value(self, value: int, surplus: int, total: int) -> int:
        return super().new_value(value, surplus, total) if surplus >= self.one else 0


class _SurplusAtOldValue(_WithQuota):
    text = "a winner's papers go on at their old value"

    def new_value(self, value: int, surplus: int, total: int) -> int:
        return value


class _SurplusOverQuota(_WithQuota):
    text = "the surplus is divided by the quota, and not by the winner's votes"

    def new_value(self, value: int, surplus: int, total: int) -> int:
        return super().new_value(value, surplus, max(surplus, self.quota or 0))


class _ValueForgotten(CountSlip):
    text = "a second surplus ignores the value that the first gave to a paper"

    @staticmethod
    def applies(options: Options) -> bool:
        return options.quota != "none" and options.transfer != "unweighted"

    def new_value(self, value: int, surplus: int, total: int) -> int:
        return super().new_value(self.one, surplus, total)


class _SurplusOverTransferable(_WithQuota):
    text = "only papers with a further choice share a surplus"

    def carriers(self, c: str) -> _Carriers:
        return self.transferable(c, super().carriers(c)[0])


class _SurplusFromOwnPapers(_WithQuota):
    text = "papers that a winner received by transfer do not go on"

    def carriers(self, c: str) -> _Carriers:
        lines, total = super().carriers(c)
        return [line for line in lines if self.ballots[line][0][0] == c], total


class _SmallestSurplusFirst(_WithQuota):
    text = "the smallest surplus moves first"

    def surplus_steps(self) -> list[QuickStep]:
        return self.one_of("transfer", self.all_waiting(), min)


class _ExclusionBeforeSurplus(_WithQuota):
    text = "the lowest is excluded while a second surplus has yet to move"

    def surplus_steps(self) -> list[QuickStep]:
        if min(self.values) < self.one and len(self.continuing) > self.seats + 1:
            return self.exclusion_steps()
        return super().surplus_steps()


class _LastSurplusStays(_WithQuota):
    text = "no surplus moves once only one more candidate has to be excluded"

    def surplus_steps(self) -> list[QuickStep]:
        if len(self.continuing) == self.seats + 1:
            return self.exclusion_steps()
        return super().surplus_steps()


# Arithmetic


class _RoundedToNearest(_WithDecimals):
    text = "figures are rounded to the nearest, and not cut"

    def cut(self, number: int) -> int:
        return super().cut(number + self.one // (2 * self.places))


class _RoundedUp(_WithDecimals):
    text = "figures are rounded up, and not cut"

    def cut(self, number: int) -> int:
        return -super().cut(-number)


class _FloatsFallShort(_WithQuota):
    text = "fractions of votes add up to a little less than they should, as floats can"
    error = -1

    def worth(self, lines: list[int]) -> int:
        inexact = any(self.values[line] * self.headroom % self.one for line in lines)
        return super().worth(lines) + (self.error if inexact else 0)


class _FloatsRunOver(_FloatsFallShort):
    text = "fractions of votes add up to a little more than they should, as floats can"
    error = 1


class _InFloats(CountSlip):
    text = "values and tallies are double-precision floats"
    headroom = 2**120  # in which a float is a whole number

    @staticmethod
    def applies(options: Options) -> bool:
        return options.quota != "none" and options.decimals == "exact"

    def new_value(self, value: int, surplus: int, total: int) -> int:
        return self._in_units(value / self.one * (surplus / total))

    def pass_on(self, lines: Iterable[int]) -> None:
        super().pass_on(lines)
        for c in self.continuing:
            votes = 0.0
            for line in self.piles[c]:
                votes += self.values[line] / self.one * self.ballots[line][1]
            self.votes[c] = self._in_units(votes)

    def _in_units(self, votes: float) -> int:
        numerator, denominator = votes.as_integer_ratio()
        return numerator * self.one // denominator


class _CutInFloats(_WithDecimals):
    text = "a figure falls a little short before it is cut, as floats can"

    @staticmethod
    def applies(options: Options) -> bool:
        return _WithDecimals.applies(options) and options.decimals != "0"

    def cut(self, number: int) -> int:
        return super().cut(number - 1 if number * self.headroom % self.one else number)


class _WholeVotesCompared(_WithFractions):
    text = "fractions of a vote are ignored in finding the lowest"

    def exclusion_steps(self) -> list[QuickStep]:
        whole = {c: votes // self.one for c, votes in self.votes.items()}
        right = super().exclusion_steps()
        if extreme_of(self.continuing, whole, min) == extreme_of(self.continuing, self.votes, min):
            return right
        return self.one_of("exclude", self.continuing, min, whole)


# Exclusion


class _ExcludedAtFullValue(_WithQuota):
    text = "an excluded candidate's papers go on at full value"

    def exclude(self, who: Sequence[str]) -> None:
        for line in (line for c in who for line in self.piles[c]):
            self.values[line] = self.one
        super().exclude(who)


class _ExcludedPassOwnPapers(CountSlip):
    text = "papers that an excluded candidate received by transfer do not go on"

    def exclude(self, who: Sequence[str]) -> None:
        for c in who:
            self.piles[c] = [line for line in self.piles[c] if self.ballots[line][0][0] == c]
        super().exclude(who)


class _LowestOnFirstChoices(CountSlip):
    text = "the lowest is found from the first choices, and not from the tallies"

    def exclusion_steps(self) -> list[QuickStep]:
        return self.one_of("exclude", self.continuing, min, self.first_votes)


class _IdleStay(CountSlip):
    text = "a candidate with no votes is passed over in finding the lowest"

    def exclusion_steps(self) -> list[QuickStep]:
        backed = [c for c in self.continuing if self.votes[c]]
        return self.one_of("exclude", backed or self.continuing, min)


class _EndsEarly(CountSlip):
    text = "the count stops, and the highest win, when two candidates too many are left"

    def steps(self) -> list[QuickStep]:
        if 0 < self.seats == len(self.continuing) - 2:
            return [self.fill(self.continuing)]
        return super().steps()


class _BatchIgnoresSurplus(_WithBatches):
    text = "a batch is excluded though a waiting surplus could save one of them"

    def unmoved(self) -> int:
        return 0


class _BatchThatDrawsLevel(_WithBatches):
    text = "a batch is excluded though together they could draw level with the next"

    def unmoved(self) -> int:
        return super().unmoved() - 1


# Ties


class _TieTheWrongWay(_WithEarlierRounds):
    text = "an earlier round settles a tie in favour of the wrong candidate"

    def untied(self, tied: list[str], pick: Extreme, history: _Tallies) -> list[str]:
        return super().untied(tied, max if pick is min else min, history)


class _TieByOneRound(_WithEarlierRounds):
    text = "a tie is taken to one earlier round, and no further"

    def history(self) -> _Tallies:
        return super().history()[:1]


class _TieWithoutFirstRound(_WithEarlierRounds):
    text = "the first round is not consulted in a tie"

    def history(self) -> _Tallies:
        return [votes for votes in super().history() if votes is not self.earlier[0]]


class _EqualSurplusesByLot(_WithEarlierRounds):
    text = "earlier rounds settle a tie for fewest votes, but not one for most"

    def untied(self, tied: list[str], pick: Extreme, history: _Tallies) -> list[str]:
        return super().untied(tied, pick, history if pick is min else ())


class _TieByFirstChoices(CountSlip):
    text = "a tie is settled by the first choices alone"
    least_tie = 2

    def history(self) -> _Tallies:
        return [self.first_votes]


# Moving papers


class _StopsAtExcluded(CountSlip):
    text = "a paper is lost when its next choice is already excluded"

    def exclude(self, who: Sequence[str]) -> None:
        for c in who:
            self.piles[c] = self._unblocked(c, self.piles[c])
        super().exclude(who)

    def carriers(self, c: str) -> _Carriers:
        lines, total = super().carriers(c)
        return self._unblocked(c, lines), total

    def _unblocked(self, holder: str, lines: list[int]) -> list[int]:
        rankings = ((line, self.ballots[line][0]) for line in lines)
        return [i for i, r in rankings if not any(map(self._blocks, r[r.index(holder) + 1 :][:1]))]

    def _blocks(self, c: str) -> bool:
        return c not in self.continuing and c not in self.elected


class _StopsAtElected(_StopsAtExcluded, _WithQuota):
    text = "a paper is lost when its next choice is already elected"

    def _blocks(self, c: str) -> bool:
        return c in self.elected


def count_slips(options: Options) -> list[type[CountSlip]]:
    """Each slip that a count with these options can make."""
    every = dict.fromkeys(_below(CountSlip))
    return [slip for slip in every if slip.text and slip.applies(options)]


def _below(base: type[CountSlip]) -> Iterator[type[CountSlip]]:
    for slip in base.__subclasses__():
        yield slip
        yield from _below(slip)
