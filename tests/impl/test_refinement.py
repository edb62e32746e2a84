"""Theorem 6: the walk from a unanimous election."""

import random

import pytest
from support import random_election

from swapcheck import Election, InputError, candidate_rule
from swapcheck.impl.refinement import refine, walk
from swapcheck.properties.core.base import Breach, Passed
from swapcheck.properties.core.oracle import Oracle
from swapcheck.properties.core.register import find_property
from swapcheck.spec.catalogue import builtin_rule
from swapcheck.spec.election import letters

ONE_ROBUST = ["sntv", "bloc", "k-borda", "k-copeland", "k-copeland[alpha=0]", "k-maximin"]


def cases(how_many):
    rng = random.Random(1)
    for _ in range(how_many):
        m = rng.randint(1, 6)
        yield random_election(rng, m, rng.randint(0, 5), max_count=2), rng.randint(1, m)


def judge(rule, election, k, level):
    oracle = Oracle(rule, rule=rule, all_ties=True)
    return find_property("refinement").examine(oracle, election, k, {"level": level})


@pytest.mark.parametrize("label", [*ONE_ROBUST, "k-bucklin", "t-borda[t=6]"])
def test_the_walk_ends_on_a_winner_of_a_one_robust_rule(label, effort):
    rule = builtin_rule(label)
    for election, k in cases(25 * effort):
        assert refine(rule, election, k) in rule(election, k), (election, k)


@pytest.mark.parametrize("label", ["cc", "ned", "seo"])
def test_a_longer_stride_serves_a_rule_of_higher_level(label, effort):
    rule = builtin_rule(label)
    for election, k in cases(15 * effort):
        assert refine(rule, election, k, r=k) in rule(election, k), (election, k)


def test_the_walk_goes_astray_for_cc_with_one_replacement():
    rule, election = builtin_rule("cc"), Election.parse("abcd badc cdab dabc bacd")
    assert isinstance(judge(rule, election, 2, 1), Breach)
    assert judge(rule, election, 2, 2) is Passed.HOLDS


def test_the_longest_walk_takes_m_choose_two_swaps_a_voter():
    names, m, n = letters(10), 10, 2
    election = Election(names, [(names, 1), (names[::-1], 1)])
    swaps = len(list(walk(builtin_rule("sntv"), election, 2))) - 1
    assert swaps == (n - 1) * m * (m - 1) // 2
    assert swaps > m * n**2  # the bound as printed


def test_a_rule_that_is_not_unanimous_gives_no_false_alarm():
    contrary = candidate_rule("contrary")(lambda e, c, k: -e.placed(c, 1) - e.placed(c, 2))
    assert judge(contrary, Election.parse("abcd"), 2, 1) is Passed.VACUOUS


@pytest.mark.parametrize(
    ("label", "ballots", "r", "cause"),
    [
        ("stv", "ab ba", 1, "not declared by a score"),
        ("cc", "ab b", 1, "complete ballots"),
        ("cc", "ab ba", -1, "r must be"),
    ],
)
def test_what_the_theorem_does_not_cover_is_refused(label, ballots, r, cause):
    with pytest.raises(InputError, match=cause):
        refine(builtin_rule(label), Election.parse(ballots), 1, r=r)
