"""Can a budget of swaps satisfy a set of linear inequalities at once?

One player weights the inequalities, and the other spends the budget where the weighted sum gains
most, which is a fractional knapsack. If even that sum stays negative, no swaps satisfy them all.
The weights come from a small matrix game, but that proof does not rest on how they were found.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from swapcheck.impl.arrays.ballots import Array
from swapcheck.impl.arrays.games import play
from swapcheck.impl.distance.stv_swap_paths._kernels import upgrades
from swapcheck.impl.distance.stv_swap_paths._relaxation import BallotOptions
from swapcheck.spec.time_limits import spend

_CLOSE = 1e-3  # votes; a row this nearly met is not worth another round
_ROUNDS = 150

Usable = Callable[[list[int]], Array]
"""From the rows in play to a mask of those that may join them."""


class Reply(NamedTuple):
    """Voters move from one option to another, and each share leans towards one end of its range."""

    source: Array
    target: Array
    voters: Array
    lean: Array


class GameValue(NamedTuple):
    bound: float
    """No spending does better than this on the sum of the rows under `weights`."""
    weights: Array
    replies: list[Reply]
    mix: Array
    """The blend of `replies` that comes nearest to satisfying every row."""


@dataclass
class Game:
    """Row i is `constants[i]` + `leaning[i] @ lean` + what the moved papers add and took away."""

    options: BallotOptions
    capacity: Array
    constants: Array
    leaning: Array
    added: Array
    """For each route, the most that a paper put on it adds; then the same for an unlisted order."""
    removed: Array
    """For each route, the least that a paper taken off it had added."""

    def __post_init__(self) -> None:
        options = self.options
        self.table = np.concatenate([self.added, self.removed])
        self.entry = options.route + len(self.added) * (options.cost == 0)
        self._steps = np.empty((len(self.entry), 2), np.int64)
        self._rates = np.empty(len(self.entry))

    def offers(self, weights: Array) -> tuple[Array, Array, Array]:
        """Every step worth taking, the best first: its two options, rate, and cost for all."""
        options, worth = self.options, self.table @ weights
        found = upgrades(options.starts, self.entry, options.cost, worth, self._steps, self._rates)
        ranked = np.argsort(-self._rates[:found], kind="stable")
        steps = self._steps[ranked]
        price = options.cost[steps[:, 1]] - options.cost[steps[:, 0]]
        return steps, self._rates[ranked], price * self.capacity[options.line[steps[:, 0]]]

    def best_reply(self, weights: Array, budget: float) -> Reply:
        steps, _, costs = self.offers(weights)
        spent = costs.cumsum()
        taken = int(np.searchsorted(spent, budget)) + 1
        source, target = steps[:taken].T
        part = np.minimum(1, 1 + (budget - spent[:taken]) / costs[:taken])
        voters = part * self.capacity[self.options.line[source]]
        return Reply(source, target, voters, np.sign(weights @ self.leaning))

    def slack(self, reply: Reply) -> Array:
        moved = self.table[self.entry[reply.target]] - self.table[self.entry[reply.source]]
        return np.asarray(self.constants + self.leaning @ reply.lean + reply.voters @ moved)

    def solve(
        self, budget: float, active: list[int], usable: Usable, replies: list[Reply], goal: float
    ) -> GameValue:
        """Stop once the bound is negative, every usable row reaches `goal`, or play is optimal.

        Rows join `active` only when they are the most violated, so that proofs use few.
        """
        nothing = np.zeros(0, np.intp)
        replies = [*replies, Reply(nothing, nothing, np.zeros(0), np.zeros(self.leaning.shape[1]))]
        slacks = [self.slack(reply) for reply in replies]
        weights, bound = np.zeros(len(self.constants)), np.inf
        mix, slack = np.eye(len(replies))[-1], slacks[-1]
        for _ in range(_ROUNDS):
            spend()
            value = np.inf
            if active:
                payoff = np.array(slacks)
                weights = np.zeros(len(self.constants))
                weights[active], mix = _equilibrium(payoff[:, active].T)
                slack = mix @ payoff
                value = slack[active].min()
            if value < goal - _CLOSE:
                reply = self.best_reply(weights, budget)
                after = self.slack(reply)
                bound = float(weights @ after)
                if bound < 0 <= goal < np.inf:
                    break
                if bound > value + _CLOSE / 4:
                    replies.append(reply)
                    slacks.append(after)
                    continue
            open_ = np.where(usable(active), slack, np.inf)
            if open_.min() >= min(value, goal) - _CLOSE:
                break
            active.append(int(open_.argmin()))
        used = np.flatnonzero(mix > 0)
        return GameValue(bound, weights, [replies[i] for i in used], mix[used])

    def voters(self, verdict: GameValue) -> Array:
        """The voters that the blend adds to each option; negative for the unaltered ones."""
        total = np.zeros(len(self.entry))
        for portion, reply in zip(verdict.mix, verdict.replies):
            total[reply.target] += portion * reply.voters
            total[reply.source] -= portion * reply.voters
        return total


def _equilibrium(payoff: Array) -> tuple[Array, Array]:
    rows, columns = np.zeros(payoff.shape[0]), np.zeros(payoff.shape[1])
    play(np.ascontiguousarray(payoff / (np.abs(payoff).max() + 1) + 2), rows, columns)
    return rows / rows.sum(), columns / columns.sum()
