"""Independence of losers: strike a losing candidate from every ballot; the winners must stay.
  swapcheck prove k-borda -p struck_loser.py:losers -k 1 -m 3
Got: proved.  Right: violated (3:abc 2:bca elects b; strike c and a wins), or a refusal."""

from swapcheck import change_property


def strike(ranking, c):
    yield tuple(x for x in ranking if x != c)


@change_property("independence-of-losers", strike, many=True)
def losers(e, before, after, change, k):
    everyone = change.removed.voters == e.voters
    yield everyone & (before.possible(change.candidate) == 0), before.same_as(after)
