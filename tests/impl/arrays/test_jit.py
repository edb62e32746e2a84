"""The cache of compiled code. Each run of a kernel here is a new process."""

import os
import shutil
import subprocess
import sys

import pytest
from support import ROOT


def run(script, folder, **settings):
    """What the script prints, and what it announces."""
    inherited = {key: value for key, value in os.environ.items() if key != "NUMBA_CACHE_DIR"}
    done = subprocess.run(
        [sys.executable, "-B", "-c", script],
        cwd=folder,
        env={**inherited, **{key: str(value) for key, value in settings.items()}},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.strip(), done.stderr.strip()


COMPILING = "swapcheck: compiling fast code; later runs reuse it"
HEADER = "from swapcheck.impl.arrays.jit import kernel\n"


@pytest.mark.long
def test_the_cache_notices_an_edited_callee_and_survives_damage(tmp_path):
    def call(value):
        (tmp_path / "inner.py").write_text(f"{HEADER}@kernel\ndef g(): return {value}")
        return run("import outer; print(outer.f())", tmp_path)

    (tmp_path / "outer.py").write_text(f"{HEADER}import inner\n@kernel\ndef f(): return inner.g()")
    assert call(1) == ("1", COMPILING)
    assert call(2) == ("2", COMPILING)
    for file in (tmp_path / "__pycache__").iterdir():
        file.write_bytes(file.read_bytes()[:40])
    assert call(2) == ("2", COMPILING)


@pytest.fixture
def read_only(tmp_path):
    """A copy of the package that cannot be written to, even by root: `__pycache__` is a file."""
    site = tmp_path / "site"
    skipped = shutil.ignore_patterns("__pycache__")
    shutil.copytree(ROOT / "harness", site / "swapcheck", ignore=skipped)
    for name in ("spec", "impl"):
        shutil.copytree(ROOT / name, site / "swapcheck" / name, ignore=skipped)
    for folder in [path.parent for path in site.rglob("__init__.py")]:
        (folder / "__pycache__").touch()
    return site


KERNEL = """
import os, numpy
from swapcheck.impl.walks import standings
assert standings.__file__.startswith(os.getcwd())
scores = numpy.ones(2, int)
standings.separate(scores)
print(scores)
"""


@pytest.mark.long
def test_a_read_only_installation_caches_in_the_users_folder(read_only, tmp_path):
    home = {"HOME": tmp_path / "home", "XDG_CACHE_HOME": tmp_path / "home"}
    assert run(KERNEL, read_only, **home) == ("[2 1]", COMPILING)
    assert run(KERNEL, read_only, **home) == ("[2 1]", "")
    assert list((tmp_path / "home").rglob("*.nbc")) and not list(read_only.rglob("*.nbc"))


@pytest.mark.long
def test_with_nowhere_to_write_it_still_runs_and_says_what_to_do(read_only, tmp_path):
    (tmp_path / "file").touch()
    printed, said = run(KERNEL, read_only, HOME=tmp_path / "file", XDG_CACHE_HOME=tmp_path / "file")
    assert printed == "[2 1]" and "NUMBA_CACHE_DIR" in said


WITHOUT_PRIVATE_API = """
import pkgutil, numba
def missing(name): raise ImportError(name)
pkgutil.resolve_name = missing
from swapcheck.impl.arrays.jit import bare_kernel
@bare_kernel
def f(): return 7
print(f(), sum(f.stats.cache_hits.values()), "_nrt" in f.targetoptions, type(f._cache).__name__)
"""


@pytest.mark.long
def test_without_numbas_private_api_the_public_cache_serves(tmp_path):
    (tmp_path / "plain.py").write_text(WITHOUT_PRIVATE_API)
    assert run("import plain", tmp_path) == ("7 0 False FunctionCache", "")
    assert run("import plain", tmp_path) == ("7 1 False FunctionCache", "")


def test_this_numba_has_the_private_api():
    from swapcheck.impl.arrays import jit

    assert jit._FunctionCache and jit._BARE


@pytest.mark.long
def test_compiling_is_not_counted_as_work(tmp_path):
    (tmp_path / "plain.py").write_text(
        "import time; from swapcheck.impl.arrays.jit import kernel\n"
        "from swapcheck.spec.time_limits import work_time\n"
        "kernel(lambda: 1)()\n"
        "work, cpu = work_time(), time.thread_time()\n"
        "kernel(lambda n: sorted([i * i % 7 for i in range(n)])[0])(5)\n"
        "print(work_time() - work < (time.thread_time() - cpu) / 2)"
    )
    assert run("import plain", tmp_path)[0] == "True"
