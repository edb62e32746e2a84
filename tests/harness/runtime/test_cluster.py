"""A real Dask scheduler and two worker processes, all on loopback."""

import math
import operator
import os
import random
import signal
import socket
import subprocess
import sys
import time
from itertools import count

import pytest
from processes import alive, collect, eventually
from support import ROOT, random_election

from swapcheck import Election, InputError, OutOfTime, check, margin, read_ballots
from swapcheck._runtime.cluster import helping_threads
from swapcheck._runtime.crew import Crew
from swapcheck._runtime.parallel import run_tasks
from swapcheck._with_reports.experiment import experiment
from swapcheck.spec.catalogue import builtin_rule
from swapcheck.spec.time_limits import seconds_left, within, working

pytest.importorskip("distributed")

# The dashboard's address is given too, since Dask serves HTTP there even with no dashboard.
SCHEDULER = """
import asyncio, distributed
async def main():
    local = dict(host="127.0.0.1", port=0, dashboard=False, dashboard_address="127.0.0.1:0")
    async with distributed.Scheduler(**local) as scheduler:
        print(scheduler.address, flush=True)
        await scheduler.finished()
asyncio.run(main())
"""
WORKER = """
import asyncio, distributed, multiprocessing, sys
multiprocessing.current_process().daemon = True  # as under a nanny
async def main():
    local = dict(host="127.0.0.1", dashboard=False, dashboard_address="127.0.0.1:0")
    async with distributed.Worker(sys.argv[1], nthreads=1, **local) as worker:
        print(worker.address, flush=True)
        await worker.finished()
asyncio.run(main())
"""


class Cluster:
    def __init__(self, folder):
        self.folder, self.processes = folder, []

    def start(self, script, *arguments):
        process = subprocess.Popen(
            [sys.executable, "-c", script, *arguments],
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            text=True,
            cwd=self.folder,
            env={**os.environ, "DASK_TEMPORARY_DIRECTORY": str(self.folder)},
        )
        self.processes.append(process)
        return process.stdout.readline().strip()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        for process in self.processes:
            with process:
                process.kill()


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    with Cluster(tmp_path_factory.mktemp("cluster")) as cluster:
        cluster.address = cluster.start(SCHEDULER)
        assert cluster.address.startswith("tcp://127.0.0.1:")
        yield cluster


@pytest.fixture
def cluster(running):
    while sum(process.poll() is None for process in running.processes) < 3:
        assert running.start(WORKER, running.address).startswith("tcp://127.0.0.1:")
    return running


def test_results_errors_and_the_time_limit_travel(cluster):
    where = {"scheduler": cluster.address}
    assert collect(lambda n: n * n, range(6), **where) == {n: n * n for n in range(6)}
    with pytest.raises(InputError, match="2:abc"):
        collect(Election.parse, ["x:ab"], **where)
    with within(500):
        assert 0 < collect(lambda _: seconds_left(), [0], **where)[0] <= 500
    with within(0.3), pytest.raises(OutOfTime):
        collect(time.sleep, [999], **where)
    with pytest.raises(InputError, match="died"):
        collect(os._exit, [1], **where)


def test_leaving_early_frees_the_workers(cluster, tmp_path):
    def task(n):
        (tmp_path / str(os.getpid())).touch()
        while n or len(os.listdir(tmp_path)) < 2:
            time.sleep(0.02)

    with run_tasks(task, count(), scheduler=cluster.address) as results:
        next(results)
    assert eventually(lambda: not any(map(alive, os.listdir(tmp_path))))


@pytest.mark.long
def test_killing_a_worker_mid_run_changes_no_number(cluster, tmp_path, monkeypatch):
    """The rule kills the worker that is counting with it, once, so the kill falls inside a task."""
    monkeypatch.chdir(tmp_path)
    workers = [process.pid for process in cluster.processes[1:]]
    (tmp_path / "mine.py").write_text(f"""
import os, subprocess
def elect(election, k):
    if os.path.exists("armed"):
        runner = ["ps", "-o", "ppid=", "-p", str(os.getppid())]
        worker = int(subprocess.check_output(runner))
        assert worker in {workers}
        try:
            os.rename("armed", "fired")
        except FileNotFoundError:
            pass
        else:
            os.kill(worker, {int(signal.SIGKILL)})
    return election.rankings[0][:k]
""")
    run = {"candidates": 4, "voters": 5, "k": 2, "trials": 80, "seed": 3}
    rules = ["mine.py:elect", builtin_rule("ned")]
    alone = experiment(rules, "mallows", **run)

    def arm(text):
        if text.startswith("2 of"):
            (tmp_path / "armed").touch()

    assert experiment(rules, "mallows", **run, scheduler=cluster.address, progress=arm) == alone
    assert alone.complete
    assert eventually(lambda: sum(p.poll() == -signal.SIGKILL for p in cluster.processes) == 1)


@pytest.mark.long
def test_losing_the_scheduler_is_an_error_and_not_a_hang(tmp_path):
    with Cluster(tmp_path) as cluster:
        address = cluster.start(SCHEDULER)
        cluster.start(WORKER, address)
        with (
            pytest.raises(InputError, match="lost the connection"),
            run_tasks(time.sleep, [0, 999], scheduler=address) as results,
        ):
            for _ in results:
                cluster.processes[0].kill()


def test_an_address_with_no_scheduler_is_bad_input():
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # held, but not listening
        with within(1), pytest.raises(InputError, match="cannot reach"):
            collect(abs, [1], scheduler=f"tcp://127.0.0.1:{ours.getsockname()[1]}")


@pytest.mark.parametrize("address", ["", "nonsense://x", "tcp://", "a:b:c", 8786])
def test_a_malformed_address_is_refused_without_connecting(address, monkeypatch):
    monkeypatch.setattr("distributed.Client", lambda *_, **__: pytest.fail("it tried to connect"))
    with pytest.raises(InputError, match="not an address"):
        collect(abs, [1], scheduler=address)


SMALL = {"against": "sntv", "cases": 10, "k": 1, "max_candidates": 4, "max_voters": 20}
SNTV = """
import multiprocessing, os, swapcheck
def elect(election, k):
    {}
    return swapcheck.spec.catalogue.builtin_rule("sntv")(election, k)
"""


@pytest.mark.long
def test_a_rule_may_start_a_process_of_its_own(cluster, tmp_path):
    start = 'p = multiprocessing.get_context("fork").Process(); p.start(); p.join()'
    (tmp_path / "mine.py").write_text(SNTV.format(start))
    assert check(f"{tmp_path}/mine.py:elect", scheduler=cluster.address, **SMALL).passed


@pytest.mark.long
@pytest.mark.parametrize("slip", ["raise OSError", "return election.candidates[:k]"])
def test_what_goes_wrong_only_on_the_workers_is_no_finding(cluster, tmp_path, slip):
    there = f"if os.environ.get('DASK_TEMPORARY_DIRECTORY') == {str(cluster.folder)!r}: {slip}"
    (tmp_path / "mine.py").write_text(SNTV.format(there))
    outcome = check(f"{tmp_path}/mine.py:elect", scheduler=cluster.address, **SMALL)
    assert not outcome.violations and not outcome.passed and "not here" in outcome.results[0].note


def test_bytecode_is_not_sent_to_another_python(cluster, monkeypatch):
    monkeypatch.setattr("swapcheck._runtime.cluster._PYTHON", "3.99")
    with pytest.raises(InputError, match=r"not 3\.99.*name the rule"):
        check(lambda election, k: election.candidates[:k], scheduler=cluster.address, **SMALL)
    assert check("sntv", scheduler=cluster.address, **SMALL).passed


@pytest.mark.long
def test_a_margin_is_the_same_on_the_cluster(cluster):
    election = random_election(random.Random(1), 7, 10, max_count=3000, truncated=True)
    alone, spread = (
        margin("stv-gregory", election, 3, method="courses", scheduler=where, time_limit=math.inf)
        for where in (None, cluster.address)
    )
    assert alone.exact and spread.verified
    assert (spread.lower, spread.upper) == (alone.lower, alone.upper)


@pytest.mark.long
def test_a_hard_margin_is_exact_on_the_cluster(cluster):
    election = read_ballots(ROOT / "tests/cases/large/hard.blt").election
    with working(120):
        found = margin("stv-scottish", election, 4, scheduler=cluster.address)
    assert (found.lower, found.upper, found.verified) == (127, 127, True)


@pytest.mark.long
def test_a_margin_needs_no_worker(tmp_path):
    election = random_election(random.Random(1), 7, 10, max_count=3000, truncated=True)
    with Cluster(tmp_path) as empty:
        found = margin("stv-gregory", election, 3, scheduler=empty.start(SCHEDULER))
    assert found.exact and found.verified


def results_of(helpers, tasks):
    waiting, ended = list(tasks), []
    while len(ended) < len(tasks):
        while waiting and helpers.vacancies():
            helpers.start(waiting.pop())
        ended += helpers.finished()
    return ended


@pytest.mark.long
def test_only_helpers_outlast_their_run(cluster):
    def processes_of_helpers():
        with Crew(1, cluster.address) as crew:
            ended = results_of(crew.helpers(operator.call), [os.getpid] * 6)
        return {pid for _, pid, _ in ended}

    first = processes_of_helpers()
    assert first & processes_of_helpers()
    others = collect(lambda _: os.getpid(), range(4), scheduler=cluster.address).values()
    assert first.isdisjoint(others) and eventually(lambda: not any(map(alive, others)))


@pytest.mark.long
def test_helpers_give_up_one_function_for_the_next(cluster):
    with Crew(1, cluster.address) as crew:
        sleepers = crew.helpers(time.sleep)
        assert results_of(sleepers, [0]) == [(0, None, None)]
        sleepers.start(999)
        assert sorted(results_of(crew.helpers(abs), [-1, -2])) == [(-2, 2, None), (-1, 1, None)]
        portions = 1 + helping_threads({cluster.address: 2})  # which depends on our cores
        assert crew.in_portions(list) == [[number, portions] for number in range(portions)]


@pytest.mark.long
def test_helpers_that_are_lost_leave_a_note_and_a_bad_address_is_bad_input(tmp_path, capfd):
    with Cluster(tmp_path) as doomed, Crew(1, address := doomed.start(SCHEDULER)) as crew:
        doomed.start(WORKER, address)
        helpers = crew.helpers(time.sleep)
        assert results_of(helpers, [0]) == [(0, None, None)]
        doomed.processes[0].kill()
        helpers.start(999)
        while not (ended := helpers.finished()):
            pass
        assert isinstance(ended[0][2], OutOfTime) and not helpers.vacancies()
    assert "going on in this process alone" in capfd.readouterr().err
    with pytest.raises(InputError, match="not an address"), Crew(1, "nonsense") as crew:
        results_of(crew.helpers(abs), [1])


def test_workers_on_this_machine_leave_the_search_a_core(monkeypatch):
    monkeypatch.setattr("swapcheck._runtime.cluster.job_count", lambda jobs: 4)
    here, elsewhere = {"tcp://127.0.0.1:1": 3, "tcp://127.0.0.1:2": 3}, {"tcp://other.invalid:1": 8}
    assert [helping_threads(each) for each in (here, elsewhere, here | elsewhere)] == [3, 8, 11]
