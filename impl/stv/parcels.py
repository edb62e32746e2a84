"""Every setting of the Gregory count on arrays. Lines of one value share a grade.

All figures are whole numbers of 1/`scale`, and the scale grows whenever an exact value needs it.
"""

from collections.abc import Hashable, Sequence
from copy import copy
from fractions import Fraction
from itertools import accumulate
from math import gcd

import numpy as np

from swapcheck.impl.arrays.ballots import Array, Ballots
from swapcheck.impl.stv.history import History
from swapcheck.impl.stv.quotas import moves, must_exceed, quota_of
from swapcheck.impl.stv.stages import Count, Step
from swapcheck.spec.stv.count import Action
from swapcheck.spec.stv.options import Options


class ParcelCount(Count):
    def __init__(self, ballots: Ballots, k: int, options: Options) -> None:
        self.ballots, self.k, self.options = ballots, k, options
        self.must_exceed, self.moving = must_exceed(options), moves(options, k)
        self.has_quota = options.quota != "none"
        self.units = 0 if options.decimals == "exact" else 10 ** int(options.decimals)
        """How many of the last decimal place make one vote; 0 in exact arithmetic."""
        self.cuts_tallies = bool(self.units) and options.cut == "tally"
        self.orderless = (
            options.transfer != "last-parcel" and options.parcels == "together"
        ) and not self.cuts_tallies
        """Whether the order of two exclusions makes no difference to the papers after them."""
        quota = quota_of(
            options, ballots.valid if options.blanks == "invalid" else ballots.voters, 1, k
        )
        self.scale = (self.units or 1) * quota.denominator
        self.quota = (self.units or 1) * quota.numerator
        self.elected, self.continuing = frozenset(), frozenset(range(ballots.m))
        self.waiting: dict[int, int] = {}
        """For each winner whose surplus has yet to move, how many were elected before."""
        # Who stood at each election and transfer fixes all values, whatever the order between.
        self.lineage: frozenset[Hashable] = frozenset()
        self.history = History(options)
        self.holder = ballots.order[:, 0].astype(np.intp)
        self.grade = np.zeros(len(self.holder), np.intp)
        self.latest = np.ones(len(self.holder), np.bool_)
        """Whether each line came in its holder's last parcel; kept up only where that matters."""
        self.values = [self.scale]
        self.tally = self._worth(slice(None))

    def step(self) -> Step:
        options, tally = self.options, self.tally
        needed = max(1, self.quota + 1 if self.must_exceed else self.quota)
        reached = [c for c in self.continuing if tally[c] >= needed]
        singly = options.elect in ("one-at-a-time", "on-transfer")
        if options.elect == "on-transfer":
            if len(reached) >= self.seats:
                return self.highest(reached)
        elif reached and (options.elect == "at-once" or not (self.waiting or self.leaving)):
            return self._choose("elect", reached, 1) if singly else self.highest(reached)
        if self.leaving:
            return Step("transfer", sorted(self.leaving))
        batch = options.exclude == "batch" and not (self.waiting or reached)
        if (batch or options.defer) and (losers := self._hopeless()):
            return Step("exclude", losers)
        if self.waiting:
            return self._next_surplus()
        return self._choose("elect", reached, 1) if reached else self._lowest()

    def _next_surplus(self) -> Step:
        options, among = self.options, sorted(self.waiting)
        if options.surplus == "together":
            return Step("transfer", among)
        if options.surplus == "earliest":
            among = [c for c in among if self.waiting[c] == min(self.waiting.values())]
        if options == Options(quota=options.quota, elect="in-rounds"):  # the order changes nothing
            return Step("transfer", [max(among, key=self.tally.__getitem__)])
        return self._choose("transfer", among, 1)

    def _hopeless(self) -> list[int]:
        tally, exclude = self.tally, self.options.exclude
        ranked = sorted(self.continuing, key=tally.__getitem__)
        votes = [tally[c] for c in ranked]
        surplus = sum(max(0, tally[c] - self.quota) for c in (*ranked, *self.waiting))
        best = list(accumulate(votes, initial=surplus))
        most = {"one": 1, "tied": votes.count(votes[0]), "batch": len(ranked)}[exclude]
        for size in range(min(most, len(ranked) - self.seats), 0, -1):
            if best[size] < votes[size]:
                return sorted(ranked[:size])
        return []

    def _lowest(self) -> Step:
        step = self._choose("exclude", list(self.continuing), -1)
        lowest = step.tied or step.sure
        if not self.tally[lowest[0]] and not (self.cuts_tallies and len(self._held(lowest))):
            return self.without(lowest)
        if self.options.exclude == "tied" and len(self.continuing) - len(lowest) >= self.seats:
            return Step("exclude", lowest)
        return step

    def _choose(self, action: Action, among: list[int], sign: int) -> Step:
        best = max(sign * self.tally[c] for c in among)
        pool = tied = sorted(c for c in among if sign * self.tally[c] == best)
        casting_vote = sign < 0 and len(among) == 2 and self.options.last_tie == "lot"
        if len(tied) > 1 and not casting_vote:
            pool = self.history.untie(tied, sign, self.tally)
        return Step.one_of(action, pool, tied)

    def after(self, action: Action, who: Sequence[int]) -> "ParcelCount":
        new = copy(self)
        new.continuing = self.continuing.difference(who)
        if action != "exclude":
            new.lineage = self.lineage | {(action, c, self.continuing) for c in who}
        if action == "elect":
            new.elected = self.elected.union(who)
            over = (c for c in who if self.tally[c] > self.quota)
            new.waiting = self.waiting | dict.fromkeys(over, len(self.elected))
            return new
        # Where the rule excludes singly, several go together only by a shortcut of the search.
        skipping = (
            self._has_shortcuts and action == "exclude" and sum(self.tally[c] > 0 for c in who) > 1
        )
        new.history = self.history.then(self.tally, skipping)
        new.tally, new.holder = list(self.tally), self.holder.copy()
        if who[0] in self.waiting:
            new.waiting = {c: n for c, n in self.waiting.items() if c not in who}
            new.grade = self.grade.copy()
            new._move(np.concatenate([new._release(c) for c in who]))
        else:
            new._move(new._give_up(who))
        if self.moving:
            new._lower_the_quota()
        return new

    def _held(self, who: Sequence[int]) -> Array:
        return np.flatnonzero(self.marked(who)[self.holder] & (self.ballots.weights > 0))

    def _give_up(self, who: Sequence[int]) -> Array:
        """The lines that leave these excluded candidates now."""
        rows, left = self._held(who), [0] * len(self.tally)
        if self.options.parcels == "by-value" and len(rows):
            top = max(self.values[grade] for grade in np.unique(self.grade[rows]).tolist())
            now = np.array([value == top for value in self.values])[self.grade[rows]]
            self.leaving = frozenset(self.holder[rows[~now]].tolist())
            rows, left = rows[now], self._worth(rows[~now])
        for c in who:
            self.tally[c] = left[c]
        return rows

    def _release(self, c: int) -> Array:
        """Leave a winner with a quota, and give new values to the lines that carry the rest."""
        rows, transfer, weights = self._held([c]), self.options.transfer, self.ballots.weights
        surplus, total = self.tally[c] - self.quota, self.tally[c]
        if transfer == "last-parcel":
            self.holder[rows] = -1
            rows = rows[self.latest[rows] & (self._choices(rows) >= 0)]
            total = max(surplus, self._worth(rows, cut=False)[-1])
        elif transfer == "unweighted":
            self.grade[rows], total = 0, int(weights[rows].sum()) * self.scale
        present, index = np.unique(self.grade[rows], return_inverse=True)
        self.grade[rows], self.tally[c] = len(self.values) + index, self.quota
        self.add_values([self.values[i] for i in present.tolist()], surplus, total)
        return rows

    def add_values(self, received: list[int], surplus: int, total: int) -> None:
        """Append the values at which papers leave a winner."""
        if self.units and not self.cuts_tallies:
            units, scale = self.units, self.scale
            if self.options.cut == "fraction":
                passed = [value * (surplus * units // total) // scale for value in received]
            elif self.options.cut == "product":
                passed = [
                    value * surplus * units // scale**2 * scale // total for value in received
                ]
            else:
                passed = [value * surplus * units // (total * scale) for value in received]
            self.values = self.values + [value * (scale // units) for value in passed]
            return
        passed = [value * surplus for value in received]
        common = gcd(total, *passed)
        self._refine(total // common)
        self.values += [value // common for value in passed]

    def _refine(self, finer: int) -> None:
        self.values = [value * finer for value in self.values]
        self.tally = [votes * finer for votes in self.tally]
        self.scale, self.quota = self.scale * finer, self.quota * finer

    def _lower_the_quota(self) -> None:
        quota = quota_of(self.options, sum(self.tally[:-1]), self.scale, self.k) * self.scale
        if quota < self.quota:
            self._refine(quota.denominator)
            self.quota = quota.numerator

    def _choices(self, rows: Array) -> Array:
        stands, order = self.marked(self.continuing), self.ballots.order[rows]
        choice = order[np.arange(len(rows)), stands[order].argmax(axis=1)]
        return np.where(stands[choice], choice, -1)

    def _move(self, rows: Array) -> None:
        self.holder[rows] = self._choices(rows)
        if not all(self.values):
            worthless = np.array([not value for value in self.values])
            self.holder[rows[worthless[self.grade[rows]]]] = -1
        if self.options.transfer == "last-parcel":
            self.latest = self.latest & ~self.marked(self.holder[rows].tolist())[self.holder]
            self.latest[rows] = True
        self.tally = [had + gain for had, gain in zip(self.tally, self._worth(rows))]

    def _worth(self, rows: Array | slice, *, cut: bool = True) -> list[int]:
        """What these lines are worth to each holder."""
        weights, worth = self.ballots.weights, [0] * (self.ballots.m + 1)
        papers = np.zeros((len(self.values), self.ballots.m + 1), weights.dtype)
        np.add.at(papers, (self.grade[rows], self.holder[rows]), weights[rows])
        grades, holders = papers.nonzero()
        for grade, c, n in zip(grades.tolist(), holders.tolist(), papers[grades, holders].tolist()):
            worth[c] += n * self.values[grade]
        if cut and self.cuts_tallies:
            return [votes - votes % (self.scale // self.units) for votes in worth]
        return worth

    def key(self) -> Hashable:
        past = self.history.key(sorted(self.continuing.union(self.waiting)))
        if self.orderless and (self.k == 1 or not self.moving):
            return self.continuing, self.lineage, past
        lines = self.holder.tobytes(), self.grade.tobytes(), self.latest.tobytes()
        figures = *self.tally, *self.values, Fraction(self.quota, self.scale)
        return self.continuing, self.lineage, past, lines, figures

    @property
    def _has_shortcuts(self) -> bool:
        options = self.options
        return self.orderless and options.exclude == "one" and options.ties != "forwards"

    def least_quota(self, staying: int) -> int:
        if not self._has_shortcuts:
            return 0
        if self.moving:
            lowest = quota_of(self.options, staying, self.scale, self.k) * self.scale
            return min(self.quota, int(lowest))
        return self.quota

    def interchangeable(self, lowest: Sequence[int]) -> bool:
        steady = self._has_shortcuts and not self.moving
        return steady and self.history.always_tied(lowest, self.tally)
