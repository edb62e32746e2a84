"""VoteKit's ranked elections. Ties are broken at random from a fixed seed."""

from typing import Any

from swapcheck.adapters._library import wrapping
from swapcheck.spec.election import Election
from swapcheck.spec.errors import Unsupported
from swapcheck.spec.foreign import ElectionLike, as_election

_votekit = wrapping("votekit")

from votekit import elections  # noqa: E402
from votekit.ballot import RankBallot  # noqa: E402
from votekit.pref_profile import RankProfile  # noqa: E402

__all__ = ["bloc", "borda", "fast_stv", "profile", "sntv", "stv"]


def profile(election: ElectionLike) -> Any:
    """The election as a `RankProfile`, line for line, less any blank ballots."""
    election = as_election(election)
    ballots = [
        RankBallot(ranking=list(election.kind.tiers(ballot)), weight=count)
        for ballot, count in election.lines
        if ballot
    ]
    m = len(election.candidates)
    return RankProfile(ballots=ballots, candidates=election.candidates, max_ranking_length=m)


def _elect(method: Any, election: Election, k: int, **options: Any) -> list[str]:
    if len({c for ranking, _ in election.ballots for c in ranking}) < k:
        raise Unsupported("VoteKit refuses to elect a candidate whom nobody ranks")
    count = method(profile(election), n_seats=k, tiebreak="random", rng_seed=0, **options)
    return [c for group in count.get_elected() for c in group]


@_votekit
def sntv(election: Election, k: int) -> list[str]:
    return _elect(elections.SNTV, election, k)


@_votekit
def bloc(election: Election, k: int) -> list[str]:
    return _elect(elections.BlockPlurality, election, k)


@_votekit
def borda(election: Election, k: int) -> list[str]:
    """With m − 1 points for first place; VoteKit's own m would differ on truncated ballots."""
    points = list(range(len(election.candidates) - 1, -1, -1))
    return _elect(elections.Borda, election, k, score_vector=points)


@_votekit
def stv(election: Election, k: int) -> list[str]:
    return _elect(elections.STV, election, k)


@_votekit
def fast_stv(election: Election, k: int) -> list[str]:
    return _elect(elections.FastSTV, election, k)
