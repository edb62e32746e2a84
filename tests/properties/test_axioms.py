"""Axioms beside a plain reading of their definitions, on strict and on weak ballots."""

import random
from itertools import chain, combinations, permutations

import pytest
from support import random_election, random_weak_election

from swapcheck import Election, check, rule
from swapcheck._confirming.assertion import Assertion
from swapcheck._loading.subjects import Builtin
from swapcheck.properties.core.register import find_property
from swapcheck.properties.generate.bounds import Bounds, Case
from swapcheck.spec.catalogue import builtin_rule
from swapcheck.spec.known_kinds import kind_named


def tiers(election, ballot):
    ranked = election.kind.tiers(ballot)
    return [*ranked, frozenset(election.candidates).difference(*ranked)]


def gains(election, ballot, new, old):
    """For each of the voter's tiers, the members more that are in it or above it."""
    tops = (set(chain(*tiers(election, ballot)[: i + 1])) for i in range(len(ballot) + 1))
    return [len(new & top) - len(old & top) for top in tops]


def is_better(election, ballot, new, old):
    gain = gains(election, ballot, new, old)
    return min(gain) >= 0 < max(gain)


def margin(election, c, d):
    def place(ballot, x):
        return next(i for i, tier in enumerate(tiers(election, ballot)) if x in tier)

    signs = ((place(b, c) < place(b, d)) - (place(b, c) > place(b, d)) for b, _ in election.lines)
    return sum(sign * n for sign, (_, n) in zip(signs, election.lines))


def subsets(names):
    return (set(x) for size in range(1, len(names)) for x in combinations(names, size))


def one_changed(election, new_ballots):
    """The ballot of one voter, and each election in which it is another. None is no ballot."""
    voters = [ballot for ballot, n in election.lines for _ in range(n)]
    for i, old in enumerate(voters):
        for new in new_ballots(old):
            cast = [*voters[:i], *voters[i + 1 :], *([] if new is None else [new])]
            if cast:
                yield old, election.with_lines((ballot, 1) for ballot in cast)


def can_gain(count, e, k, new_ballots):
    before = list(count(e, k))
    outcomes = ((old, list(count(changed, k))) for old, changed in one_changed(e, new_ballots))
    return any(
        len(before) == len(after) == 1 and is_better(e, old, after[0], before[0])
        for old, after in outcomes
    )


def breaks_pareto(count, e, k):
    return any(
        all(min(gains(e, ballot, set(other), w)) >= 0 for ballot, _ in e.lines)
        and any(is_better(e, ballot, set(other), w) for ballot, _ in e.lines)
        for w in count(e, k)
        for other in combinations(e.candidates, k)
    )


def breaks_smith(count, e, k):
    return any(
        all(margin(e, c, d) > 0 for c in top for d in e.candidates if d not in top)
        and any(not (w <= top or top <= w) for w in count(e, k))
        for top in subsets(e.candidates)
    )


def breaks_psc_hare(count, e, k):
    def backers(top):
        ranked = ((e.kind.tiers(ballot), n) for ballot, n in e.lines)
        return sum(
            n for t, n in ranked if any(set(chain(*t[:i])) == top for i in range(len(t) + 1))
        )

    return any(
        len(w & top) < min(len(top), backers(top) * k // e.voters)
        for top in subsets(e.candidates)
        for w in count(e, k)
    )


def breaks_reversal(count, e, k):
    before, after = count(e, k), count(e.with_lines((b[::-1], n) for b, n in e.lines), k)
    return e.is_complete and before.count == 1 and before <= after


def breaks_losers(count, e, k):
    losers = set(e.candidates) - count(e, k).possible
    return any(count(e.without([c]), k) != count(e, k) for c in losers)


def breaks_later_no_harm(count, e, k):
    def longer(old):
        rest = set(e.candidates) - set(e.kind.named(old))
        return [e.kind.from_tiers([*e.kind.tiers(old), [c]]) for c in rest]

    def standing(outcome, c):
        return (c in outcome.possible) + (c in outcome.certain)

    return any(
        standing(count(changed, k), c) < standing(count(e, k), c)
        for old, changed in one_changed(e, longer)
        for c in e.kind.named(old)
    )


BREAKS = {
    "resolute": lambda count, e, k: count(e, k).count > 1,
    "pareto": breaks_pareto,
    "smith": breaks_smith,
    "psc-hare": breaks_psc_hare,
    "reversal-symmetry": breaks_reversal,
    "independence-of-losers": breaks_losers,
    "later-no-harm": breaks_later_no_harm,
    "participation": lambda count, e, k: can_gain(count, e, k, lambda old: [None]),
    "strategyproofness": lambda count, e, k: can_gain(
        count, e, k, lambda old: e.kind.every(e.candidates)
    ),
}


@rule("arbitrary", ballots=["strict", "weak"])
def arbitrary(election, k):
    """Any committees, but always the same ones for the same voters."""
    rng = random.Random(str(election._sorted().to_json()))
    options = list(combinations(election.candidates, k))
    return rng.choices(options, k=rng.choice([1, 1, 1, 2]))


@pytest.mark.parametrize("ballots", ["strict", "weak"])
@pytest.mark.parametrize("name", BREAKS)
def test_an_axiom_says_what_its_definition_does(name, ballots, effort):
    rng, seen = random.Random(name), set()
    draw = random_election if ballots == "strict" else random_weak_election
    for _ in range(60 * effort):
        counted = rng.choice([arbitrary, builtin_rule("schulze")])
        m = 3 if name == "strategyproofness" else rng.randint(3, 4)
        election = draw(rng, m, rng.randint(1, 3), max_count=2, truncated=rng.random() < 0.5)
        k, bounds = rng.randint(1, 2), Bounds(ballots=kind_named(ballots))
        assertion = Assertion(Builtin("", counted), find_property(name), bounds, exhaustive=True)
        found = bool(assertion.confirm(Case(election, k)))
        assert found == BREAKS[name](counted, election, k), (counted.name, election, k)
        seen.add(found)
    assert seen == {True, False}


def test_a_clone_costs_plurality_its_winner_and_schulze_nothing():
    asked = {"properties": "independence-of-clones", "election": "3:ab 2:ba", "k": 1}
    [violation] = check("sntv", **asked).violations
    assert violation.counterexample.evidence["candidate"] == "a"
    assert check("schulze", **asked).passed


def test_stacks_are_what_locking_in_every_order_gives(effort):
    """The definition of ranked pairs rests on a theorem, which this holds to Tideman's words."""
    rng, names = random.Random(0), "abcd"
    for _ in range(15 * effort):
        election = Election(names, random_election(rng, 4, rng.randint(2, 6)).ballots)
        wins = [pair for pair in permutations(names, 2) if margin(election, *pair) > 0]
        sizes, tops = {pair: margin(election, *pair) for pair in wins}, set()
        for order in {tuple(sorted(x, key=lambda p: -sizes[p])) for x in permutations(wins)}:
            rankings = list(permutations(names))
            for c, d in order:
                rankings = [r for r in rankings if r.index(c) < r.index(d)] or rankings
            tops |= {frozenset(ranking[:2]) for ranking in rankings}
        assert set(builtin_rule("ranked-pairs")(election, 2)) == tops
