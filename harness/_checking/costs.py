"""Learning what a call to a user's rule costs, so that a search can pass over the dear ones.

A call is taken to cost no more than in proportion to its voters. So one that was quick vouches for
larger elections with the same candidates and seats. Before an election that nothing vouches for,
the rule is timed on scaled-down copies of it, each as large as is known to be safe.
"""

from swapcheck.spec.election import Election
from swapcheck.spec.errors import RuleFault, Unsupported
from swapcheck.spec.outcome import Outcome
from swapcheck.spec.robustness import Winners
from swapcheck.spec.time_limits import work_time

_ALWAYS = 40  # voters; with fewer, a slow answer is the watchdog's business
_LEAST_SECONDS, _TIMES_THE_QUICKEST = 0.04, 30


class CallCosts:
    def __init__(self) -> None:
        self._reach: dict[tuple[int, int], float] = {}
        """For some candidates and seats, the most voters who are known to be affordable."""
        self._full: set[tuple[int, int]] = set()
        """Those for which timing has shown that the reach will grow no further."""
        self._quickest = 1.0

    def timed(self, count: Winners) -> Winners:
        def counted(election: Election, k: int) -> Outcome:
            start = work_time()
            outcome = count(election, k)
            seconds, size = max(1e-6, work_time() - start), (len(election.candidates), k)
            self._quickest = min(self._quickest, seconds)
            allowed = max(_LEAST_SECONDS, _TIMES_THE_QUICKEST * self._quickest)
            self._reach[size] = max(self._reach.get(size, 0), election.voters * allowed / seconds)
            return outcome

        return counted

    def affordable(self, election: Election, k: int, count: Winners) -> bool:
        size, stalls = (len(election.candidates), k), 0
        least = max(_ALWAYS, len(election.lines))
        while (reach := max(self._reach.get(size, 0), least)) < election.voters:
            if size in self._full:
                return False
            lines = ((b, max(1, n * int(reach) // election.voters)) for b, n in election.lines)
            try:
                count(election._with(lines), k)
            except (RuleFault, Unsupported):
                return True  # the real election will show it too, if it matters
            if self._reach[size] < 2 * reach:
                stalls += 1
            if stalls > 1:  # once may be a pause of the machine
                self._full.add(size)
        return True
