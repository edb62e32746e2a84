"""Methods that usually run beside others, which could hide a wrong bound or a missed answer."""

import math
import random
from itertools import islice

import brute_force
import pytest
from support import random_election

from swapcheck import Election, margin, radius
from swapcheck.impl.distance.blocs import blocs
from swapcheck.impl.distance.problem import Problem
from swapcheck.impl.distance.target import Target
from swapcheck.spec import robustness
from swapcheck.spec.catalogue import builtin_rule
from swapcheck.spec.change_kinds import REMOVE

BY_CANDIDATE = ["greedy-cc", "k-bucklin", "k-copeland", "k-maximin", "ned"]
BY_COMMITTEE = ["cc", "harmonic-borda", "k-pav", "monroe", "seo", "t-borda"]


def untied(rng, rule, heaviest):
    """Three candidates, and a k for which one committee wins."""
    while True:
        election = random_election(rng, 3, rng.randint(2, 3), max_count=heaviest, truncated=True)
        k = 1 if rule.name == "irv" else rng.randint(1, 2)
        if rule(election, k).count == 1:
            return election, k


@pytest.mark.parametrize("name", BY_CANDIDATE + BY_COMMITTEE)
def test_gaps_never_overstate_the_margin(name, effort):
    rng, rule, bounds = random.Random(name), builtin_rule(name), []
    for _ in range(15 * effort):
        election, k = untied(rng, rule, 4)
        lower = margin(rule, election, k, method="gaps", time_limit=math.inf).lower
        assert brute_force.margin(rule, election, k, most=lower - 1) is None, (election, k)
        bounds.append(lower)
    assert max(bounds) >= 2


@pytest.mark.parametrize("name", ["irv", "stv-gregory", "stv-scottish", "stv-meek"])
def test_courses_bound_the_radius_of_the_definition(name, effort):
    rng, rule, bounds = random.Random(name), builtin_rule(name), []
    for _ in range(15 * effort):
        election, k = untied(rng, rule, 6)
        found = radius(rule, election, k, method="courses", time_limit=math.inf)
        expected = robustness.radius(rule, election, k) or math.inf
        assert (found.lower or math.inf) <= expected <= (found.upper or math.inf), (election, k)
        bounds.append(found.lower or 0)
    assert max(bounds) >= 3


def losing_bloc_by_blocs(rule, election, k):
    """The ballots in the smallest losing bloc that the method finds in a fixed number of turns."""
    before = rule(election, k)
    target = Target(
        REMOVE,
        eligible=before.possible.isdisjoint,
        test=lambda changes, after: after != before,
    )
    problem = Problem(rule, election, k, rule, rule, target=target)
    list(islice(blocs(problem), 200))
    assert problem.lower == 1  # it searches, and proves nothing
    return None if problem.upper == math.inf else problem.upper


def test_blocs_finds_a_losing_bloc_just_where_there_is_one(effort):
    rng, rule, seen = random.Random(0), builtin_rule("stv-scottish"), set()
    for _ in range(20 * effort):
        # Near an election that has one, since few random elections do.
        lines = Election.parse("2:ad 5:db 1:c 1:bda").ballots
        election = Election("abcd", [(r, n + rng.randint(0, 1)) for r, n in lines])
        fewest = brute_force.fewest_for_paradox("losing-bloc", rule, election, 2)
        assert losing_bloc_by_blocs(rule, election, 2) == fewest, election
        seen.add(fewest is None)
    assert seen == {True, False}
