"""Bounds on the radius of the Scottish wards: how many meet, and how near the rest come."""

import argparse
import statistics

from common import data, timed

from swapcheck._analysis.radius import radius
from swapcheck._formats.reading import read_ballots


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rule", default="stv-scottish")
    parser.add_argument("--seconds", type=float, help="for each ward, if not the default limit")
    parser.add_argument("--method", default="auto")
    parser.add_argument("--only", nargs="*", default=[""], help="parts of the names of the files")
    options = parser.parse_args()
    ratios, times = [], []
    for path in sorted(data("scotland").glob("*.blt")):
        if not any(part in path.name for part in options.only):
            continue
        read = read_ballots(path)
        found, seconds = timed(
            radius,
            options.rule,
            read.election,
            read.seats,
            method=options.method,
            time_limit=options.seconds,
        )
        ratios.append(found.upper / found.lower if found.upper else float("inf"))
        times.append(seconds)
        print(f"{path.stem:45} {found.lower!s:>5} {found.upper!s:>5} {seconds:5.1f} s", flush=True)
    print(
        f"{options.rule}: {ratios.count(1)} of {len(ratios)} exact; upper over lower: median "
        f"{statistics.median(ratios):.3f}, worst {max(ratios):.3f}; seconds: median "
        f"{statistics.median(times):.1f}, worst {max(times):.1f}"
    )


if __name__ == "__main__":
    main()
