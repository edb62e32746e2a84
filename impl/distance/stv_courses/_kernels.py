"""The inner loops of the search of courses: moving ballots, merging them, and the matrix game."""

import numpy as np

from swapcheck.impl.arrays.ballots import Array
from swapcheck.impl.arrays.games import play
from swapcheck.impl.arrays.jit import bare_kernel, kernel
from swapcheck.impl.distance.stv_courses.model import (
    CELL,
    CONSTANT,
    KEPT,
    QUOTA,
    SCALE,
    STAGE,
    TIER,
    Worth,
)

_ROUNDS = 250
_CLOSE = 1e-4  # votes; a row this nearly met is met

Classes = tuple[Array, Array, Array, Array, Array, Array]
"""The cells of each route; each class's start, and voters; each alternative's route and cost;
and the class of each line.
"""


@kernel
def passed_on(order: Array, earlier: Array, admits: Array, leaving: Array, bits: int) -> Array:
    """A ballot that may not stay in its cell goes to its first continuing choice."""
    cells, m = np.empty(len(earlier), np.int32), order.shape[1]
    for b in range(len(cells)):
        cells[b] = cell = earlier[b]
        if cell < m << bits and not admits[cell]:
            cells[b] = m << bits
            for i in range(m):
                if order[b, i] < 0:
                    break
                if admits[order[b, i] << bits] == 2:
                    cells[b] = order[b, i] << bits | leaving[cell]
                    break
    return cells


@kernel
def products(shares: Array, through: Array) -> tuple[Array, Array]:
    """At each corner of the box, the product of each set of shares; and the corners."""
    size = len(shares)
    found, corners = np.ones((1 << size, len(through))), np.empty((1 << size, size))
    for corner in range(1 << size):
        for i in range(size):
            corners[corner, i] = shares[i, corner >> i & 1]
            for e in range(len(through)):
                if through[e] >> i & 1:
                    found[corner, e] *= corners[corner, i]
    return found, corners


@kernel
def tally_bounds(cells: Array, weights: Array, width: int, worth: Worth, slack: float) -> Array:
    census, bounds = np.zeros(width), np.zeros((2, worth.holder.max() + 1))
    for b in range(len(weights)):
        census[cells[b]] += weights[b]
    for e in range(len(worth.cell)):
        bounds[0, worth.holder[e]] += census[worth.cell[e]] * worth.low[:, e].min()
        bounds[1, worth.holder[e]] += census[worth.cell[e]] * worth.high[:, e].max()
    for c in range(bounds.shape[1]):
        bounds[0, c], bounds[1, c] = bounds[0, c] - slack, bounds[1, c] + slack
    return bounds


@kernel
def refined(ids: Array, table: Array, cells: Array) -> tuple[Array, Array]:
    """The route of each ranking, and the cells of each route, with one more stage."""
    new, heads, found = np.empty(len(ids), np.int32), np.full(len(table), -1, np.int32), 0
    links = np.empty((len(ids), 3), np.int32)  # the old route, the cell, the next of that route
    for b in range(len(ids)):
        at = heads[ids[b]]
        while at >= 0 and links[at, 1] != cells[b]:
            at = links[at, 2]
        if at < 0:
            links[found, 0], links[found, 1], links[found, 2] = ids[b], cells[b], heads[ids[b]]
            at = heads[ids[b]] = found
            found += 1
        new[b] = at
    longer = np.empty((found, table.shape[1] + 1), np.int32)
    for route in range(found):
        for s in range(table.shape[1]):
            longer[route, s] = table[links[route, 0], s]
        longer[route, -1] = links[route, 1]
    return new, longer


@kernel
def merged(
    ids: Array, table: Array, weights: Array, starts: Array, row: Array, cost: Array
) -> Classes:
    """Lines whose alternatives have the same routes and costs, as one class."""
    lines, size, used, classes = len(weights), 2 * len(weights) + 1, 0, 0
    first, voters = np.zeros(lines + 1, np.int32), np.zeros(lines)
    routes, costs = np.empty(len(row), np.int32), np.empty(len(row), np.int32)
    seen, slots = np.full(len(table) + 1, -1, np.int32), np.full(size, -1, np.int32)
    of_line = np.empty(lines, np.int32)
    for b in range(lines):
        end, code = used, 0
        for i in range(starts[b], starts[b + 1]):
            route = ids[row[i]] if row[i] >= 0 else -1
            if seen[route] != b:
                seen[route], routes[end], costs[end] = b, route, cost[i]
                end, code = (
                    end + 1,
                    (code * 1_000_003 + route * 7_919 + cost[i] + 7_920) & 0xFFFFFFFF,
                )
        slot = code % size
        while slots[slot] >= 0:
            other = first[slots[slot]]
            same = first[slots[slot] + 1] - other == end - used
            for i in range(end - used if same else 0):
                same &= (
                    routes[other + i] == routes[used + i] and costs[other + i] == costs[used + i]
                )
            if same:
                break
            slot = (slot + 1) % size
        if slots[slot] < 0:
            slots[slot], classes, used = classes, classes + 1, end
            first[classes] = end
        of_line[b] = slots[slot]
        voters[slots[slot]] += weights[b]
    return table, first[: classes + 1], voters[:classes], routes[:used], costs[:used], of_line


@bare_kernel
def _add_row(row: Array, weight: float, worth: Worth, corner: int, values: Array) -> None:
    """Add what one ballot in each cell brings to the row, at most."""
    if row[CELL] >= 0:
        values[int(row[CELL])] += weight * row[0]
        return
    if row[KEPT] >= 0:
        weight *= 1 - worth.corners[corner, int(row[KEPT])]
    for e in range(len(worth.cell)):
        a = row[worth.holder[e]]
        if a != 0:
            values[worth.cell[e]] += (
                weight * a * (worth.high[corner, e] if a > 0 else worth.low[corner, e])
            )


@bare_kernel
def _best_route(values: Array, admits: Array, groups: Array, best: Array, into: Array) -> float:
    """The most that any ranking brings, by dynamic programming from the last stage back.

    `into[s, g]` is left as the best cell for a ballot that comes to stage s in group g.
    """
    stages, width = values.shape
    for s in range(stages - 1, -1, -1):
        for g in range(into.shape[1]):
            into[s, g] = width - 2 if admits[s, width - 2] else width - 1
        best[s, width - 1] = -np.inf
        for cell in range(width - 2, -1, -1):
            if admits[s, cell]:
                best[s, cell] = values[s, cell]
                if s + 1 < stages:
                    best[s, cell] += best[
                        s + 1, cell if admits[s + 1, cell] else into[s + 1, groups[1, cell]]
                    ]
                if admits[s, cell] == 2 and best[s, cell] > best[s, into[s, groups[0, cell]]]:
                    into[s, groups[0, cell]] = cell
    return float(best[0, into[0, 0]])


@bare_kernel
def _upgrades(classes: Classes, scores: Array, moves: Array, offers: Array) -> int:
    """For each class, the concave hull of score against cost, as moves from route to route.

    `offers` gets each move's gain for a unit of cost, the cost for all its voters, and those.
    """
    _, starts, voters, routes, costs, _ = classes
    found = 0
    for b in range(len(voters)):
        here, ceiling = starts[b], np.inf
        while here >= 0:
            best, rate = -1, 0.0
            for there in range(here + 1, starts[b + 1]):
                more, dearer = (
                    scores[routes[there]] - scores[routes[here]],
                    costs[there] - costs[here],
                )
                if dearer > 0 and more > rate * dearer:
                    best, rate = there, more / dearer
            if best >= 0:
                ceiling = min(rate, ceiling)  # rounding must not put a move ahead of the one before
                moves[found, 0], moves[found, 1] = routes[here], routes[best]
                offers[0, found], offers[2, found] = ceiling, voters[b]
                offers[1, found] = voters[b] * (costs[best] - costs[here])
                found += 1
            here = best
    return found


@bare_kernel
def _price(offers: Array, found: int, budget: float, live: Array) -> tuple[float, float]:
    """The rate at which the budget runs out, and the part bought at that rate: by quickselect."""
    for i in range(found):
        live[i] = i
    while found:
        pivot, above, level, kept = offers[0, live[found // 2]], 0.0, 0.0, 0
        for i in range(found):
            above += offers[1, live[i]] * (offers[0, live[i]] > pivot)
            level += offers[1, live[i]] * (offers[0, live[i]] == pivot)
        if above <= budget <= above + level:
            return pivot, (budget - above) / level
        higher = above > budget
        budget -= 0.0 if higher else above + level
        for i in range(found):
            live[kept] = live[i]
            kept += offers[0, live[i]] > pivot if higher else offers[0, live[i]] < pivot
        found = kept
    return 0.0, 0.0


@kernel
def _equilibrium(slacks: Array, active: Array, weights: Array, mix: Array) -> None:
    payoff, rows, largest = np.empty((len(active), len(slacks))), np.zeros(len(active)), 1.0
    for j in range(len(slacks)):
        mix[j] = 0.0
        for r in active:
            largest = max(largest, abs(slacks[j, r]))
    for i in range(len(active)):
        for j in range(len(slacks)):
            payoff[i, j] = slacks[j, active[i]] / largest + 2
    play(payoff, rows, mix)
    total, played = max(rows.sum(), 1e-300), max(mix[: len(slacks)].sum(), 1e-300)
    for i in range(len(active)):
        weights[active[i]] = np.rint(rows[i] / total * SCALE) / SCALE
    for j in range(len(slacks)):
        mix[j] /= played


@bare_kernel
def _slacks(
    rows: Array, worth: Worth, corner: int, quota: float, census: Array, sums: Array, out: Array
) -> None:
    """Each row's value for these numbers of ballots in the cells."""
    for s in range(len(census)):
        for c in range(sums.shape[2]):
            sums[0, s, c] = sums[1, s, c] = 0.0
        for e in range(len(worth.cell)):
            sums[0, s, worth.holder[e]] += census[s, worth.cell[e]] * worth.low[corner, e]
            sums[1, s, worth.holder[e]] += census[s, worth.cell[e]] * worth.high[corner, e]
    for r in range(len(rows)):
        s, votes = int(rows[r, STAGE]), 0.0
        if rows[r, CELL] >= 0:
            votes = rows[r, 0] * census[s, int(rows[r, CELL])]
        else:
            for c in range(sums.shape[2]):
                votes += rows[r, c] * sums[int(rows[r, c] > 0), s, c]
            if rows[r, KEPT] >= 0:
                votes *= 1 - worth.corners[corner, int(rows[r, KEPT])]
        out[r] = votes + rows[r, QUOTA] * quota + rows[r, CONSTANT]


@bare_kernel
def _next_row(rows: Array, slacks: Array, mix: Array, active: Array) -> int:
    """The most violated of the lowest tier, or -1. Proofs within that tier serve more often."""
    chosen, least = -1, (np.inf, 0.0)
    for r in range(len(rows)):
        slack = 0.0
        for j in range(len(slacks)):
            slack += mix[j] * slacks[j, r]
        fresh = slack < -_CLOSE and (rows[r, TIER], slack) < least
        for other in active:
            fresh &= other != r
        if fresh:
            chosen, least = r, (rows[r, TIER], slack)
    return chosen


@kernel
def solve(
    classes: Classes,
    admits: Array,
    groups: Array,
    rows: Array,
    worth: Worth,
    quotas: Array,
    budget: float,
) -> tuple[bool, Array, Array, Array, Array, Array]:
    """Can changes within the budget meet every row at once?

    One player weights the rows. The other replies with a corner of the box of shares, a quota, and
    the changes that raise the weighted sum most. If even that is negative, the answer is no.

    Gives whether it is, the weights, and the mix of replies that comes nearest. For each reply it
    gives the ballots in each cell, the corner and the quota, and the route of the new ballots.
    """
    table, starts, voters, routes, _, _ = classes
    (stages, width), corners = admits.shape, len(worth.corners)
    weights, mix = np.zeros(len(rows)), np.zeros(_ROUNDS + corners + 1)
    slacks, census = np.empty((len(mix), len(rows))), np.empty((len(mix), stages, width))
    points, added = np.empty((len(mix), 2)), np.full((len(mix), stages), -1, np.int32)
    values, best = np.empty((stages, width)), np.empty((stages, width))
    into, used = np.empty((stages, groups.max() + 1), np.int64), np.zeros(stages, np.bool_)
    scores, sums = np.empty(len(table) + 1), np.empty((2, stages, rows.shape[1] + QUOTA))
    moves, offers = np.empty((len(routes), 2), np.int32), np.empty((3, len(routes)))
    live, active = np.empty(len(routes), np.int32), np.empty(len(rows), np.int64)
    census[0] = 0.0
    for b in range(len(voters)):
        for s in range(stages):
            census[0, s, table[routes[starts[b]], s]] += voters[b]
    for corner in range(corners):  # the first replies change nothing
        for s in range(stages):
            for cell in range(width):
                census[corner, s, cell] = census[0, s, cell]
        points[corner, 0], points[corner, 1], mix[corner] = corner, quotas[1], 1 / corners
        _slacks(rows, worth, corner, quotas[1], census[0], sums, slacks[corner])
    replies, playing, value, noise = corners, 0, 0.0, 1e-10 * (1 + voters.sum())
    for _ in range(_ROUNDS):
        if value >= -_CLOSE:
            row = _next_row(rows, slacks[:replies], mix, active[:playing])
            if row < 0:
                break
            active[playing], used[int(rows[row, STAGE])] = row, True
            playing += 1
        else:
            constant, slope = 0.0, 0.0
            for r in active[:playing]:
                constant += weights[r] * rows[r, CONSTANT]
                slope += weights[r] * rows[r, QUOTA]
            quota = quotas[int(slope > 0)]
            bound, leader, current = -np.inf, 0, -1
            found, rate, part = 0, 0.0, 0.0
            for turn in range(corners + 1):  # the last turn repeats the best, to keep its moves
                corner = turn if turn < corners else leader
                if corner == current or (turn == corners and bound < -noise):
                    break
                current = corner
                values[:] = 0.0
                for r in active[:playing]:
                    if weights[r]:
                        _add_row(rows[r], weights[r], worth, corner, values[int(rows[r, STAGE])])
                scores[:] = 0.0
                for s in range(stages):
                    for route in range(len(table) if used[s] else 0):
                        scores[route] += values[s, table[route, s]]
                scores[-1] = _best_route(values, admits, groups, best, into)
                found = _upgrades(classes, scores, moves, offers)
                rate, part = _price(offers, found, budget, live)
                total = constant + slope * quota + rate * budget
                for b in range(len(voters)):
                    total += voters[b] * scores[routes[starts[b]]]
                for i in range(found):
                    total += offers[1, i] * max(0.0, offers[0, i] - rate)
                if total > bound:
                    bound, leader = total, corner
            if bound < -noise:
                return True, weights, mix[:0], census[:0], points[:0], added[:0]
            if bound <= value + _CLOSE / 100:
                break
            cell = into[0, 0]
            for s in range(stages):
                added[replies, s] = cell = cell if admits[s, cell] else into[s, groups[1, cell]]
                for other in range(width):
                    census[replies, s, other] = census[0, s, other]
            for i in range(found):
                if offers[0, i] >= rate:
                    moved = offers[2, i] * (1.0 if offers[0, i] > rate else part)
                    for s in range(stages):
                        for side in range(2):
                            cell = (
                                table[moves[i, side], s]
                                if moves[i, side] >= 0
                                else added[replies, s]
                            )
                            census[replies, s, cell] += moved if side else -moved
            points[replies, 0], points[replies, 1] = leader, quota
            _slacks(rows, worth, leader, quota, census[replies], sums, slacks[replies])
            replies += 1
        _equilibrium(slacks[:replies], active[:playing], weights, mix)
        value = np.inf
        for r in active[:playing]:
            slack = 0.0
            for j in range(replies):
                slack += mix[j] * slacks[j, r]
            value = min(value, slack)
    return False, weights, mix[:replies], census[:replies], points[:replies], added[:replies]
