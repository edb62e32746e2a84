"""An instant runoff that exhausted ballots can win, after snapshot-v1's issue 1972."""

from swapcheck import Unsupported


def elect(e, k):
    if k != 1:
        raise Unsupported("one seat")
    papers = [(list(r), n) for r, n in e.ballots]
    while True:
        t = {}
        for r, n in papers:
            t[r[0] if r else None] = t.get(r[0] if r else None, 0) + n
        top = max(t, key=t.get)
        if 2 * t[top] > sum(t.values()) or len(t) < 3:
            return [top]
        low = min((c for c in t if c is not None), key=t.get)
        papers = [([c for c in r if c != low], n) for r, n in papers]
