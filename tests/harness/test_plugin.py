"""`swapcheck.testing`, run by a pytest of its own as a user would."""

import subprocess
import sys

import pytest
from support import ROOT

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


def test_loading_the_plugin_loads_nothing_heavy():
    code = (
        "import sys, swapcheck._pytest_plugin;"
        "print(sorted(m for m in sys.modules if m.startswith(('swapcheck', 'numpy', 'z3'))))"
    )
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    light = ["", "._pytest_plugin", "._runtime", "._runtime.version"]
    assert done.stdout.strip() == str([f"swapcheck{name}" for name in light])
