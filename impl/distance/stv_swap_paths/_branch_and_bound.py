"""One path through an STV count: refute it within a budget, or find swaps that follow it.

`refute` is spatial branch and bound over the winners' shares. The boxes on its stack, with those
already refuted, always cover the whole range, so an empty stack is a proof. `follow` is a
heuristic: what it proposes is recounted, and it bounds nothing.
"""

from collections.abc import Generator, Iterator

import numpy as np

from swapcheck.impl.arrays.ballots import Array
from swapcheck.impl.distance.stv_swap_paths._matrix_game import Game, Reply
from swapcheck.impl.distance.stv_swap_paths._relaxation import Relaxation
from swapcheck.impl.stv_intervals.stages import Fact

_RESOLUTION = 0.01  # votes; a box that blurs less than this is not worth splitting
_MARGINS = (-1e-6, 0.02, 0.2, 1.001, 3.0, 10.0)


def refute(program: Relaxation, budget: int) -> Generator[Array, None, frozenset[Fact] | None]:
    """Facts of the path that cannot hold together, or None. Splits the range of the shares until
    every part has a proof, and yields the shares at which each part without one looks feasible.
    """
    papers, baseline = program.papers(program.voters), program.baseline
    unlisted = np.maximum(program.matrix.max(axis=1), 0) + program.rounding * baseline.k**2
    needed: set[int] = set()
    active: list[int] = []
    boxes: list[tuple[Array, list[Reply]]] = [(program.box, [])]
    while True:
        box, replies = boxes.pop()
        centre, reach = box.mean(axis=0), (box[1] - box[0]) / 2
        votes, gradient, error = program.tangent(papers, centre, reach)
        most, least = program.per_route(box, program.rounding)
        constants = program.constants + votes + error + baseline.noise
        added = np.vstack([most, unlisted])
        game = Game(program.options, baseline.weights, constants, gradient * reach, added, least)
        verdict = game.solve(budget, active, program.relevant, replies, goal=0)
        if verdict.bound < 0:
            needed.update(np.flatnonzero(verdict.weights).tolist())
            if not boxes:
                return frozenset(program.facts[i] for i in needed)
            continue
        lean = verdict.mix @ np.array([reply.lean for reply in verdict.replies])
        shares = centre + reach * lean
        yield shares
        halves = _split(program, papers, box, active, game.voters(verdict))
        if not halves:
            return None
        halves.sort(key=lambda half: bool(((half[0] <= shares) & (shares <= half[1])).all()))
        boxes += [(half, verdict.replies) for half in halves]


def _split(
    program: Relaxation, papers: Array, box: Array, active: list[int], moved: Array
) -> list[Array]:
    """Halve the interval of the share that loosens the relaxation most.

    Returns [] if each loosens it by under 0.01 votes.
    """
    width, lower, upper = box[1] - box[0], box.copy(), box.copy()
    routes = len(program.voters)
    traffic = program.papers(np.bincount(program.options.route, np.abs(moved), routes + 1)[:routes])
    widths = (program.factors > 0) * width
    widths *= program.matrix[active][:, program.owner, None].any(axis=0)
    blur = traffic @ widths + papers @ (widths * (widths.sum(axis=1, keepdims=True) - widths)) / 4
    if blur.max(initial=0) < _RESOLUTION:
        return []
    share = blur.argmax()
    lower[1, share] = upper[0, share] = box[:, share].mean()
    return [lower, upper]


def follow(program: Relaxation, shares: Array, budget: int, seed: int) -> Iterator[Array]:
    """Whole numbers of voters for each option that should follow the path, the cheapest first."""
    deciding, voters = program.defines < 0, program.voters
    active: list[int] = []
    spending = float(budget)
    for _ in range(8):
        game, correction = _linearised(program, shares, voters)
        verdict = game.solve(spending, active, lambda _: deciding, [], goal=np.inf)
        moved = game.voters(verdict)
        change = np.bincount(program.options.route, moved, len(voters) + 1)[:-1]
        voters, before = program.voters + change, shares
        shares = np.clip(shares + correction[-1] + change @ correction[:-1], 0, 1)
        _, rates, costs = game.offers(verdict.weights)
        gains = np.append(0, (rates * costs).cumsum())
        enough = np.interp(-verdict.weights @ game.constants, gains, np.append(0, costs.cumsum()))
        drift = np.abs(shares - before).max(initial=0) * spending
        if abs(enough - spending) < 0.05 and drift < 0.5:
            break
        if enough > 1.05 * budget + 2 and drift < 0.5:
            return
        spending = float(enough)
    rng = np.random.default_rng(seed)
    for margin in _MARGINS:
        tries = [_rounded(game, verdict.weights, moved, deciding, margin, rng) for _ in range(4)]
        found = [plan for plan in tries if plan is not None]
        yield from sorted(found, key=lambda plan: int(plan @ program.options.cost))[:2]


def _linearised(program: Relaxation, shares: Array, voters: Array) -> tuple[Game, Array]:
    """The rows with the shares solved for, by one step of Newton's method; and how the shares move
    with each paper on each route, then with none.
    """
    still = np.zeros(len(shares))
    table, _ = program.per_route(np.array([shares, shares]), 0)
    table = np.vstack([table, program.constants + program.voters @ table])
    _, gradient, _ = program.tangent(program.papers(voters), shares, still)
    unknown, rows = np.unique(program.defines, return_index=True)
    unknown, rows = unknown[unknown >= 0], rows[unknown >= 0]
    correction = np.zeros((len(table), len(shares)))
    correction[:, unknown] = -table[:, rows] @ np.linalg.pinv(gradient[np.ix_(rows, unknown)]).T
    table = table + correction @ gradient.T
    added = np.vstack([table[:-1], np.full(table.shape[1], -1e3)])  # no unlisted order is chosen
    leaning = np.zeros((table.shape[1], 0))
    game = Game(program.options, program.baseline.weights, table[-1], leaning, added, table[:-1])
    return game, correction


def _rounded(
    game: Game, weights: Array, moved: Array, rows: Array, margin: float, rng: np.random.Generator
) -> Array | None:
    """Round the blend down a little, then add voters greedily until each row has the margin."""
    options = game.options
    own = game.entry[options.starts[options.line]]
    worth = game.table @ weights
    rate = (worth[game.entry] - worth[own]) / np.maximum(options.cost, 1)
    useful = np.flatnonzero((options.cost > 0) & ((rate > 0) | (moved > 0)))
    useful = useful[np.argsort(-rate[useful] - 1e3 * (moved[useful] > 0))[:1500]]
    effect = (game.table[game.entry[useful]] - game.table[own[useful]])[:, rows]
    # BallotOptions with one effect lie side by side, so that their fractions add up to whole
    # voters.
    together = np.lexsort((effect @ rng.random(effect.shape[1]), options.cost[useful]))
    useful, effect = useful[together], effect[together]
    cost, line = options.cost[useful], options.line[useful]
    wanted = np.maximum(moved[useful], 0)
    wanted *= max(0, 1 - rng.uniform(0, 4) / max(wanted.sum(), 1))
    plan = np.diff(np.floor(wanted.cumsum() + rng.random()), prepend=0)
    spare = game.capacity.copy()
    for i in np.flatnonzero(plan):
        plan[i] = min(plan[i], spare[line[i]])
        spare[line[i]] -= plan[i]
    slack = game.constants[rows] + plan @ effect - margin
    for _ in range(60):
        if slack.min() >= 0:
            whole = np.zeros(len(moved), np.int64)
            whole[useful] = plan
            return whole
        relief = (np.minimum(slack + effect, 0).sum(axis=1) - np.minimum(slack, 0).sum()) / cost
        relief = np.where(spare[line] > 0, relief + 0.1 * rate[useful], 0)
        if relief.max(initial=0) <= 0:
            break
        i = relief.argmax()
        plan[i] += 1
        spare[line[i]] -= 1
        slack += effect[i]
    return None
