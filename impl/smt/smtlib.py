"""A formula as SMT-LIB text."""

from collections.abc import Iterable, Iterator, Sequence

from swapcheck.impl.smt.formula import TRUE, Formula, Literal, Parts
from swapcheck.spec.time_limits import spend

_BATCH = 2_000  # lines; Z3 cannot be stopped while it reads


class Script:
    """Writes what a formula has gained since the last call. Node n is called `xn`."""

    def __init__(self, formula: Formula) -> None:
        self._f = formula
        self._defined: set[int] = set()
        self._asserted = 0
        self._spelt: dict[Literal, str] = {}

    def news(self) -> Iterator[str]:
        disjunctions = list(self._f.disjunctions(self._asserted))
        self._asserted = len(self._f.required)
        lines = self.definitions(x for disjunction in disjunctions for x in disjunction)
        lines += [
            f"(assert {_apply('or', map(truth, disjunction))})" for disjunction in disjunctions
        ]
        for start in range(0, len(lines), _BATCH):
            yield "".join(f"{line}\n" for line in lines[start : start + _BATCH])

    def definitions(self, literals: Iterable[Literal]) -> list[str]:
        """Lines that define whatever these rest on and is not defined yet."""
        needed = self._f.support(literals, self._defined)
        self._defined.update(needed)
        return [self._definition(node) for node in needed]

    def assertion(self, literals: Sequence[Literal]) -> str:
        """That these all hold. They are spelt out, since Z3 is slow to read definitions."""
        return "".join(self._spelt.get(x) or self._spell(x) for x in literals)

    def _spell(self, literal: Literal) -> str:
        kind, *rest = self._f.nodes[abs(literal)]
        needed, body = [literal], truth(literal)
        if kind == "reaches":
            needed = [node for node, _ in rest[1] if node not in self._defined]
            body = f"({'>=' if literal > 0 else '<'} {self._sum(0, rest[1])} {_whole(rest[0])})"
        self._spelt[literal] = f"(assert {body})"
        return "".join(self.definitions(needed)) + self._spelt[literal]

    def _definition(self, node: int) -> str:
        spend()
        sort = "Int" if node in self._f.numeric else "Bool"
        match self._f.nodes[node]:
            case ("boolean" | "integer", _):
                return f"(declare-const x{node} {sort})"
            case ("and", *literals):
                body = _apply("and", map(truth, literals))
            case ("reaches", bound, parts):
                body = f"(>= {self._sum(0, parts)} {_whole(bound)})"
            case ("gate", condition, value):
                body = f"(ite {truth(condition)} {self._sum(*value)} 0)"
            case ("floor", divisor, value):
                body = f"(div {self._sum(*value)} {divisor})"
            case ("times", one, other):
                body = f"(* {self._sum(*one)} {self._sum(*other)})"
            case (_, *values):
                sums = [self._sum(*value) for value in values]
                bounds = " ".join(f"(>= x{node} {value})" for value in sums)
                met = _apply("or", (f"(<= x{node} {value})" for value in sums))
                return f"(declare-const x{node} Int)\n(assert (and {bounds} {met}))"
        return f"(define-fun x{node} () {sort} {body})"

    def _sum(self, constant: int, parts: Parts) -> str:
        terms = [_whole(constant)] if constant or not parts else []
        for node, c in parts:
            value = f"x{node}" if node in self._f.numeric else f"(ite x{node} 1 0)"
            terms.append(value if c == 1 else f"(* {_whole(c)} {value})")
        return _apply("+", terms)


def _apply(operator: str, arguments: Iterable[str]) -> str:
    first, *rest = arguments
    return f"({operator} {first} {' '.join(rest)})" if rest else first


def truth(literal: Literal) -> str:
    name = "true" if abs(literal) == TRUE else f"x{abs(literal)}"
    return name if literal > 0 else f"(not {name})"


def _whole(number: int) -> str:
    return str(number) if number >= 0 else f"(- {-number})"
