"""The conditions along one path through an STV count, as inequalities over altered ballots.

A paper's route along the path fixes what it adds to each tally: a product of shares. So each
inequality is linear in how many papers take each route, and multilinear in the shares.

This is a relaxation: every election within the budget whose count follows the path satisfies it.

- Every order that a ballot can take is listed at no more than its cost, or is covered by a route
  that is as good as any could be.
- For the papers that move, `per_route` gives the most favourable values over a box of shares.
- For those that stay, `tangent` gives a plane, and a bound on the distance from it within the box.
- Each share's factor is widened by the most that the rule's own rounding can move it.
"""

from collections import defaultdict
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from swapcheck.impl.arrays.ballots import Array, Ballots
from swapcheck.impl.arrays.families import distinct_rows
from swapcheck.impl.distance.stv_swap_paths._kernels import reorderings
from swapcheck.impl.stv_intervals.stages import CountPath, Fact, IntervalStage, Share
from swapcheck.spec.time_limits import spend

_CAPS = (28, 10, 7, 5, 3, 2, 1)
_EFFORT, _ROUTES, _OPTIONS, _CELLS = 3_000_000, 8_000, 400_000, 8_000_000
_PASSED, _KEPT = 1, 2


@dataclass(frozen=True)
class BallotOptions:
    """What each line can become. Line b owns `starts[b]:starts[b + 1]`, unaltered first."""

    starts: Array
    line: Array
    cost: Array
    route: Array
    """A row of `places`, or one past the last for "anything dearer than was listed"."""
    rankings: Array
    places: Array
    """`places[route, c]` is how many receive the paper before c does, or m if c never does."""


class Lister:
    """Lists the options along paths through one election, remembering the latest few."""

    def __init__(self, ballots: Ballots) -> None:
        self._m = ballots.m
        self._order = np.ascontiguousarray(ballots.order[:, : int(ballots.lengths.max())])
        self._caps: dict[int, list[int]] = defaultdict(lambda: list(_CAPS))
        """For each length of path, the caps that have not yet proved too high."""
        self._listed = lru_cache(16)(self._list)

    def options(self, path: CountPath, cap: int) -> BallotOptions | None:
        """None if the election is too large. Orders dearer than `cap` at most are lumped."""
        takes, holds = [0] * self._m, [0] * self._m
        for time, (stage, _) in enumerate(path, 1):
            for c in stage.continuing | stage.passing:
                takes[c] = time
            for c in stage.holding:
                holds[c] = time
        return self._listed(tuple(takes), tuple(holds), path[0][0].budget, cap)

    def _list(
        self, takes: tuple[int, ...], holds: tuple[int, ...], budget: int, cap: int
    ) -> BallotOptions | None:
        lines, width = self._order.shape
        room = min(_OPTIONS, _CELLS // width)
        options, rankings = np.empty((room, 2), np.int64), np.empty((room, width), np.int32)
        starts, times = np.empty(lines + 1, np.int64), np.array([takes, holds])
        caps = self._caps[max(holds)]
        while caps and lines < room:
            spend()
            child = np.zeros((min(_ROUTES, _CELLS // self._m), self._m), np.int32)
            limits = min(caps[0], budget, cap), budget, _EFFORT
            nodes = reorderings(self._order, times, limits, (child, options, rankings, starts))
            if nodes > 0:
                route, cost = options[: starts[-1]].T.copy()
                line = np.repeat(np.arange(lines), np.diff(starts))
                route[route < 0] = nodes
                orders = rankings[: starts[-1]].copy()
                return BallotOptions(starts, line, cost, route, orders, _places(child[:nodes]))
            del caps[0]
        return None


def _places(child: Array) -> Array:
    places = np.full(child.shape, child.shape[1], np.int32)
    layer = np.zeros(1, np.intp)
    for depth in range(child.shape[1]):
        parents, who = child[layer].nonzero()
        parents, layer = layer[parents], child[layer[parents], who]
        places[layer] = places[parents]
        places[layer, who] = depth
    return places


def manageable(path: CountPath, options: BallotOptions) -> bool:
    """Whether the path has conditions, and its tables would be of modest size."""
    rows, routes = sum(len(conditions) for _, conditions in path), len(options.places)
    sizes = [(len(s.holding | s.elected), min(routes, 2 ** len(s.shares))) for s, _ in path]
    quantities, products = sum(n for n, _ in sizes), sum(n * each for n, each in sizes)
    return rows > 0 and max(routes * (rows + quantities), rows * products) < _CELLS


class Relaxation:
    """Row i says `constants[i] + matrix[i] @ quantities >= 0`; a quantity is a number of votes."""

    def __init__(self, path: CountPath, options: BallotOptions) -> None:
        first = path[0][0]
        self.baseline, self.rounding, self.options = first.baseline, first.rounding, options
        self.facts: list[Fact] = [(stage.key, c) for stage, conditions in path for c in conditions]
        rows = [(stage, stage.inequality(c), c) for stage, conditions in path for c in conditions]
        shares = list(dict.fromkeys(s for stage, _, _ in rows for s in stage.shares.values()))
        index = {share: i for i, share in enumerate(shares)}
        self.box = np.array([[s.low for s in shares], [s.high for s in shares]])
        self.constants = np.array([row.constant for _, row, _ in rows], np.float64)
        self.defines = np.array(
            [index[s.shares[c.c]] if c.kind.startswith("keeps") else -1 for s, _, c in rows]
        )
        """The share that each row ties down, or -1 for a row that decides a step."""

        quantities = list(dict.fromkeys((s, *term) for s, row, _ in rows for term in row.terms))
        column = {quantity: i for i, quantity in enumerate(quantities)}
        self.matrix = np.zeros((len(rows), len(quantities)))
        for i, (stage, row, _) in enumerate(rows):
            for term, coefficient in row.terms.items():
                self.matrix[i, column[stage, *term]] = coefficient

        # Product 0 is a paper that brings nothing; the others say which shares apply, and how.
        products = [np.zeros((1, len(shares)), np.int8)]
        self.product = np.zeros((len(options.places), len(quantities)), np.intp)
        for i, quantity in enumerate(quantities):
            routes, factors, which = self._factors(*quantity, index)
            self.product[routes, i] = sum(map(len, products)) + which
            products.append(factors)
        self.factors = np.concatenate(products)
        self.owner = np.repeat(np.arange(-1, len(quantities)), list(map(len, products)))
        applied = self.matrix[:, self.owner] != 0
        self.calls_for = (applied @ (self.factors > 0))[:, self.defines[self.defines >= 0]]
        """Whether a row depends on the share that each defining row ties down."""
        own = options.route[options.starts[:-1]]
        self.voters = np.bincount(own, self.baseline.weights, len(options.places))
        """How many papers take each route before any swap."""

    def _factors(
        self, stage: IntervalStage, c: int, kept: bool, index: dict[Share, int]
    ) -> tuple[Array, Array, Array]:
        """The routes that reach c, the distinct products that they bring, and which is whose."""
        places = self.options.places
        rest = places[:, sorted(stage.holding)].min(axis=1)
        routes = np.flatnonzero((places[:, c] <= rest) & (places[:, c] < places.shape[1]))
        before = places[routes][:, list(stage.shares)] < places[routes, c, None]
        distinct, which = distinct_rows(before)
        factors = np.zeros((len(distinct), len(index)), np.int8)
        factors[:, [index[share] for share in stage.shares.values()]] = distinct * _PASSED
        if kept:
            factors[:, index[stage.shares[c]]] = _KEPT
        return routes, factors, which

    def relevant(self, active: list[int]) -> Array:
        """The deciding rows, and those that define a share on which an active row depends."""
        rows = self.defines < 0
        rows[~rows] = self.calls_for[active].any(axis=0)
        return np.asarray(rows)

    def papers(self, voters: Array) -> Array:
        """How many papers bring each product, given how many take each route."""
        spread = np.repeat(voters, self.product.shape[1])
        papers = np.bincount(self.product.ravel(), spread, len(self.factors))
        papers[0] = 0
        return papers

    def _terms(self, shares: Array, mirrored: Array) -> Array:
        kept = np.where(self.factors == _KEPT, 1 - mirrored, 1)
        return np.where(self.factors == _PASSED, shares, kept)

    def per_route(self, box: Array, rounding: float) -> tuple[Array, Array]:
        """The most and the least that one paper on each route adds to each row, within a box."""
        error = rounding * (self.factors > 0).sum(axis=1)
        low = self._terms(box[0], box[1]).prod(axis=1) - error
        high = self._terms(box[1], box[0]).prod(axis=1) + error
        low[0] = high[0] = 0
        plus, minus = np.maximum(self.matrix, 0).T, np.minimum(self.matrix, 0).T
        low, high = low[self.product], high[self.product]
        return high @ plus + low @ minus, low @ plus + high @ minus

    def tangent(self, papers: Array, shares: Array, reach: Array) -> tuple[Array, Array, Array]:
        """Each row's votes at these shares, its gradient, and the most by which it can stray from
        that plane, through curvature and rounding, while each share moves by at most `reach`.
        """
        terms, applies = self._terms(shares, shares), self.factors > 0
        others = _products_of_the_others(terms)
        slopes = others * np.where(self.factors == _KEPT, -1, applies)
        error = _curvature(terms, others, applies * reach) + self.rounding * applies.sum(axis=1)
        weights = self.matrix[:, self.owner] * papers
        return weights @ terms.prod(axis=1), weights @ slopes, np.abs(weights) @ error


def _products_of_the_others(terms: Array) -> Array:
    """The partial derivatives of each row's product, with no division, since a term may be 0."""
    padded = np.pad(terms, ((0, 0), (1, 1)), constant_values=1)
    left, right = padded.cumprod(axis=1), padded[:, ::-1].cumprod(axis=1)[:, ::-1]
    return np.asarray(left[:, :-2] * right[:, 2:])


def _curvature(terms: Array, others: Array, moves: Array) -> Array:
    """The most by which Π(t + d) differs from its tangent plane, for t ≥ 0 and |d| ≤ `moves`.

    The difference is the terms of degree 2 or more in d. Their coefficients are products of the
    t, so none is negative, and their sum is largest in size at d = `moves`.
    """
    plane = terms.prod(axis=1) + (others * moves).sum(axis=1)
    return np.asarray(np.maximum((terms + moves).prod(axis=1) - plane, 0))
