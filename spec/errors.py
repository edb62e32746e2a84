"""The exceptions that swapcheck raises on purpose."""

import traceback
from collections.abc import Callable
from pathlib import Path
from typing import Any


class InputError(ValueError):
    """An argument, file or rule name is not acceptable. The message names the cause."""


class Unsupported(Exception):
    """Raised by a rule to skip an election that it does not handle."""


class WrongBallotKind(Exception):
    """Code that reads rankings met another kind of ballot.

    It is no `Unsupported` or `InputError`, so that no search can take it for "no change".
    """


class OutOfTime(Exception):
    """The time limit passed before there was any answer to give."""


class OutOfMemory(OutOfTime, MemoryError):
    """The memory limit was reached. It is an `OutOfTime`, since it stops work in the same way."""


class TooLarge(Exception):
    """A definition needed more steps than it was allowed."""


class RuleFault(Exception):
    """A rule crashed, hung or gave no valid answer.

    `kind` is the same for two faults with one cause; the message has the particulars, and `detail`
    the traceback or the standard error.
    """

    def __init__(self, kind: str, message: str, detail: str = "") -> None:
        super().__init__(kind, message, detail)
        self.kind, self.detail = kind, detail

    def __str__(self) -> str:
        return str(self.args[1])


class ScoreFault(InputError, RuleFault):
    """A user's score raised an exception. That is bad input, and no result about the rule."""

    def __init__(self, kind: str, message: str, detail: str = "") -> None:
        RuleFault.__init__(self, kind, message, detail)


def require_whole(name: str, value: object, least: int, most: int | None = None) -> None:
    """Reject an argument that is not an integer within these bounds."""
    if type(value) is not int or value < least or (most is not None and value > most):
        bounds = f"of {least} or more" if most is None else f"from {least} to {most:,}"
        raise InputError(f"{name} must be a whole number {bounds}, not {value!r}")


def missing_extra(problem: str, extra: str) -> InputError:
    return InputError(f"{problem}; in your checkout of swapcheck, run: pip install '.[{extra}]'")


def require_name(name: object, decorator: str) -> None:
    """A decorator that is used without brackets gets the function in place of a name."""
    if callable(name):
        raise InputError(f'{decorator} needs a name, as in @{decorator}("my-name", ...)')


def source_line(
    function: Callable[..., Any], error: BaseException | None = None, line: int | None = None
) -> str:
    """The given line of a function's file, or the one that was running, or else its first."""
    code = getattr(getattr(function, "func", function), "__code__", None)
    if code is None:
        return "its source is unknown"
    frames = traceback.extract_tb(error.__traceback__) if error else []
    lines = [code.co_firstlineno, *(f.lineno for f in frames if f.filename == code.co_filename)]
    return f"{Path(code.co_filename).name}, line {line or lines[-1]}"


def located(
    what: str,
    function: Callable[..., Any],
    error: BaseException | None = None,
    line: int | None = None,
) -> str:
    """Such as "the property loser (loser.py, line 7)"."""
    name = getattr(function, "__name__", type(function).__name__)
    return f"{what} {name} ({source_line(function, error, line)})"


def blame(what: str, function: Callable[..., Any], error: BaseException) -> InputError:
    """An error in a user's function, as bad input that names the line."""
    did = "is wrong" if isinstance(error, InputError) else f"raised {type(error).__name__}"
    return InputError(f"{located(what, function, error)} {did}: {error}".removesuffix(": "))
