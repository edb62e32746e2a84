"""The numbers that a score is given in place of counts, which record what is done to them.

An operation is offered only where it means what it means on `int`, `bool` and `Fraction`.
"""

from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import Any, NoReturn

from swapcheck.impl.smt.formula import FALSE, TRUE, Formula, Literal, Sum, count
from swapcheck.properties.core.clauses import TILDE

_BRANCH = (
    "branches on a value that depends on the ballots. For `if`, write when(condition, a, b); "
    "for `max` and `min`, largest(values) and smallest(values); for `and`, `or`, `any`, `all`, "
    "`in` and `a < b < c`, join comparisons with & and |; for `not c`, write c == 0; in place "
    "of sorting, count with sum(when(x >= y, 1) for x in values)"
)
_FLOAT = "uses a float, which is not exact. Write Fraction(1, 2) for 0.5 or 1 / 2"
_DIVISION = (
    "divides a count with /, which gives a float. Write x / Fraction(2) or x // 2, "
    "or multiply the other side of the comparison"
)
_DIVISOR = "divides by a value that depends on the ballots. Multiply the other side by it"
_INDEX = (
    "needs a plain number where the value depends on the ballots. For table[x] or range(x), write "
    "sum(when(x == i, table[i]) for i in range(...)); for int(x), write x // 1"
)
_KEY = (
    "puts a value that depends on the ballots in a set, a dictionary or a string. "
    "Compare it with == inside when(condition, a, b)"
)
_BITS = "uses bit operations on a count. They join comparisons, each in brackets: (a > b) & (c > d)"
_POWER = "uses a power that is not a fixed whole number. Write when(x == i, 2**i) for each i"


class NotSymbolic(Exception):
    """A score did something that a solver cannot follow. The message says what to write."""


class Recording(Formula):
    """A formula that remembers a refusal, since a score may catch the exception."""

    refusal: NotSymbolic | None = None

    def __init__(self) -> None:
        super().__init__()
        self.comparisons: dict[Literal, None] = {}
        """All that the score has made, whether or not its value seems to depend on them."""

    def refuse(self, advice: str) -> NoReturn:
        self.refusal = NotSymbolic(advice)
        raise self.refusal

    def read(self, value: object) -> Sum:
        if type(value) is Term:
            return value.sum
        if isinstance(value, int | Fraction):
            return Sum(int(value) if value.denominator == 1 else value)
        if hasattr(value, "__index__"):
            return Sum(int(value.__index__()))
        stranger = f"uses a {type(value).__name__} as a number. Write an int or a Fraction"
        return self.refuse(_FLOAT if isinstance(value, float) else stranger)


def _refusing(advice: str) -> Callable[..., NoReturn]:
    def refuse(self: "Term", *arguments: object) -> NoReturn:
        self.formula.refuse(advice)

    return refuse


class Term:
    """A number that depends on the ballots. A comparison is 1 or 0, and has a `truth`."""

    __slots__ = ("formula", "sum", "truth")

    def __init__(self, formula: Recording, value: Sum, truth: Literal | None = None) -> None:
        self.formula, self.sum, self.truth = formula, value, truth

    def choose_between(self, then: object, otherwise: object) -> "Term":
        """What `when` calls."""
        f = self.formula
        holds = -f.equal(self.sum) if self.truth is None else self.truth
        yes, no = _truth_of(then), _truth_of(otherwise)
        if yes is not None and no is not None:
            return self._comparison(f.either(f.both(holds, yes), f.both(-holds, no)))
        return Term(f, f.choose(holds, f.read(then), f.read(otherwise)))

    def largest_of(self, values: Iterable[object]) -> "Term":
        """What `largest` calls."""
        return Term(self.formula, self.formula.largest([self.formula.read(v) for v in values]))

    def __add__(self, other: object) -> "Term":
        return Term(self.formula, self.sum + self.formula.read(other))

    def __sub__(self, other: object) -> "Term":
        return Term(self.formula, self.sum - self.formula.read(other))

    def __rsub__(self, other: object) -> "Term":
        return -(self - other)

    def __mul__(self, other: object) -> "Term":
        return Term(self.formula, self.formula.times(self.sum, self.formula.read(other)))

    def __neg__(self) -> "Term":
        return self * -1

    def __pos__(self) -> "Term":
        return self * 1

    def __abs__(self) -> "Term":
        return self.largest_of([self, -self])

    def __truediv__(self, other: object) -> "Term":
        if type(other) is not Term and isinstance(other, int):
            self.formula.refuse(_DIVISION)
        divisor = self.formula.read(other)
        if divisor.parts:
            self.formula.refuse(_DIVISOR)
        return self * (1 / Fraction(divisor.constant))

    def __floordiv__(self, other: object) -> "Term":
        exact = Fraction(other) if type(other) is int else other
        return (self / exact).__floor__()

    def __mod__(self, other: object) -> "Term":
        return self - self // other * other

    def __floor__(self) -> "Term":
        return Term(self.formula, self.formula.floor(self.sum))

    def __ceil__(self) -> "Term":
        return -(-self).__floor__()

    def __pow__(self, exponent: object) -> "Term":
        if type(exponent) is not int or exponent < 0:
            self.formula.refuse(_POWER)
        result = Term(self.formula, Sum(1))
        for _ in range(exponent):
            result *= self
        return result

    def __ge__(self, other: object) -> "Term":
        return self._comparison(self.formula.at_least(self.sum, self.formula.read(other)))

    def __gt__(self, other: object) -> "Term":
        return self._comparison(self.formula.above(self.sum, self.formula.read(other)))

    def __le__(self, other: object) -> "Term":
        return -self >= Term(self.formula, self.formula.read(other) * -1)

    def __lt__(self, other: object) -> "Term":
        return -self > Term(self.formula, self.formula.read(other) * -1)

    def __eq__(self, other: object) -> Any:
        return self._comparison(self.formula.equal(self.sum, self.formula.read(other)))

    def __ne__(self, other: object) -> Any:
        if self.truth is not None and type(other) is int and other == 0:
            return self
        return self._comparison(-self.formula.equal(self.sum, self.formula.read(other)))

    def __and__(self, other: object) -> "Term":
        return self._comparison(self.formula.both(*self._truths(other)))

    def __or__(self, other: object) -> "Term":
        return self._comparison(self.formula.either(*self._truths(other)))

    def __xor__(self, other: object) -> "Term":
        return self._comparison(-self.formula.same(*self._truths(other)))

    __radd__, __rmul__, __rand__, __ror__, __rxor__ = __add__, __mul__, __and__, __or__, __xor__
    __bool__ = _refusing(_BRANCH)
    __float__ = _refusing(_FLOAT)
    __int__ = __index__ = __round__ = __trunc__ = _refusing(_INDEX)
    __hash__ = __str__ = __repr__ = __format__ = _refusing(_KEY)
    __rtruediv__ = __rfloordiv__ = __rmod__ = _refusing(_DIVISOR)
    __lshift__ = __rshift__ = __rlshift__ = __rrshift__ = _refusing(_BITS)
    __invert__ = _refusing(TILDE)
    __rpow__ = _refusing(_POWER)

    def _comparison(self, literal: Literal) -> "Term":
        self.formula.comparisons[literal] = None
        return Term(self.formula, count([literal]), literal)

    def _truths(self, other: object) -> tuple[Literal, Literal]:
        theirs = _truth_of(other)
        if self.truth is None or theirs is None:
            self.formula.refuse(_BITS)
        return self.truth, theirs


def _truth_of(value: object) -> Literal | None:
    if type(value) is Term:
        return value.truth
    return (TRUE if value else FALSE) if isinstance(value, bool) else None
