"""Slips in reading the ballots, which a counter of any rule can make."""

from collections.abc import Callable
from typing import NamedTuple

from swapcheck.spec.election import Election, Ranking
from swapcheck.spec.errors import Unsupported


class BallotSlip(NamedTuple):
    text: str
    misread: Callable[[Election], Election]


def _each_ranking(change: Callable[[Ranking, Election], Ranking]) -> Callable[[Election], Election]:
    return lambda e: e._with((change(ranking, e), n) for ranking, n in e.ballots)


def _each_count(change: Callable[[int], int]) -> Callable[[Election], Election]:
    return lambda e: e._with((ranking, change(n)) for ranking, n in e.ballots if change(n))


def _keeping(keeps: Callable[[Ranking, Election], bool]) -> Callable[[Election], Election]:
    return lambda e: e._with((ranking, n) for ranking, n in e.ballots if keeps(ranking, e))


def _completed(ranking: Ranking, election: Election) -> Ranking:
    return (*ranking, *(c for c in election.candidates if c not in ranking)) if ranking else ()


def _only_the_ranked(election: Election) -> Election:
    ranked = {c for ranking, _ in election.ballots for c in ranking}
    return election._with(election.ballots, (c for c in election.candidates if c in ranked))


def _only_first_choices(election: Election) -> Election:
    firsts = {c for ranking, _ in election.ballots for c in ranking[:1]}
    if not firsts:
        raise Unsupported("every ballot is blank")
    return election.without(set(election.candidates) - firsts)


BALLOT_SLIPS = (
    BallotSlip("blank ballots are thrown away", _keeping(lambda r, e: bool(r))),
    BallotSlip(
        "a blank ballot is a vote for the candidate listed first",
        _each_ranking(lambda r, e: r or e.candidates[:1]),
    ),
    BallotSlip(
        "short ballots are thrown away", _keeping(lambda r, e: len(r) in (0, len(e.candidates)))
    ),
    BallotSlip("short ballots are completed in the order of the list", _each_ranking(_completed)),
    BallotSlip("the last choice on a ballot is not read", _each_ranking(lambda r, e: r[:-1] or r)),
    BallotSlip("only three choices are read", _each_ranking(lambda r, e: r[:3])),
    BallotSlip("only five choices are read", _each_ranking(lambda r, e: r[:5])),
    BallotSlip("each line counts as one voter", _each_count(lambda n: 1)),
    BallotSlip("a line's count overflows 16 bits", _each_count(lambda n: n % 2**16)),
    BallotSlip("a line's count overflows 32 bits", _each_count(lambda n: n % 2**32)),
    BallotSlip(
        "a line replaces an earlier one with the same ranking",
        lambda e: e._with(dict(e.ballots).items()),
    ),
    BallotSlip("the first line is skipped", lambda e: e._with(e.ballots[1:])),
    BallotSlip("the last line is skipped", lambda e: e._with(e.ballots[:-1])),
    BallotSlip("a candidate whom nobody ranks is forgotten", _only_the_ranked),
    BallotSlip("a candidate with no first choices is dropped at the start", _only_first_choices),
)
