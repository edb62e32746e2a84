"""Trying a user's statement on made-up elections and winners, before any verdict rests on it."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice, pairwise
from random import Random
from typing import Any, NamedTuple

from swapcheck.properties.core.clauses import TILDE, Disagreement, Statement, clauses
from swapcheck.properties.core.elected import Elected, KnownWinners
from swapcheck.properties.core.oracle import Oracle
from swapcheck.properties.core.variations import ChangeView, Variation
from swapcheck.properties.generate.bounds import Bounds, Case
from swapcheck.spec.ballot_kinds import BallotKind
from swapcheck.spec.election import Election, letters
from swapcheck.spec.errors import OutOfTime
from swapcheck.spec.outcome import Outcome
from swapcheck.spec.scoring import CountedProfile, committees

_SIZES = ((3, 1), (3, 2), (4, 2), (2, 1), (4, 1), (4, 3), (5, 2), (5, 3))
"""Candidates and seats."""
_VOTERS = (1, 2, 3, 4, 5, 7, 9, 30)


class Rehearsal(NamedTuple):
    """One trial, with any committees as the winners."""

    sides: Sequence[Case]
    outcomes: Sequence[Outcome]
    extras: Sequence[ChangeView]

    def winners(self, *, losers: bool) -> list[KnownWinners]:
        return [KnownWinners(*pair, losers=losers) for pair in zip(self.outcomes, self.sides)]

    def conclusions(self, statement: Statement, winners: Sequence[Elected]) -> list[bool]:
        """Of the clauses whose premises hold, in any order."""
        election, k = self.sides[0]
        stated = clauses(statement, CountedProfile(election), *winners, *self.extras, k)
        return sorted(bool(conclusion) for premise, conclusion, _ in stated if premise)


def rehearsals(
    variation: Variation, ballots: BallotKind, m: int, k: int, sizes: Iterable[int]
) -> Iterator[Rehearsal]:
    """Up to two for each of these numbers of voters."""
    rng, names = Random(m), letters(m)
    oracle = Oracle(lambda election, k: Outcome(), bounds=Bounds(ballots=ballots))
    for voters in sizes:
        marks = sorted({0, voters, *(rng.randint(0, voters) for _ in range(rng.choice([0, 2, 5])))})
        lines = [(ballots.drawn(rng.randint, names), b - a) for a, b in pairwise(marks)]
        election = Election.of(ballots, names, lines)
        trials = list(islice(variation.trials(oracle, election, k), 50))
        for trial in rng.sample(trials, min(2, len(trials))):
            sides = variation.sides(election, k, trial)
            options = [list(committees(side.election.candidates, side.k)) for side in sides]
            outcomes = [Outcome(rng.choices(each, k=rng.choice([1, 1, 2]))) for each in options]
            yield Rehearsal(sides, outcomes, variation.extras(sides, trial))


def vet(statement: Statement, variation: Variation, ballots: BallotKind) -> bool:
    """Refuse a statement that disagrees with itself. Say if it needs `each` to list the losers."""
    needs_losers = False
    for m, k in _SIZES:
        try:
            for number, rehearsal in enumerate(rehearsals(variation, ballots, m, k, _VOTERS)):
                winners = rehearsal.winners(losers=True)
                said = rehearsal.conclusions(statement, winners)
                if said != rehearsal.conclusions(statement, rehearsal.winners(losers=True)):
                    raise Disagreement.of(statement, "says two things of the same election")
                if number == 0:
                    _refuse_tilde(statement, rehearsal)
                if needs_losers or not any(each.was_listed for each in winners):
                    break
                needs_losers = not _is_said_without_losers(statement, rehearsal, said)
        except (Disagreement, OutOfTime):
            raise
        except Exception:
            continue  # it may be meant for other sizes, and a real question will say if it is not
    return needs_losers


def _is_said_without_losers(statement: Statement, rehearsal: Rehearsal, said: list[bool]) -> bool:
    try:
        return said == rehearsal.conclusions(statement, rehearsal.winners(losers=False))
    except OutOfTime:
        raise
    except Exception:
        return False


class _Inverted(BaseException):
    """Not an `Exception`, which a statement might catch."""


def _keeping_watch(operation: str) -> Callable[..., Any]:
    return lambda self, *other: _watched(getattr(int, operation)(self, *other))


class _Watched(int):
    """A number that depends on the election, and that objects to `~`. A `bool` cannot."""

    def choose_between(self, then: Any, otherwise: Any) -> Any:
        return _watched(then if self else otherwise)

    def __invert__(self) -> int:
        raise _Inverted

    __hash__ = int.__hash__


for _name in ("add", "sub", "mul", "floordiv", "mod", "and", "or", "xor"):
    setattr(_Watched, f"__{_name}__", _keeping_watch(f"__{_name}__"))
    setattr(_Watched, f"__r{_name}__", _keeping_watch(f"__r{_name}__"))
for _name in ("eq", "ne", "lt", "le", "gt", "ge", "neg", "abs"):
    setattr(_Watched, f"__{_name}__", _keeping_watch(f"__{_name}__"))


def _watched(value: Any) -> Any:
    return _Watched(value) if isinstance(value, int) else value


class _WatchedProfile:
    def __init__(self, profile: Any) -> None:
        self._profile, self.voters = profile, _Watched(profile.voters)

    def __getattr__(self, name: str) -> Any:
        found = getattr(self._profile, name)
        return (lambda *a, **k: _watched(found(*a, **k))) if callable(found) else found


def _refuse_tilde(statement: Statement, rehearsal: Rehearsal) -> None:
    def watching(profile: Any) -> Any:
        return _WatchedProfile(profile)

    election, k = rehearsal.sides[0]
    winners = [
        Elected({w: _Watched(won) for w, won in known.each()})
        for known in rehearsal.winners(losers=True)
    ]
    extras = [
        replace(x, removed=watching(x.removed), added=watching(x.added), result=watching(x.result))
        for x in rehearsal.extras
    ]
    try:
        with suppress(TypeError, AttributeError):  # it may look at the types that it is given
            list(clauses(statement, watching(CountedProfile(election)), *winners, *extras, k))
    except _Inverted as error:
        raise Disagreement.of(statement, TILDE, error) from None
