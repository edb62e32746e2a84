"""The manual's majority-loser with ~ for `== 0`.
  swapcheck witness sntv -p tilde.py:loser -k 1 -m 3 --max-voters 5
Got: none, exit 0; a note says that ~ is wrong, and the search goes on with it.
Right: exit 2, or the manual's witness of 3 voters."""

from swapcheck import election_property


@election_property("majority-loser")
def loser(e, winners, k):
    for c in e.candidates:
        yield 2 * e.placed(c, e.m) > e.voters, ~winners.possible(c)
