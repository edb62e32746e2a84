"""Every name, argument, flag and JSON key that a release offered is still offered."""

import dataclasses
import importlib
import inspect
import re
import shlex
import shutil
from functools import cache
from pathlib import Path

import pytest
from support import ROOT, cli, cli_json

import swapcheck

HERE = Path(__file__).parent
LISTINGS = sorted(HERE.glob("*/interface.txt"))
# The listing of e9b21f0 took this for a flag because the help of `verify` mentions it.
NEVER_OFFERED = {"swapcheck verify --proof"}
OFFERED = sorted(
    {line for listing in LISTINGS for line in listing.read_text().splitlines()} - NEVER_OFFERED
)
FLAGS = [line.split()[1:] for line in OFFERED if line.startswith("swapcheck ")]
KEYS = [line.removeprefix("json of ") for line in OFFERED if line.startswith("json of ")]
NAMES = [line for line in OFFERED if line.startswith("swapcheck.")]

# Runs that between them fill every optional part of a command's JSON.
RUNS = {
    "audit": "audit hall.blt -r stv-scottish --samples 2 --time-limit inf",
    "check": "check k-borda -p anonymity --cases 5",
    "experiment": "experiment -r sntv --culture impartial --trials 5",
    "margin": "margin hall.blt -r sntv",
    "member": "member hall.blt 'Ada Thistle' -r sntv",
    "paradoxes": "paradoxes hall.blt -r stv-scottish --time-limit inf",
    "properties": "properties",
    "prove": "prove sntv --level 1 -k 2 -m 4",
    "radius": "radius hall.blt -r sntv",
    "recount": "recount hall.blt -r stv-scottish --expect result.json",
    "rules": "rules",
    "verify": "verify margin-proof.json election.json",
    "winners": "winners hall.blt -r stv-scottish --rounds --summary result.json",
    "witness": "witness cc -k 2",
}


def test_every_line_is_of_a_kind_that_is_checked():
    assert {listing.parent.name for listing in LISTINGS} >= {"514432e", "e9b21f0"}
    assert len(FLAGS) + len(KEYS) + len(NAMES) == len(OFFERED) > 1300


def resolve(path):
    """The object with this dotted name, or the field that stands for an instance's attribute."""
    found = swapcheck
    for name in path.split(".")[1:]:
        if hasattr(found, name):
            found = getattr(found, name)
        elif inspect.ismodule(found):
            found = importlib.import_module(f"{found.__name__}.{name}")
        elif dataclasses.is_dataclass(found):
            found = {field.name: field for field in dataclasses.fields(found)}[name]
        else:
            found = inspect.get_annotations(found)[name]
    return found


def is_offered(line):
    path, argument, place = re.fullmatch(r"([\w.]+)(?:\((\w+)(?: at (\d+))?\))?", line).groups()
    try:
        found = resolve(path)
    except (ImportError, KeyError):
        return False
    if argument is None:
        return True
    parameters = inspect.signature(found).parameters
    given = parameters.get(argument)
    if given is None or given.kind is given.POSITIONAL_ONLY:
        return False
    positional = [name for name, p in parameters.items() if p.kind is p.POSITIONAL_OR_KEYWORD]
    return place is None or positional[int(place) :][:1] == [argument]


def test_python_names_and_arguments():
    assert [line for line in NAMES if not is_offered(line)] == []


@pytest.mark.parametrize("line", ["gone", "Radius.gone", "radius(gone)", "radius(k at 1)"])
def test_a_missing_or_moved_name_is_noticed(line):
    assert not is_offered(f"swapcheck.{line}")


def test_no_released_function_needs_a_new_argument():
    released = {re.sub(r" at \d+", "", line) for line in NAMES}
    for path in {line.partition("(")[0] for line in NAMES if "(" in line}:
        for name, parameter in inspect.signature(resolve(path)).parameters.items():
            assert f"{path}({name})" in released or parameter.default is not parameter.empty


@cache
def flags_of(command):
    rows = re.findall(r"^ {2,6}(-\S+(?:,? +-\S+)*)", cli(command, "--help").stdout, re.M)
    return {flag for row in rows for flag in re.findall(r"-[\w-]+", row)}


def test_flags():
    assert [(command, flag) for command, flag in FLAGS if flag not in flags_of(command)] == []


def key_paths(value, path):
    yield path
    if isinstance(value, dict):
        for key, item in value.items():
            yield from key_paths(item, f"{path}.{key}")
    elif isinstance(value, list):
        for item in value:
            yield from key_paths(item, path)


@pytest.mark.parametrize("command", sorted({key.partition(".")[0] for key in KEYS}))
def test_json_keys(command, tmp_path):
    shutil.copy(ROOT / "examples/village-hall.blt", tmp_path / "hall.blt")
    for name in ("margin-proof.json", "election.json"):
        shutil.copy(HERE / "e9b21f0" / name, tmp_path)
    if command == "recount":
        cli_json(*shlex.split(RUNS["winners"]), cwd=tmp_path)  # writes the result to expect
    printed = set(key_paths(cli_json(*shlex.split(RUNS[command]), cwd=tmp_path), command))
    assert [key for key in KEYS if key.startswith(f"{command}.") and key not in printed] == []
