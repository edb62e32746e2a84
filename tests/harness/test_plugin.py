"""`swapcheck.testing`, run by a pytest of its own as a user would."""

import json
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from types import ModuleType
from unittest import mock

import counters
import pytest
from hypothesis import settings
from support import ROOT

import swapcheck
from swapcheck._checking.examiner import Examiner
from swapcheck.testing import suite

SUITE = """
from mine import elect
from swapcheck.testing import suite

test_borda = suite(elect, against="k-borda", properties=["homogeneity"], archive="found")
"""


@pytest.mark.long
def test_a_failure_becomes_a_regression_case(tmp_path):
    def run():
        flags = ["-v", "--swapcheck-cases=20", "--swapcheck-seed=0"]
        line = [sys.executable, "-B", "-m", "pytest", *flags, "test_mine.py"]
        return subprocess.run(line, cwd=tmp_path, capture_output=True, text=True).stdout

    source = (ROOT / "examples/wrong_borda.py").read_text()
    (tmp_path / "mine.py").write_text(source)
    (tmp_path / "test_mine.py").write_text(SUITE)
    output = run()
    assert "test_borda[conformance] FAILED" in output and "1 failed, 2 passed" in output
    assert "2 candidates, 3 voters" in output
    (tmp_path / "mine.py").write_text(source.replace("+= m - place", "+= (m - place) * _count"))
    output = run()
    assert ".json] PASSED" in output and "4 passed" in output


WORST = """
import json, sys

for line in sys.stdin:
    asked = json.loads(line)
    print(json.dumps({"committees": [asked["election"]["candidates"][-asked["k"] :]]}), flush=True)
"""
PROGRAM_SUITE = """
import sys
from hypothesis import settings
from hypothesis.database import DirectoryBasedExampleDatabase
from swapcheck.testing import suite

test_it = suite(
    f"cmd:{sys.executable} worst.py",
    against="reference.py:elect",
    archive="found",
    settings=settings(
        max_examples=5, derandomize=False, database=DirectoryBasedExampleDatabase("examples")
    ),
    fits=False,
)
"""
REFERENCE = """
from swapcheck import winners

def elect(election, k):
    return list(winners("sntv", election, k))
"""


@pytest.mark.long
@pytest.mark.parametrize("test_file", ["test_it.py", "tests/test_it.py"])
def test_paths_lead_to_the_same_files_from_the_parent_folder(test_file, tmp_path):
    def run(folder):
        line = [sys.executable, "-B", "-m", "pytest", "-v", project / test_file]
        return subprocess.run(line, cwd=folder, capture_output=True, text=True).stdout

    (project := tmp_path / "project").joinpath("tests").mkdir(parents=True)
    (project / "worst.py").write_text(WORST)
    (project / "reference.py").write_text(REFERENCE)
    (project / test_file).write_text(PROGRAM_SUITE)
    output = run(tmp_path)
    assert "[valid-committees] PASSED" in output and "[conformance] FAILED" in output
    assert "which does not win" in output and f"Relative paths start from {project}" in output
    assert (tmp_path / "examples").is_dir() and not (project / "examples").exists()
    found = (project / test_file).parent / "found"
    assert {each.status for each in swapcheck.replay(found)} == {"reproduced"}
    assert "still fails" in run(project)


def test_the_working_directory_comes_first_and_is_restored(tmp_path, monkeypatch, pytestconfig):
    def test_from(folder):
        monkeypatch.chdir(folder)
        source = "test = suite('mine.py:elect', against='sntv', election='ab', k=1, cases=1)"
        namespace = {"suite": suite}
        exec(compile(source, str(tmp_path / "project/test_it.py"), "exec"), namespace)
        with pytest.raises(pytest.fail.Exception) as failure:
            namespace["test"]("valid-committees", pytestconfig)
        assert Path.cwd() == folder
        return str(failure.value)

    for name in ("project", "other"):
        (tmp_path / name).mkdir()
        (tmp_path / name / "mine.py").write_text(f"def elect(e, k): raise KeyError('in {name}')")
    assert "in project" in test_from(tmp_path)
    assert "in other" in test_from(tmp_path / "other")


@pytest.mark.parametrize("source", ["import no_such_package", "print('usage: count FILE')"])
def test_a_program_that_cannot_start_fails_at_once(source, tmp_path, pytestconfig):
    starts = tmp_path / "starts"
    (tmp_path / "count.py").write_text(f"open({str(starts)!r}, 'a').write('.')\n{source}")
    program = f"cmd:{sys.executable} -S {tmp_path / 'count.py'}"
    test = suite(program, against="sntv", archive=tmp_path / "found")
    for item in ("valid-committees", "conformance"):
        with pytest.raises(pytest.fail.Exception, match=r"(?s)cannot start.*(no_such_pack|usage)"):
            test(item, pytestconfig)
    assert len(starts.read_text()) < 60 and list(tmp_path.glob("found/*")) == []


def test_real_names_are_a_warning_unless_they_are_asserted(pytestconfig):
    def elect(election, k):
        return [name.split()[0] for name in counters.borda(election, k)]

    options = {"seed": 0, "cases": 100, "settings": settings(max_examples=2), "max_candidates": 3}
    with pytest.warns(UserWarning, match="valid-committees fails on real names"):
        suite(elect, **options)("valid-committees", pytestconfig)
    with pytest.raises(pytest.fail.Exception):
        suite(elect, real_names=True, **options)("valid-committees", pytestconfig)


def test_a_winner_that_changes_between_calls_is_a_warning(pytestconfig):
    options = {"seed": 0, "cases": 200, "settings": settings(max_examples=2), "max_candidates": 3}
    with pytest.warns(UserWarning, match="determinism fails"):
        suite(counters.borda_by_lot, against="k-borda", **options)("conformance", pytestconfig)


@pytest.mark.filterwarnings("ignore:valid-committees fails")
def test_a_crash_is_archived_once_by_all_the_tests_that_meet_it(tmp_path, pytestconfig):
    def elect(election, k):
        return counters.borda(election, k) if len(election.candidates) < 3 else [][0]

    for against in ("k-borda", "t-borda"):
        test = suite(elect, against=against, archive=tmp_path, cases=20, seed=0, max_candidates=3)
        for item in ("valid-committees", "conformance"):
            with suppress(pytest.fail.Exception):
                test(item, pytestconfig)
    saved = [json.loads(file.read_text()) for file in tmp_path.iterdir()]
    assert [each["property"] for each in saved].count("valid-committees") == 1


def test_a_finding_names_the_reference_that_it_was_made_with(tmp_path, pytestconfig):
    def failure(against):
        with pytest.raises(pytest.fail.Exception, match="still fails") as failed:
            suite(counters.borda, against=against, archive=tmp_path)(found.file, pytestconfig)
        return str(failed.value)

    options = {"election": "3:abc 2:bca 2:cba", "k": 1, "archive": tmp_path}
    [found] = swapcheck.check(counters.borda, against="sntv", **options).violations
    assert "The reference is sntv." in failure("sntv") and "Delete" not in failure("sntv")
    assert "found against sntv, which is not this suite's reference" in failure("k-borda")


def inputs_of(log, config, **options):
    """Each election and k that a quick and sound counter is given, in order."""

    def elect(election, k):
        with log.open("a") as file:
            print(json.dumps([election.to_json(), k]), file=file)
        return counters.borda(election, k)

    suite(elect, against="k-borda", **options)("conformance", config)
    return log.read_text().splitlines()


@pytest.mark.long
def test_the_same_seed_gives_the_same_inputs(tmp_path, pytestconfig):
    def inputs(name, seed):
        profile = settings(max_examples=100, derandomize=True)
        # With hundreds of candidates this counter is no longer quick, and the clock has a say.
        options = {"seed": seed, "settings": profile, "max_candidates": 12}
        return set(inputs_of(tmp_path / name, pytestconfig, **options))

    first = inputs("first", 1)
    assert first == inputs("second", 1) != inputs("other", 2) and len(first) > 1_000


@pytest.mark.long
def test_the_inputs_do_not_depend_on_what_else_is_imported(tmp_path, monkeypatch, pytestconfig):
    """Hypothesis would draw the constants of a module that is not installed."""

    def drawn():
        with mock.patch.object(
            Examiner, "examine", autospec=True, side_effect=Examiner.examine
        ) as spy:
            test = suite("sntv", seed=0, cases=0, settings=settings(max_examples=300), level=1)
            test("valid-committees", pytestconfig)
        return [call.args[2] for call in spy.call_args_list]

    first, module = drawn(), ModuleType("numbers_of_mine")
    module.__file__ = str(tmp_path / "numbers_of_mine.py")
    Path(module.__file__).write_text(f"SIZES = {list(range(100, 300))}")
    monkeypatch.setitem(sys.modules, module.__name__, module)
    assert len(first) >= 250 and drawn() == first


@pytest.mark.long
def test_the_guided_searches_scale_with_the_profile(tmp_path, pytestconfig):
    def calls(name, examples, **options):
        profile = settings(max_examples=examples)
        return len(inputs_of(tmp_path / name, pytestconfig, settings=profile, seed=0, **options))

    few = calls("few", 5)
    assert few < 400
    assert calls("more", 30) > 2 * few and calls("given", 5, cases=150) > 2 * few


def test_loading_the_plugin_loads_nothing_heavy():
    code = (
        "import sys, swapcheck._pytest_plugin;"
        "print(sorted(m for m in sys.modules if m.startswith(('swapcheck', 'numpy', 'z3'))))"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    light = ["", "._pytest_plugin", "._runtime", "._runtime.version"]
    assert done.stdout.strip() == str([f"swapcheck{name}" for name in light])
