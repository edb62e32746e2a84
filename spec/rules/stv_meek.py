"""Meek's STV, in whole billionths of a vote."""

from collections import Counter
from collections.abc import Iterator
from fractions import Fraction

from swapcheck.spec.election import Election, Ranking
from swapcheck.spec.outcome import Family, Outcome
from swapcheck.spec.rule import SYMMETRIC, rule
from swapcheck.spec.stv.endings import NameSet, every_ending, filled
from swapcheck.spec.time_limits import spend

_ONE = 10**9
_SETTLED = _ONE // 10**6


# `psc` is not claimed: among billions of voters, the rounding is worth whole votes.
@rule(
    "stv-meek",
    level="k",
    claims=(*SYMMETRIC, "weak-unanimity", "solid-coalitions"),
    source="Meek's method, after the Proportional Representation Foundation's reference rule",
)
def stv_meek(election: Election, k: int) -> Outcome:
    """STV in which each winner keeps a share of every vote that reaches them; nine decimals."""
    first = frozenset[str](), frozenset(election.candidates)
    return every_ending(first, lambda state: following(election, k, *state))


def following(
    election: Election, k: int, elected: NameSet, hopeful: NameSet
) -> Iterator[tuple[NameSet, NameSet] | Family]:
    """Who may be elected and hopeful after this round, or the committees that end the count."""
    seats = k - len(elected)
    if seats in (0, len(hopeful)):
        yield Family(elected, hopeful if seats else frozenset(), seats)
        return
    blur = _blur(election, elected)
    votes, quota, surplus = _iterate(election, k, elected, hopeful, blur)
    reached = frozenset(c for c in hopeful if votes[c] >= quota + blur)
    backed = frozenset(c for c in hopeful if votes[c])
    if len(reached) > seats:
        yield filled(elected, reached, votes, seats)
    elif reached:
        yield elected | reached, hopeful - reached
    # Those with no votes would go one by one, in any order, and nothing would move.
    elif len(backed) < seats:
        yield filled(elected, hopeful, votes, seats)
    elif backed < hopeful:
        yield elected, backed
    else:
        # What is left of the surplus could still close a gap, so a gap that small is a tie.
        tied_up_to = min(votes[c] for c in hopeful) + surplus + blur
        yield from ((elected, hopeful - {c}) for c in hopeful if votes[c] <= tied_up_to)


def tallies_and_quota(
    election: Election, k: int, elected: NameSet, hopeful: NameSet
) -> tuple[dict[str, Fraction], Fraction]:
    """The figures on which this round is decided, in votes."""
    votes, quota, _ = _iterate(election, k, elected, hopeful, _blur(election, elected))
    return {c: Fraction(units, _ONE) for c, units in votes.items()}, Fraction(quota, _ONE)


def _blur(election: Election, elected: NameSet) -> int:
    """Rounding moves each paper by a billionth or two at each winner. That must decide nothing."""
    return 2 * election.voters * len(elected)


def _iterate(
    election: Election, k: int, elected: NameSet, hopeful: NameSet, blur: int
) -> tuple[dict[str, int], int, int]:
    """Lower the winners' keep factors from 1 until a hopeful has the quota or they settle."""
    keep = dict.fromkeys(elected | hopeful, _ONE)
    ballots = _as_far_as_a_hopeful(election, elected, hopeful)
    while True:
        votes = _distribute(ballots, keep)
        quota = sum(votes.values()) // (k + 1) + 1
        over = [c for c in elected if votes[c] > quota]
        surplus = sum(votes[c] - quota for c in over)
        lowered = keep | {c: _rounded_up(keep[c] * quota, votes[c]) for c in over}
        if any(votes[c] >= quota + blur for c in hopeful) or surplus < _SETTLED or lowered == keep:
            return votes, quota, surplus
        keep = lowered


def _as_far_as_a_hopeful(
    election: Election, elected: NameSet, hopeful: NameSet
) -> Counter[Ranking]:
    """The ballots without the excluded, each ended by its first hopeful, who keeps all the rest."""
    spend(6 * len(election.ballots))
    ballots: Counter[Ranking] = Counter()
    for ranking, count in election.ballots:
        end = next((i for i, c in enumerate(ranking, 1) if c in hopeful), len(ranking))
        ballots[tuple(c for c in ranking[:end] if c in elected or c in hopeful)] += count
    return ballots


def _distribute(ballots: Counter[Ranking], keep: dict[str, int]) -> dict[str, int]:
    """Down each ballot, every candidate keeps their factor of what is left of it."""
    spend(20 + len(keep) + 3 * len(ballots))
    votes = dict.fromkeys(keep, 0)
    for ranking, count in ballots.items():
        left = _ONE
        for c in ranking:
            kept = _rounded_up(left * keep[c], _ONE)
            votes[c] += count * kept
            left -= kept
    return votes


def _rounded_up(numerator: int, denominator: int) -> int:
    return -(-numerator // denominator)
