"""What is asked, the pieces that it is cut into, and what a method says about one of them."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from random import Random
from typing import NamedTuple, Protocol

from swapcheck._confirming.assertion import Assertion
from swapcheck._confirming.oracles import Setting
from swapcheck._loading.subjects import Subject
from swapcheck._symbolic.swap import Swap
from swapcheck.properties.core.oracle import Trial
from swapcheck.spec.changes import swap
from swapcheck.spec.domains import domain_test
from swapcheck.spec.election import Election, letters
from swapcheck.spec.errors import InputError
from swapcheck.spec.time_limits import spend

NAMED = "The rule depends on names, so what is refuted holds only for candidates named a, b, c, …"


@dataclass(frozen=True)
class SizeQuestion:
    """Does some election break the property, or let one change replace `level` of k members?"""

    k: int
    level: int
    """0 for any other property."""
    domain: str = "unrestricted"
    unique: bool = False
    seed: int = 0
    property: str = "level"
    change: str = "swap"
    truncated: bool = False
    divisible: bool = False

    def fits(self, m: int) -> bool:
        """Whether there are enough members to replace, and enough outsiders to replace them."""
        return self.level <= min(self.k, m - self.k)

    def is_the_papers(self) -> bool:
        """Whether it is the level under swaps on complete ballots, which has methods of its own."""
        return (self.property, self.change) == ("level", "swap") and not (
            self.truncated or self.divisible
        )

    def assertion(self, subject: Subject, *, exhaustive: bool = False) -> Assertion:
        """A plain function is taken at its word: were it probed for hidden ties, as `check` does,
        "the smallest witness" would depend on the luck of the probes.
        """
        setting = Setting(
            all_ties=subject.rule is None,
            level=self.level - 1 if self.property == "level" else None,
            domain=self.domain,
            truncated=self.truncated,
            change=self.change,
            exhaustive=exhaustive,
            unique=self.unique,
            divisible=self.divisible,
            fresh=False,
        )
        return Assertion(subject, self.property, setting)


class Proposal(NamedTuple):
    """An election, and the trial on it that is thought to break the property."""

    election: Election
    trial: Trial


@dataclass(frozen=True)
class Piece:
    """One case of the question at one size; `voters` is None for every number at once."""

    m: int
    voters: int | None
    case: Hashable
    effort: int | None = None
    """A unit is about a second's work, but it is counted in steps. None is no limit."""
    resume: int = 0


@dataclass(frozen=True)
class SizeAnswer:
    """A proposed witness, a refutation, or neither."""

    witness: Swap | Proposal | None = None
    refuted: bool = False
    resume: int | None = 0
    """Where to go on from, or None if more effort will not help."""
    notes: tuple[str, ...] = ()
    """Sentences on what the answer rests on."""
    skipped: int = 0
    """Elections that the rule did not support. A size with any is never refuted."""
    sampled: bool = False
    """Whether it was gone through with only some of the trials, which refutes nothing."""
    every_order: bool = True
    """False if only one order of the ballots was tried."""


class SizeMethod(Protocol):
    """A way to decide sizes. `attempt` may run in another process."""

    name: str

    def prepare(self, m: int) -> None:
        """Called once for each number of candidates, before anything else is asked about it."""

    def cases(self, m: int, voters: int | None) -> Sequence[Hashable] | None:
        """Cases that cover the size, or None if the method cannot decide it.

        A case that is refuted for every number of voters is refuted for each.
        """

    def attempt(self, piece: Piece) -> SizeAnswer: ...


class EncodingFault(InputError):
    """The search disagrees with the rule, so none of its refutations can be trusted."""

    def __init__(self, election: Election) -> None:
        ballots = " ".join(f"{n}:{''.join(ranking)}" for ranking, n in election.ballots)
        super().__init__(
            f"the search and the rule disagree about the election {ballots}. If the rule's answer "
            "depends on its input alone, that is a fault in swapcheck: please report it"
        )
        self.election = election

    def __reduce__(self) -> tuple[type, tuple[Election]]:
        return type(self), (self.election,)


def random_swap(rng: Random, m: int, voters: int, domain: str) -> Swap:
    """The last step of a random walk that stays in the domain."""
    inside, axis = domain_test(domain), rng.sample(letters(m), m)
    election = Election(letters(m), [(axis, voters)])
    steps: list[Swap] = []
    while len(steps) < 3 * m * voters:
        spend()
        step = Swap(election, swap(rng.choice(election.rankings), rng.randrange(m - 1)))
        # Keeping to one axis spares the search for one, which is slow with many candidates.
        if _peaks(step.change.after, axis) if domain == "single-peaked" else inside(step.after):
            steps.append(step)
            election = step.after
    return steps[-1]


def _peaks(ranking: Sequence[str], axis: list[str]) -> bool:
    places = [axis.index(c) for c in ranking]
    return all(max(places[:i]) - min(places[:i]) < i for i in range(1, len(places)))
