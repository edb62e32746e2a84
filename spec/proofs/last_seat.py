"""The short cut for the last seat, which spares a proof the orders of the last exclusions.

Once the last surplus has moved, no ballot changes in value, and tallies only rise. If no two rivals
can both draw level with the leader, the leader is never excluded while three stand. (Sure losers
could go one by one, each as the lowest.) Whoever wins instead then has at least the leader's votes
with only the two of them left. So has anyone with the quota, which is half of what remains.
"""

from collections.abc import Iterator
from itertools import combinations

from swapcheck.spec.proofs.course import ProofStage, Ranges
from swapcheck.spec.proofs.rankings import RowSet
from swapcheck.spec.proofs.syntax import Invalid
from swapcheck.spec.time_limits import spend


def close_rivals(stage: ProofStage, ranges: Ranges, leader: int) -> Iterator[int]:
    """All who could win in the leader's place, but for those that the tallies plainly rule out."""
    count, rankings, rivals = stage.count, stage.count.rankings, stage.continuing - {leader}
    if len(stage.passed) != count.k - 1 or leader not in stage.continuing or len(rivals) < 2:
        raise Invalid("a leader is named where three or more do not contest the last seat")
    low = count.least_values(tuple(low for low, _ in ranges.shares))
    high = count.most_values(tuple(high for _, high in ranges.shares))
    by_through = [0] * len(low)
    for cell, rows in stage.cells.items():
        if cell < count.exhausted:
            by_through[cell % (1 << count.bits)] |= rows

    def votes(rows: RowSet, values: list[int]) -> int:
        spend()
        return sum(value * rankings.voters(rows & part) for value, part in zip(values, by_through))

    slack = rankings.most_changed * count.unit
    duels = {c: rankings.tops(frozenset([c, leader])) for c in rivals}
    most = {c: votes(duels[c][c], high) for c in rivals}
    least = votes(rankings.tops(stage.continuing)[leader], low) - slack
    for c, d in combinations(rivals, 2):
        apart_is_enough = most[c] + most[d] + slack < 2 * least
        if not apart_is_enough and votes(duels[c][c] | duels[d][d], high) + slack >= 2 * least:
            raise Invalid("the leader for the last seat might be excluded while three stand")
    for c in rivals:
        if most[c] + slack >= least and most[c] + slack >= votes(duels[c][leader], low) - slack:
            yield c
