"""Ask the prover to refute the costs of planted witnesses. It must never succeed."""

import argparse
import random
import sys
from collections import Counter

from common import ROOT

sys.path.insert(0, str(ROOT / "tests"))
from probes import KINDS, is_refuted, planted, planted_on_an_option

_ON_AN_OPTION = 21  # one probe in so many, since each takes many counts to find


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--probes", type=int, default=100_000)
    parser.add_argument("--first", type=int, default=0, help="the seed of the first probe")
    options = parser.parse_args()
    answers, settings = Counter(), set()
    for seed in range(options.first, options.first + options.probes):
        rng, question = random.Random(seed), list(KINDS)[seed % len(KINDS)]
        on_an_option = seed % _ON_AN_OPTION == 0
        probe = planted_on_an_option(rng) if on_an_option else planted(rng, question)
        settings.add(probe.problem.rule.label)
        answers[refuted := is_refuted(probe, rng, for_its_committee=on_an_option)] += 1
        if refuted:
            print(f"false refutation, seed {seed}: {probe}", flush=True)
    print(
        f"{answers.total()} probes under {len(settings)} settings: {answers[True]} false "
        f"refutations, {answers[None]} unfinished"
    )


if __name__ == "__main__":
    main()
