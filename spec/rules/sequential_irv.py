"""Instant runoff, repeated for each seat."""

from collections import Counter
from functools import cache

from swapcheck.spec.election import Committee, Election
from swapcheck.spec.rule import SYMMETRIC, rule
from swapcheck.spec.time_limits import spend


@rule(
    "sequential-irv",
    claims=(
        *SYMMETRIC,
        "homogeneity",
        "committee-monotonicity",
        "weak-unanimity",
        "strong-unanimity",
        "fixed-majority",
    ),
    source="Utah Code 20A-4-603, and the multi-pass count of Portland, Maine",
)
def sequential_irv(election: Election, k: int) -> set[Committee]:
    """Fill each seat by an instant runoff among those not yet elected, on all the ballots."""

    @cache
    def runoff(standing: frozenset[str]) -> frozenset[str]:
        """Whoever can be left, when any candidate with fewest votes is dropped in each round."""
        if len(standing) == 1:
            return standing
        spend(len(standing) * (1 + len(election.ballots)))
        tally: Counter[str | None] = Counter()
        for ranking, count in election.ballots:
            tally[next((c for c in ranking if c in standing), None)] += count
        fewest = min(tally[c] for c in standing)
        return frozenset(w for c in standing if tally[c] == fewest for w in runoff(standing - {c}))

    everyone = frozenset(election.candidates)
    chosen: set[Committee] = {frozenset()}
    for _ in range(k):
        chosen = {elected | {c} for elected in chosen for c in runoff(everyone - elected)}
    return chosen
