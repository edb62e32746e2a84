"""Honest variants of STV, for `fits` and `nearest` to name. `plain` has blanks in its quota."""

from fractions import Fraction as F


def count(e, k, moving=False, drop_tied=False, whole=False, ties=None):
    hope = list(e.candidates)
    won = []
    wait = []
    piles = {c: [] for c in hope}
    kept = {}
    history = []

    def give(ps):
        for r, w in ps:
            top = next((c for c in r if c in hope), None)
            if top is not None and w:
                piles[top].append((r, w))

    give([(r, F(n)) for r, n in e.ballots])

    def tot(c):
        return kept[c] if c in kept else sum(w for _, w in piles[c])

    q = sum(n for _, n in e.ballots) // (k + 1) + 1
    while True:
        if moving:
            q = sum(tot(c) for c in hope + won) // (k + 1) + 1
        history.append({c: tot(c) for c in hope})
        for c in sorted(hope, key=tot, reverse=True):
            if tot(c) >= q and len(won) < k:
                won.append(c)
                wait.append(c)
                hope.remove(c)
        if len(won) == k:
            return won
        if len(won) + len(hope) == k:
            return won + hope
        if wait:
            c = max(wait, key=tot)
            wait.remove(c)
            t = tot(c)
            s = t - q
            kept[c] = q
            if whole:  # the last papers in the pile move at full value
                out = []
                for r, w in reversed(piles[c]):
                    take = min(w, s)
                    s -= take
                    out.append((r, take))
                give(out)
            else:
                give([(r, w * s / t) for r, w in piles[c]])
        else:
            low = min(map(tot, hope))
            tied = [c for c in hope if tot(c) == low]
            if ties == "forwards":
                tied.sort(key=lambda c: [h[c] for h in history])
            out = tied if drop_tied and len(won) + len(hope) - len(tied) >= k else tied[:1]
            for c in out:
                hope.remove(c)
            for c in out:
                give(piles[c])


def plain(e, k):
    return count(e, k)


def moving(e, k):
    return count(e, k, moving=True)


def drop_tied(e, k):
    return count(e, k, drop_tied=True)


def whole(e, k):
    return count(e, k, whole=True)


def forwards(e, k):
    return count(e, k, ties="forwards")


def irv_drop_tied(e, k):
    from swapcheck import Unsupported

    if k > 1:
        raise Unsupported("one seat")
    alive = list(e.candidates)
    while len(alive) > 1:
        t = dict.fromkeys(alive, 0)
        for r, n in e.ballots:
            top = next((c for c in r if c in t), None)
            if top:
                t[top] += n
        rest = [c for c in alive if t[c] > min(t.values())]
        alive = rest or alive[:-1]
    return alive
