"""Whether a property holds, by trying everything. Nothing here comes from swapcheck.

A property's source is run with these stand-ins for the names that it would import.
"""

from collections.abc import Callable
from enum import IntEnum
from functools import cache
from itertools import islice
from typing import NamedTuple

from .plain_changes import Alone, Divided, comparison
from .plain_elections import every_election


class Status(IntEnum):
    """That of several trials is the greatest of theirs."""

    VACUOUS = 0
    HOLDS = 1
    BROKEN = 2


class Declared(NamedTuple):
    statement: Callable
    compares: object
    truncated: bool = False


def _election_property(name, *, truncated=False):
    return lambda statement: Declared(statement, Alone(), truncated)


def _division_property(name, *, truncated=False):
    return lambda statement: Declared(statement, Divided(), truncated)


def _change_property(name, change, *, many=False, every=False, truncated=False):
    return lambda statement: Declared(statement, comparison(change, many, every), truncated)


def _level(bound, change):
    def statement(e, before, after, change, k):
        for old in before.winning:
            yield True, any(len(old - new) <= bound for new in after.winning)

    return Declared(statement, comparison(change))


STAND_INS = {
    "all_of": all,
    "any_of": any,
    "change_property": _change_property,
    "division_property": _division_property,
    "election_property": _election_property,
    "largest": max,
    "level": _level,
    "when": lambda condition, then, otherwise=0: then if condition else otherwise,
}


def run(source):
    """The names that the source defines."""
    names = dict(STAND_INS)
    exec(source, names)
    return names


def worst(statuses):
    found = Status.VACUOUS
    for status in statuses:
        if status is Status.BROKEN:
            return status
        found = max(found, status)
    return found


class Truth:
    """Of the property called `stated` in some source, under one rule."""

    def __init__(self, source, rule, k, *, short, unique=False):
        self.statement, self.compares, truncated = run(source)["stated"]
        self.rule, self.k, self.short, self.unique = rule, k, short or truncated, unique
        self.of_size = cache(self._of_size)

    def trials(self, e):
        return self.compares.trials(e, self.k, self.short)

    def winners(self, trial):
        return [e.winners(self.rule, k) for e, k in trial.sides]

    def of_trial(self, trial):
        winners = self.winners(trial)
        if self.unique and any(len(each.winning) > 1 for each in winners):
            return Status.VACUOUS
        change = [trial.change] if trial.change else []
        clauses = self.statement(trial.sides[0][0], *winners, *change, self.k)
        return worst(Status.HOLDS if then else Status.BROKEN for given, then in clauses if given)

    def of_election(self, e):
        return worst(map(self.of_trial, self.trials(e)))

    def _of_size(self, m, voters):
        return worst(map(self.of_election, every_election(m, voters, self.short)))

    def up_to(self, candidates, most_voters):
        return worst(self.of_size(m, n) for m in candidates for n in range(1, most_voters + 1))

    def voters_within(self, m, trials):
        """The most voters with whom m candidates make no more than so many trials."""
        return _voters_within(self.compares, m, self.k, self.short, trials)


@cache
def _voters_within(compares, m, k, short, allowed):
    for voters in range(1, 10):
        for e in every_election(m, voters, short):
            allowed -= max(1, len(list(islice(compares.trials(e, k, short), allowed + 1))))
            if allowed < 0:
                return voters - 1
    return voters
