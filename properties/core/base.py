"""What a property is, and the register of them. Every module of `axioms/` is searched."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from enum import Enum
from typing import Any

from swapcheck.properties.core.oracle import Answer, Oracle
from swapcheck.properties.core.oracle import Trial as Trial
from swapcheck.properties.core.variations import Variation
from swapcheck.properties.generate.generators import Case, Draw
from swapcheck.spec.election import Election
from swapcheck.spec.errors import InputError, Unsupported
from swapcheck.spec.lookup import did_you_mean, import_all


class Passed(Enum):
    HOLDS = "the premise and the conclusion both hold"
    VACUOUS = "the premise does not hold"


@dataclass(frozen=True)
class Breach:
    message: str
    """One plain sentence."""
    evidence: Mapping[str, Any] = field(default_factory=dict)
    """JSON values. The trial is added to them, and on replay they are passed as the trial."""
    answers: tuple[Answer, ...] = ()


Judgement = Breach | Passed
Judge = Callable[[Oracle, Election, int, Trial], Judgement]
Trials = Callable[[Oracle, Election, int], Iterable[Trial]]
Prepare = Callable[[Draw, Election, int], Election]
Pursue = Callable[[Oracle, Draw, Case], Iterable[Case]]


def _one_trial(oracle: Oracle, election: Election, k: int) -> Iterable[Trial]:
    return [{}]


@dataclass(frozen=True)
class Property:
    """Something that a rule may or may not do. Declare one with `election_property`."""

    name: str
    judge: Judge
    statement: str
    source: str = ""
    trials: Trials = _one_trial
    axiom: bool = True
    """Whether it is reported for a rule that claims nothing, and tabled in the atlas."""
    sampled: bool = False
    """Whether even an exhaustive oracle gets only some of the tests that the statement covers."""
    truncated: bool = False
    """Whether it is always tried on truncated ballots, since complete ones cannot break it."""
    prepare: Prepare | None = None
    """Reworks a random election so that the premise is likely to hold."""
    pursue: Pursue | None = None
    """A local search from a random case, which yields the cases worth examining."""
    function: Callable[..., Any] | None = None
    """The statement that yields its clauses, if it is declared by one."""
    variation: Variation | None = None

    def examine(
        self, oracle: Oracle, election: Election, k: int, trial: Trial | None = None
    ) -> Judgement:
        """Run one trial, or all of them up to the first breach."""
        oracle.forget()
        passed = Passed.VACUOUS
        for each in self.trials(oracle, election, k) if trial is None else [trial]:
            oracle.answers.clear()
            try:
                judgement = self.judge(oracle, election, k, each)
            except Unsupported:
                if not oracle.answers:  # the election itself, rather than a variation of it
                    raise
                oracle.skipped += 1
                continue
            if oracle.unique and any(answer.outcome.count > 1 for answer in oracle.answers):
                continue
            if isinstance(judgement, Breach):
                evidence = {**each, **judgement.evidence}
                return replace(judgement, evidence=evidence, answers=tuple(oracle.answers))
            if judgement is Passed.HOLDS:
                passed = judgement
        return passed


_registered: dict[str, Property] = {}


def enrol(built_in: Property) -> Property:
    return _registered.setdefault(built_in.name, built_in)


def register(name: str, **fields: Any) -> Callable[[Judge], Judge]:
    """Make a property of `judge(oracle, election, k, trial)`, for one that is not about totals.

    The first paragraph of its docstring is the statement of the property.
    """

    def add(judge: Judge) -> Judge:
        enrol(
            Property(
                name, judge, " ".join((judge.__doc__ or "").split("\n\n")[0].split()), **fields
            )
        )
        return judge

    return add


def all_properties() -> dict[str, Property]:
    for folder in ("axioms", "correctness", "robustness"):
        import_all(f"swapcheck.properties.{folder}")
    return dict(sorted(_registered.items()))


def find_property(name: str) -> Property:
    known = all_properties()
    if name not in known:
        hint = did_you_mean(name, known) or f"choose from {', '.join(known)}. "
        raise InputError(f"unknown property {name!r}; {hint}Your own is named as file.py:name")
    return known[name]
