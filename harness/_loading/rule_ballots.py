"""Which kind of ballot a question is about, and how a file is read, when the user does not say."""

from collections.abc import Iterable, Mapping
from typing import Any

from swapcheck._loading.subjects import Subject
from swapcheck.spec.known_kinds import KINDS, kind_named
from swapcheck.spec.rule import EQUAL, UNRANKED
from swapcheck.spec.strict_ballots import STRICT


def ballots_for(asked: str | None, domain: str, *subjects: Subject | None) -> str:
    """The name of the kind: the one asked for, or else the first that a rule declares.

    A rule that does not count it is refused. A black box declares nothing, and is taken on trust.
    """
    rules = [subject.rule for subject in subjects if subject and subject.rule]
    if asked is None:
        own = (KINDS[rule.ballots[0]] for rule in rules if domain == "unrestricted")
        shared = (kind for kind in own if all(rule._reads(kind) for rule in rules))
        return next((kind.name for kind in shared if not kind.is_ranking), STRICT.name)
    kind = kind_named(asked)
    for rule in rules:
        if not (kind.is_ranking or rule._reads(kind)):
            raise rule._refusal(kind)
    return kind.name


def reading_for(subjects: Iterable[Subject], given: Mapping[str, Any]) -> dict[str, Any]:
    """The keywords of `read_ballots`, with equal ranks kept if every rule can count them."""
    ways = {_equal_ranks(subject) for subject in subjects}
    way = next((way for way in ("refuse", "keep") if way in ways), "auto")
    return {"equal_ranks": way, **given}


def _equal_ranks(subject: Subject) -> str:
    rule = subject.rule
    if rule is None or all(KINDS[name].is_ranking for name in rule.ballots):
        return "refuse"
    # By default, our rules count those who are tied last as they count the unranked.
    by_default = subject.builtin and rule.overrides.keys().isdisjoint((EQUAL, UNRANKED))
    return "auto" if by_default else "keep"
