"""The elections of section 3 of Bredereck et al., for any committee size."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise, product

from swapcheck.spec.changes import Change, swap
from swapcheck.spec.election import Committee, Election, Ranking
from swapcheck.spec.errors import require_whole


@dataclass(frozen=True)
class Construction:
    """`loses` is among the winners of the election; after the swap, `wins` alone wins."""

    election: Election
    k: int
    swap: Change
    loses: Committee
    wins: Committee


def numbered(stem: str, count: int) -> Ranking:
    """Names such as a1, a2, a3."""
    return tuple(f"{stem}{i}" for i in range(1, count + 1))


def completed(top: Iterable[str], candidates: Iterable[str]) -> Ranking:
    """The ranking that starts with `top`, and goes on in the order of the candidates."""
    return tuple(dict.fromkeys((*top, *candidates)))


def _election(candidates: Ranking, tops: Iterable[tuple[Sequence[str], int]]) -> Election:
    return Election(candidates, ((completed(top, candidates), n) for top, n in tops))


def gehrlein(k: int) -> Construction:
    """Proposition 2: one swap replaces k members under any Gehrlein weakly-stable rule.

    The paper's two majority cycles exist from k = 3. Below that, two chains serve: the swap hangs
    one below the other.
    """
    require_whole("k", k, 1)
    a, b = numbered("a", k), numbered("b", k)
    if k >= 3:
        names, rival, arcs = (*a, *b, "c"), "c", [*pairwise((*a, a[0])), *pairwise((*b, b[0]))]
    else:
        names, rival, arcs = (*a, *b), b[-1], [*pairwise(a), *pairwise(b)]
    pivotal = completed((a[0], rival), names)
    rankings = [pivotal, pivotal[::-1]]
    for arc in arcs:  # McGarvey's two voters, who agree on this pair alone
        others = completed(arc, names)[2:]
        rankings += [(*arc, *others), (*reversed(others), *arc)]
    election = Election(names, ((ranking, 1) for ranking in rankings))
    return Construction(election, k, swap(pivotal, 0), frozenset(a), frozenset(b))


def correlated(k: int, *, fillers: int = 100) -> Election:
    """Example 1, where k = 2: one voter for each pair of an a and then a b.

    Only all the a's, or all the b's, give each voter a first or second choice.
    """
    require_whole("k", k, 1)
    a, b, e = numbered("a", k), numbered("b", k), numbered("e", fillers)
    return _election((*a, *b, *e), (((*pair, *e), 1) for pair in product(a, b)))


def cc(k: int) -> Construction:
    """Proposition 3: one swap replaces all k members under Chamberlin–Courant."""
    require_whole("k", k, 1)
    a, b = numbered("a", k - 1), numbered("b", k - 1)
    names = ("x", "y", *a, *b)
    tops = [names]
    for ai, bi in zip(a, b):
        tops += [(ai, "x", *a, *b), (bi, "y", *a, *b)]
    election = _election(names, ((top, 1) for top in tops))
    return Construction(election, k, swap(names, 0), frozenset(("x", *b)), frozenset(("y", *a)))


def stv(k: int) -> Construction:
    """Proposition 4: all the a's tie with all the b's under STV, until one swap favours a1."""
    require_whole("k", k, 1)
    a, b = numbered("a", k), numbered("b", k)
    election = _election((*a, *b), ((top, k + 1) for top in (*product(a, b), *product(b, a))))
    pivotal = completed((b[0], a[0]), election.candidates)
    return Construction(election, k, swap(pivotal, 0), frozenset(b), frozenset(a))


def borda_cc(k: int, level: int) -> Construction:
    """Proposition 5: one swap replaces `level` members under `borda-cc[cc_seats=level − 1]`."""
    require_whole("k", k, 1)
    require_whole("the level", level, 1, k)
    a, b, d = numbered("a", level - 1), numbered("b", level - 1), numbered("d", k - level)
    names = ("x", "y", *a, *b, *d)
    tops = [(names, 1)]
    for ai, bi in zip(a, b):
        tops += [((ai, "x", "y"), 1), ((bi, "y", "x"), 1)]
    # Each voter below puts every d a point ahead of all others; each one above costs fewer than m.
    enough = len(tops) * len(names)
    for dj in d:
        tops += [((dj, *d, "x", "y", *b), enough), ((dj, *d, "y", "x", *a), enough)]
    loses, wins = frozenset((*d, "x", *b)), frozenset((*d, "y", *a))
    return Construction(_election(names, tops), k, swap(names, 0), loses, wins)
