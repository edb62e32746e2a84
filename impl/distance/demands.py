"""What must be true of the winners after some changes."""

from collections.abc import Iterable, Sequence
from enum import Enum
from typing import NamedTuple

from swapcheck.spec.outcome import Outcome

_NOBODY = frozenset[str]()


class Aim(NamedTuple):
    """For some winning committee, "it has all `inside` and no `outside`" must equal `holds`."""

    inside: frozenset[str]
    outside: frozenset[str]
    holds: bool = False


class WinnersFact(Enum):
    POSSIBLE = "the candidate is in some winning committee"
    CERTAIN = "the candidate is in every winning committee"
    WINS = "the committee wins"
    UNCHANGED = "the same committees win as before"


class Demand(NamedTuple):
    """That a fact about one candidate, one committee or nobody is true, or that it is false."""

    fact: WinnersFact
    who: frozenset[str] = _NOBODY
    holds: bool = True

    def negated(self) -> "Demand":
        return self._replace(holds=not self.holds)

    def is_met(self, before: Outcome, after: Outcome) -> bool:
        if self.fact is WinnersFact.POSSIBLE:
            return (self.who <= after.possible) == self.holds
        if self.fact is WinnersFact.CERTAIN:
            return (self.who <= after.certain) == self.holds
        if self.fact is WinnersFact.WINS:
            return (self.who in after) == self.holds
        return (after == before) == self.holds

    def aim(self, before: Outcome, names: Sequence[str]) -> Aim | None:
        """What follows from it. None where a tie could simply end, which no one committee shows."""
        if self.fact in (WinnersFact.POSSIBLE, WinnersFact.CERTAIN):
            return Aim(_NOBODY, self.who) if self.holds else Aim(self.who, _NOBODY)
        if self.fact is WinnersFact.WINS:
            return Aim(self.who, frozenset(names) - self.who, self.holds)
        if before.count > 1:
            return None
        return Aim(before.certain, frozenset(names) - before.certain, self.holds)


def narrowest_aim(demands: Iterable[Demand], before: Outcome, names: Sequence[str]) -> Aim | None:
    """Any one demand's will do. One that is met already could never be refuted."""
    unmet = (demand for demand in demands if not demand.is_met(before, before))
    aims = [aim for demand in unmet if (aim := demand.aim(before, names))]
    return next((aim for aim in aims if aim.holds), aims[0] if aims else None)
