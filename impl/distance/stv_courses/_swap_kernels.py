"""The loops that reorder ballots, and keep the cheapest order for each sequence of holders."""

import numpy as np

from swapcheck.impl.arrays.ballots import Array
from swapcheck.impl.arrays.jit import bare_kernel, kernel

# One frame for each place of a ballot that is being reordered.
_JUMP, _COST, _TIME, _NODE, _BLOCKED = range(5)


@kernel
def reorderings(
    order: Array, times: Array, cap: int, effort: int, out: tuple[Array, Array, Array, Array]
) -> int:
    """List, for each line, every route that `cap` swaps can give it, at its least cost.

    A route is the sequence of candidates who receive the paper, as a node of the tree `child`. At
    time t a paper stops at c if t < times[0, c], and goes on at times[1, c]. Line b gets rows
    starts[b]:starts[b + 1] of `options` (route, cost) and `rankings`, its own first, and route -1
    last if there are dearer orders. Returns the number of nodes, or -1 if room or
    effort ran out.

    The search is depth first, and fills one place of the ballot at each depth.
    """
    child, options, rankings, starts = out
    lines, width = order.shape
    work, frames = np.zeros(width, np.int64), np.zeros((width + 1, 5), np.int64)
    slot = np.full(len(child), -1, np.int64)
    nodes, used, end = 1, 0, times[1].max()
    for b in range(lines):
        starts[b], length, capped = used, 0, False
        for i in range(width):
            work[i] = order[b, i]
            if work[i] >= 0:
                length += 1
        depth, frames[0, _JUMP] = 0, -1
        while depth >= 0:
            effort, frame = effort - 1, frames[depth]
            if effort < 0 or used + 2 > len(options) or nodes == len(child):
                return -1
            if depth == length or frame[_TIME] >= end:
                used = _record(frame, work, slot, starts[b], used, options, rankings)
                depth -= 1
                continue
            step = frame[_JUMP] + 1
            more = depth + step < length and not (step and frame[_BLOCKED])
            if not more or frame[_COST] + step > cap:
                capped = capped or more
                for i in range(depth, depth + step - 1):  # put the places below back in order
                    work[i], work[i + 1] = work[i + 1], work[i]
                depth -= 1
            elif _raise_next(frame, work, depth, length, times):
                nodes = _descend(frame, frames[depth + 1], work[depth], times, child, nodes)
                depth += 1
        if capped:
            options[used, 0], options[used, 1] = -1, cap + 1
            used += 1
    starts[lines] = used
    return nodes


@bare_kernel
def _record(
    frame: Array, work: Array, slot: Array, first: int, used: int, options: Array, rankings: Array
) -> int:
    """Keep this order if it is the line's cheapest for its route. Returns the rows now used."""
    route = frame[_NODE]
    if slot[route] < first:
        slot[route], used = used, used + 1
    elif options[slot[route], 1] <= frame[_COST]:
        return used
    options[slot[route], 0], options[slot[route], 1] = route, frame[_COST]
    for i in range(len(work)):
        rankings[slot[route], i] = work[i]
    return used


@bare_kernel
def _raise_next(frame: Array, work: Array, depth: int, length: int, times: Array) -> bool:
    """Bring the next candidate from below to this place, and say whether that can be of use.

    One whom the paper passes over stays put if next in line, and is otherwise worth raising only
    if more receivers might jump over them than they would jump over.
    """
    step = frame[_JUMP] = frame[_JUMP] + 1
    work[depth], work[depth + step] = work[depth + step], work[depth]
    passed = frame[_TIME] >= times[0, work[depth]]
    if step == 0:
        frame[_BLOCKED] = passed
    if step == 0 or not passed:
        return True
    receivers = 0
    for i in range(depth + step + 1, length):
        if frame[_TIME] < times[0, work[i]]:
            receivers += 1
    return bool(receivers > step)


@bare_kernel
def _descend(frame: Array, below: Array, c: int, times: Array, child: Array, nodes: int) -> int:
    """The frame for the place below c. Returns the number of nodes, which may have grown."""
    below[_JUMP], below[_COST] = -1, frame[_COST] + frame[_JUMP]
    below[_TIME], below[_NODE] = frame[_TIME], frame[_NODE]
    if frame[_TIME] < times[0, c]:
        if child[frame[_NODE], c] == 0:
            child[frame[_NODE], c], nodes = nodes, nodes + 1
        below[_TIME], below[_NODE] = max(frame[_TIME], times[1, c]), child[frame[_NODE], c]
    return nodes


@kernel
def holders_in_order(child: Array) -> Array:
    """The way to each node of the tree, padded with -1; and last a row that is all padding."""
    nodes, m = child.shape
    ways, lengths = np.full((nodes + 1, m), -1, np.int8), np.zeros(nodes, np.int64)
    for node in range(nodes):  # a node is made after its parent
        for c in range(m):
            below = child[node, c]
            if below > 0:
                for i in range(lengths[node]):
                    ways[below, i] = ways[node, i]
                ways[below, lengths[node]], lengths[below] = c, lengths[node] + 1
    return ways
