"""The numbers and strings that a function's own code holds, near which it may act differently."""

import inspect
import sys
from collections.abc import Collection, Iterator, Mapping
from fractions import Fraction
from itertools import islice
from types import CodeType, FunctionType

_MOST_OBJECTS = 5_000


def constants_of(*roots: object) -> tuple[list[int], list[str]]:
    """Those in the roots, in what they refer to, and in the functions that they call."""
    found, seen = list(roots), set()
    for value in found:
        if id(value) not in seen and len(found) < _MOST_OBJECTS:
            seen.add(id(value))
            found += islice(_parts(value), _MOST_OBJECTS)
    numbers = (
        x for x in found if isinstance(x, int | float | Fraction) and -(10**300) < x < 10**300
    )
    names = (x for x in found if isinstance(x, str) and 0 < len(x) < 40)
    return sorted({abs(int(x // 1)) for x in numbers}), list(dict.fromkeys(names))


def _parts(value: object) -> Iterator[object]:
    owner = (getattr(value, "__module__", None) or "").partition(".")[0]
    if isinstance(value, FunctionType) and owner not in (*sys.stdlib_module_names, "swapcheck"):
        codes = [value.__code__]
        for code in codes:
            codes += (inner for inner in code.co_consts if isinstance(inner, CodeType))
            yield from (x for x in code.co_consts if x != value.__doc__)
            yield from (value.__globals__.get(name) for name in code.co_names)
        yield from (value.__defaults__, [*(value.__kwdefaults__ or {}).values()])
        yield from inspect.getclosurevars(value).nonlocals.values()
    elif isinstance(value, FunctionType) and owner == "swapcheck":  # it may wrap a user's
        yield from inspect.getclosurevars(value).nonlocals.values()
    elif isinstance(value, Mapping):
        yield from (*value, *value.values())
    elif isinstance(value, set | frozenset):
        yield from sorted(value, key=repr)
    elif isinstance(value, list | tuple):
        yield from value
    elif not isinstance(value, Collection | type) and not inspect.ismodule(value):
        yield from (getattr(value, name, None) for name in ("__wrapped__", "function", "func"))
