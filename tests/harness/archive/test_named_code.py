"""With a rule of the caller's, a replay runs no code that only the file names."""

import json
import shutil
import sys
from pathlib import Path

import pytest
from support import ROOT, cli, cli_json, with_long

import swapcheck
from swapcheck.testing import suite

CASES = ROOT / "tests/cases/replay"
MARKS = "open(__file__ + '.ran', 'w').close()\n"
OWN = """
from swapcheck import election_property, winners

@election_property("first-wins")
def first_wins(e, winners, k):
    yield True, winners.possible(e.candidates[0]), "The first candidate loses."

def reverse(ranking, c):
    yield ranking[::-1]

def borda(election, k):
    return list(winners("k-borda", election, k))
"""
ASKED = {
    "--property": ({"properties": "own.py:first_wins"}, "own.py:first_wins"),
    "--change": ({"level": 0, "change": "own.py:reverse"}, "own.py:reverse"),
    "--against": ({"against": "own.py:borda"}, "own.py:borda"),
}


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", list(sys.path))


def stored(**edits):
    value = json.loads((CASES / "replay-against.json").read_text())
    del value["against"]
    value["found"] = {"asserted": True, "directory": ".."}
    Path("found").mkdir()
    Path("found/x.json").write_text(json.dumps(value | edits))
    Path("marks.py").write_text(MARKS + "def f(e, k): return [e.candidates[:k]]\n")
    return Path("found/x.json").absolute()


@pytest.mark.parametrize("key", ["property", "against"])
def test_the_command_says_how_to_name_the_code(key, tmp_path):
    shutil.copytree(CASES, tmp_path, dirs_exist_ok=True)
    done = cli("replay", f"replay-{key}.json", "--rule", "irv", cwd=tmp_path)
    assert done.returncode == 1 and "marker.py:f" in done.stdout and f"--{key}" in done.stdout
    assert not Path("marker-ran.txt").exists()
    cli("replay", f"replay-{key}.json", cwd=tmp_path)
    assert Path("marker-ran.txt").exists()  # without --rule the file is trusted


@pytest.mark.parametrize(
    ("edits", "flag"),
    [
        ({"property": "marks.py:f"}, "--property"),
        ({"property": "marks:f"}, "--property"),
        ({"property": "level", "level": 0, "change": "marks.py:f"}, "--change"),
        ({"against": "marks.py:f"}, "--against"),
        ({"against": "marks:f[a=1]"}, "--against"),
        ({"against": f"cmd:{sys.executable} marks.py"}, "--against"),
        ({"against": "swapcheck.adapters.pyrankvote:stv"}, "--against"),
    ],
    ids=range(7),
)
def test_neither_the_function_nor_the_suite_runs_it(edits, flag, pytestconfig):
    file = stored(**edits)
    [result] = swapcheck.replay(file, rule="irv")
    assert (result.status, result.ok) == ("error", False) and flag in result.message
    with pytest.raises(pytest.skip.Exception, match="which this suite does not name"):
        suite("irv", against="sntv", archive=file.parent)(file, pytestconfig)
    assert not Path("marks.py.ran").exists()


@pytest.mark.parametrize(
    "name", ["marks.py:f", f"cmd:{sys.executable} marks.py"], ids=["py", "cmd"]
)
def test_the_rule_of_the_file_is_not_run(name):
    [result] = swapcheck.replay(stored(rule=name), rule="irv")
    assert result.status == "reproduced" and not Path("marks.py.ran").exists()


def test_a_crash_needs_no_reference():
    file = stored(property="valid-committees", against="marks.py:f")
    assert swapcheck.replay(file, rule="irv")[0].status == "fixed"
    assert not Path("marks.py.ran").exists()


def test_a_name_cannot_write_to_the_terminal():
    [result] = swapcheck.replay(stored(property="\x1b[2J.py:f\nfixed"), rule="irv")
    assert result.status == "error" and result.message.isprintable()


@pytest.mark.parametrize("flag", with_long(ASKED, "--against"))
def test_the_callers_own_copy_is_run_and_not_the_files(flag, tmp_path, monkeypatch, pytestconfig):
    asked, name = ASKED[flag]
    for folder in ("theirs", "ours"):
        Path(folder).mkdir()
        Path(folder, "own.py").write_text(OWN)
    monkeypatch.chdir("theirs")
    election = "2:bac 2:cab 3:bca 4:acb" if flag == "--against" else "ba"
    check = swapcheck.check("sntv", election=election, k=1, archive="found", **asked)
    file = check.violations[0].file.absolute()
    Path("own.py").write_text(MARKS + OWN)
    monkeypatch.chdir(tmp_path)
    [result] = cli_json("replay", file, "-r", "sntv", flag, f"ours/{name}")["results"]
    assert result["status"] == "reproduced"
    keyword = {"--property": "properties"}.get(flag, flag.removeprefix("--"))
    [result] = swapcheck.replay(file, rule="sntv", **{keyword: f"ours/{name}"})
    assert result.status == "reproduced"
    with pytest.raises(pytest.fail.Exception, match="still fails"):
        suite("sntv", archive=file.parent, **asked | {keyword: f"ours/{name}"})(file, pytestconfig)
    assert not Path("theirs/own.py.ran").exists()
    # Trusted, the file's own names are found from wherever it is replayed.
    assert swapcheck.replay(file)[0].status == "reproduced" and Path("theirs/own.py.ran").exists()


def test_another_property_does_not_stand_in():
    Path("own.py").write_text(OWN)
    file = stored(property="marks.py:f")
    [result] = swapcheck.replay(file, rule="irv", properties="own.py:first_wins")
    assert result.status == "error" and not Path("marks.py.ran").exists()
