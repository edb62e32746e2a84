"""How soon the default `check` has a shrunk finding for each fault, and whether it keeps its limit.

python benchmarks/planted_faults.py [--seeds N] [--first-seed S] [--only PART] [WORD ...]
"""

import argparse
import statistics
import sys

from checking import library_faults
from common import cpu_time, first_finding
from planted import FAULTS, SOUND
from reported_faults import REPORTED

import swapcheck
from swapcheck._runtime import limits

SOON = 10  # seconds
# Whole runs that end in different ways: in a fit, in the nearest rule, in a hang, or on time.
WHOLE_RUNS = ("ties broken forwards", "float transfer values", "endless loop on a tie")
BUILT_IN = ("k-borda", "monroe", "stv")


def every_fault():
    return {name: (*fault, "found: ") for name, fault in FAULTS.items()} | REPORTED


def faults(given, seeds):
    times = []
    print("| Counter | Caught | Median | Slowest | Candidates | Voters |\n" + "|---" * 6 + "|")
    for name, (counter, spec, options, word) in every_fault().items():
        if given.words and not any(part in name for part in given.words):
            continue
        runs = [first_finding(counter, word, against=spec, seed=s, **options) for s in seeds]
        seconds = [each for _, each in runs]
        times += seconds
        sizes = [_size(report) for report, each in runs if each < float("inf")]
        candidates, voters = map(max, zip((0, 0), *sizes))
        spread = f"{statistics.median(seconds):.1f} s | {max(seconds):.1f} s"
        print(f"| {name} | {len(sizes)}/{len(runs)} | {spread} | {candidates} | {voters:,} |")
    _summarise("Faults", times)


def _size(report):
    found = report.violations or [each for each in report.findings if each.counterexample]
    return min(each.counterexample.size() for each in found)


def libraries(given, seeds):
    times = []
    for name, fault, spec in library_faults():
        if given.words and not any(part in name for part in given.words):
            continue
        rule = f"swapcheck.adapters.{name}"
        try:
            runs = [first_finding(rule, f"found: {fault}", against=spec, seed=s) for s in seeds]
        except swapcheck.InputError as error:
            print(f"| {name} | NOT RUN: {error} |")
            continue
        seconds = [each for _, each in runs]
        times += seconds
        print(f"| {name} | {fault} | {' | '.join(f'{each:.1f} s' for each in seconds)} |")
    _summarise("Libraries", times)


def _summarise(what, times):
    if times:
        soon, found = (sum(each < limit for each in times) for limit in (SOON, float("inf")))
        print(
            f"{what}: {found} of {len(times)} found and shrunk, {soon} ({soon / len(times):.1%}) "
            f"in {SOON} s. Median {statistics.median(times):.1f} s.\n"
        )


def work(given, seeds):
    """Whole default runs, with one seed. Loading the rule is counted, though the limit omits it."""
    runs = {name: (name, None, {}) for name in BUILT_IN}
    runs |= {f"sound: {name}": run for name, run in SOUND.items()}
    runs |= {name: every_fault()[name][:3] for name in WHOLE_RUNS}
    for name, (counter, spec, options) in runs.items():
        if given.words and not any(part in name for part in given.words):
            continue
        stated = limits.CHECK_BUILTIN if name in BUILT_IN else limits.CHECK_OWN
        start = cpu_time()
        report = swapcheck.check(counter, against=spec, seed=seeds[0], **options)
        seconds = cpu_time() - start
        verdict = "passes" if report.passed else "fails"
        if any(result.thin for result in report.results):
            verdict += ", too thin"
        print(f"| {name} | {verdict} | {seconds:.1f} s | {seconds / stated:.0%} of {stated:g} s |")


def warm_up():
    """Compile or load what a check uses, so that no one fault is charged for it."""
    swapcheck.check("stv-gregory", against="stv", cases=60, max_voters=12, fits=False)


def main():
    parts = {part.__name__: part for part in (faults, libraries, work)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*", help="run only the counters whose names hold one")
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--only", choices=parts)
    given = parser.parse_args()
    sys.stdout.reconfigure(line_buffering=True)
    warm_up()
    for name, part in parts.items():
        if given.only in (None, name):
            part(given, range(given.first_seed, given.first_seed + given.seeds))


if __name__ == "__main__":
    main()
