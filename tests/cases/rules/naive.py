"""Counters as a newcomer writes them: one loop over election.rankings."""

from collections import Counter
from fractions import Fraction
from itertools import combinations


def borda(election, k):
    s = Counter(dict.fromkeys(election.candidates, 0))
    for r in election.rankings:
        for i, c in enumerate(r):
            s[c] += len(election.candidates) - 1 - i
    return [c for c, _ in s.most_common(k)]


def cc(election, k):
    m = len(election.candidates)
    return max(
        combinations(election.candidates, k),
        key=lambda w: sum(m - 1 - min(r.index(c) for c in w) for r in election.rankings),
    )


def greedy(election, k):
    if k < 3:
        return cc(election, k)
    m, w = len(election.candidates), []
    for _ in range(k):
        w.append(
            max(
                (c for c in election.candidates if c not in w),
                key=lambda c: sum(
                    m - 1 - min(r.index(d) for d in [*w, c]) for r in election.rankings
                ),
            )
        )
    return w


def stv(election, k):
    """Weighted Gregory, which follows every way of breaking a tie for last place, one by one."""
    quota = election.voters // (k + 1) + 1

    def winners(papers, standing, elected, waiting):
        piles = {c: [] for c in standing}
        for ranking, value in papers:
            if top := next((c for c in ranking if c in standing), None):
                piles[top].append((ranking, value))
        votes = {c: sum(value for _, value in piles[c]) for c in standing}
        reached = [c for c in standing if votes[c] >= quota]
        standing, elected = [c for c in standing if c not in reached], elected + reached
        waiting = sorted(waiting + [(votes[c], piles[c]) for c in reached], key=lambda w: w[0])
        if len(elected) == k or len(elected) + len(standing) == k:
            return {frozenset((elected + standing)[:k])}
        papers = [paper for c in standing for paper in piles[c]]
        if waiting:
            total, pile = waiting[-1]
            share = Fraction(total - quota) / total
            return winners(
                papers + [(r, v * share) for r, v in pile], standing, elected, waiting[:-1]
            )
        lowest = [c for c in standing if votes[c] == min(map(votes.get, standing))]
        ways = (winners(papers, [c for c in standing if c != out], elected, []) for out in lowest)
        return set().union(*ways)

    return winners(election.ballots, list(election.candidates), [], [])
