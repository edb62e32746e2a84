"""The Condorcet criterion, with `wins` from each() as the conclusion.
  swapcheck witness sntv -p each.py:condorcet -k 1 -m 3 --max-voters 7
Got: none, exit 0, and a note that blames `match`, `is`, `type` and stored state.
Right: found (3:abc 2:bca 2:cba elects a; b is the Condorcet winner), or a refusal.
The guard sees counts and terms disagree, then answers from the side that drops the losers."""

from swapcheck import all_of, election_property


@election_property("condorcet")
def condorcet(e, winners, k):
    for S, wins in winners.each():
        yield all_of([e.margin(a, b) > 0 for a in S for b in e.candidates if b not in S]), wins
