"""What the benchmarks share."""

import csv
import json
import os
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent


def data(relative):
    """A path in the folder of public data beside the checkout."""
    path = ROOT.parent / "shared" / "data" / relative
    if not path.exists():
        sys.exit(f"this benchmark needs {path}")
    return path


def timed(function, *arguments, **options):
    """The result of a call, and its wall time in seconds."""
    start = time.perf_counter()
    result = function(*arguments, **options)
    return result, time.perf_counter() - start


def command(*arguments, cwd=None):
    """The JSON that a command prints, and its wall time with start-up included."""
    line = [sys.executable, "-m", "swapcheck", *map(str, arguments), "--json"]
    done, seconds = timed(subprocess.run, line, capture_output=True, text=True, cwd=cwd)
    if not done.stdout:
        sys.exit(done.stderr)
    return json.loads(done.stdout), seconds


def cpu_time():
    """The seconds that this process and all its descendants have computed for."""
    import psutil

    seconds = sum(os.times()[:4])
    for child in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            seconds += sum(child.cpu_times()[:4])
    return seconds


def first_finding(rule, word, **options):
    """A default check, stopped once a shrunk finding is announced with this word; and its CPU time.

    On one core that nothing else uses, that is the wall time.
    """
    import swapcheck

    start, seen = cpu_time(), []

    def watch(message):
        if message.startswith("found") and word in message:
            seen.append(cpu_time() - start)
            raise KeyboardInterrupt

    return swapcheck.check(rule, progress=watch, **options), seen[0] if seen else float("inf")


def reference(table, only=()):
    """Each row of a table of known results, with its ballots. `only` has parts of file names."""
    import swapcheck

    path = data(f"../reference/{table}")
    with path.open() as file:
        for row in csv.DictReader(file, delimiter="\t"):
            if not only or any(part in row["file"] for part in only):
                yield row, swapcheck.read_ballots(path.parent / row["file"])


def warm_up():
    """Compile or load the kernels of the margin, so that no election is charged for that."""
    import swapcheck

    election = swapcheck.Election.parse("3000:abcde 2100:bdc 1900:cbe 1500:dcab 1200:edb")
    for rule, k in (("stv-scottish", 3), ("irv", 1)):
        swapcheck.margin(rule, election, k)
