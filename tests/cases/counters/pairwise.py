"""Pairwise counters with faults from public bug reports, each named after its report.

`civs65` and `bv1469` break ties wrongly, `bv825` draws its lot anew at each call, and `votekit309`
crashes on a candidate whom nobody ranks. `robin` is the rule that `bv1469` should be.
"""

import random
from itertools import combinations

from swapcheck import Unsupported, candidate_rule, rule, when


def one(k):
    if k != 1:
        raise Unsupported("one seat")


def support(e):
    s = {(c, d): 0 for c in e.candidates for d in e.candidates}
    for r, n in e.ballots:
        rest = set(e.candidates)
        for c in r:
            rest.discard(c)
            for d in rest:
                s[c, d] += n
    return s


def cope(e, s):
    return {
        c: sum((s[c, d] > s[d, c]) * 2 + (s[c, d] == s[d, c]) for d in e.candidates if d != c)
        for c in e.candidates
    }


def votekit309(e, k):  # pairwise table only holds those whom somebody ranked
    cast = {c for r, _ in e.ballots for c in r}
    s = {p: v for p, v in support(e).items() if set(p) <= cast}
    sc = cope(e, s)
    return sorted(e.candidates, key=sc.get, reverse=True)[:k]


def minimax(e, k, sign):
    s = support(e)

    def worst(c):
        return max(
            [(s[d, c] - s[c, d], sign * s[d, c]) for d in e.candidates if d != c], default=(0, 0)
        )

    return sorted(e.candidates, key=worst)[:k]


def civs65(e, k):
    return minimax(e, k, -1)  # second criterion backwards


def bv1469(e, k):  # three-way Copeland ties skip the margins step
    one(k)
    s = support(e)
    sc = cope(e, s)
    tied = [c for c in e.candidates if sc[c] == max(sc.values())]
    if len(tied) == 2:
        return [max(tied, key=lambda c: sum(s[c, d] - s[d, c] for d in tied))]
    return [tied[0]]


def bv825(e, k):  # the lot is drawn again at every viewing
    sc = cope(e, support(e))
    return sorted(e.candidates, key=lambda c: (-sc[c], random.SystemRandom().random()))[:k]


@candidate_rule("ranked-robin")
def robin(e, c, k):
    def wins(x):
        return sum((e.margin(x, d) > 0) + (e.margin(x, d) >= 0) for d in e.candidates if d != x)

    return wins(c), sum(when(wins(d) == wins(c), e.margin(c, d)) for d in e.candidates if d != c)


@rule("minimax-then-opposition")
def civs(e, k):
    """What `civs65` should be: of two equal worst defeats, the one by fewer votes is the better."""
    s = support(e)
    worst = {
        c: max([(s[d, c] - s[c, d], s[d, c]) for d in e.candidates if d != c], default=(0, 0))
        for c in e.candidates
    }
    cut = sorted(worst.values())[k - 1]
    sure, tied = [c for c in worst if worst[c] < cut], [c for c in worst if worst[c] == cut]
    return [[*sure, *rest] for rest in combinations(tied, k - len(sure))]
