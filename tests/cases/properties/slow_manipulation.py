"""swapcheck witness k-borda -p slow_manipulation.py:spsd -k 2 -m 4
Got: the right witness, of 2 voters, after 24 s of CPU
(3.8 s with --method enumeration; 0.005 s in plain Python).
Right: the same, at once.  With --time-limit 5 (2.5 s of CPU here): "no answer", exit 3."""

from itertools import combinations, permutations

from swapcheck import all_of, any_of, change_property


def dominates(b, S, T, m):
    def cum(X, i):
        return sum(b.placed(c, j) for c in X for j in range(1, i + 1))

    return all_of([cum(S, i) >= cum(T, i) for i in range(1, m + 1)]) & any_of(
        [cum(S, i) > cum(T, i) for i in range(1, m + 1)]
    )


@change_property("sp-sd", "replace")
def spsd(e, before, after, change, k):
    for S, T in permutations(list(combinations(e.candidates, k)), 2):
        yield before.only(S) & after.only(T), dominates(change.removed, T, S, e.m) == 0
