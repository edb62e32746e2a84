"""The five paradoxes as a user would copy them from our source, under the same names."""

from itertools import product

from swapcheck import all_of, any_of, change_property


@change_property("upward-monotonicity", "raise", many=True)
def upward(e, before, after, change, k):
    yield before.possible(change.candidate), after.possible(change.candidate)


@change_property("downward-monotonicity", "lower", many=True)
def downward(e, before, after, change, k):
    yield before.possible(change.candidate) == 0, after.possible(change.candidate) == 0


@change_property("no-show", "remove", many=True)
def no_show(e, before, after, change, k):
    absent = change.removed
    for w, won in before.each():
        for winner, loser in product(sorted(w), (c for c in e.candidates if c not in w)):
            better = w - {winner} | {loser}
            replaced = all_of([after.wins(better), after.wins(w) == 0, before.wins(better) == 0])
            yield won & (absent.margin(loser, winner) == absent.voters), replaced == 0


@change_property("losing-bloc", "remove", many=True, truncated=True)
def losing_bloc(e, before, after, change, k):
    only_losers = all_of(
        (change.removed.favourite(c, [c]) == 0) | (before.possible(c) == 0) for c in e.candidates
    )
    yield only_losers, before.same_as(after)


@change_property("committee-monotonicity", "add-seat")
def one_more_seat(e, small, large, change, k):
    for w, won in small.each():
        yield won, any_of(large.wins(w | {c}) for c in e.candidates if c not in w)
    for w, won in large.each():
        yield won, any_of(small.wins(w - {c}) for c in w)


CHANGING = [upward, downward, no_show, losing_bloc]
