"""Sound code is never blamed, whatever threads, processes or start-up it needs."""

import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import counters
import pytest
from support import ROOT, cli_json

import swapcheck
from swapcheck import Election, InputError, check
from swapcheck._loading.subjects import open_rule

SMALL = {"cases": 20, "max_candidates": 5, "max_voters": 20}
POLARS = """
import polars as pl, swapcheck

def elect(election, k):
    tops = pl.DataFrame([(r[0], n) for r, n in election.ballots], ["c", "n"], orient="row")
    votes = dict(tops.lazy().group_by("c").agg(pl.col("n").sum()).sort("c").collect().rows())
    return sorted(election.candidates, key=lambda c: -votes.get(c, 0))[:k]

elect(swapcheck.Election.parse("2:ab ba"), 1)
outcome = swapcheck.check(elect, against="sntv", cases=20, max_candidates=5, max_voters=20)
assert outcome.passed and outcome.results[-1].cases >= 20, outcome
"""


def test_a_named_rule_with_a_thread_pool():
    line = "check thread_pool.py:elect --against sntv --cases 20 --max-voters 20"
    assert cli_json(*line.split(), cwd=ROOT / "tests/cases/rules")["results"][-1]["cases"] >= 20


@pytest.mark.long
def test_a_polars_counter_that_was_called_before():
    done = subprocess.run([sys.executable, "-c", POLARS], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("jobs", [1, 2])
@pytest.mark.long
def test_a_closure_over_a_running_thread_pool(jobs):
    with ThreadPoolExecutor(1) as pool:
        pool.submit(int).result()

        def elect(election, k):
            return pool.submit(counters.borda, election, k).result()

        outcome = check(elect, against="k-borda", jobs=jobs, **SMALL)
    assert outcome.passed and outcome.results[-1].cases >= 20


def test_a_function_keeps_what_its_caller_set_up(monkeypatch):
    monkeypatch.setattr(counters, "scores", lambda election: {"a": 0, "b": 1})
    assert swapcheck.winners(counters.borda, Election.parse("ab"), 1).certain == {"b"}


def test_a_program_that_starts_slowly_takes_over_and_stays(tmp_path):
    # The first copy cannot answer until a second has started, however fast the machine is.
    source = f"""
import json, os, sys, time
open({str(tmp_path)!r} + f"/{{os.getpid()}}", "w").close()
while len(os.listdir({str(tmp_path)!r})) < 2:
    time.sleep(0.01)
for line in sys.stdin:
    print(json.dumps({{"committees": [["a"]]}}), flush=True)
"""
    with open_rule("cmd:" + shlex.join([sys.executable, "-Sc", source])) as subject:
        answers = {subject.winners(Election.parse("ab"), 1).certain for _ in range(200)}
    assert answers == {frozenset("a")} and len(list(tmp_path.iterdir())) < 20


def test_a_program_that_cannot_be_started_is_bad_input(tmp_path):
    (tmp_path / "count").write_text("#!/no/such/interpreter\n")
    (tmp_path / "count").chmod(0o755)
    with pytest.raises(InputError, match="cannot run"):
        check(f"cmd:{tmp_path}/count", **SMALL)


def test_a_failure_to_fork_is_no_finding(monkeypatch):
    def refuse():
        raise BlockingIOError(11, "Resource temporarily unavailable")

    monkeypatch.setattr("os.fork", refuse)
    with pytest.raises(InputError, match="cannot start a process"):
        check(counters.borda, **SMALL)
