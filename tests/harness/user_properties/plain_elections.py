"""Elections, rules and winners from their definitions. Nothing here comes from swapcheck."""

from functools import cache, lru_cache
from itertools import combinations_with_replacement, permutations

from plain_winners import Winners, every_committee


def rankings(names, short):
    lengths = range(1, len(names) + 1) if short else [len(names)]
    return [ranking for length in lengths for ranking in permutations(names, length)]


def prefers(ballot, a, b):
    return a in ballot and b not in ballot[: ballot.index(a) + 1]


class Votes:
    """One ballot for each voter, and all that a statement may ask about them."""

    def __init__(self, candidates, ballots):
        self.candidates, self.ballots = candidates, ballots
        self.m, self.voters = len(candidates), len(ballots)
        self.places = range(1, self.m + 1)
        self.placed, self.margin = cache(self._placed), cache(self._margin)
        self.winners = cache(self._winners)

    def __repr__(self):
        return f"{self.candidates}: {' '.join(''.join(ballot) or '-' for ballot in self.ballots)}"

    def count(self, test):
        return len([ballot for ballot in self.ballots if test(ballot)])

    def _placed(self, c, place):
        return self.count(lambda ballot: ballot[place - 1 : place] == (c,))

    def _margin(self, a, b):
        return self.count(lambda x: prefers(x, a, b)) - self.count(lambda x: prefers(x, b, a))

    def represented(self, committee, place, nth=1):
        def is_there(ballot):
            places = [i for i, c in enumerate(ballot, 1) if c in committee]
            return places[nth - 1 : nth] == [place]

        return self.count(is_there)

    def favourite(self, c, among):
        return self.count(lambda x: c in x and all(prefers(x, c, d) for d in among if d != c))

    def least_favourite(self, c, among):
        return self.count(lambda x: all(prefers(x, d, c) for d in among if d != c))

    def _winners(self, rule, k):
        return Winners(RULES[rule](self, k), every_committee(self.candidates, k))


_votes = lru_cache(20_000)(Votes)


def votes(candidates, ballots):
    """Equal elections are one object, which remembers its winners."""
    return _votes(tuple(candidates), tuple(sorted(map(tuple, ballots))))


def letters(m):
    return tuple("abcdefgh"[:m])


def every_election(m, voters, short):
    for ballots in combinations_with_replacement(rankings(letters(m), short), voters):
        yield votes(letters(m), ballots)


def highest(options, score):
    scores = {option: score(option) for option in options}
    return [option for option in scores if scores[option] == max(scores.values())]


def by_points(points):
    def rule(e, k):
        totals = {c: points(e, c, k) for c in e.candidates}
        return highest(every_committee(e.candidates, k), lambda w: sum(totals[c] for c in w))

    return rule


def borda_of_favourites(e, group):
    firsts = (next((i for i, c in enumerate(x, 1) if c in group), e.m) for x in e.ballots)
    return sum(e.m - place for place in firsts)


def copeland(e, c, k):
    margins = [e.margin(c, d) for d in e.candidates]
    return len([x for x in margins if x > 0]) - len([x for x in margins if x < 0])


def maximin(e, c, k):
    return min((e.margin(c, d) for d in e.candidates if d != c), default=0)


def chamberlin_courant(e, k):
    return highest(every_committee(e.candidates, k), lambda w: borda_of_favourites(e, w))


def greedy_chamberlin_courant(e, k, elected=frozenset()):
    if len(elected) == k:
        return [elected]
    larger = [elected | {c} for c in e.candidates if c not in elected]
    best = highest(larger, lambda group: borda_of_favourites(e, group))
    return [w for group in best for w in greedy_chamberlin_courant(e, k, group)]


def instant_runoff(e, k, dropped=frozenset()):
    standing = frozenset(e.candidates) - dropped
    if len(standing) == k:
        return [standing]
    weakest = highest(standing, lambda c: -e.favourite(c, standing))
    return [w for c in weakest for w in instant_runoff(e, k, dropped | {c})]


RULES = {
    "k-borda": by_points(lambda e, c, k: borda_of_favourites(e, [c])),
    "sntv": by_points(lambda e, c, k: e.count(lambda ballot: c in ballot[:1])),
    "bloc": by_points(lambda e, c, k: e.count(lambda ballot: c in ballot[:k])),
    "k-copeland": by_points(copeland),
    "k-maximin": by_points(maximin),
    "cc": chamberlin_courant,
    "greedy-cc": greedy_chamberlin_courant,
    "irv": instant_runoff,
}
