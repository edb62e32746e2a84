"""The settings of STV that the checker covers, and the numbers that a setting gives a count."""

from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from math import ceil, floor

from swapcheck.spec.catalogue import is_builtin
from swapcheck.spec.proofs.rankings import Numbered, RankingsInPlay
from swapcheck.spec.rule import Rule
from swapcheck.spec.stv.options import Options
from swapcheck.spec.stv.variants import Variant

ONE = 2**30
"""The denominator of the bounds on a share."""
_MOST_SEATS = 8  # each share doubles the corners of a box
_RUNOFF = Options(quota="none")


def checked_options(rule: Rule | None, k: int) -> Options | None:
    """A setting that can end in each committee that wins under the rule, if the checker has one."""
    if rule and rule.name == "irv" and is_builtin(rule):
        return _RUNOFF
    if not isinstance(rule, Variant) or not is_builtin(rule):
        return None
    options = rule.options
    if (options.transfer, options.parcels) != ("weighted", "together"):
        return None
    if options.exclude == "tied" or options.quota == "floor-hare":
        return None
    if options.cut == "tally" and options.decimals != "exact":
        return None
    has_batches = options.exclude == "batch" or options.defer
    if options.quota == "none":
        return _as_a_runoff(options) if has_batches else options
    # With no surplus to move, sure losers would go one by one anyway. And whoever reaches the quota
    # for one seat has half of the votes that still count, and so can be the last to stand.
    if k == 1 and (has_batches or options.moving != "never"):
        return _as_a_runoff(options)
    return options if options.moving != "always" and k <= _MOST_SEATS else None


def _as_a_runoff(options: Options) -> Options:
    """Earlier rounds still decide ties, if the runoff has the same rounds. It has not where a batch
    joins some, or where exactly half of the votes ends the count.
    """
    if options.exclude == "batch" or options.quota == "hagenbach-bischoff":
        return _RUNOFF
    return replace(_RUNOFF, ties=options.ties, lot=options.lot, last_tie=options.last_tie)


class CheckedCount:
    """A setting, with the rankings that it counts.

    A ranking's cell is `holder × 2**bits + through`, where `through` has bit i if it has been
    passed on by the ith surplus. The two cells after those are of the exhausted and of the removed.
    """

    def __init__(self, rankings: RankingsInPlay, k: int, options: Options, format: int) -> None:
        self.rankings, self.m, self.k, self.options = rankings, rankings.m, k, options
        self.has_quota = options.quota != "none"
        self.bits = k - 1 if self.has_quota else 0
        self.exhausted = self.m << self.bits
        self.unit = ONE ** (self.bits + 1)
        """The denominator of a ballot's value."""
        self.divisor = k if options.quota.endswith("hare") else k + 1
        fewest, most = rankings.turnout(blanks=options.blanks == "counted")
        self.quotas = self._quota(fewest), self._quota(most)
        if not self.has_quota:  # a backward argument uses the quota for some tally
            self.quotas = 0, rankings.turnout(blanks=True)[1]
        self.droop = fewest // (k + 1) + 1 if fewest == most else None
        """The fewest whole votes that exceed one part in k + 1, if no change can alter that."""
        self.lists_every_step = format == 1
        """Otherwise a proof leaves out those that bounds on the tallies rule out."""
        plainly = replace(
            options, elect="one-at-a-time", surplus="together", defer=False, exclude="one"
        )
        self.for_the_last_seat = options if format == 1 else plainly
        """It goes to whoever survives once every surplus has moved, in whatever order: sure losers
        would go anyway, and one who has the quota has half of the votes that remain.
        """
        self.onward = lru_cache(4_096)(self._onward)
        self.least_values = lru_cache(256)(self._least_values)
        self.most_values = lru_cache(256)(self._most_values)
        self._round(shares_are_cut=format > 1)

    def _quota(self, ballots: int) -> Fraction | int:
        exact, decimals = Fraction(ballots, self.divisor), self.options.decimals
        match self.options.quota:
            case "droop":
                return floor(exact) + 1
            case "ceiling-hare":
                return ceil(exact)
            case "fractional-droop" if decimals != "exact":
                return Fraction(floor(exact * 10 ** int(decimals)) + 1, 10 ** int(decimals))
        return exact

    @property
    def last_place_of_quota(self) -> Fraction | int:
        """0 for a quota that is not rounded."""
        match self.options.quota:
            case "droop" | "ceiling-hare":
                return 1
            case "fractional-droop" if self.options.decimals != "exact":
                return Fraction(1, 10 ** int(self.options.decimals))
        return 0

    def _round(self, shares_are_cut: bool) -> None:
        """Work out how far rounding can take a value from the product of its shares.

        If `shares_are_cut`, a share is the value at which a whole vote is passed on, once the rule
        has rounded it. Otherwise it is the surplus over the tally.
        """
        options = self.options
        places = 0 if options.decimals == "exact" else 10 ** int(options.decimals)
        loss = last_place = Fraction(1, places) if places else Fraction(0)
        if places and options.cut == "product":  # it is cut before it is divided by the tally too
            loss += last_place / max(self.quotas[0], last_place)
        self._loss = loss
        self.grid = places if shares_are_cut else 0
        """Each share is a multiple of one over this, unless it is 0."""
        self.shortfall = ceil(loss * ONE) if shares_are_cut else 0
        """The most by which a share is less than the surplus over the tally."""
        below = ceil(loss * self.unit)
        above = below if shares_are_cut and options.cut != "fraction" else 0
        first_is_exact = 1 if shares_are_cut else 0
        inexact = [max(0, t.bit_count() - first_is_exact) for t in range(1 << self.bits)]
        self._below, self._above = [n * below for n in inexact], [n * above for n in inexact]

    def _least_values(self, shares: tuple[int, ...]) -> list[int]:
        """For each `through`, given lower bounds on the shares."""
        return [value - lost for value, lost in zip(self._products(shares), self._below)]

    def _most_values(self, shares: tuple[int, ...]) -> list[int]:
        return [value + gained for value, gained in zip(self._products(shares), self._above)]

    def rounded_values(self, shares: tuple[tuple[int, int], ...]) -> tuple[list[int], list[int]]:
        """The least and the most for each `through`, by rounding as the rule does at each end of
        the ranges. For narrow ranges these are the tighter, but they are not linear in the shares.
        """
        last_place = Fraction(1, self.grid)
        spare = 0 if self.options.cut == "fraction" else self._loss
        least, most = [Fraction(1)], [Fraction(1)]
        for low, high in shares:
            low_point = -(-low * self.grid // ONE) * last_place
            high_point = high * self.grid // ONE * last_place
            lows = (value * low_point - (self._loss - last_place) for value in least[1:])
            highs = (value * (high_point + spare) for value in most[1:])
            least += [low_point, *(max(0, each // last_place) * last_place for each in lows)]
            most += [high_point, *(each // last_place * last_place for each in highs)]
        return [floor(v * self.unit) for v in least], [ceil(v * self.unit) for v in most]

    def _products(self, shares: tuple[int, ...]) -> list[int]:
        products = [self.unit]
        for share in shares:
            products += [value * share // ONE for value in products]  # which divides exactly
        return products

    def _onward(self, holding: Numbered, passed: tuple[int, ...]) -> list[int | None]:
        """For each cell: None if a ballot that was in it stays there, or else its new `through`."""
        bit = {c: 1 << i for i, c in enumerate(passed)}
        cells = (divmod(cell, 1 << self.bits) for cell in range(self.exhausted))
        moves = [None if c in holding else through | bit.get(c, 0) for c, through in cells]
        return [*moves, None, None]

    def cell(self, holder: int, through: int) -> int:
        """The holder m has the exhausted ballots."""
        return holder << self.bits | through if holder < self.m else self.exhausted
