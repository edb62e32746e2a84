"""A counter that takes every ballot to rank somebody."""


def crash(e, k):
    t = dict.fromkeys(e.candidates, 0)
    for r, n in e.ballots:
        t[r[0]] += n
    return sorted(t, key=t.get, reverse=True)[:k]
