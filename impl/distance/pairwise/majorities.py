"""k-Copeland and NED: which head-to-head results must turn, and then what that costs.

A rival can catch up only through some set of pairs whose results turn its way. Few sets are cheap
enough to matter, since each voter who is turned on a pair takes a swap of their own.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from itertools import accumulate

import numpy as np

from swapcheck.impl.arrays.ballots import Array
from swapcheck.impl.distance.pairwise.reversal_cost import Flip, cheapest_flips
from swapcheck.impl.distance.problem import NEVER, Problem
from swapcheck.impl.distance.registry import Turns, method
from swapcheck.impl.distance.scoring.positional import contests
from swapcheck.impl.rules.copeland import scaled_scores
from swapcheck.spec.changes import Change
from swapcheck.spec.time_limits import spend

# A candidate, an opponent, and what the rival gains when the first goes from a loss to a draw,
# and from a draw to a win.
Stake = tuple[int, int, int, int]
Rivals = Iterator[tuple[int, list[Stake]]]
Alone = Callable[[Flip], tuple[int, list[tuple[int, int]]]]


@dataclass(frozen=True)
class _PricedFlip:
    flip: Flip
    gain: int
    cost: int


@method("majorities", suits=lambda problem: problem.builtin in ("k-copeland", "ned"), order=10)
def majorities(problem: Problem) -> Turns:
    """Lists the sets of pairs that could turn the outcome, and prices each exactly."""
    rivals = _ned_rivals if problem.builtin == "ned" else _copeland_rivals
    alone = cache(lambda flip: _alone(problem, flip))
    priced: dict[tuple[Flip, ...], int] = {}
    least, budget = NEVER, 0
    while budget < min(problem.upper - 1, problem.greatest_cost):
        budget = int(min(budget + budget // 2 + 1, problem.upper - 1, problem.greatest_cost))
        for need, stakes in rivals(problem, budget):
            yield
            pairs = [steps for s in stakes if (steps := _steps(problem, s, alone, budget))]
            for steps in _sufficient(problem, pairs, need, budget):
                flips = tuple(sorted(step.flip for step in steps))
                if flips and flips not in priced:
                    priced[flips] = _price(problem, steps, alone)
                    least = min(least, priced[flips])
                yield
        problem.prove(min(least, budget + 1, problem.upper))


def _price(problem: Problem, steps: list[_PricedFlip], alone: Alone) -> int:
    """A lower bound on the cost of all the steps, as a rule exact; their changes are offered."""
    if len(steps) == 1:
        cost, voters = alone(steps[0].flip)
        problem.offer(_passing(problem, steps[0].flip, row, count) for row, count in voters)
        return cost
    cap = int(min(problem.upper, problem.greatest_cost + 1))
    lower, changes = cheapest_flips(problem, [step.flip for step in steps], cap)
    problem.offer(changes or ())
    return max(lower, sum(step.flip[2] for step in steps), *(step.cost for step in steps))


def _alone(problem: Problem, flip: Flip) -> tuple[int, list[tuple[int, int]]]:
    """The cost of one flip, and the rows and numbers of the voters who have the pair closest."""
    spend()
    ballots, (a, b, need) = problem.ballots, flip
    distance = ballots.positions[:, a] - ballots.positions[:, b]
    rows = np.flatnonzero((distance > 0) & (ballots.positions[:, a] < ballots.m))
    cost, voters = 0, []
    for row in rows[np.argsort(distance[rows], kind="stable")].tolist():
        voters.append((row, min(need, int(ballots.weights[row]))))
        cost, need = cost + voters[-1][1] * int(distance[row]), need - voters[-1][1]
        if not need:
            return cost, voters
    return problem.greatest_cost + 1, []


def _passing(problem: Problem, flip: Flip, row: int, count: int) -> Change:
    order = problem.ballots.order[row].tolist()
    order.remove(flip[0])
    order.insert(order.index(flip[1]), flip[0])
    return problem.change(row, order, count)


def _steps(problem: Problem, stake: Stake, alone: Alone, budget: int) -> list[_PricedFlip]:
    """The affordable ways to gain from one pair: a draw, a win, or either."""
    a, b, for_draw, for_win = stake
    behind = -int(problem.ballots.margins[a, b])
    gains = [(behind // 2, for_draw)] if behind and behind % 2 == 0 and for_draw else []
    if for_win or not gains:
        gains.append((behind // 2 + 1, for_win + (for_draw if behind else 0)))
    steps = (
        _PricedFlip((a, b, voters), gain, alone((a, b, voters))[0])
        for voters, gain in gains
        if gain and voters <= budget
    )
    return [step for step in steps if step.cost <= budget]


def _sufficient(
    problem: Problem, pairs: list[list[_PricedFlip]], need: int, budget: int
) -> Iterator[list[_PricedFlip]]:
    """Sets of steps, one a pair, that gain `need` with none to spare. An empty one ends a turn."""

    def rate(steps: list[_PricedFlip]) -> Fraction:
        return min(Fraction(step.flip[2], step.gain) for step in steps)

    pairs.sort(key=rate)
    rates = [rate(steps).as_integer_ratio() for steps in pairs]
    on_offer = list(accumulate((steps[-1].gain for steps in reversed(pairs)), initial=0))[::-1]
    stack: list[tuple[int, int, int, list[_PricedFlip]]] = [(0, need, 0, [])]
    while stack:
        first, left, voters, taken = stack.pop()
        limit = int(min(budget, problem.upper - 1))
        if voters > limit or any(step.cost > limit for step in taken):
            continue
        if left <= 0:
            yield taken if all(step.gain > -left for step in taken) else []
            continue
        if on_offer[first] < left:
            continue
        if left * rates[first][0] <= (limit - voters) * rates[first][1]:
            spend()
            stack.append((first + 1, left, voters, taken))
            for step in pairs[first]:
                stack.append((first + 1, left - step.gain, voters + step.flip[2], [*taken, step]))


def _most_turned(problem: Problem, budget: int) -> int:
    """How many pairs' results `budget` swaps could change."""
    margins = abs(problem.ballots.margins[np.triu_indices(problem.ballots.m, 1)])
    return int((np.cumsum(np.sort(np.maximum(1, (margins + 1) // 2))) <= budget).sum())


def _copeland_rivals(problem: Problem, budget: int) -> Rivals:
    margins, alpha = problem.ballots.margins, problem.parameters["alpha"]
    draw, rest = alpha.numerator, alpha.denominator - alpha.numerator
    within_reach = (margins <= 0) & (margins >= -2 * budget)
    reach = (_most_turned(problem, budget) + 1) * alpha.denominator
    for need, up, down in contests(scaled_scores(margins, alpha), problem.k):
        if need > reach:
            return
        stakes = [(up, down, draw + rest, draw + rest)] if within_reach[up, down] else []
        beaten, beating = np.flatnonzero(within_reach[up]), np.flatnonzero(within_reach[:, down])
        stakes += [(up, c, draw, rest) for c in beaten.tolist() if c not in (up, down)]
        stakes += [(c, down, rest, draw) for c in beating.tolist() if c not in (up, down)]
        yield need, stakes


def _ned_rivals(problem: Problem, budget: int) -> Rivals:
    ballots, k = problem.ballots, problem.k
    unbeaten = ballots.margins >= 0
    within_reach = (ballots.margins <= 0) & (ballots.margins >= -2 * budget)

    def score(members: Array) -> int:
        return int(unbeaten[members][:, ~members].sum())

    def counted(members: Array, a: int, b: int) -> int:
        """The point that a committee gets if a is not beaten by b."""
        return 1 if members[a] and not members[b] else 0

    def stakes(rival: Array, holder: Array) -> list[Stake]:
        side = rival.astype(np.int8) - holder
        rising, falling = np.flatnonzero(side > 0), np.flatnonzero(side < 0)
        pairs = [(rising[i], b) for i, b in np.argwhere(within_reach[rising] & (side <= 0))]
        pairs += [(a, falling[i]) for i, a in np.argwhere(within_reach.T[falling] & (side == 0))]
        found = []
        for a, b in pairs:
            for_draw = counted(rival, a, b) - counted(holder, a, b)
            for_win = counted(holder, b, a) - counted(rival, b, a)
            found.append((int(a), int(b), for_draw, for_win))
        return found

    winner = np.isin(ballots.names, list(next(iter(problem.before))))
    best, reach = score(winner), 2 * _most_turned(problem, budget)
    # Each pair inside a committee counts at least once towards its members' sums.
    least = best - reach + k * (k + 1) // 2
    for members in _summing_to(unbeaten.sum(axis=1).tolist(), k, least):
        spend()
        rival = np.isin(np.arange(ballots.m), members)
        if (gap := best - score(rival)) <= reach and (rival != winner).any():
            yield max(1, gap), stakes(rival, winner)
            if gap == 0:
                yield 1, stakes(winner, rival)


def _summing_to(values: list[int], k: int, least: int) -> Iterator[list[int]]:
    """The sets of k indices whose values sum to `least` or more, those with the largest first."""
    ranked = sorted(range(len(values)), key=lambda c: -values[c])
    sums = list(accumulate((values[c] for c in ranked), initial=0))
    stack: list[tuple[int, int, list[int]]] = [(0, 0, [])]
    while stack:
        at, total, chosen = stack.pop()
        if len(chosen) == k:
            yield chosen
        elif (end := at + k - len(chosen)) < len(sums) and total + sums[end] - sums[at] >= least:
            stack.append((at + 1, total, chosen))
            stack.append((at + 1, total + values[ranked[at]], [*chosen, ranked[at]]))
