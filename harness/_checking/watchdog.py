"""How long to wait for a user's rule, which may be slow or may hang.

A search cannot afford the full call limit on every election, so it waits only a little longer than
the rule's first call took. A time-out there is a suspicion. It becomes a hang only if the election,
once shrunk, still gets no answer within the full limit.
"""

from contextlib import suppress

from swapcheck._loading.subjects import Subject
from swapcheck.spec.election import Election
from swapcheck.spec.errors import InputError, RuleFault, ScoreFault, Unsupported
from swapcheck.spec.outcome import Outcome
from swapcheck.spec.robustness import Winners
from swapcheck.spec.time_limits import work_time

HANG = "hang"


class Watchdog:
    def __init__(self, subject: Subject, call_limit: float) -> None:
        self._subject, self.call_limit = subject, call_limit
        self._first_call = 0.0
        self._timed_out: list[tuple[int, int]] = []
        """The candidates and voters of each election that got no answer."""

    def warm_up(self) -> None:
        """The first call may compile or start something, which says how patient to be later."""
        start, election = work_time(), Election.parse("2:abc bca")
        with suppress(RuleFault, Unsupported):
            self.timed(self._subject.winners, True)(election, 1)
            if self._subject.builtin:
                list(self._subject.neighbours(election, 1))
        self._first_call = 0 if self._timed_out else work_time() - start

    def timed(self, count: Winners, careful: bool) -> Winners:
        """Only a careful count gets the full call limit."""

        def counted(election: Election, k: int) -> Outcome:
            patience = (0.15 if self._timed_out else 1.0) + 3 * self._first_call
            self._subject.call_limit = min(
                self.call_limit, self.call_limit if careful else patience
            )
            try:
                return count(election, k)
            except ScoreFault as fault:
                raise InputError(str(fault)) from None
            except RuleFault as fault:
                if fault.kind == HANG:
                    self._timed_out.append((len(election.candidates), election.voters))
                raise

        return counted

    def too_large(self, election: Election) -> bool:
        """Whether it is as large as one that timed out. Small elections are always tried."""
        m, n = len(election.candidates), election.voters
        return any(m >= a and n >= b and (a > 6 or b > 200) for a, b in self._timed_out)
