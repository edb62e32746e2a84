"""Branch and bound, with a Lagrangian bound, for scores in which a voter draws on a few members.

Charge each ballot a price for each member that it draws on, and refund the price of as many as it
may draw on. No committee then scores more than the refunds plus what each member offers above
the prices, which is a sum over the members. That holds for any prices of 0 or more, so the floats
of the subgradient steps only steer: every bound is computed in integers.

A node is the chosen members and the candidates still open. Nodes on the stack share no committee,
and a candidate is dropped only if a bound shows that no committee with them scores enough.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from swapcheck.impl.arrays.ballots import Array, Ballots
from swapcheck.spec.outcome import Family
from swapcheck.spec.time_limits import spend

SCALE = 16
"""Prices are whole multiples of 1/16 point."""
_FEW = 16

Leaf = tuple[int, list[int], list[int]]
"""A score, and the committees that have it: these members, with the other seats from this pool."""


@dataclass(frozen=True)
class FacilityProblem:
    """Row r stands for `weights[r]` voters, who each draw on up to `draws[r]` members."""

    points: Array
    weights: Array
    draws: Array
    score: Callable[[Array, int], Array] | None = None
    """The score of each row of a table of committees; those below a floor may be understated.

    Without it the score is Chamberlin–Courant's: every row draws on one member, with no capacity.
    """
    capacity: int | None = None
    """The most voters who may draw on one member."""

    def takers(self, surplus: Array) -> Array:
        """How many voters of each row draw on each candidate, so as to take the most surplus."""
        keen, queue = self.weights[:, None] * (surplus > 0), np.argsort(-surplus, axis=0)
        admitted = np.clip(np.take_along_axis(keen, queue, 0).cumsum(axis=0), 0, self.capacity)
        np.put_along_axis(keen, queue, np.diff(admitted, axis=0, prepend=0), 0)
        return np.asarray(keen)

    def assured(self, chosen: list[int]) -> Array:
        """For each row, the points up to which a newcomer cannot improve on the chosen."""
        if self.capacity is not None:
            return np.zeros(len(self.points), np.int64)
        if self.score is None:
            return np.asarray(self.points[:, chosen].max(axis=1, initial=0))
        descending = np.pad(-np.sort(-self.points[:, chosen], axis=1), ((0, 0), (0, 1)))
        last_drawn = np.minimum(self.draws - 1, len(chosen))
        return np.asarray(descending[np.arange(len(descending)), last_drawn])


def best_committees(
    ballots: Ballots, k: int, problem: FacilityProblem, core: Sequence[int] = ()
) -> list[Family]:
    """The committees with the highest score among those that hold `core`, as disjoint families."""
    found = [leaf for leaf in branch_and_bound(problem, k, core, margin=0) if leaf]
    return [
        Family(ballots.named(chosen), ballots.named(pool), k - len(chosen))
        for total, chosen, pool in found
        if total == found[-1][0]
    ]


def branch_and_bound(
    problem: FacilityProblem,
    k: int,
    core: Sequence[int] = (),
    barred: Sequence[int] = (),
    least: int = -1,
    margin: int | None = None,
) -> Iterator[Leaf | None]:
    """The committees that hold `core`, avoid `barred` and score `least` or more.

    With a `margin`, each leaf raises `least` to that far above its own score. Each node also
    yields None, so that the caller can pause.
    """
    open_ = np.delete(np.arange(problem.points.shape[1]), [*core, *barred])
    stack = [(list(core), open_, np.zeros(len(problem.points), np.int64))]
    while stack:
        spend()
        yield None
        chosen, open_, prices = stack.pop()
        seats, assured = k - len(chosen), problem.assured(chosen)
        if len(open_) < seats:
            continue
        offers = np.maximum(problem.points[:, open_], assured[:, None])
        alike = seats in (0, len(open_)) or bool((offers == offers[:, :1]).all())
        if alike or seats == 1:
            if problem.score:
                tails = open_[None, :seats] if alike else open_[:, None]
                scores = problem.score(np.array([chosen + t for t in tails.tolist()]), least)
            else:
                served = (
                    offers[:, :seats].max(axis=1, keepdims=True, initial=0) if alike else offers
                )
                scores = problem.weights @ (served if seats else assured[:, None])
            for total in sorted(set(scores[scores >= least].tolist()), reverse=True):
                if total >= least:
                    yield total, chosen, (open_ if alike else open_[scores == total]).tolist()
                    least = least if margin is None else total + margin
            continue
        useful, worth, prices = _survivors(problem, chosen, offers, assured, seats, prices, least)
        if not useful.all():
            if useful.any():
                stack.append((chosen, open_[useful], prices))
            continue
        at = int(worth.argmax())
        rest = open_[open_ != open_[at]]
        stack += [(chosen, rest, prices), ([*chosen, int(open_[at])], rest, prices)]


def _survivors(
    problem: FacilityProblem,
    chosen: list[int],
    offers: Array,
    assured: Array,
    seats: int,
    prices: Array,
    least: int,
) -> tuple[Array, Array, Array]:
    """The open candidates who can still reach `least`, their worth, and the prices that say so."""
    weights, ceiling, useful = problem.weights, offers.max(axis=1), np.ones(offers.shape[1], bool)
    gains = None
    if problem.score is None:
        # The lowest and the highest prices give quick bounds, which suffice for few candidates.
        held = weights @ assured
        gains = weights @ offers - held
        top = np.sort(gains)[-seats:]
        slack = held + top.sum() - least
        useful = (gains >= top[0] - slack) & bool(slack >= 0 and weights @ ceiling >= least)
        if len(gains) <= _FEW or least < 0 or not useful.any():
            return useful, gains, prices
    lowest, highest, taken = SCALE * assured, SCALE * ceiling, len(chosen)
    offers = SCALE * np.hstack([problem.points[:, chosen], offers])
    refunded, heaviest = weights * problem.draws, max(1, int(weights.max()))
    portions, tried = (weights / heaviest).astype(float), []
    for _ in range(10):
        spend()
        prices = np.minimum(np.maximum(prices, lowest), highest).astype(np.int64)
        surplus = np.maximum(offers - prices[:, None], 0)
        takers = None if problem.capacity is None else problem.takers(surplus)
        worth = weights @ surplus if takers is None else (takers * surplus).sum(axis=0)
        top = taken + worth[taken:].argsort()[-seats:]
        members = np.concatenate([np.arange(taken), top])
        slack = int(refunded @ prices + worth[members].sum()) - SCALE * least
        useful &= (worth[taken:] >= worth[top[0]] - slack) & (slack >= 0)
        tried.append((slack, worth[taken:], prices))
        if least < 0 or np.count_nonzero(useful) < seats:
            break
        if takers is None:
            slope = problem.draws - (surplus[:, members] > 0).sum(axis=1)
        else:
            excess = refunded - takers[:, members].sum(axis=1)
            slope = (excess / np.maximum(weights, 1)).astype(float)
        slope[(slope > 0) & (prices == lowest)] = 0
        if not (norm := float(portions @ slope**2)):
            break
        prices = np.rint(prices - (slack + SCALE) / heaviest / norm * slope)
    _, worth, prices = min(tried, key=lambda attempt: attempt[0])
    return useful, worth if gains is None else gains, prices
