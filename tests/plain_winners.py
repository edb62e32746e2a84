"""What a statement may ask about winners, by definition. Nothing here comes from swapcheck."""

from functools import cache
from itertools import combinations


@cache
def every_committee(candidates, k):
    return [frozenset(members) for members in combinations(candidates, k)]


class Winners:
    """All that a statement may ask about the winning committees."""

    def __init__(self, winning, committees):
        self.winning, self._committees = frozenset(winning), committees

    def each(self):
        return [(committee, committee in self.winning) for committee in self._committees]

    def wins(self, committee):
        return frozenset(committee) in self.winning

    def only(self, committee):
        return self.winning == {frozenset(committee)}

    def possible(self, c):
        return any(c in committee for committee in self.winning)

    def certain(self, c):
        return all(c in committee for committee in self.winning)

    def same_as(self, other):
        return self.winning == other.winning
