"""The rule under test, and what may be concluded from answers that could hide a tie."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from random import Random
from typing import Any, NamedTuple, TypeVar

from swapcheck.properties.generate.bounds import Bounds
from swapcheck.spec.changes import Change
from swapcheck.spec.election import Election
from swapcheck.spec.errors import Unsupported
from swapcheck.spec.outcome import Family, Outcome
from swapcheck.spec.robustness import Winners
from swapcheck.spec.rule import Rule
from swapcheck.spec.stv.count import LiteralCount

# A fair coin passes this many probes once in 2**40 times.
THOROUGH, QUICK = 40, 8
HASH_SEEDS = (1, 2, 3)
T = TypeVar("T")


# JSON values that single out one test on an election, such as which swap to make.
Trial = Mapping[str, Any]


class Answer(NamedTuple):
    election: Election
    k: int
    outcome: Outcome


@dataclass
class Oracle:
    """Any answer shows who *may* win. Only `complete` shows who may not."""

    count: Winners
    """A fresh answer, which is not recorded."""
    rule: Rule | None = None
    reference: Winners | None = None
    """The specification that the rule should conform to."""
    literal: Callable[[Election, int], LiteralCount] | None = None
    """Its count, if it is a setting of STV."""
    elsewhere: Callable[[int], Winners | None] = lambda seed: None
    """The rule in a fresh process with this hash seed, if it can be run in one."""
    all_ties: bool = False
    """Whether the rule promises every tied committee."""
    neighbours: Callable[[Election, int], Iterable[tuple[Change, Outcome]]] | None = None
    """All single swaps at once, where that is quicker than one at a time."""
    printed: Callable[[], str] = str
    """What the rule printed while giving its last answer."""
    bounds: Bounds = field(default_factory=Bounds)
    """The elections that the property is asserted of, and the ballots that a trial may cast."""
    exhaustive: bool = False
    """Whether to make every trial, where there are too many for a search."""
    probes: int = THOROUGH
    """How hard to look for a hidden tie; 0 takes answers at their word."""
    skipped: int = 0
    """How many elections or trials have been left out."""
    answers: list[Answer] = field(default_factory=list)
    _known: dict[tuple[Election, int], Outcome] = field(default_factory=dict)

    @property
    def exacting(self) -> bool:
        """Whether a verdict may rest on this examination, and not only a suspicion."""
        return self.exhaustive or self.probes != QUICK

    def asked(self) -> Mapping[tuple[Election, int], Outcome]:
        """Every answer of the last examination."""
        return self._known

    def forget(self) -> None:
        self._known.clear()

    def winners(self, election: Election, k: int) -> Outcome:
        """The rule's answer, which is asked for once in each examination."""
        if (election, k) not in self._known:
            self._known[election, k] = self.count(election, k)
        self.answers.append(Answer(election, k, self._known[election, k]))
        return self._known[election, k]

    @property
    def trusted(self) -> bool:
        return self.all_ties or not self.probes

    def complete(self, election: Election, k: int) -> Outcome | None:
        """All the committees that tie, or None if a tie-break may be hiding some.

        A tie-break shows itself when the election is asked again in disguise.
        """
        answer = self.winners(election, k)
        if self.trusted:
            return answer
        if self.reference and answer <= (specified := self.reference(election, k)):
            return specified
        rng = Random(0)
        for _ in range(self.probes):
            names = dict(zip(election.candidates, _shuffled(rng, election.candidates)))
            listed = _shuffled(rng, election.candidates)
            disguised = election._with(_shuffled(rng, election.renamed(names).lines), listed)
            try:
                if self.count(disguised, k) != renamed(answer, names):
                    return None
            except Unsupported:
                return None
        return answer

    def surely(self, election: Election, k: int, test: Callable[[Outcome], bool]) -> bool:
        """Whether `test` is true of the answer, and stays true with every tie counted."""
        if not test(self.winners(election, k)):
            return False
        everyone = self.complete(election, k)
        return everyone is not None and test(everyone)

    def never(self, outcome: Outcome, here: Election, there: Election, k: int) -> bool:
        """True if repeated runs give `outcome` on `here` `probes` times, and never on `there`."""
        if self.trusted:
            return True
        seen: Counter[bool] = Counter()
        for _ in range(5 * self.probes):
            if self.count(there, k) == outcome:
                return False
            seen[self.count(here, k) == outcome] += 1
            if seen[True] >= self.probes:
                return True
        return False


def renamed(outcome: Outcome, names: dict[str, str]) -> Outcome:
    return Outcome.from_families(
        Family(
            frozenset(map(names.__getitem__, f.fixed)),
            frozenset(map(names.__getitem__, f.pool)),
            f.choose,
        )
        for f in outcome.families
    )


def _shuffled(rng: Random, items: tuple[T, ...]) -> list[T]:
    return rng.sample(items, len(items))
