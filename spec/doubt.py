"""Numbers known only within a range, and three-valued (Kleene) logic on them.

A range holds the truth whichever tied committees an answer hides, or whichever ballots are changed.
So a clause that comes out false, or a score that comes out higher, is so in every such case.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NoReturn


class InDoubt(Exception):
    """The property asked for a plain value where none is known."""


@dataclass(frozen=True, eq=False)
class Doubt:
    low: Any = 0
    high: Any = 1

    def choose_between(self, then: Any, otherwise: Any) -> Any:
        if not isinstance(holds := self != 0, Doubt):
            return then if holds else otherwise
        a, b = _range(then), _range(otherwise)
        return _made(min(a.low, b.low), max(a.high, b.high))

    def largest_of(self, values: Iterable[Any]) -> Any:
        ranges = list(map(_range, values))
        return _made(max(r.low for r in ranges), max(r.high for r in ranges))

    def __add__(self, other: Any) -> Any:
        return _made(self.low + _range(other).low, self.high + _range(other).high)

    def __mul__(self, other: Any) -> Any:
        ends = [
            a * b for a in (self.low, self.high) for b in (_range(other).low, _range(other).high)
        ]
        return _made(min(ends), max(ends))

    def __neg__(self) -> Any:
        return self * -1

    def __sub__(self, other: Any) -> Any:
        return self + -other

    def __rsub__(self, other: Any) -> Any:
        return -self + other

    def __ge__(self, other: Any) -> Any:
        return _made(self.low >= _range(other).high, self.high >= _range(other).low)

    def __gt__(self, other: Any) -> Any:
        return _made(self.low > _range(other).high, self.high > _range(other).low)

    def __le__(self, other: Any) -> Any:
        return _range(other) >= self

    def __lt__(self, other: Any) -> Any:
        return _range(other) > self

    def __eq__(self, other: Any) -> Any:
        return (self >= other) & (self <= other)

    def __ne__(self, other: Any) -> Any:
        return (self > other) | (self < other)

    def __and__(self, other: Any) -> Any:
        return _made(min(self.low, _range(other).low), min(self.high, _range(other).high))

    def __or__(self, other: Any) -> Any:
        return _made(max(self.low, _range(other).low), max(self.high, _range(other).high))

    def __bool__(self) -> NoReturn:
        raise InDoubt

    __radd__, __rmul__, __rand__, __ror__ = __add__, __mul__, __and__, __or__


def _range(value: Any) -> Doubt:
    return value if isinstance(value, Doubt) else Doubt(value, value)


def _made(low: Any, high: Any) -> Any:
    return low if low == high else Doubt(low, high)
