"""What 500 vectors tell apart and catch, and how long they take to write.

python benchmarks/vectors.py [--seed N] [variants] [faults] [reported] [rules]

Everything is measured from the files, with the definitions, and not taken from their own reports.
"""

import argparse
import json
import math
import random
import resource
import subprocess
import sys
import tempfile
from collections import Counter, defaultdict
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

from planted import FAULTS, SOUND
from reported_faults import REPORTED

from swapcheck import Election, Outcome, RuleFault, Unsupported
from swapcheck._loading.subjects import open_rule
from swapcheck._vectors.same_settings import why_the_same
from swapcheck.properties.generate.bounds import Bounds
from swapcheck.properties.generate.generators import draw_case
from swapcheck.spec.catalogue import builtin_rule, builtin_rules
from swapcheck.spec.election import letters
from swapcheck.spec.errors import TooLarge
from swapcheck.spec.known_kinds import kind_named
from swapcheck.spec.rule import spell
from swapcheck.spec.stv.count import LiteralCount
from swapcheck.spec.stv.options import CHOICES
from swapcheck.spec.stv.rounds import as_rounds, one_way
from swapcheck.spec.stv.variants import Variant
from swapcheck.spec.time_limits import at_most

NAMED = [n for n, rule in builtin_rules().items() if isinstance(rule, Variant) or n == "stv-meek"]
NEED_MORE_CANDIDATES = ("64-bit mask of candidates",)
LEVELS = ("committees", "ties", "rounds", "cannot differ", "missed")
NAIVE_VOTERS = 100_000  # a counter that lists every voter is spared larger elections


class Test(NamedTuple):
    election: Election
    k: int
    outcome: Outcome
    rounds: list | None = None


@cache
def suite(rule, seed):
    """The vectors, and the CPU seconds of the command that wrote them."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "vectors.json")
        line = [sys.executable, "-m", "swapcheck", "vectors", rule, "--seed", str(seed)]
        before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        subprocess.run([*line, "--output", path], check=True, capture_output=True)
        seconds = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before
        vectors = json.loads(path.read_text(encoding="utf-8"))["vectors"]
    tests = [
        Test(Election.from_json(v["election"]), v["k"], Outcome(v["committees"]), v["rounds"])
        for v in vectors
    ]
    return tests, seconds


def told_by(tests, winners, start=None):
    """The least that a runner must compare to fail a counter of another rule."""
    best = "missed"
    for test in tests:
        try:
            with at_most(200_000):
                theirs = winners(test.election, test.k)
        except TooLarge:
            continue
        if not any(committee in theirs for committee in test.outcome):
            return "committees"
        if theirs != test.outcome:
            best = "ties"
        elif best == "missed" and start and test.rounds and other_rounds(test, start):
            best = "rounds"
    return best


def other_rounds(test, start):
    count = start(test.election, test.k)
    theirs = [each.to_exact_json() for each in as_rounds(count, one_way(count, count.first()))]
    keys = ("tallies", "quota", "elected", "transferred", "excluded")
    return any(one[key] != two[key] for one, two in zip(test.rounds, theirs) for key in keys)


def one_option_away(tests, setting):
    for key, values in CHOICES.items():
        for value in values:
            if (other := replace(setting, **{key: value})) == setting:
                continue
            start = partial(LiteralCount, options=other)
            same = why_the_same(setting, other, None)
            some = tests[::10] if same else tests
            level = told_by(some, lambda e, k, start=start: start(e, k).winners(), start)
            if same:
                assert level == "missed", (setting, other)
                level = "cannot differ"
            yield f"{key}={spell(value)}", level


def variants(seed):
    print("| Rule | Seconds | Other variants |", " | ".join(LEVELS), "|\n" + "|---" * 8 + "|")
    notes = []
    for name in NAMED:
        tests, seconds = suite(name, seed)
        others = [told_by(tests, builtin_rule(other)) for other in NAMED if other != name]
        rule, by_level = builtin_rule(name), defaultdict(list)
        for option, level in one_option_away(tests, rule.options) if name != "stv-meek" else ():
            by_level[level].append(option)
        figures = " | ".join(str(len(by_level[level])) for level in LEVELS)
        apart = f"{others.count('committees')} of {len(others)}"
        print(f"| `{name}` | {seconds:.1f} | {apart} | {figures} |", flush=True)
        notes += [
            f"{name}, {level}: {' '.join(by_level[level])}"
            for level in LEVELS[1:]
            if by_level[level]
        ]
    print("", *notes, sep="\n")


def plain_random(rng, truncated):
    m = rng.randint(2, 12)
    names = letters(m)
    lines = [
        (rng.sample(names, rng.randint(1, m) if truncated else m), rng.randint(1, 100))
        for _ in range(rng.randint(1, 14))
    ]
    return Election(names, lines), rng.randint(1, m - 1)


def as_in_check(rng, truncated):
    return draw_case(rng.randint, Bounds(ballots=kind_named("strict", truncated=truncated)))


@cache
def random_suite(rule, source, truncated, seed):
    rng = random.Random(seed)
    cases = [source(rng, truncated) for _ in range(500)]
    with open_rule(rule) as subject:
        return [Test(election, k, subject.confirm(election, k)) for election, k in cases]


def fails(name, counter, options, tests):
    """As the Node runner judges, on the elections that the counter promises to count."""
    most_voters = NAIVE_VOTERS if name.startswith("naive") else math.inf
    with open_rule(counter, call_limit=1) as subject:
        for election, k, outcome, _ in tests:
            if not (election.is_complete or options.get("truncated")):
                continue
            if election.voters > most_voters:
                continue
            try:
                theirs = subject.winners(election, k)
            except RuleFault as fault:
                if fault.kind == "hang" and name.startswith("naive"):
                    most_voters = election.voters // 2  # it is only slow, which is not its fault
                    continue
                return True
            if not (theirs == outcome if options.get("all_ties") else theirs <= outcome):
                return True
    return False


def faults(seed):
    sources = {
        "Vectors": lambda rule, truncated: suite(rule, seed)[0],
        "Uniformly random": lambda rule, cut: random_suite(rule, plain_random, cut, seed),
        "From the generator of check": lambda rule, cut: random_suite(rule, as_in_check, cut, seed),
    }
    planted = {name: fault for name, fault in FAULTS.items() if name not in NEED_MORE_CANDIDATES}
    print("| 500 elections | Faults caught | False alarms | Missed |\n|---|---|---|---|")
    for title, tests in sources.items():
        failing = {
            name
            for name, (counter, rule, options) in (planted | SOUND).items()
            if fails(name, counter, options, tests(rule, bool(options.get("truncated"))))
        }
        missed = [name for name in planted if name not in failing]
        caught = len(planted) - len(missed)
        share = f"{caught} of {len(planted)} ({caught / len(planted):.0%})"
        alarms = len(failing & SOUND.keys())
        print(f"| {title} | {share} | {alarms} | {'; '.join(missed)} |", flush=True)


def reported(seed):
    """Every vector is used. Unless the fault is a crash, only a wrong committee counts."""

    def shows(counter, word, tests):
        with open_rule(counter, call_limit=2) as subject:
            for election, k, outcome, _ in tests:
                if election.voters > NAIVE_VOTERS:
                    continue
                try:
                    if not subject.winners(election, k) <= outcome:
                        return True
                except RuleFault as fault:
                    if word in fault.kind:
                        return True
                except Unsupported:
                    pass
        return False

    print("| Fault | Vectors | Uniformly random |\n|---|---|---|")
    for name, (counter, rule, _, word) in REPORTED.items():
        both = suite(rule, seed)[0], random_suite(rule, plain_random, True, seed)
        results = ("caught" if shows(counter, word, tests) else "missed" for tests in both)
        print(f"| {name} | {' | '.join(results)} |", flush=True)


def rules(seed):
    print("| Rule | Seconds | Vectors | Median candidates, lines, voters | Over 10,000 voters |")
    print("|---" * 5 + "|")
    for name in builtin_rules():
        tests, seconds = suite(name, seed)
        sizes = [(len(e.candidates), len(e.lines), e.voters) for e, *_ in tests]
        medians = ", ".join(str(sorted(column)[len(column) // 2]) for column in zip(*sizes))
        large = Counter(voters > 10_000 for *_, voters in sizes)[True]
        print(f"| `{name}` | {seconds:.1f} | {len(tests)} | {medians} | {large} |", flush=True)


def main():
    parts = {part.__name__: part for part in (variants, faults, reported, rules)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"of {', '.join(parts)}; by default the first two")
    parser.add_argument("--seed", type=int, default=0)
    given = parser.parse_args()
    for name in given.parts or ["variants", "faults"]:
        parts[name](given.seed)
        print()


if __name__ == "__main__":
    main()
