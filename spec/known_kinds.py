"""The kinds of ballot by name, and telling which one a ballot is written in."""

from collections.abc import Collection, Iterable, Mapping
from typing import Any

from swapcheck.spec.ballot_kinds import Ballot, BallotKind
from swapcheck.spec.errors import InputError
from swapcheck.spec.strict_ballots import STRICT
from swapcheck.spec.weak_ballots import WEAK

KINDS = {kind.name: kind for kind in (STRICT, WEAK)}
_KEY = "ballot_kind"


def kind_named(name: object, *, truncated: bool = True) -> BallotKind:
    """The kind that the keywords `ballots` and `truncated` stand for."""
    if not isinstance(name, str) or name not in KINDS:
        raise InputError(f"unknown kind of ballot {name!r}; choose from {', '.join(KINDS)}")
    return KINDS[name] if truncated else KINDS[name].without_short


def kind_holding(ballot: Ballot | None) -> BallotKind:
    """Of a ballot in its kind's own form. A blank one looks the same in both."""
    return WEAK if ballot and isinstance(ballot[0], frozenset) else STRICT


def kind_written(rankings: Iterable[Any]) -> BallotKind:
    """Of ballots as a user writes them, with a name or a group of names in each rank."""
    ranks = (rank for ranking in rankings if isinstance(ranking, Collection) for rank in ranking)
    grouped = any(
        type(r) is not str and isinstance(r, list | tuple | set | frozenset) for r in ranks
    )
    return WEAK if grouped else STRICT


def kind_in_json(value: Mapping[str, Any], rankings: Iterable[Any]) -> BallotKind:
    """Of an election or a change that holds these rankings."""
    return kind_named(value[_KEY]) if _KEY in value else kind_written(rankings)


def kind_as_json(kind: BallotKind, rankings: Iterable[Any]) -> dict[str, str]:
    """What `kind_in_json` needs besides the rankings: nothing, if they show the kind."""
    return {} if kind.is_ranking or kind_written(rankings) == kind else {_KEY: kind.name}
