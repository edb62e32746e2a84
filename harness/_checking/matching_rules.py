"""Which built-in rules a rule's answers look like."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import lru_cache
from itertools import product
from math import prod
from typing import Any

from swapcheck._checking.setting_search import SettingSearch, changed
from swapcheck._confirming.oracles import quick_count
from swapcheck._loading.subjects import Builtin
from swapcheck.properties.core.oracle import Answer
from swapcheck.spec.catalogue import builtin_rule, builtin_rules
from swapcheck.spec.errors import InputError, OutOfTime, Unsupported
from swapcheck.spec.rule import Rule
from swapcheck.spec.stv.divergence import Counted, first_divergence
from swapcheck.spec.stv.options import Options
from swapcheck.spec.stv.variants import Variant
from swapcheck.spec.time_limits import spend, working

_GUIDES = ("k-borda", "sntv", "bloc", "k-copeland", "cc", "stv-gregory")
_MOST_LISTED, _SEARCH_SECONDS = 50, 30.0
_LIKELY: dict[type, list[Any]] = {bool: [False, True], Fraction: [0, 1], int: [1, 2, 3]}


def nearest(answers: Sequence[Answer]) -> Rule:
    """The quick built-in rule that agrees with most answers; its ties are likely to be theirs."""
    rules = [builtin_rule(name) for name in _GUIDES]
    return max(rules, key=lambda rule: sum(agrees(rule, answer, False) for answer in answers))


def agrees(rule: Rule, answer: Answer, all_ties: bool) -> bool:
    election, k, outcome = answer
    try:
        expected = quick_count(Builtin(rule.label, rule))(election, k)
    except Unsupported:
        return True  # too slow to count, so it refutes nothing
    if not (outcome == expected if all_ties else outcome <= expected):
        return False
    if isinstance(outcome, Counted) and isinstance(rule, Variant):
        return first_divergence(rule.count(election, k), outcome) is None
    return True


class Fitter:
    """Proposes built-in rules that agree with every answer so far."""

    def __init__(self, reference: Rule | None, all_ties: bool) -> None:
        self._reference, self._all_ties = reference, all_ties
        self._listed = [each for rule in builtin_rules().values() for each in _listed(rule)]
        self._search: SettingSearch | None = None
        self._compared = 0

    def proposals(self, answers: Sequence[Answer]) -> list[Rule]:
        """The answers may only have grown since the last call."""
        new = answers[self._compared :]
        self._listed = [r for r in self._listed if all(agrees(r, a, self._all_ties) for a in new)]
        self._compared = len(answers)
        if self._listed:
            return self._listed
        if not self._search and self._is_stv(answers):
            starts = [
                r.options
                for r in (*builtin_rules().values(), self._reference)
                if isinstance(r, Variant)
            ]
            self._search = SettingSearch(
                lambda setting, answer: agrees(_as_rule(setting), answer, self._all_ties),
                starts,
                sees_ties=self._all_ties,
            )
        setting = None
        with suppress(OutOfTime), working(_SEARCH_SECONDS):
            setting = self._search and self._search.fit(answers)
        spend()
        return [_as_rule(setting)] if setting else []

    def _is_stv(self, answers: Sequence[Answer]) -> bool:
        named = self._reference is not None and self._reference.name.startswith("stv")
        return (
            named
            or isinstance(self._reference, Variant)
            or isinstance(nearest(answers[-60:]), Variant)
        )


@lru_cache(maxsize=4_000)
def _as_rule(setting: Options) -> Rule:
    return builtin_rule("stv-gregory").using(**changed(setting))


def _listed(rule: Rule) -> Iterator[Rule]:
    """Each likely setting of a rule, unless they are too many to list."""
    options = [_values(rule, key, default) for key, default in rule.parameters.items()]
    if prod(map(len, options)) > _MOST_LISTED:
        yield rule
        return
    for values in product(*options):
        with suppress(InputError):
            yield rule.using(**dict(zip(rule.parameters, values)))


def _values(rule: Rule, key: str, default: Any) -> list[Any]:
    allowed = rule.accepts.get(key)
    if allowed is not None and not callable(allowed):
        others = list(allowed)
    else:
        others = _LIKELY.get(type(default), [])
    return list(dict.fromkeys([default, *others]))
