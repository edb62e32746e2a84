"""Each reading of equal ranks and of the unranked: by hand, and beside the definition."""

import random
from contextlib import suppress
from itertools import product

import pytest
from support import random_election, random_weak_election

import swapcheck
from swapcheck import Election, InputError, Outcome, winners
from swapcheck.impl import registry
from swapcheck.spec.catalogue import builtin_rule, builtin_rules
from swapcheck.spec.weak_ballots import WEAK

PAIRWISE = ["schulze", "ranked-pairs", "kemeny", "split-cycle", "black"]
PAIRWISE += ["k-copeland", "k-maximin", "ned", "seo"]


def settings(name):
    rule = builtin_rule(name)
    listed = {key: values for key, values in rule.accepts.items() if not callable(values)}
    for values in product(*listed.values()):
        with suppress(InputError):
            yield rule.using(**dict(zip(listed, values)))


def test_just_these_rules_read_equal_ranks():
    reading = {name for name, rule in builtin_rules().items() if any(rule._counting(WEAK))}
    assert reading == {*PAIRWISE, "k-borda", "irv", "stv-gregory"}


@pytest.mark.parametrize("name", [*PAIRWISE, "k-borda", "irv", "baldwin", "nanson"])
def test_every_setting_has_the_winners_of_its_definition(name, effort):
    rng, rules = random.Random(name), list(settings(name))
    for rule in rules * (120 * effort // len(rules)):
        m, lines = rng.randint(1, 5), rng.randint(0, 6)
        draw = random_weak_election if rule._reads(WEAK) and rng.random() < 0.7 else random_election
        election = draw(rng, m, lines, max_count=rng.choice([1, 3]), truncated=rng.random() < 0.6)
        k = rng.randint(1, m)
        assert registry.winners(rule, election, k) == rule(election, k), (rule.label, election, k)


@pytest.mark.parametrize("name", [*PAIRWISE, "k-borda", "irv", "stv-gregory"])
def test_without_a_tie_the_kind_makes_no_difference(name, effort):
    rng = random.Random(name)
    for rule in builtin_rule(name)._counting(WEAK):
        for _ in range(20 * effort):
            election = random_election(rng, 4, rng.randint(1, 5), max_count=5, truncated=True)
            k = rng.randint(1, 3)
            assert rule(election._as(WEAK), k) == builtin_rule(name)(election, k)


@pytest.mark.parametrize(
    ("rule", "ballots", "k", "expected"),
    [
        ("schulze", "3:a 2:ba", 1, "a"),
        ("schulze[unranked=uncompared]", "3:a 2:ba", 1, "b"),
        # a beats b by 7 to 6, b beats c by 5 to 1, and c beats a by 6 to 4.
        ("schulze[unranked=uncompared]", "7:ab 6:ba 5:bc cb 6:ca 4:ac", 1, "c"),
        ("schulze[unranked=uncompared,strength=margins]", "7:ab 6:ba 5:bc cb 6:ca 4:ac", 1, "b"),
        ("irv[equal=split]", "4:(ab)c 3:cab", 1, "a b"),
        ("irv[equal=split]", "4:(ab)c 3:cab 3:c", 1, "c"),
        ("irv[equal=split]", "6:(ab) 4:ca b", 2, "bc"),
        ("irv[equal=whole]", "6:(ab) 4:ca b", 2, "ab"),
        ("k-borda[equal=lowest]", "2:(ab)c 2:cab", 1, "a c"),
        ("k-borda[equal=average]", "2:(ab)c 2:cab", 1, "a"),
        ("k-borda[equal=highest]", "3:(ab)c 4:cba", 1, "b"),
        ("k-borda", "3:a 2:bca c", 1, "a"),
        ("k-borda[top=ranked]", "3:a 2:bca c", 1, "b"),
        ("k-borda[unranked=average]", "2:a 2:bca cba", 1, "b"),
        # The quota is 5. a has 8, and the surplus of 3 goes half to b and half to c.
        ("stv-gregory[equal=split]", "8:a(bc) 2:b c 3:db", 2, "ab"),
    ],
)
def test_readings_worked_by_hand(rule, ballots, k, expected):
    election = Election.parse(ballots)
    assert winners(rule, election, k) == builtin_rule(rule)(election, k)
    assert winners(rule, election, k) == Outcome(expected.split())


def test_a_split_vote_keeps_its_worth_through_every_round(effort):
    rng = random.Random(0)
    for _ in range(20 * effort):
        election = random_weak_election(rng, 5, 5, max_count=9, truncated=False)
        for stage in swapcheck.rounds("stv-gregory[equal=split]", election, 2):
            assert sum(stage.tallies.values()) == election.voters


def test_a_rule_without_a_reading_says_how_to_give_one():
    election = Election.parse("a(bc)")
    with pytest.raises(InputError, match=r"irv\[equal=split\] or irv\[equal=whole\]"):
        winners("irv", election, 1)
    with pytest.raises(InputError, match="baldwin does not count weak ballots; it takes strict"):
        winners("baldwin", election, 1)
    with pytest.raises(InputError, match="only with transfer=weighted"):
        builtin_rule("stv-gregory[equal=split,decimals=5]")


@pytest.mark.parametrize("name", ["schulze", "ranked-pairs", "kemeny", "split-cycle", "nanson"])
def test_fifteen_candidates_are_counted(name):
    election = random_election(random.Random(1), 15, 40, max_count=50)
    assert all(len(committee) == 4 for committee in winners(name, election, 4))
