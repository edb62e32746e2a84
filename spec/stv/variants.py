"""Declaring a rule as a setting of the one count."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from swapcheck.spec.catalogue import is_builtin
from swapcheck.spec.election import Election
from swapcheck.spec.errors import InputError
from swapcheck.spec.outcome import Outcome
from swapcheck.spec.rule import EQUAL, SYMMETRIC, Declaration, Rule, kinds_under, on_rankings
from swapcheck.spec.stv.count import LiteralCount
from swapcheck.spec.stv.options import CHOICES, Options
from swapcheck.spec.stv.split_votes import SplitCount, can_split


@dataclass(frozen=True, eq=False, kw_only=True)
class Variant(Rule):
    setting: Callable[..., Options]
    """From the rule's parameters to the options of the count."""

    @cached_property
    def options(self) -> Options:
        return self.setting(**on_rankings(self.overrides))

    def count(self, election: Election, k: int) -> LiteralCount:
        return _count(election, k, self.options)


def _count(election: Election, k: int, options: Options) -> LiteralCount:
    return (LiteralCount if election.kind.is_ranking else SplitCount)(election, k, options)


def variant(
    name: str, source: str, *, may_split: bool = False
) -> Callable[[Callable[..., Options]], Variant]:
    """Declare a rule by a function from its parameters to its options.

    With `may_split`, it also takes `equal=split`.
    """

    def declare(setting: Callable[..., Options]) -> Variant:
        def definition(election: Election, k: int, **parameters: Any) -> Outcome:
            return _count(election, k, setting(**on_rankings(parameters))).winners()

        def declared(equal: str = "refuse", **parameters: Any) -> Declaration:
            options = setting(**parameters)
            if equal == "split" and not can_split(options):
                raise InputError(
                    f"{name} takes equal=split only with transfer=weighted, decimals=exact "
                    "and parcels=together"
                )
            return {"claims": _claims(options), "ballots": kinds_under(equal)}

        defaults = {key: p.default for key, p in inspect.signature(setting).parameters.items()}
        accepts = {key: CHOICES.get(key, (False, True)) for key in defaults}
        if may_split:
            defaults[EQUAL], accepts[EQUAL] = "refuse", ("refuse", "split")
        definition.__doc__, definition.__kwdefaults__ = setting.__doc__, defaults
        definition.__module__ = (
            "swapcheck.spec.rules.stv_gregory"  # by which its fast count is found
        )
        return Variant(
            name,
            definition,
            definition,
            level="k",
            claims=_claims(setting()),
            source=source,
            accepts=accepts,
            _by_setting=declared,
            setting=setting,
        )

    return declare


def _claims(options: Options) -> tuple[str, ...]:
    """Only what is sure. What rounding discards can cost a coalition its last quota, for one."""
    claims = [*SYMMETRIC, "weak-unanimity"]
    if options.quota != "floor-hare" and options.moving != "always":
        claims.append("solid-coalitions")
    droop = options.quota in ("droop", "exact-droop", "hagenbach-bischoff")
    if droop and options == Options(quota=options.quota, elect=options.elect):
        claims.append("psc")
    return tuple(claims)


def literal_count(rule: Rule | None) -> Callable[[Election, int], LiteralCount] | None:
    """The count of a rule that is a setting of STV. Instant runoff is the one with no quota."""
    if rule and rule.name == "irv" and is_builtin(rule) and rule.parameters[EQUAL] != "whole":
        return lambda election, k: _count(election, k, Options(quota="none"))
    return rule.count if isinstance(rule, Variant) else None
