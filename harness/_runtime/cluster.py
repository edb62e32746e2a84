"""Tasks on a Dask cluster.

A Dask worker runs tasks in threads, which cannot be stopped and which Z3 cannot share. So each
thread hands its tasks to a child process, and a task runs there just as it does under `--jobs`.
"""

import contextlib
import os
import pickle
import queue
import sys
import threading
import time
import uuid
from collections.abc import Callable, Mapping
from functools import lru_cache, partial
from typing import Any

from swapcheck._runtime.child import Child
from swapcheck._runtime.local_pool import LOST, task_runner
from swapcheck._runtime.parallel import job_count
from swapcheck._runtime.version import __version__
from swapcheck.spec.errors import InputError, missing_extra
from swapcheck.spec.time_limits import (
    charge,
    seconds_left,
    time_left,
)

_CONNECT_SECONDS, _POLL, _CENSUS_EVERY = 10, 0.1, 0.5
_PYTHON = "{}.{}".format(*sys.version_info)

Envelope = tuple[tuple[str, str], str, bytes, bytes]
"""The versions of swapcheck and Python, the working folder, a function and its argument."""


class ClusterPool:
    def __init__(self, function: Any, address: str, *, helping: bool = False) -> None:
        """A `helping` pool runs only our own code, for a caller that can do without it.

        So it waits for no worker to join, and its child processes can serve the next such pool.
        """
        try:
            import cloudpickle
            from distributed import Client
            from distributed.comm.addressing import get_address_host_port
        except ImportError:
            raise missing_extra("a scheduler needs Dask", "dask") from None
        try:
            if not get_address_host_port(address)[1]:
                raise ValueError
        except (ValueError, TypeError, NotImplementedError, ImportError):
            raise InputError(f"{address!r} is not an address like tcp://127.0.0.1:8786") from None
        self._dumps = cloudpickle.dumps
        self._function = self._pickled(function)
        self._address, self._run = address, uuid.uuid4().hex
        self._running: dict[Any, Any] = {}
        self._done: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._helping, self._warned = helping, False
        self._threads, self._next_census = 0, 0.0
        try:
            patience = max(1, min(_CONNECT_SECONDS, seconds_left()))
            self._client = Client(address, timeout=patience, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None

    def _pickled(self, function: Any) -> bytes:
        try:
            return bytes(self._dumps(function))
        except (TypeError, pickle.PicklingError) as error:
            raise InputError(f"cannot send this rule to a cluster: {error}") from None

    def switch(self, function: Any) -> None:
        """Give up the running tasks, and take those of another function."""
        if self._running:
            self._end_run()
            self._run, self._running, self._done = uuid.uuid4().hex, {}, queue.SimpleQueue()
        self._function = self._pickled(function)

    def vacancies(self) -> int:
        """Tasks are not left to queue, since their time limits would grow stale."""
        threads = self.threads() if self._helping else max(1, self.threads())
        return max(0, threads - len(self._running))

    def threads(self) -> int:
        if time.monotonic() >= self._next_census:
            try:
                by_worker = self._client.nthreads()
            except Exception:  # what Dask raises depends on how far its shutdown has gone
                raise self._lost_scheduler() from None
            self._threads = helping_threads(by_worker) if self._helping else sum(by_worker.values())
            self._next_census = time.monotonic() + _CENSUS_EVERY
        if not self._threads and not self._warned:
            self._warned = True
            doing = "no worker has yet joined" if self._helping else "waiting for a worker to join"
            print(f"swapcheck: {doing} {self._address}", file=sys.stderr)
        return self._threads

    def start(self, task: Any) -> None:
        envelope = (__version__, _PYTHON), os.getcwd(), self._function, self._dumps(task)
        key = f"swapcheck-{uuid.uuid4().hex}"
        try:
            future = self._client.submit(
                _relay, self._run, envelope, time_left(), self._helping, key=key, retries=1
            )
        except Exception:  # as in `vacancies`
            raise self._lost_scheduler() from None
        self._running[future] = task
        future.add_done_callback(self._done.put)

    def finished(
        self, *, wait: bool = True, seconds: float = _POLL
    ) -> list[tuple[Any, Any, Exception | None]]:
        from distributed import KilledWorker

        start = time.monotonic()
        try:
            future = self._done.get(block=wait, timeout=seconds)
        except queue.Empty:
            return []
        finally:
            charge(time.monotonic() - start)  # the workers' own clocks are out of sight
        try:
            result, error = future.result(timeout=min(60, seconds_left() + 1))
        except TimeoutError:  # its worker died holding the result, and Dask is running it again
            future.add_done_callback(self._done.put)
            return []
        except (KilledWorker, EOFError, ConnectionResetError):
            raise InputError(LOST) from None
        except Exception as failure:
            if future.status != "error":
                raise self._lost_scheduler() from None
            raise InputError(f"a Dask worker cannot run swapcheck: {failure}") from None
        return [(self._running.pop(future), None if error else pickle.loads(result), error)]

    def _lost_scheduler(self) -> InputError:
        return InputError(f"lost the connection to the Dask scheduler at {self._address}")

    def _end_run(self) -> None:
        with contextlib.suppress(Exception):  # the cluster may be gone already
            self._client.cancel(list(self._running))
            self._client.run(_end, self._run, self._helping, on_error="ignore", callback_timeout=2)

    def close(self) -> None:
        self._end_run()
        with contextlib.suppress(Exception):
            self._client.close(timeout=2)


def helping_threads(by_worker: Mapping[str, int]) -> int:
    """The caller works too, so the workers of its own machine leave it a core."""
    import psutil
    from distributed.comm.addressing import get_address_host

    ours = {each.address for group in psutil.net_if_addrs().values() for each in group}
    here = sum(n for worker, n in by_worker.items() if get_address_host(worker) in ours)
    return sum(by_worker.values()) - here + min(here, max(1, job_count(0) - 1))


# The rest runs on the workers.

_SPARE = "spare"  # in place of a run, for children that have run only our own code
_SPARE_SECONDS = 300  # they are kept so long at most, since each takes a second to start
_GRACE = 1.0  # seconds for such a child to finish a task that is no longer wanted

_lock = threading.Lock()
_idle: dict[str, list[Child]] = {}
_busy: dict[Child, str] = {}
_ended: set[str] = set()


def _relay(run: str, envelope: Envelope, seconds: tuple[float, float], helping: bool) -> Any:
    if problem := _mismatch(envelope):
        return None, InputError(problem)
    with _lock:
        if run in _ended:
            return None, None
        for other in _idle.keys() - {run, _SPARE, *_busy.values()}:
            _dismiss(other)  # its client may have been killed before it could tidy up
        idle = _idle.get(_SPARE if helping else run)
        child = idle.pop() if idle else None
    child = child or task_runner(_unpack, fresh=True)  # a fork would lack our threads
    with _lock:
        _busy[child] = run
    reply = None
    try:
        if run not in _ended:
            child.send((envelope, seconds))
            reply = child.receive()
    except EOFError:
        if run not in _ended:
            raise EOFError(LOST) from None
    finally:
        with _lock:
            del _busy[child]
            if reply is None or (run in _ended and not helping):
                child.stop()
            else:
                _idle.setdefault(_SPARE if helping else run, []).append(child)
    return reply


def _mismatch(envelope: Envelope) -> str | None:
    (version, python), _, function, task = envelope
    if version != __version__:
        return f"a Dask worker has swapcheck {__version__}, not {version}"
    if python != _PYTHON and b"_make_function" in function + task:  # cloudpickle sent bytecode
        return (
            f"a Dask worker has Python {_PYTHON}, not {python}, so it cannot run a function that "
            "was defined in a script or notebook; name the rule as file.py:function"
        )
    return None


def _unpack(envelope: Envelope) -> bytes:
    _, folder, function, task = envelope
    with contextlib.suppress(OSError):  # where it is shared, a rule's relative path then holds
        os.chdir(folder)
    try:
        call, argument = _loaded(function), pickle.loads(task)
    except (ImportError, AttributeError) as error:
        raise InputError(f"a Dask worker cannot load the task: {error}") from None
    return pickle.dumps(call(argument))


@lru_cache(1)
def _loaded(function: bytes) -> Any:
    """What the function has worked out for one task then serves the next, as under `--jobs`."""
    return pickle.loads(function)


def _end(run: str, helping: bool) -> None:
    with _lock:
        _ended.add(run)
        _dismiss(run)
    if helping:
        _later(_GRACE, partial(_kill_busy, run))
        _later(_SPARE_SECONDS, _dismiss_spares)
    else:
        _kill_busy(run)


def _later(seconds: float, function: Callable[[], None]) -> None:
    timer = threading.Timer(seconds, function)
    timer.daemon = True
    timer.start()


def _kill_busy(run: str) -> None:
    with _lock:
        for child, owner in _busy.items():
            if owner == run:
                child.kill()


def _dismiss_spares() -> None:
    with _lock:
        _dismiss(_SPARE)


def _dismiss(run: str) -> None:
    for child in _idle.pop(run, []):
        child.stop()
