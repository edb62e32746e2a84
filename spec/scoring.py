"""Rules declared by a score. The same source runs on elections and on solver terms."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from functools import cached_property
from itertools import combinations
from numbers import Rational
from operator import index
from typing import Any, Literal, Protocol, TypeVar, Unpack

from swapcheck.spec.election import Committee, Election
from swapcheck.spec.errors import InputError, require_name
from swapcheck.spec.outcome import Family, Outcome
from swapcheck.spec.rule import Declaration, Rule
from swapcheck.spec.time_limits import spend

# An integer, a fraction, a truth value, or a solver term that stands for one.
Value = Any
Score = Callable[..., Value]
Scored = TypeVar("Scored")


class Profile(Protocol):
    """What a score may ask about an election. Places count from 1."""

    candidates: tuple[str, ...]
    m: int
    places: range

    @property
    def voters(self) -> Value:
        """The number of voters."""

    def placed(self, candidate: str, place: int) -> Value:
        """How many voters rank the candidate in this place."""

    def margin(self, candidate: str, other: str) -> Value:
        """Voters who prefer `candidate` to `other`, less those who prefer the reverse."""

    def represented(self, committee: Collection[str], place: int, nth: int = 1) -> Value:
        """How many voters rank their nth favourite member of the committee in this place."""

    def favourite(self, candidate: str, among: Collection[str]) -> Value:
        """How many voters rank the candidate, and above all others of `among`."""

    def least_favourite(self, candidate: str, among: Collection[str]) -> Value:
        """How many voters prefer all others of `among` to the candidate."""


class CountedProfile:
    """The `Profile` of an actual election."""

    def __init__(self, election: Election) -> None:
        self.election, self.candidates = election, election.candidates
        self.m = len(election.candidates)
        self.places = range(1, self.m + 1)
        self.voters = election.voters
        self._ballots = election.ballots
        self._ahead: dict[tuple[str, str], int] = {}
        self._placed: dict[tuple[str, int], int] = {}

    def placed(self, candidate: str, place: int) -> int:
        if type(candidate) is not str or type(place) is not int:
            return self.represented((candidate,), place)  # which says what is wrong
        if (candidate, place) not in self._placed:
            self._placed[candidate, place] = self.represented((candidate,), place)
        return self._placed[candidate, place]

    def margin(self, candidate: str, other: str) -> int:
        require_statistic(self.candidates, (candidate, other))
        return self._prefer(candidate, other) - self._prefer(other, candidate)

    def represented(self, committee: Collection[str], place: int, nth: int = 1) -> int:
        require_statistic(self.candidates, committee, place, nth)
        spend(len(self._ballots))
        return sum(
            count
            for ranking, count in self._ballots
            if place <= len(ranking)
            and ranking[place - 1] in committee
            and sum(c in committee for c in ranking[:place]) == nth
        )

    def favourite(self, candidate: str, among: Collection[str]) -> int:
        require_among(self.candidates, candidate, among)
        spend(len(self._ballots))
        return sum(
            n for r, n in self._ballots if next((c for c in r if c in among), None) == candidate
        )

    def least_favourite(self, candidate: str, among: Collection[str]) -> int:
        require_among(self.candidates, candidate, among)
        spend(len(self._ballots))
        others, m = [c for c in among if c != candidate], self.m
        return sum(
            n for at, n in self._indices if all(at.get(c, m) < at.get(candidate, m) for c in others)
        )

    def _prefer(self, a: str, b: str) -> int:
        if (a, b) not in self._ahead:
            spend(len(self._ballots))
            self._ahead[a, b] = sum(
                n for at, n in self._indices if at.get(a, self.m) < at.get(b, self.m)
            )
        return self._ahead[a, b]

    @cached_property
    def _indices(self) -> list[tuple[dict[str, int], int]]:
        return [({c: i for i, c in enumerate(ranking)}, n) for ranking, n in self._ballots]


def require_statistic(
    candidates: Collection[str], names: Collection[str], place: int = 1, nth: int = 1
) -> None:
    """Refuse a question whose answer would always be 0, since it must be a slip."""
    if isinstance(names, str):
        raise InputError(f"`represented` takes a committee, not the name {names!r}; use `placed`")
    for name in names:
        if not isinstance(name, str):
            hint = "; for a committee, use `represented`" if isinstance(name, Collection) else ""
            raise InputError(f"expected a candidate's name, not a {type(name).__name__}{hint}")
        if name not in candidates:
            raise InputError(f"no candidate is called {name!r}")
    if index(place) < 1 or index(nth) < 1:
        raise InputError(f"places and favourites count from 1, not {min(place, nth)}")


def require_among(candidates: Collection[str], candidate: str, among: Collection[str]) -> None:
    if isinstance(among, str):
        raise InputError(f"a favourite is one among several names, not among the name {among!r}")
    require_statistic(candidates, [candidate, *among])
    if candidate not in among:
        raise InputError(f"{candidate!r} is not one of those among whom a favourite is sought")


def when(condition: Value, then: Value, otherwise: Value = 0) -> Value:
    """`then if condition else otherwise`, in a form that a solver can follow."""
    if hasattr(condition, "choose_between"):
        return condition.choose_between(then, otherwise)
    return then if condition else otherwise


def largest(values: Iterable[Value], default: Value = 0) -> Value:
    """`max`, in a form that a solver can follow."""
    options = list(values) or [default]
    terms = [value for value in options if hasattr(value, "largest_of")]
    return terms[0].largest_of(options) if terms else max(options)


def smallest(values: Iterable[Value], default: Value = 0) -> Value:
    """`min`, in a form that a solver can follow."""
    return -largest((-value for value in values), -default)


def all_of(conditions: Iterable[Value]) -> Value:
    """`all`, in a form that a solver can follow."""
    result: Value = True
    for condition in conditions:
        if hasattr(condition, "choose_between"):
            result = (condition != 0) & result
        elif not condition:
            return False
    return result


def any_of(conditions: Iterable[Value]) -> Value:
    """`any`, in a form that a solver can follow."""
    return all_of(condition == 0 for condition in conditions) == 0


def as_numbers(scores: Mapping[Scored, Value]) -> dict[Scored, Value]:
    """Tuples are compared place by place. Each becomes the number of others that it beats."""
    if not any(isinstance(score, tuple) for score in scores.values()):
        return dict(scores)
    if (
        not all(isinstance(s, tuple) for s in scores.values())
        or len({*map(len, scores.values())}) > 1
    ):
        raise InputError("if a score is a tuple, all must be tuples of that length")

    def beats(one: tuple[Value, ...], other: tuple[Value, ...]) -> Value:
        ahead: Value = False
        for mine, theirs in zip(one[::-1], other[::-1]):
            ahead = (mine > theirs) | ((mine == theirs) & ahead)
        return ahead

    return {who: sum(beats(s, other) for other in scores.values()) for who, s in scores.items()}


def score_of(rule: Rule, profile: Profile, who: str | Committee, k: int) -> Value:
    """The score of one candidate or committee, as a number."""
    if not isinstance(score := rule.function(profile, who, k, **rule.overrides), tuple):
        return score
    rivals = profile.candidates if isinstance(who, str) else committees(profile.candidates, k)
    scores: dict[object, Value] = {
        x: rule.function(profile, x, k, **rule.overrides) for x in rivals
    }
    return as_numbers(scores)[who]


def committees(candidates: Iterable[str], k: int) -> Iterator[Committee]:
    """Every set of k candidates."""
    for members in combinations(candidates, k):
        spend(1)
        yield frozenset(members)


def best(
    options: Iterable[Scored], score: Callable[[Scored], Value], pick: Score = max
) -> list[Scored]:
    """The options with the highest score, or the lowest if `pick` is `min`."""
    scores = {option: _exact(score(option)) for option in options}
    top = pick(scores.values())
    return [option for option, value in scores.items() if value == top]


def candidate_rule(name: str, **declared: Unpack[Declaration]) -> Callable[[Score], Rule]:
    """Declare a rule by `score(profile, candidate, k)`: any k highest scorers win."""
    require_name(name, "candidate_rule")

    def declare(score: Score) -> Rule:
        def definition(election: Election, k: int, **parameters: Any) -> Outcome:
            profile = CountedProfile(election)
            scores = {c: _exact(score(profile, c, k, **parameters)) for c in election.candidates}
            kth = sorted(scores.values())[-k]
            above = frozenset(c for c in scores if scores[c] > kth)
            tied = frozenset(c for c in scores if scores[c] == kth)
            return Outcome.from_families([Family(above, tied, k - len(above))])

        return Rule(name, score, definition, "candidate-score", **declared)

    return declare


def committee_rule(name: str, **declared: Unpack[Declaration]) -> Callable[[Score], Rule]:
    """Declare a rule by `score(profile, committee, k)`: the highest-scoring committees win."""
    require_name(name, "committee_rule")

    def declare(score: Score) -> Rule:
        def definition(election: Election, k: int, **parameters: Any) -> list[Committee]:
            profile = CountedProfile(election)
            return best(
                committees(election.candidates, k),
                lambda committee: score(profile, committee, k, **parameters),
            )

        return Rule(name, score, definition, "committee-score", **declared)

    return declare


def elimination_rule(name: str, **declared: Unpack[Declaration]) -> Callable[[Score], Rule]:
    """Declare a rule by `score(profile, candidate, standing, k)`: drop a lowest until k stand."""
    require_name(name, "elimination_rule")
    return lambda score: _in_rounds(name, score, "drop", declared)


def greedy_rule(name: str, **declared: Unpack[Declaration]) -> Callable[[Score], Rule]:
    """Declare a rule by `score(profile, candidate, elected, k)`: elect a highest until k sit."""
    require_name(name, "greedy_rule")
    return lambda score: _in_rounds(name, score, "elect", declared)


def _in_rounds(
    name: str, score: Score, rounds: Literal["drop", "elect"], declared: Declaration
) -> Rule:
    def definition(election: Election, k: int, **parameters: Any) -> set[Committee]:
        profile, names = CountedProfile(election), election.candidates

        def chosen(group: Committee) -> list[str]:
            options = [c for c in names if (c in group) == (rounds == "drop")]
            pick = min if rounds == "drop" else max
            return best(options, lambda c: score(profile, c, group, k, **parameters), pick)

        groups = {frozenset(names if rounds == "drop" else ())}
        for _ in range(len(names) - k if rounds == "drop" else k):
            groups = {group ^ {c} for group in groups for c in chosen(group)}
        return groups

    return Rule(name, score, definition, rounds=rounds, **declared)


def _exact(score: Value) -> Value:
    if isinstance(score, tuple):
        return tuple(map(_exact, score))
    if not isinstance(score, Rational):
        raise InputError(
            f"a score must be an int or a Fraction, so that ties are exact, not {score!r}; "
            "write Fraction(1, 2) for 0.5 or 1 / 2"
        )
    return score
