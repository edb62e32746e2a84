"""Whose fault an exception is, and on which line."""

import os
import sys
import traceback
from pathlib import Path

from swapcheck._loading.programs import Program
from swapcheck.spec.errors import InputError, RuleFault, ScoreFault, WrongBallotKind, source_line
from swapcheck.spec.rule import Rule

_MOST_FRAMES = 20


def fault_of(function: object, error: BaseException) -> Exception:
    """What to report when running a user's rule raised this."""
    if isinstance(error, RuleFault):
        return RuleFault(error.kind, str(error), error.detail)
    if isinstance(error, WrongBallotKind):
        return InputError(f"the rule does not count these ballots: {error}")
    if isinstance(function, Program):  # its code is ours, and only its `RuleFault`s are the user's
        return InputError(str(error))
    if isinstance(function, Rule) and function.reads_totals:
        return score_fault(function, error)
    if isinstance(error, SystemExit):
        return RuleFault("exit", f"called exit({error.code!r})")
    frame = traceback.extract_tb(error.__traceback__)[-1]
    kind = f"{type(error).__name__} in {Path(frame.filename).name}, line {frame.lineno}"
    message = f"raised {kind}: {str(error).strip()[:300]}".removesuffix(": ")
    return RuleFault(kind, message, _traceback(error))


def _traceback(error: BaseException) -> str:
    """Without our own first frame, and with file names that mean the same on any machine."""
    frames = traceback.extract_tb(error.__traceback__)[1:][-_MOST_FRAMES:]
    lines = ["Traceback (most recent call last):"]
    for frame in frames:
        path = Path(frame.filename)
        homes = [home for home in map(Path, (os.getcwd(), *sys.path)) if path.is_relative_to(home)]
        name = min(
            (path.relative_to(home).as_posix() for home in homes), key=len, default=path.name
        )
        lines += [f'  File "{name}", line {frame.lineno}, in {frame.name}', f"    {frame.line}"]
    return "\n".join([*lines, traceback.format_exception_only(error)[0].strip()[:300]])


def score_fault(rule: Rule, error: BaseException) -> ScoreFault:
    what = "is wrong" if isinstance(error, InputError) else f"raised {type(error).__name__}"
    return ScoreFault("score", f"{score_line(rule, error)} {what}: {error}".removesuffix(": "))


def score_line(rule: Rule, error: BaseException) -> str:
    """The score by name, with the line of its file that was running."""
    return f"the score of {rule.label} ({source_line(rule.function, error)})"
