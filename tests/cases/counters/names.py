"""An instant runoff that loses the marks for a name with punctuation, after EcoIssues 14132."""

import re


def elect(e, k):
    alive = list(e.candidates)
    while len(alive) > k:
        t = dict.fromkeys(alive, 0)
        for r, n in e.ballots:
            top = next((c for c in (re.sub(r"[^\w ]", "", x) for x in r) if c in t), None)
            if top:
                t[top] += n
        alive.remove(min(alive, key=t.get))
    return alive
