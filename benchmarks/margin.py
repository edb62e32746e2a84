"""Margins beside the published ones: python benchmarks/margin.py irv|wards."""

import argparse
import statistics

from common import reference, timed, warm_up

import swapcheck


def measured(row, read, rule, options):
    found, seconds = timed(
        swapcheck.margin,
        rule,
        read.election,
        read.seats,
        time_limit=options.seconds,
        jobs=options.jobs,
    )
    published = row.get("margin") or row["published_upper_bound"] or None
    state = "verified" if found.verified else "not verified"
    print(
        f"{row['file']:42} {found.lower} to {found.upper} (published {published}), {state}, "
        f"{seconds:.1f} s",
        flush=True,
    )
    return found, published and int(published), seconds


def irv(options):
    runs = [measured(*each, "irv", options) for each in reference("irv/margins.tsv", options.only)]
    equal = sum(found.exact and found.upper == published for found, published, _ in runs)
    print(f"{equal} of {len(runs)} exact and as published")
    summarise(runs)


def wards(options):
    """Those with a published upper bound. Glasgow's of 2007 are among them."""
    rows = reference("wards/known.tsv", options.only)
    runs = {
        row["file"]: measured(row, read, options.rule, options)
        for row, read in rows
        if row["published_upper_bound"]
    }
    found = [(r.lower, r.upper or float("inf"), published) for r, published, _ in runs.values()]
    print(f"exact: {sum(lower == upper for lower, upper, _ in found)} of {len(found)}")
    print(f"exact and verified: {sum(r.exact and r.verified for r, _, _ in runs.values())}")
    print(f"within 10%: {sum(lower >= 0.9 * upper for lower, upper, _ in found)}")
    print(f"most above the published bound: {max(upper - known for _, upper, known in found)}")
    for name, (_, upper, known) in zip(runs, found):
        if upper < known:
            print(f"  below it: {name} {upper} for {known}")
    summarise(runs.values())
    glasgow(runs)
    slowest_checks(runs)


def glasgow(runs):
    if chosen := [run for name, run in runs.items() if "glasgow_2007" in name]:
        print(f"Glasgow 2007: {sum(found.exact for found, _, _ in chosen)} exact")
        summarise(chosen)


def slowest_checks(runs):
    """The proofs that took longest to find and check are checked once more, by themselves."""
    slow = sorted(runs, key=lambda name: -runs[name][2])[:4]
    for row, read in reference("wards/known.tsv", slow):
        checked, seconds = timed(swapcheck.verify, runs[row["file"]][0].proof, read.election)
        print(f"verify {row['file']}: {checked.reason or 'holds'}, {seconds:.1f} s")


def summarise(runs):
    times = [seconds for _, _, seconds in runs]
    print(
        f"{sum(found.verified for found, _, _ in runs)} of {len(times)} verified; seconds: "
        f"median {statistics.median(times):.1f}, worst {max(times):.1f}, in all {sum(times):.0f}"
    )


if __name__ == "__main__":
    parts = {part.__name__: part for part in (irv, wards)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    parser.add_argument("--rule", default="stv-gregory")
    parser.add_argument("--seconds", type=float, help="for each election, if not the default limit")
    parser.add_argument("--jobs", type=int, default=1)
    parser.add_argument("--only", nargs="*", default=[], help="parts of the names of the files")
    chosen = parser.parse_args()
    warm_up()
    parts[chosen.part](chosen)
