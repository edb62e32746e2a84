"""swapcheck prove k-borda -p clones.py:clones -k 1 -m 3
Got: exit 2, "... which is not a ballot".
Wanted: violated (3:ab 2:ba elects a; clone b, and 3:a,b,b2 2:b,b2,a elects b).
"""

from swapcheck import change_property


def clone(ranking, c):
    yield tuple(y for x in ranking for y in ((x, x + "2") if x == c else (x,)))


@change_property("clones", clone, many=True)
def clones(e, before, after, change, k):
    for x in e.candidates:
        if x != change.candidate:
            yield (change.removed.voters == e.voters) & before.possible(x), after.possible(x)
