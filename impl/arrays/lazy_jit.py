"""Compile only once the work done without Numba would have paid for loading it."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache, cached_property
from typing import Any, TypeVar

from swapcheck.spec.time_limits import spend

_PATIENCE = 1_500_000  # interpreted steps that take about as long as loading Numba
_LOADED = 15  # how much cheaper it is to load one more kernel, once Numba is in


Function = TypeVar("Function", bound=Callable[..., Any])
_may_compile = ContextVar("may_compile", default=True)
_subroutines: list[Callable[..., Any]] = []


@contextmanager
def compiling(allowed: bool) -> Iterator[None]:
    """A first compilation cannot be interrupted, so a short limit on wall time may forbid it."""
    token = _may_compile.set(allowed)
    try:
        yield
    finally:
        _may_compile.reset(token)


class Workload:
    """Counts the interpreted steps that some compiled code would have saved."""

    steps = 0

    def repays_compiling(self, steps: int) -> bool:
        if _may_compile.get():
            self.steps += steps
        return self.steps > _PATIENCE / (_LOADED if "numba" in sys.modules else 1)


def subroutine(function: Function) -> Function:
    """Marks a plain function that a `LazyKernel` of the same file calls. It may make no arrays."""
    _subroutines.append(function)
    return function


class LazyKernel(Workload):
    """Decorates a function that Numba can compile. Once compiled, its `spend()` does nothing."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.interpreted = function

    def run(self, *arguments: Any, steps: int, compilable: bool) -> Any:
        """Call it. A `compilable` call fits 64-bit arithmetic and ends within moments."""
        spend()
        warm = compilable and self.repays_compiling(steps)
        return (self.compiled if warm else self.interpreted)(*arguments)

    @cached_property
    def compiled(self) -> Callable[..., Any]:
        from swapcheck.impl.arrays.jit import inner_kernel, kernel

        _skip_spend_when_compiled()
        while _subroutines:
            inner_kernel(_subroutines.pop())
        return kernel(self.interpreted)


@cache
def _skip_spend_when_compiled() -> None:
    from numba.extending import overload

    overload(spend)(lambda steps=0: lambda steps=0: None)
