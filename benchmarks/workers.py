"""One hard margin in one process, with `--jobs 2`, and beside a Dask cluster of two workers.

    python benchmarks/workers.py [--repeats 3] [--workers 2] [FILE]

Each time is that of the whole command, with start-up and the check of the proof. The cluster is
on this machine's loopback address, and is started before the clock is.
"""

import argparse
import logging
from pathlib import Path
from statistics import median

from common import ROOT, warm_up
from distributed import LocalCluster
from peak import measured


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", nargs="?", type=Path, default=ROOT / "tests/cases/large/hard.blt")
    parser.add_argument("--rule", default="stv-scottish")
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--repeats", type=int, default=3)
    asked = parser.parse_args()
    warm_up()

    def times(name, *options):
        for _ in range(asked.repeats):
            run = measured("margin", asked.file, "-r", asked.rule, "--time-limit", "inf", *options)
            found = run.result
            bounds = f"{found['lower']} to {found['upper']}, verified: {found['verified']}"
            print(f"{name:<12} {run}  {bounds}", flush=True)
            seconds.setdefault(name, []).append(run.seconds)

    seconds = {}
    times("one process")
    times("--jobs", "--jobs", asked.workers)
    with LocalCluster(
        n_workers=asked.workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        silence_logs=logging.ERROR,
    ) as cluster:
        times("--scheduler", "--scheduler", cluster.scheduler_address)
    for name, taken in seconds.items():
        gain = median(seconds["one process"]) / median(taken)
        print(f"{name:<12} median {median(taken):5.1f} s, {gain:.2f} times as fast as one process")


if __name__ == "__main__":
    main()
