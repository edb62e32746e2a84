"""That the strategies keep their bounds and reach the places where faults live."""

from collections import Counter
from contextlib import suppress
from itertools import count
from random import Random

import pytest
from hypothesis import Phase, find, given, settings
from hypothesis.errors import NoSuchExample

import swapcheck
from swapcheck import Election, InputError, apply_changes
from swapcheck.properties import cases, elections, swaps
from swapcheck.properties.generate.bounds import Bounds, Case
from swapcheck.properties.generate.generators import draw_case
from swapcheck.properties.generate.padding import padded
from swapcheck.properties.search.shrinking import shrink
from swapcheck.spec.catalogue import builtin_rule
from swapcheck.spec.domains import DOMAINS
from swapcheck.spec.robustness import replaced


def at_quota(election, k):
    tallies = [sum(n for r, n in election.ballots if r[0] == c) for c in election.candidates]
    return election.voters > 100 and election.voters // (k + 1) + 1 in tallies


PLACES = {
    "one candidate": lambda e, k: len(e.candidates) == 1,
    "twelve candidates": lambda e, k: len(e.candidates) == 12,
    "one seat": lambda e, k: k == 1 < len(e.candidates),
    "every seat": lambda e, k: k == len(e.candidates) > 2,
    "one voter": lambda e, k: e.voters == 1,
    "thousands": lambda e, k: max(n for _, n in e.ballots) > 2_000,
    "truncated": lambda e, k: not e.is_complete,
    "a tie of many voters": lambda e, k: (
        e.voters > 100 and swapcheck.winners("k-borda", e, k).count > 1
    ),
    "a tally at the quota": at_quota,
    "a repeated line": lambda e, k: e != e.merged(),
}


def test_reach():
    reached = set()

    def completes(case):
        reached.update(name for name, test in PLACES.items() if test(*case))
        return len(reached) == len(PLACES)

    with suppress(NoSuchExample):
        effort = settings(max_examples=4_000, phases=[Phase.generate])
        find(cases(truncated=True), completes, settings=effort)
    assert reached == set(PLACES)


def test_reach_of_elections_that_the_rounding_of_a_transfer_decides():
    exact, cut = builtin_rule("stv-gregory"), builtin_rule("stv-scottish")
    bounds = Bounds(min_candidates=5, max_candidates=6, max_count=12, k=3)
    drawn = [draw_case(Random(seed).randint, bounds) for seed in range(300)]
    assert sum(not cut(*case) <= exact(*case) for case in drawn) >= 5


@given(cases(min_candidates=3, max_candidates=5, max_voters=9, max_lines=4, k=2))
def test_bounds(case):
    election, k = case
    assert election == Election(election.candidates, election.ballots)
    assert k == 2 and 3 <= len(election.candidates) <= 5 and election.is_complete
    assert 1 <= election.voters <= 9 and len(election.ballots) <= 4


@pytest.mark.parametrize("domain", DOMAINS)
def test_a_swap_stays_in_its_domain(domain):
    @given(swaps(domain=domain, max_candidates=7))
    def holds(pair):
        election, swap = pair
        assert swap.cost == 1
        assert DOMAINS[domain](election) and DOMAINS[domain](apply_changes(election, [swap]))

    holds()


@pytest.mark.parametrize("label", ["sntv", "bloc", "k-borda", "k-copeland"])
@given(swaps(min_candidates=4, max_candidates=7, truncated=True))
def test_the_definitions_are_1_robust_on_truncated_ballots_too(label, pair):
    rule, (election, swap) = builtin_rule(label), pair
    before, after = rule(election, 2), rule(apply_changes(election, [swap]), 2)
    assert max(replaced(before, after), replaced(after, before)) <= 1


@pytest.mark.long
def test_hypothesis_shrinks_them_well():
    def disagree(election):
        return swapcheck.winners("sntv", election, 1) != swapcheck.winners("k-borda", election, 1)

    # Seeded in the long run too: Hypothesis promises only a local minimum.
    effort = settings(max_examples=500, database=None)
    election = find(elections(), disagree, settings=effort, random=Random(0))
    assert len(election.candidates) <= 4 and election.voters <= 4


@pytest.mark.parametrize("options", [{"size": 3}, {"k": 13}, {"domain": "flat"}, {"max_count": 0}])
def test_bad_options(options):
    with pytest.raises(InputError):
        elections(**options)


def test_shrinking_reaches_a_threshold_exactly():
    start = Case(Election.parse("4321:abcdef 777:fedcba 9:cabdef"), 4)
    *_, (election, k) = shrink(start, lambda case: case.election.voters >= 1000 and case.k >= 2)
    assert (election.voters, len(election.candidates), k) == (1000, 2, 2)


@pytest.mark.parametrize("ratio", [1, 2, 7])
@pytest.mark.parametrize("slack", [1, 3, 40])
def test_shrinking_a_near_tie_of_millions_does_not_go_voter_by_voter(ratio, slack):
    """Rounding leaves such slack, within which each line in turn can lose a few voters."""
    least, calls = 10_000_000, count()

    def nearly_tied(case):
        assert next(calls) < 10_000
        firsts = Counter()
        for ballot, voters in case.election.ballots:
            firsts[ballot[0]] += voters
        return firsts["b"] >= least and abs(firsts["a"] - ratio * firsts["b"]) <= slack * ratio

    start = Election.parse(f"{ratio * 51_234_567}:ab 51234567:ba")
    *_, (election, _) = shrink(Case(start, 1), nearly_tied)
    assert election.voters == least + ratio * (least - slack)


@pytest.mark.parametrize("period", [2, 4])
@pytest.mark.parametrize("voters", [21_354_120, 37_109_760, 99_999_960])
def test_shrinking_keeps_a_remainder_without_going_period_by_period(period, voters):
    """A float that is too narrow fails only at some counts, so most large steps miss."""
    least, calls = 10_000_000, count()

    def rounds_to_a_tie(case):
        assert next(calls) < 10_000
        low, *rest = sorted(n for _, n in case.election.ballots)
        return rest == [low + 1] and low >= least and low % period == 0

    start = Election.parse(f"{voters}:ab {voters + 1}:ba")
    *_, (election, _) = shrink(Case(start, 1), rounds_to_a_tie)
    assert election.voters == 2 * least + 1


@pytest.mark.parametrize("domain", DOMAINS)
def test_padding_keeps_a_tie_and_the_domain(domain):
    rule, election = builtin_rule("cc"), Election.parse("abcd dcba")
    larger, k = padded(Case(election, 1), 3, rule, domain)
    assert (k, len(larger.candidates)) == (3, 6) and DOMAINS[domain](larger)
    assert set(rule(larger, 3)) == {w | {"e", "f"} for w in rule(election, 1)}
