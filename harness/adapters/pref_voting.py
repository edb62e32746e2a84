"""pref_voting's proportional methods, and the way from our elections and rules to its own.

The methods use the Droop quota wherever there is a choice.
"""

from collections.abc import Collection
from random import Random
from typing import Any

from swapcheck._loading.foreign_methods import profile_with_ties
from swapcheck._loading.subjects import RuleLike, open_rule
from swapcheck.adapters._library import wrapping
from swapcheck.spec.election import Election
from swapcheck.spec.foreign import ElectionLike, as_election

_pref_voting = wrapping("pref_voting")

from pref_voting import proportional_methods as methods  # noqa: E402
from pref_voting.voting_method import VotingMethod  # noqa: E402

__all__ = ["method", "profile", "stv_last_parcel", "stv_meek", "stv_scottish", "stv_wig"]


def profile(election: ElectionLike) -> Any:
    """The election as a `ProfileWithTies`, whose candidates are indices into ours."""
    return profile_with_ties(as_election(election))


def method(rule: RuleLike, k: int = 1) -> Any:
    """The rule as a `VotingMethod`, which gives all who are in some winning committee of k."""

    def winners(edata: Any, curr_cands: Collection[Any] | None = None) -> list[Any]:
        election = as_election(edata)
        theirs = dict(zip(election.candidates, edata.candidates))
        if curr_cands is not None:
            election = election.without([c for c in theirs if theirs[c] not in curr_cands])
        with open_rule(rule) as subject:
            return sorted(theirs[c] for c in subject.winners(election, k).possible)

    with open_rule(rule) as subject:
        return VotingMethod(winners, name=subject.name, skip_registration=True)


def _elect(method: Any, election: Election, k: int, **options: Any) -> list[str]:
    return [election.candidates[i] for i in method(profile(election), num_seats=k, **options)]


@_pref_voting
def stv_wig(election: Election, k: int) -> list[str]:
    return _elect(methods.stv_wig, election, k, quota_rule="droop")


@_pref_voting
def stv_last_parcel(election: Election, k: int) -> list[str]:
    return _elect(methods.stv_last_parcel, election, k)


@_pref_voting
def stv_scottish(election: Election, k: int) -> list[str]:
    return _elect(methods.stv_scottish, election, k, rng=Random(0))


@_pref_voting
def stv_meek(election: Election, k: int) -> list[str]:
    return _elect(methods.stv_meek, election, k)
