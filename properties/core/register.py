"""The built-in properties by name. Every module of their three folders is searched."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from swapcheck.properties.core.base import Judge, Property
from swapcheck.spec.errors import InputError
from swapcheck.spec.lookup import did_you_mean, import_all

_registered: dict[str, Property] = {}


def enrol(made: Property) -> Property:
    built_in = replace(made, built_in=True, loader=partial(find_property, made.name))
    return _registered.setdefault(made.name, built_in)


def register(name: str, **fields: Any) -> Callable[[Judge], Property]:
    """Make a property of `judge(oracle, election, k, trial)`, for one that is not about totals.

    The first paragraph of its docstring is the statement of the property.
    """

    def add(judge: Judge) -> Property:
        statement = " ".join((judge.__doc__ or "").split("\n\n")[0].split())
        return enrol(Property(name, judge, statement, **fields))

    return add


def all_properties() -> dict[str, Property]:
    for folder in ("axioms", "correctness", "robustness"):
        import_all(f"swapcheck.properties.{folder}")
    return dict(sorted(_registered.items()))


def find_property(name: str) -> Property:
    known = all_properties()
    if name not in known:
        hint = did_you_mean(name, known) or f"choose from {', '.join(known)}. "
        raise InputError(f"unknown property {name!r}; {hint}Your own is named as file.py:name")
    return known[name]
