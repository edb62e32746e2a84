"""Independence of losers on complete ballots: move a loser to the bottom of every ballot.
  swapcheck prove k-borda -p unchanged_ballots.py:sink -k 1 -m 3      (also with --unique)
Got: proved, exit 0.  Right: violated.  3:abc 2:bca elects b; sink c and 3:abc 2:bac elects a.
A ballot that the function yields unchanged is silently left out of change.removed.
`sink_result` says the same through change.result, and is rightly violated."""

from swapcheck import change_property


def to_bottom(ranking, c):
    yield (*(x for x in ranking if x != c), c)


@change_property("sink-a-loser", to_bottom, many=True)
def sink(e, before, after, change, k):
    everyone = change.removed.voters == e.voters
    yield everyone & (before.possible(change.candidate) == 0), before.same_as(after)


@change_property("sink-a-loser-2", to_bottom, many=True)
def sink_result(e, before, after, change, k):
    everyone = change.result.placed(change.candidate, e.m) == e.voters
    yield everyone & (before.possible(change.candidate) == 0), before.same_as(after)
