"""swapcheck leaves the program that calls it as it was. Most tests need a process of their own."""

import os
import random
import subprocess
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import ROOT, long

import swapcheck

CASES = ROOT / "tests/cases/host"

# What Python's documentation gives as available on Unix only, of the modules that we import.
AS_ON_WINDOWS = """
import os, select, signal, sys, time
import numba, psutil  # they choose their own code by the platform's name

for module, names in {
    os: '''fork forkpty register_at_fork getuid geteuid getgid getpgid setpgid setsid killpg nice
        pread pwrite sched_getaffinity sysconf uname wait wait3 wait4 mkfifo chown getloadavg''',
    signal: "SIGALRM SIGKILL SIGHUP SIGPIPE SIGUSR1 alarm setitimer pthread_sigmask",
    select: "poll epoll",
    time: "clock_gettime",
}.items():
    for name in names.split():
        delattr(module, name)
sys.modules.update(dict.fromkeys(["fcntl", "resource", "pwd", "grp", "termios"]))

from swapcheck.__main__ import main

for line in sys.argv[1:]:
    sys.argv[1:] = line.split()
    try:
        main()
    except SystemExit as end:
        assert not end.code, line
"""


def python(*arguments, cwd):
    env = {key: value for key, value in os.environ.items() if not key.startswith("HYPOTHESIS")}
    line = [sys.executable, *map(str, arguments)]
    done = subprocess.run(line, cwd=cwd, env=env, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.parametrize("order", ["before", "after"])
def test_the_user_may_run_highs_with_other_threads(order, tmp_path):
    printed = python(CASES / "highs_threads.py", order, cwd=tmp_path)
    assert "user's model: HighsModelStatus.kOptimal" in printed and "x=array([1.])" in printed


def test_the_users_database_stays_and_no_folder_is_left(tmp_path):
    printed = python(CASES / "storage.py", cwd=tmp_path)
    assert printed.strip() == str(tmp_path.resolve() / ".hypothesis/examples")
    assert list(tmp_path.iterdir()) == []


@pytest.mark.long
def test_a_check_runs_inside_a_users_test_of_hypothesis(tmp_path):
    printed = python(CASES / "nested.py", cwd=tmp_path)
    assert printed.splitlines() == ["['not-found', 'not-found']"] * 2


def test_the_users_test_goes_on_after_a_check_inside_it():
    drawn = []

    @settings(max_examples=2, suppress_health_check=[], deadline=None)
    @given(st.data())
    def users(data):
        state, environment = random.getstate(), dict(os.environ)
        assert swapcheck.check("sntv", properties=["homogeneity"], cases=50).passed
        assert (random.getstate(), dict(os.environ)) == (state, environment)
        drawn.append(data.draw(st.integers()))

    users()
    assert len(set(drawn)) == 2


@pytest.mark.long
def test_a_check_needs_no_user_id(tmp_path):
    assert python(CASES / "no_getuid.py", cwd=tmp_path).strip() == "not-found"


@pytest.mark.parametrize(
    "commands",
    [
        ["check k-borda -p homogeneity --cases 50"],
        long(
            [
                "winners HALL -r stv-scottish",
                "margin HALL -r stv-scottish --proof proof.json",
                "verify proof.json HALL",
                "radius HALL -r sntv",
                "paradoxes HALL -r sntv",
                "audit HALL -r sntv --samples 2",
                "witness cc -k 2 --archive found",
                "replay found",
                "prove sntv --level 1 -k 2 -m 4",
                "experiment -r sntv --culture impartial --trials 5 --output trials",
            ]
        ),
    ],
    ids=["check", "others"],
)
def test_built_in_rules_need_no_call_that_only_unix_has(commands, tmp_path):
    (tmp_path / "hall.blt").write_bytes((ROOT / "examples/village-hall.blt").read_bytes())
    lines = [command.replace("HALL", "hall.blt") for command in commands]
    assert python("-c", AS_ON_WINDOWS, *lines, cwd=tmp_path)
