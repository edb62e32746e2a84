"""A formula with no integer unknowns in conjunctive normal form, by the Tseitin encoding.

Small sums go through totalizers and large ones through binary adders. Counting is spelt out here so
that equal sums share a counter and only Z3's SAT core is trusted. Every definition is an
equivalence, so a literal may be used negated, and the CNF has the models of the formula.
"""

from collections import defaultdict, deque
from collections.abc import Iterator
from itertools import product

from swapcheck.impl.smt.formula import FALSE, TRUE, Formula, Literal, Parts
from swapcheck.spec.time_limits import spend

_BATCH = 50_000  # disjunctions; Z3 cannot be stopped while it reads
_MOST_UNARY = 64  # a counter's size grows with the square of this; larger sums go in binary


class Cnf:
    """Writes as DIMACS what a formula has gained since the last call. Nodes are the variables."""

    def __init__(self, formula: Formula) -> None:
        self._f = formula
        self._defined: set[int] = set()
        self._asserted = 0
        self._lines = [f"{TRUE} 0"]
        self._counters: dict[Parts, dict[int, Literal]] = {}
        self._origin: dict[int, int] = {}

    def news(self) -> Iterator[str]:
        f = self._f
        for disjunction in f.disjunctions(self._asserted):
            self._add(*disjunction)
            self._define(disjunction)
        self._asserted = len(f.required)
        lines, self._lines = self._lines, []
        for start in range(0, len(lines), _BATCH):
            batch = lines[start : start + _BATCH]
            yield "\n".join([f"p cnf {len(f.nodes)} {len(batch)}", *batch, ""])

    def _define(self, roots: list[Literal]) -> None:
        for node in self._f.support(roots, self._defined):
            if node in self._defined:
                continue
            spend()
            self._defined.add(node)
            match self._f.nodes[node]:
                case ("and", *literals):
                    self._origin[node] = max(self._origin[abs(x)] for x in literals)
                    self._lines += [f"{-node} {literal} 0" for literal in literals]
                    self._add(node, *(-literal for literal in literals))
                case ("reaches", bound, parts):
                    self._origin[node] = max(self._origin[x] for x, _ in parts)
                    small = max(sum(c for _, c in side) for side in _sides(parts)) <= _MOST_UNARY
                    meaning = (self._in_unary if small else self._in_binary)(bound, parts)
                    self._define([meaning])
                    self._add(node, -meaning)
                    self._add(-node, meaning)
                case _:
                    self._origin[node] = node

    def _in_unary(self, bound: int, parts: Parts) -> Literal:
        # Sorting by the unknowns beneath keeps each voter's part of a sum together.
        ordered = tuple(sorted(parts, key=lambda part: self._origin[part[0]]))
        gains, losses = map(self._counter, _sides(ordered))
        return self._f.all_of(
            self._f.either(-lost, next((x for v, x in gains.items() if v >= j + bound), FALSE))
            for j, lost in losses.items()
        )

    def _counter(self, parts: Parts) -> dict[int, Literal]:
        """A totalizer: for each value that the sum can take, rising, whether it is reached."""
        if len(parts) < 2:
            return {0: TRUE} | {c: node for node, c in parts}
        if parts not in self._counters:
            half = len(parts) // 2
            left, right = self._counter(parts[:half]), self._counter(parts[half:])
            values = sorted({i + j for i in left for j in right})
            out = {value: self._f.boolean() if value else TRUE for value in values}
            past_left, past_right, past = (
                dict(zip(counter, [*list(counter.values())[1:], FALSE]))
                for counter in (left, right, out)
            )
            for i, j in product(left, right):
                self._add(-left[i], -right[j], out[i + j])
                self._add(past_left[i], past_right[j], -past[i + j])
            for value in values:
                self._add(out[value], -past[value])
            self._counters[parts] = out
        return self._counters[parts]

    def _in_binary(self, bound: int, parts: Parts) -> Literal:
        f = self._f
        columns: defaultdict[int, deque[Literal]] = defaultdict(deque)
        for node, c in sorted(parts, key=lambda part: self._origin[part[0]]):
            bound -= min(c, 0)
            for bit in range(abs(c).bit_length()):
                if abs(c) >> bit & 1:
                    columns[bit].append(node if c > 0 else -node)
        enough, bit = TRUE, 0
        while columns or bound >> bit:
            column = columns.pop(bit, deque([FALSE]))
            while len(column) > 1:
                a, b = column.popleft(), column.popleft()
                digit, carry = self._adder(a, b, column.popleft() if column else FALSE)
                column.append(digit)
                columns[bit + 1].append(carry)
            enough = (f.both if bound >> bit & 1 else f.either)(column[0], enough)
            bit += 1
        return enough

    def _adder(self, a: Literal, b: Literal, c: Literal) -> tuple[Literal, Literal]:
        digit, carry = self._f.boolean(), self._f.boolean()
        for s in (1, -1):
            self._add(s * a, s * b, s * c, -s * digit)
            for x, y, z in ((a, b, c), (b, c, a), (c, a, b)):
                self._add(s * x, -s * y, -s * z, -s * digit)
                self._add(s * x, s * y, -s * carry)
                self._add(s * x, -s * carry, -s * digit)
        return digit, carry

    def _add(self, *literals: Literal) -> None:
        if TRUE not in literals:
            self._lines.append(f"{' '.join(map(str, literals))} 0")


def _sides(parts: Parts) -> tuple[Parts, Parts]:
    return tuple((x, c) for x, c in parts if c > 0), tuple((x, -c) for x, c in parts if c < 0)
