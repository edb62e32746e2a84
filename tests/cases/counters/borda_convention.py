"""Two ways of scoring a short ballot, after VoteKit's pull request 174.

`old` gives first place m points, and `mended` as many as the longest ballot has places.
"""


def borda(e, k, top):
    s = dict.fromkeys(e.candidates, 0)
    for r, n in e.ballots:
        for i, c in enumerate(r):
            s[c] += n * (top - i)
    return sorted(e.candidates, key=s.get, reverse=True)[:k]


def old(e, k):
    return borda(e, k, len(e.candidates))


def mended(e, k):
    return borda(e, k, max(len(r) for r, _ in e.ballots))
