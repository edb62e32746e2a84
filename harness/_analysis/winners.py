"""The winners of one election, under any form of rule."""

import sys
from collections.abc import Collection
from itertools import islice
from typing import Any

from swapcheck._loading.subjects import RuleLike, Subject, open_rule
from swapcheck.impl.stv.rounds import count_rounds
from swapcheck.spec.election import Election, require_election
from swapcheck.spec.errors import InputError
from swapcheck.spec.outcome import LISTED, Outcome
from swapcheck.spec.stv.rounds import Round
from swapcheck.spec.time_limits import spend, within


def winners(
    rule: RuleLike, election: Election, k: int, *, time_limit: float | None = None
) -> Outcome:
    """Every winning committee. Raises `OutOfTime` if they are not all known in time."""
    require_election(election)
    with within(time_limit), open_rule(rule) as subject:
        return subject.winners(election, k)


def in_order(names: Collection[str], election: Election) -> list[str]:
    return [c for c in election.candidates if c in names]


def winners_json(
    election: Election, k: int, outcome: Outcome, limit: int = LISTED
) -> dict[str, Any]:
    place = {c: i for i, c in enumerate(election.candidates)}.__getitem__
    committees: list[list[str]] = []
    for committee in islice(outcome, min(limit, sys.maxsize)):
        if len(committees) > LISTED:
            spend()
        committees.append(sorted(committee, key=place))
    return {
        "candidates": list(election.candidates),
        "voters": election.voters,
        "k": k,
        "count": outcome.count,
        "committees": sorted(committees, key=lambda names: list(map(place, names))),
        "certain": in_order(outcome.certain, election),
        "possible": in_order(outcome.possible, election),
    }


def rounds(
    rule: RuleLike | Subject, election: Election, k: int, *, time_limit: float | None = None
) -> tuple[Round, ...]:
    """One count, round by round. A lot falls on the candidate listed first."""
    require_election(election)
    with within(time_limit), open_rule(rule) as subject:
        if found := subject.rule and count_rounds(subject.rule, election, k):
            return found
        raise InputError(f"{subject.name} keeps no record of rounds; the STV rules and irv do")
