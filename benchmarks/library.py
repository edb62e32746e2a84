"""The pairwise rules and the axioms, beside pref_voting; and Kubernetes' elections.

python benchmarks/library.py speed|kubernetes|cells [--atlas DIR]
"""

import argparse
import random
from collections import Counter
from functools import partial
from statistics import median

from common import command, data, timed
from pref_voting import axioms, other_axioms, voting_methods
from pref_voting.profiles import Profile

import swapcheck
from swapcheck._atlas.running import _ADDED
from swapcheck.adapters import pref_voting
from swapcheck.spec.catalogue import builtin_rule
from swapcheck.spec.election import letters

VOTERS, CANDIDATES, REPEATS = 100_000, 15, 3
PEERS = {
    "schulze[strength=margins]": voting_methods.beat_path,
    # With the ties broken one way, since to try every order of equal margins takes them too long.
    "ranked-pairs": voting_methods.ranked_pairs_tb,
    "split-cycle": voting_methods.split_cycle,
    "black": voting_methods.blacks,
    "k-copeland": voting_methods.copeland,
    "k-maximin": voting_methods.minimax,
    "baldwin": voting_methods.baldwin_put,
    "nanson": voting_methods.weak_nanson,
}
# Their checks that say what ours do, for one seat and complete ballots.
THEIR_AXIOMS = {
    "pareto": axioms.pareto_dominance.has_violation,
    "smith": axioms.smith.has_violation,
    "condorcet-loser": axioms.condorcet_loser.has_violation,
    "gehrlein-strong": axioms.condorcet_winner.has_violation,
    "reversal-symmetry": other_axioms.reversal_symmetry.has_violation,
    "strategyproofness": axioms.strategy_proofness.has_violation,
    "participation": axioms.participation.has_violation,
    "consistency": axioms.reinforcement.has_violation,
    "candidate-monotonicity": partial(
        axioms.monotonicity.has_violation, one_rank_monotonicity=True
    ),
    "independence-of-clones": partial(
        axioms.independence_of_clones.has_violation, conditions_to_check="NCIC"
    ),
}
TRIES = 100


def speed(given):
    """From the same list of rankings to the winners. Each side builds its own profile."""
    rng, names = random.Random(0), letters(CANDIDATES)
    orders = [rng.sample(range(CANDIDATES), CANDIDATES) for _ in range(VOTERS)]
    lines = [(tuple(names[c] for c in order), 1) for order in orders]

    def ours(rule, voters=VOTERS):
        return swapcheck.winners(rule, swapcheck.Election(names, lines[:voters]), 1).possible

    def theirs(method, voters=VOTERS):
        return {names[c] for c in method(Profile(orders[:voters]))}

    print("| Rule | swapcheck | pref_voting | Times as fast |\n" + "|---" * 4 + "|")
    for rule, method in PEERS.items():
        ours(rule, 9), theirs(method, 9)  # which imports and compiles
        runs = [(*timed(ours, rule), *timed(theirs, method)) for _ in range(REPEATS)]
        winners, seconds, their_winners, their_seconds = zip(*runs)
        assert winners == their_winners
        fast, slow = median(seconds), median(their_seconds)
        print(f"| `{rule}` | {fast:.2f} s | {slow:.1f} s | {slow / fast:.0f} |", flush=True)


def kubernetes(given):
    print("| Election | Seats | Audit | Margin | Radius | Paradoxes decided |\n" + "|---" * 6 + "|")
    for year, k in ((2021, 4), (2024, 3)):
        file = data(f"../reference/kubernetes/steering-{year}.csv")
        found, seconds = command("audit", file, "--rule", "schulze[unranked=uncompared]", "-k", k)
        bounds = " | ".join(f"{x['lower']} to {x['upper']}" for x in (found["margin"], found))
        decided = sum(each["verdict"] != "unknown" for each in found["paradoxes"])
        print(f"| {year} | {k} | {seconds:.0f} s | {bounds} | {decided} of 5 |")


def cells(given):
    """The atlas for one seat, from its folder if it is there."""
    atlas = swapcheck.atlas(max_candidates=4, max_seats=1, effort=1, output=given.atlas, jobs=0)
    scored = [cell for cell in atlas.axioms if builtin_rule(cell.rule).reads_totals]
    new = [cell for cell in scored if {cell.rule, cell.axiom} & {*_ADDED[3], "sequential-irv"}]
    for title, chosen in (("All", scored), ("New", new)):
        worth = Counter("minimal" if cell.minimal else cell.verdict for cell in chosen)
        settled = worth["minimal"] + worth["proved"]
        print(f"{title}: {settled} of {len(chosen)} ({settled / len(chosen):.1%}); {dict(worth)}")
    agreed = Counter()
    for cell in (cell for cell in new if cell.axiom in THEIR_AXIOMS):
        if cell.verdict in ("proved", "violated"):
            same = _they_find_a_breach(cell) == (cell.verdict == "violated")
            agreed[cell.verdict, same] += 1
            if not same:
                print(f"pref_voting differs on {cell.rule}, {cell.axiom}: {cell.counterexample}")
    print(f"By verdict, and whether pref_voting's check agrees: {dict(agreed)}")


def _they_find_a_breach(cell):
    """On our witness, or else on random profiles of 3 or 4 candidates."""
    rng, method = random.Random(0), pref_voting.method(cell.rule)
    if found := cell.counterexample:
        election = found.election
        if "standing" in found.evidence:  # they take a clone away, where we add one
            changes = map(swapcheck.Change.from_json, found.evidence["changes"])
            election = swapcheck.Election(
                found.evidence["standing"], [(x.after, x.count) for x in changes]
            )
        samples = [[[*map(election.candidates.index, r)] for r in election.rankings]]
    else:
        sizes = ((rng.randint(3, 4), rng.randint(2, 7)) for _ in range(TRIES))
        samples = ([rng.sample(range(m), m) for _ in range(n)] for m, n in sizes)
    return any(THEIR_AXIOMS[cell.axiom](Profile(each), method) for each in samples)


def main():
    parts = {"speed": speed, "kubernetes": kubernetes, "cells": cells}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    parser.add_argument("--atlas", default="atlas-one-seat", help="the folder of its cells")
    given = parser.parse_args()
    parts[given.part](given)


if __name__ == "__main__":
    main()
