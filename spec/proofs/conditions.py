"""What each step of a count requires of the tallies, by the names under which a leaf cites it."""

from collections import Counter
from collections.abc import Collection
from fractions import Fraction
from typing import NamedTuple

from swapcheck.spec.proofs.course import ProofStage
from swapcheck.spec.proofs.coverage import CheckedCount
from swapcheck.spec.proofs.syntax import Citation, ProofStep


class LinearCondition(NamedTuple):
    """The condition Σ coefficient × tally + `quota` × the quota + `constant` ≥ 0."""

    tallies: dict[int, int]
    quota: int = 0
    constant: Fraction | int = 0
    kept: int | None = None
    """The tallies are multiplied by one less this share, and less `shortfall`."""
    shortfall: int = 0
    of_cells: bool = False
    """The keys are cells, each standing for its number of ballots."""


def of_the_quota(count: CheckedCount) -> dict[Citation, LinearCondition]:
    """A quota is at least the ballots over the divisor, and at most one last place more.

    A rounded Droop quota is strictly more. These hold at the first stage, whatever its step.
    """
    if not count.has_quota:
        return {}
    holders = range(count.m + 1 if count.options.blanks == "counted" else count.m)
    divisor, last_place = count.divisor, count.last_place_of_quota
    strictly = -last_place if count.options.quota.endswith("droop") else 0
    high_enough = LinearCondition(dict.fromkeys(holders, -1), divisor, strictly)
    low_enough = LinearCondition(dict.fromkeys(holders, 1), -divisor, divisor * last_place)
    return {("quota-high-enough",): high_enough, ("quota-low-enough",): low_enough}


def required(
    stage: ProofStage, step: ProofStep, passed: tuple[int, ...], citation: Citation
) -> LinearCondition | None:
    """The condition of this name, if the step has it. `passed` is as the course has since gone."""
    who, staying = step.who, stage.continuing.difference(step.who)
    match step.action, citation:
        case "elect", ("reaches", int(c), *_) if c in who:
            return _of_reaching(stage, citation)
        case _, ("short", int(c), _) if _lacks_quota(stage, step, c):
            return _of_reaching(stage, citation)
        case "elect", ("ahead", int(c), int(d)) if c in who and d in staying:
            return at_least(c, d) if stage.elects_singly else None
        case "transfer", ("ahead", int(c), int(d)) if c in who and d in stage.waiting - {c}:
            return at_least(c, d) if stage.options.surplus == "largest" else None
        case "exclude", ("ahead", int(d), int(c)) if c in who and d in staying:
            return at_least(d, c)
        case "exclude", ("trail", int(d), int(gap), tuple(losers), tuple(winners)):
            fits = losers == who and d in staying and staying.union(stage.waiting) >= {*winners}
            return _trailing(stage, d, gap, who, winners) if fits else None
        # A winner's pile is the same when they are elected as when their surplus moves.
        case "elect" | "transfer", ("keeps-enough", int(c), int(i)) if c in who:
            return LinearCondition({c: 1}, -1, kept=i) if (i, c) in enumerate(passed) else None
        case "elect" | "transfer", ("keeps-no-more", int(c), int(i)) if c in who:
            condition = LinearCondition({c: -1}, 1, kept=i, shortfall=stage.count.shortfall)
            return condition if (i, c) in enumerate(passed) else None
    return None


def _lacks_quota(stage: ProofStage, step: ProofStep, c: int) -> bool:
    if c not in stage.continuing or not stage.is_election_due:
        return False
    if step.action == "elect":
        return not stage.elects_singly and c < step.who[0]
    return not stage.losers_go_first


def _of_reaching(stage: ProofStage, citation: Citation) -> LinearCondition | None:
    """That a candidate has the quota, or lacks it. A last number of 1 counts in whole votes."""
    count = stage.count
    match citation:
        case "reaches", int(c):
            return LinearCondition({c: 1}, -1)
        case "short", int(c), 0:
            return LinearCondition({c: -1}, 1)
        case _ if stage.passed or not count.options.quota.endswith("droop"):
            return None
        case "short", int(c), 1 if count.options.quota == "droop":
            return LinearCondition({c: -1}, 1, -1)
        case "short", int(c), 1 if count.droop:
            return LinearCondition({c: -1}, constant=count.droop - 1)
        case "reaches", int(c), 1 if count.droop:
            return LinearCondition({c: 1}, constant=-count.droop)
    return None


def _trailing(
    stage: ProofStage, d: int, gap: int, losers: tuple[int, ...], winners: tuple[int, ...]
) -> LinearCondition | None:
    """Sure losers trail d even with every surplus, and so with that of any of the candidates.

    That holds of any other exclusion too, since nobody then has a surplus, though perhaps as a tie.
    """
    are_sure_losers = len(losers) > 1 or bool(stage.waiting)
    is_whole = not stage.passed and (not winners or stage.count.options.quota == "droop")
    if gap != 0 and not (gap == 1 and are_sure_losers and is_whole):
        return None
    tallies, quota, *_ = catching(d, losers, set(winners))
    return LinearCondition({c: -a for c, a in tallies.items()}, -quota, -gap)


def catching(d: int, losers: Collection[int], winners: Collection[int]) -> LinearCondition:
    """That these losers, with the surpluses of these winners, have at least the votes of d."""
    tallies = Counter([*losers, *winners])
    tallies[d] -= 1
    return LinearCondition(dict(tallies), -len(winners))


def at_least(c: int, d: int, gap: Fraction | int = 0) -> LinearCondition:
    """That c has at least the votes of d, and `gap` more."""
    return LinearCondition({c: 1, d: -1}, constant=-gap)
