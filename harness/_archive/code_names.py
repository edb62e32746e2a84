"""Names of code, as findings store them: `file.py:name`, `module:name` and `cmd:program`."""

import os
import shlex
from collections.abc import Iterable
from pathlib import Path


def is_code(name: object) -> bool:
    """Whether to load this name is to import or start something. No built-in name has a colon."""
    return isinstance(name, str) and ":" in name


def bare(name: str) -> tuple[str, str]:
    """The name without the way to its module, which depends on where it was given."""
    where, _, attribute = name.rpartition(":")
    return Path(where).name.removesuffix(".py").rpartition(".")[2], attribute


def located(name: str, folder: Path) -> str:
    """The name as it would be given from anywhere, if it was given in this folder."""
    where, _, attribute = name.rpartition(":")
    if name.startswith("cmd:") or not where.endswith(".py"):
        return name
    return f"{os.path.realpath(folder / where)}:{attribute}"


def paths_found(names: Iterable[object], folder: Path) -> int:
    """How many of the files that these names speak of are there, seen from this folder."""
    paths = [path for name in names if is_code(name) for path in _paths(str(name))]
    return sum(1 for path in paths if path and os.path.exists(folder / path))


def _paths(name: str) -> list[str]:
    if name.startswith("cmd:"):
        try:
            return shlex.split(name.removeprefix("cmd:"))
        except ValueError:  # loading it will say what is wrong
            return []
    where = name.rpartition(":")[0]
    if where.endswith(".py") or os.sep in where:
        return [where]
    package = where.partition(".")[0]
    return [package, f"{package}.py"]
