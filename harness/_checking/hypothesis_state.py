"""Running Hypothesis inside a program that may use it too, without either affecting the other.

Hypothesis has no public way to do this. If a private name that is used here goes missing, we do
without it.
"""

import pkgutil
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from contextvars import ContextVar
from functools import cache, wraps
from typing import Any

_running = ContextVar("running", default=False)


@contextmanager
def apart_from_the_caller() -> Iterator[None]:
    """A test made in this block is no part of any test that called us, and mines no constants."""
    _leave_constants_out()
    outer_test = _private("control:_current_build_context")
    token = _running.set(True)
    try:
        with outer_test.with_value(None) if outer_test else nullcontext():
            yield
    finally:
        _running.reset(token)


@cache
def _leave_constants_out() -> None:
    """Hypothesis now and then draws a constant from the source of a module that is loaded.

    A seed's inputs would then depend on what else is imported, and its cache of those constants
    would leave a folder wherever we run. Tests other than ours still get them.
    """
    provider = _private("internal.conjecture.providers:HypothesisProvider")
    if (usual := getattr(provider, "_maybe_draw_constant", None)) is None:
        return

    @wraps(usual)
    def unless_ours(*arguments: Any, **options: Any) -> Any:
        return None if _running.get() else usual(*arguments, **options)

    provider._maybe_draw_constant = unless_ours


def _private(name: str) -> Any:
    try:
        return pkgutil.resolve_name(f"hypothesis.{name}")
    except (ImportError, AttributeError):
        return None
