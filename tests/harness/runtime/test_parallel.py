import os
import signal
import subprocess
import sys
import time
from itertools import count

import pytest
from processes import alive, collect, eventually

from swapcheck import Election, InputError, OutOfTime, winners
from swapcheck._runtime.parallel import run_tasks
from swapcheck._runtime.resume import Finished
from swapcheck.spec.time_limits import seconds_left, within


@pytest.mark.parametrize("jobs", [0, 1, 3])
def test_every_task_gets_its_own_result(jobs):
    assert collect(lambda n: n * n, range(20), jobs=jobs) == {n: n * n for n in range(20)}
    assert collect(abs, [], jobs=jobs) == {}


@pytest.mark.parametrize("jobs", [-1, 1.5, True, None])
def test_a_bad_number_of_jobs_is_refused(jobs):
    with pytest.raises(InputError, match="jobs"):
        collect(abs, [1], jobs=jobs)


def test_a_task_may_run_a_users_rule():
    def task(k):
        return winners(lambda e, k: e.candidates[:k], Election.parse("abc"), k).certain

    assert collect(task, [1, 2], jobs=2) == {1: {"a"}, 2: {"a", "b"}}


def test_leaving_early_stops_endless_work():
    with run_tasks(lambda n: time.sleep(999 * n) or os.getpid(), count(), jobs=2) as results:
        _, pid = next(results)
    assert not alive(pid)


@pytest.mark.parametrize("jobs", [1, 2])
def test_the_time_limit_reaches_the_tasks(jobs):
    with within(500):
        assert 0 < collect(lambda _: seconds_left(), [0], jobs=jobs)[0] <= 500
    with within(0.2), pytest.raises(OutOfTime):
        collect(abs, count(), jobs=jobs)


def test_a_task_that_ignores_the_limit_is_stopped():
    with within(0.05), pytest.raises(OutOfTime):
        collect(time.sleep, [999], jobs=2)


def test_a_tasks_error_is_raised():
    with pytest.raises(InputError, match="2:abc"):
        collect(Election.parse, ["x:ab"], jobs=2)


def test_a_killed_process_has_its_task_run_again_but_only_once(tmp_path):
    def fragile(name):
        if not (tmp_path / name).exists():
            (tmp_path / name).touch()
            os.kill(os.getpid(), signal.SIGKILL)
        return name

    assert collect(fragile, "abc", jobs=2) == {"a": "a", "b": "b", "c": "c"}
    with pytest.raises(InputError, match="died"):
        collect(os._exit, [1], jobs=2)


@pytest.mark.parametrize("sign", [signal.SIGINT, signal.SIGKILL])
def test_no_process_outlives_its_parent(sign):
    script = """
import os, signal, time
from swapcheck._runtime.parallel import run_tasks
signal.signal(signal.SIGINT, signal.default_int_handler)
with run_tasks(lambda _: (os.write(2, b"%d\\n" % os.getpid()), time.sleep(999)), "ab", jobs=2) as r:
    list(r)
"""
    with subprocess.Popen([sys.executable, "-c", script], stderr=subprocess.PIPE) as parent:
        pids = [int(parent.stderr.readline()) for _ in range(2)]
        assert all(map(alive, pids))
        parent.send_signal(sign)
        assert eventually(lambda: not any(map(alive, pids)))


def test_finished_tasks_come_back(tmp_path):
    Finished(tmp_path, "demo", {"sizes": (1, 2)}).put("a/b", {"x": [1]})
    again = Finished(tmp_path, "demo", {"sizes": (1, 2)})
    assert (again.get("a/b"), again.get("other")) == ({"x": [1]}, None)


def test_a_folder_with_other_settings_is_refused_and_kept(tmp_path):
    Finished(tmp_path, "demo", {"seed": 1}).put("a", 5)
    with pytest.raises(InputError, match="seed is 1, not 2"):
        Finished(tmp_path, "demo", {"seed": 2})
    with pytest.raises(InputError, match="as a folder"):
        Finished(tmp_path / "run.json", "demo", {})
    assert Finished(tmp_path, "demo", {"seed": 1}).get("a") == 5


@pytest.mark.parametrize("damage", [lambda text: text[:20], lambda text: text.replace("[5", "[6")])
def test_a_damaged_task_counts_as_not_done(tmp_path, damage):
    store = Finished(tmp_path, "demo", {})
    store.put("a", [5])
    [file] = (tmp_path / "tasks").iterdir()
    file.write_text(damage(file.read_text()))
    assert store.get("a") is None
