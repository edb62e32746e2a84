"""Resolute single-winner strategyproofness, asked with k = 2 by mistake; and a false premise.
  swapcheck prove k-borda -p vacuous.py:strategyproof -k 2 -m 4
  swapcheck prove k-borda -p vacuous.py:never -k 1 -m 3
Got: proved, exit 0, both.  Right: vacuous, exit 3, as `check` says; or, for the first, exit 2
because only() was given one name where k = 2."""

from itertools import permutations

from swapcheck import change_property, election_property


@change_property("strategyproof", "replace")
def strategyproof(e, before, after, change, k):
    for x, y in permutations(e.candidates, 2):
        yield before.only([x]) & after.only([y]), change.removed.margin(x, y) > 0


@election_property("never")
def never(e, winners, k):
    for c in e.candidates:
        yield e.placed(c, 1) > e.voters, False
