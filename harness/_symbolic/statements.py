"""A property's statement on solver terms, and holding that to what it says on numbers."""

from collections.abc import Mapping, Sequence
from itertools import islice
from random import Random

from swapcheck._symbolic.constants import constants_of
from swapcheck._symbolic.terms import NotSymbolic, Recording, Term
from swapcheck._symbolic.tracing import Group, StatisticReader, TableProfile, counted
from swapcheck.impl.smt.formula import FALSE, TRUE, Literal, Sum, count
from swapcheck.properties.core.clauses import Statement, clauses
from swapcheck.properties.core.declared import statement_fault, statement_line
from swapcheck.properties.core.elected import Elected, KnownWinners
from swapcheck.properties.core.oracle import Oracle
from swapcheck.properties.core.variations import ChangeView, Variation
from swapcheck.spec.election import Election, letters
from swapcheck.spec.errors import OutOfTime, TooLarge
from swapcheck.spec.outcome import Outcome
from swapcheck.spec.scoring import CountedProfile, Profile, committees

ChangeReaders = tuple[str | None, StatisticReader, StatisticReader, StatisticReader]
"""The parts of a `ChangeView`."""


def breaches(
    f: Recording,
    statement: Statement,
    m: int,
    k: int,
    election: StatisticReader,
    sides: Sequence[Mapping[Group, Literal]],
    change: ChangeReaders | None,
) -> list[Literal]:
    """For each clause, that its premise holds and its conclusion does not."""
    names = letters(m)

    def profile(read: StatisticReader) -> Profile:
        return TableProfile(names, range(m), lambda statistic: Term(f, read(statistic)))

    def truth(value: object) -> Literal:
        return -f.equal(f.read(value))

    views = [
        Elected({frozenset(names[c] for c in w): Term(f, count([x]), x) for w, x in side.items()})
        for side in sides
    ]
    extras = [ChangeView(change[0], *map(profile, change[1:]))] if change else []
    try:
        stated = clauses(statement, profile(election), *views, *extras, k)
        found = [f.both(truth(premise), -truth(conclusion)) for premise, conclusion, _ in stated]
    except (OutOfTime, TooLarge):
        raise
    except Exception as error:
        cause = f.refusal or f"cannot run on a solver's terms ({type(error).__name__}: {error})"
        raise NotSymbolic(f"{statement_line(statement, f.refusal or error)} {cause}") from None
    if f.refusal:
        raise NotSymbolic(f"{statement_line(statement, f.refusal)} {f.refusal}")
    return found


def require_faithful(
    statement: Statement, variation: Variation, m: int, k: int, truncated: bool, *, thorough: bool
) -> None:
    """Run it both ways on real elections, with any committees as winners, and compare.

    As with a score, `is`, `match` and tests of type cannot be noticed in any other way.
    """
    rng, names = Random(m), letters(m)
    sizes = [1, 2, 3, 5, 8, 30]
    if thorough:
        own = (n + step for n in constants_of(statement)[0][-20:] for step in (-1, 0, 1))
        sizes = [*sizes * 4, *(10**e + 7 for e in range(2, 19, 3)), *(n for n in own if n > 0)] * 3
    for voters in sizes:
        marks = sorted({0, voters, *(rng.randint(0, voters) for _ in range(rng.choice([0, 2, 5])))})
        lengths = (rng.randint(1, m) if truncated else m for _ in marks)
        lines = [(rng.sample(names, n), b - a) for a, b, n in zip(marks, marks[1:], lengths)]
        election, oracle = (
            Election(names, lines),
            Oracle(lambda e, k: Outcome(), truncated=truncated),
        )
        trials = list(islice(variation.trials(oracle, election, k), 50))
        for trial in rng.sample(trials, min(2, len(trials))):
            sides = variation.sides(election, k, trial)
            options = [list(committees(names, side.k)) for side in sides]
            outcomes = [Outcome(rng.choices(each, k=rng.choice([1, 1, 2]))) for each in options]
            extras = variation.extras(sides, trial)
            if not _agree(statement, election, k, options, outcomes, extras):
                raise NotSymbolic(
                    f"{statement_line(statement, Exception())} says one thing of counts, and "
                    "another of a solver's terms; avoid `match`, `is`, `type` and stored state"
                )


def _agree(
    statement: Statement,
    election: Election,
    k: int,
    options: Sequence[Sequence[frozenset[str]]],
    outcomes: Sequence[Outcome],
    extras: Sequence[ChangeView],
) -> bool:
    def reader(profile: Profile) -> StatisticReader:
        assert isinstance(profile, CountedProfile)
        return lambda statistic: Sum(counted(profile, statistic))

    profile, names = CountedProfile(election), election.candidates
    try:
        stated = clauses(statement, profile, *map(KnownWinners, outcomes), *extras, k)
        broken = any(premise and not conclusion for premise, conclusion, _ in stated)
    except OutOfTime:
        raise
    except Exception as error:
        raise statement_fault(statement, error) from None
    sides = [
        {frozenset(map(names.index, w)): TRUE if w in outcome else FALSE for w in each}
        for each, outcome in zip(options, outcomes)
    ]
    change = next(
        ((x.candidate, reader(x.removed), reader(x.added), reader(x.result)) for x in extras), None
    )
    return broken == (
        TRUE in breaches(Recording(), statement, len(names), k, reader(profile), sides, change)
    )
