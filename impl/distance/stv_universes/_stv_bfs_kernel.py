"""Whether a small election under the paper's STV has a given set of winners, in compiled code.

This is a depth-first search of the universes. Voters and candidates are bits. Voters who have had
the same favourites so far form a parcel, and only the number of them who remain is decided, so the
search branches on far less than who leaves.

A false SAME would be a false lower bound. SAME needs every old winner to be reached and no other
committee to be, and a state is passed over for just two reasons:

- All that it could still elect are old winners that have been reached (`_nothing_new`).
- It has been seen (`_seen_before`). A state gets a new stamp whenever voters leave, and within one
  stamp the standing candidates fix every tally. A collision only overwrites, so it costs time
  alone.
"""

import numpy as np

from swapcheck.impl.arrays.ballots import Array
from swapcheck.impl.arrays.jit import bare_kernel, inner_kernel, kernel

SAME, CHANGED, UNDECIDED = 0, 1, 2

# A state is one row: these fields, a tally for each candidate, and then the parcels. A parcel is
# its voters, how many of them remain, and who holds it.
_STANDING, _ELECTED, _SEATS, _PASSING, _STAMP, _END, _TALLY = range(7)
_IN_TRANSIT, _SPENT = -1, -2
_MEMO = 1 << 12


def workspace(n: int, m: int, k: int) -> tuple[Array, Array]:
    """Room for the stack of states, and for those already seen."""
    rows = m * m + (n + 1) * (n + k)
    return np.zeros((rows, _TALLY + m + 3 * (n + 1)), np.int64), np.zeros((_MEMO + 1, 2), np.int64)


@kernel
def _size(bits: int) -> int:
    bits -= (bits >> 1) & 0x5555555555555555
    bits = (bits & 0x3333333333333333) + ((bits >> 2) & 0x3333333333333333)
    bits = (bits + (bits >> 4)) & 0x0F0F0F0F0F0F0F0F
    return (bits * 0x0101010101010101) >> 56


@kernel
def compare(
    over: Array, n: int, k: int, old: Array, ways: Array, stack: Array, seen: Array, nodes: int
) -> tuple[int, int]:
    """The verdict on whether exactly the committees `old` win, and the nodes that it took.

    `over[c, d]` is the voters who put c above d, `over[c, c]` those who rank c at all, and
    `ways[a, b]` is a choose b.
    """
    m, quota = len(over), n // (k + 1) + 1
    found, state = np.zeros(len(old), np.bool_), np.empty(stack.shape[1], np.int64)
    _start(stack[0], n, m, k, _new_stamp(seen))
    height, used = 1, 0
    while height:
        height -= 1
        used += 1
        if used > nodes or height + n + m >= len(stack):
            return UNDECIDED, used
        _copy(stack[height], state)
        if _nothing_new(state, _hopeful(over, state, quota), old, found, ways):
            continue
        if state[_PASSING]:
            height = _transfer(over, state, stack, height, seen)
            continue
        if _seen_before(state, seen):
            continue
        backed, at_quota, lowest = _tallied(state, m, quota)
        elected, seats = state[_ELECTED], state[_SEATS]
        if at_quota and seats == 1:  # the last seat goes to any of them
            if not _all_old(elected, at_quota, k, old, found, ways):
                return CHANGED, used
        elif not at_quota and _size(backed) <= seats:  # spare seats go to any without votes
            if not _all_old(elected | backed, state[_STANDING] ^ backed, k, old, found, ways):
                return CHANGED, used
        else:
            for c in range(m):
                if (at_quota or lowest) >> c & 1:
                    _remove(state, stack[height], m, c, quota if at_quota else 0, backed, seen)
                    height += 1
    return (SAME if found.sum() == len(old) else CHANGED), used


@bare_kernel
def _start(state: Array, n: int, m: int, k: int, stamp: int) -> None:
    """All voters are one parcel, in transit to their favourites."""
    parcel = _TALLY + m
    for i in range(parcel):
        state[i] = 0
    state[_STANDING], state[_SEATS], state[_PASSING] = (1 << m) - 1, k, n
    state[_STAMP], state[_END] = stamp, parcel + 3
    state[parcel], state[parcel + 1], state[parcel + 2] = (1 << n) - 1, n, _IN_TRANSIT


@bare_kernel
def _copy(source: Array, target: Array) -> None:
    for i in range(source[_END]):
        target[i] = source[i]


@bare_kernel
def _new_stamp(seen: Array) -> int:
    seen[_MEMO, 0] += 1
    return int(seen[_MEMO, 0])


@bare_kernel
def _seen_before(state: Array, seen: Array) -> bool:
    stamp, standing = state[_STAMP], state[_STANDING]
    slot = ((standing + stamp * 0x9E3779B1) * 0x2545F4914F6CDD1D >> 40) & (_MEMO - 1)
    known: bool = seen[slot, 0] == stamp and seen[slot, 1] == standing
    seen[slot, 0], seen[slot, 1] = stamp, standing
    return known


@bare_kernel
def _nothing_new(state: Array, hopeful: int, old: Array, found: Array, ways: Array) -> bool:
    reached = 0
    for i in range(len(old)):
        if found[i] and old[i] & ~hopeful == state[_ELECTED]:
            reached += 1
    return bool(reached == ways[_size(hopeful), state[_SEATS]])


@bare_kernel
def _tallied(state: Array, m: int, quota: int) -> tuple[int, int, int]:
    """Those with votes; those with the quota; and those with fewest, of those who have any."""
    backed, at_quota, lowest, fewest = 0, 0, 0, 1 << 62
    for c in range(m):
        votes = state[_TALLY + c]
        if state[_STANDING] >> c & 1 and votes:
            backed |= 1 << c
            at_quota |= (1 if votes >= quota else 0) << c
            if votes < fewest:
                lowest, fewest = 0, votes
            lowest |= (1 if votes == fewest else 0) << c
    return backed, at_quota, lowest


@bare_kernel
def _all_old(fixed: int, pool: int, k: int, old: Array, found: Array, ways: Array) -> bool:
    """Whether every committee of this family is an old winner. Those that are count as reached."""
    reached = 0
    for i in range(len(old)):
        if old[i] & ~pool == fixed:
            found[i] = True
            reached += 1
    return bool(reached >= ways[_size(pool), k - _size(fixed)])


@bare_kernel
def _remove(
    state: Array, child: Array, m: int, c: int, kept: int, backed: int, seen: Array
) -> None:
    """Elect c, who keeps so many voters, or eliminate c if that is 0. The rest go into transit."""
    _copy(state, child)
    for at in range(_TALLY + m + 2, state[_END], 3):
        if state[at] == c:
            child[at] = _IN_TRANSIT
    # Those without votes go before any other elimination, and pass nothing on.
    child[_STANDING] = (state[_STANDING] if kept else backed) ^ 1 << c
    child[_PASSING] = state[_TALLY + c] - kept
    if kept:
        child[_ELECTED], child[_SEATS] = state[_ELECTED] | 1 << c, state[_SEATS] - 1
        child[_STAMP] = _new_stamp(seen)
    if child[_PASSING] == 0:
        _close(child, _TALLY + m)


@kernel
def _hopeful(over: Array, state: Array, quota: int) -> int:
    """The standing candidates, less some who cannot win.

    Tallies never fall. If c already has more than x could gather while c stands, and x could
    not gather a quota, then x is elected only if c is.
    """
    m, standing = len(over), state[_STANDING]
    hopeful: int = standing
    for x in range(m):
        if not standing >> x & 1:
            continue
        stronger = 0
        for c in range(m):
            bar = min(state[_TALLY + c], quota)
            if not standing >> c & 1 or bar <= state[_TALLY + x]:
                continue
            held, passing = 0, 0
            for at in range(_TALLY + m, state[_END], 3):
                votes = min(state[at + 1], _size(state[at] & over[x, c]))
                if state[at + 2] == _IN_TRANSIT:
                    passing += votes
                else:
                    held += votes
            if held + min(passing, state[_PASSING]) < bar:
                stronger += 1
            if stronger == state[_SEATS]:
                hopeful ^= 1 << x
                break
    return hopeful


@kernel
def _transfer(over: Array, state: Array, stack: Array, height: int, seen: Array) -> int:
    """Pass parcels on until there is a choice of how many voters go somewhere; push each choice."""
    m, standing = len(over), state[_STANDING]
    parcels = _TALLY + m
    while True:
        at, elsewhere = _first_in_transit(state, parcels)
        voters, left, passing = state[at], state[at + 1], state[_PASSING]
        holder, piece = _first_piece(over, voters, standing)
        rest = _size(voters ^ piece)
        most = min(_size(piece), left, passing)
        least = max(0, passing - elsewhere - rest)
        for moved in range(most, least - 1, -1):
            child = stack[height]
            end = state[_END]
            _copy(state, child)
            child[at], child[at + 1] = voters ^ piece, min(left - moved, rest)
            if moved and holder != _SPENT:
                end = end if rest else at
                child[end], child[end + 1], child[end + 2] = piece, moved, holder
                child[_END] += 3 if rest else 0
                child[_TALLY + holder] += moved
            child[_PASSING] -= moved
            if child[_PASSING] == 0:
                _close(child, parcels)
            if least < most:
                child[_STAMP] = _new_stamp(seen)
            height += 1
        if least < most or most == passing:
            return height
        height -= 1
        _copy(stack[height], state)


@inner_kernel
def _first_in_transit(state: Array, parcels: int) -> tuple[int, int]:
    """Where the first parcel in transit is, and how many voters remain in the later ones."""
    at, elsewhere = -1, 0
    for other in range(parcels, state[_END], 3):
        if state[other + 2] == _IN_TRANSIT and state[other + 1]:
            if at < 0:
                at = other
            else:
                elsewhere += state[other + 1]
    return at, elsewhere


@inner_kernel
def _first_piece(over: Array, voters: int, standing: int) -> tuple[int, int]:
    """The first candidate who is a favourite of these voters, and of which; or else `_SPENT`."""
    for c in range(len(over)):
        fans = voters if standing >> c & 1 else 0
        for d in range(len(over)):
            if not fans:
                break
            if standing >> d & 1:
                fans &= over[c, d]
        if fans:
            return c, fans
    return _SPENT, voters


@kernel
def _close(state: Array, parcels: int) -> None:
    """Drop the parcels still in transit, whose voters have left, and join whole ones."""
    end = parcels
    for at in range(parcels, state[_END], 3):
        voters, left, holder = state[at], state[at + 1], state[at + 2]
        if holder == _IN_TRANSIT:
            continue
        if left == _size(voters):
            for to in range(parcels, end, 3):
                if state[to + 2] == holder and state[to + 1] == _size(state[to]):
                    state[to], state[to + 1] = state[to] | voters, state[to + 1] + left
                    left = 0
                    break
        if left:
            state[end], state[end + 1], state[end + 2] = voters, left, holder
            end += 3
    state[_END] = end
