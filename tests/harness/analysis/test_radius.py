"""The radius function and command: users' rules, limits, and what is shown."""

import json
import math
import random
from itertools import count

import pytest
from support import cli, cli_json, random_election, shared

import swapcheck
from swapcheck import Change, Election, InputError, RuleFault, Unsupported, apply_changes
from swapcheck._analysis.radius import radius
from swapcheck._formats.reading import read_ballots
from swapcheck._reports.radius import describe
from swapcheck.impl.distance.problem import Problem
from swapcheck.impl.distance.registry import methods
from swapcheck.spec.catalogue import builtin_rule

CLUB = Election.parse("5:abc 2:bca")


def plurality(election, k):
    return builtin_rule("sntv")(election, k)


def steps(problem, method, turns):
    """Run a method for a number of turns, which unlike a time limit is the same everywhere."""
    for _ in zip(range(turns), methods()[method].search(problem)):
        pass
    return problem


def problem_for(name, election, k):
    def winners(election, k):
        return swapcheck.winners(name, election, k)

    return Problem(builtin_rule(name), election, k, winners, winners)


@pytest.mark.parametrize(
    ("text", "k", "reason"),
    [
        ("abc cba", 3, "every candidate has a seat"),
        ("3:a 2:b c", 1, "no ballot ranks two"),
        ("9:a bc", 1, "however the ranked"),
    ],
)
def test_an_outcome_that_cannot_change_is_called_so(text, k, reason):
    election = Election.parse(text)
    for rule in ("k-borda", "cc", "ned", "monroe", plurality):
        found = radius(rule, election, k)
        assert found.impossible and found.exact
        assert (found.lower, found.upper, found.changes) == (None, None, ())
        assert reason in describe(found, election)


def test_a_black_box_is_searched():
    found = radius(plurality, CLUB, 1)
    assert (found.lower, found.upper, list(found.after)) == (2, 2, [{"b"}])


def test_a_rule_that_shares_a_built_in_name_gets_no_shortcut():
    @swapcheck.rule("k-borda", claims=["anonymity"])
    def impostor(election, k):
        return plurality(election, k)

    election = Election.parse("5:abc 4:bca 2:cba")
    assert radius("k-borda", election, 1).upper == 3
    assert radius(impostor, election, 1).upper == 1


def test_voters_of_a_black_box_are_told_apart():
    def last_voter_decides(election, k):
        return election.rankings[-1][:k]

    # One swap by the last voter is enough, but a certificate changes the first who match.
    problem = Problem(None, Election.parse("3:ab"), 1, *[outcome_of(last_voter_decides)] * 2)
    steps(steps(problem, "exhaustive", 100), "search", 100)
    assert (problem.lower, problem.upper) == (1, 3)
    assert radius(last_voter_decides, Election.parse("2:ab ba"), 1).exact


def outcome_of(function):
    return lambda election, k: swapcheck.Outcome([function(election, k)])


@pytest.mark.parametrize("text", ["ab ba", "3:ab ba"])
def test_a_rule_that_draws_lots_is_never_called_exact(text):
    draws = count()

    def by_lot(election, k):
        tied = sorted(map(sorted, plurality(election, k)))
        return tied[next(draws) % len(tied)] if len(tied) > 1 else tied[0]

    with pytest.raises(RuleFault, match="different winners for the same election"):
        radius(by_lot, Election.parse(text), 1)


def test_an_unsupported_election_is_not_a_change():
    def no_ties(election, k):
        if len(winners := plurality(election, k)) > 1:
            raise Unsupported("a tie")
        return winners

    assert radius(no_ties, Election.parse("3:ab ba"), 1).upper == 2


def test_a_certificate_that_changes_nothing_is_refused():
    problem = problem_for("sntv", CLUB, 1)
    assert not problem.offer([Change(tuple("abc"), tuple("bac"))])
    assert problem.offer([Change(tuple("abc"), tuple("bac"), 3)])
    assert not problem.offer([Change(tuple("abc"), tuple("bac"), 4)])
    with pytest.raises(AssertionError, match="but 3 suffice"):
        problem.prove(4)


def test_the_search_comes_close_on_a_large_election():
    election = random_election(random.Random(1), 6, 60, max_count=200)
    for name in ("k-borda", "bloc", "cc"):
        exact = radius(name, election, 2).upper
        found = steps(problem_for(name, election, 2), "search", 150).upper
        assert 10 < exact <= found < 1.2 * exact


def test_exhaustive_search_stands_down_far_from_the_election():
    problem = problem_for("sntv", random_election(random.Random(2), 7, 1500), 1)
    problem.prove(1400)
    assert steps(problem, "exhaustive", 5).lower == 1400


def test_no_time_still_gives_an_honest_answer():
    found = radius("cc", CLUB, 1, time_limit=0)
    assert (found.lower, found.upper, found.exact, found.impossible) == (1, None, False, False)
    assert "unknown" in describe(found, CLUB)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"k": 4}, "k must be"),
        ({"method": "magic"}, "unknown method 'magic'.*positional"),
        ({"method": "rivals"}, "rivals does not suit sntv"),
        ({"time_limit": -1}, "time limit"),
        ({"time_limit": math.nan}, "time limit"),
        ({"seed": -1}, "seed"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(InputError, match=message):
        radius("sntv", CLUB, **{"k": 1, **options})


def test_a_long_ballot_is_shown_by_the_part_that_moves():
    names = [f"project {i}" for i in range(100)]
    election = Election(names, [(names, 1)])
    text = describe(radius("k-borda", election, 40), election)
    assert "swaps project 39 and project 40" in text and "in places 40 to 41" in text


def test_the_command_gives_a_certificate_that_replays(tmp_path):
    (path := tmp_path / "club.json").write_text(json.dumps(CLUB.to_json()))
    found = cli_json("radius", path, "--rule", "sntv", "-k", 1)
    assert (found["lower"], found["upper"], found["exact"]) == (2, 2, True)
    changed = apply_changes(CLUB, map(Change.from_json, found["changes"]))
    assert [sorted(w) for w in plurality(changed, 1)] == found["after"] != found["before"]
    bounded = cli("radius", path, "--rule", "seo", "-k", 1, "--method", "gaps")
    assert bounded.returncode == 3 and "The radius is at least 2." in bounded.stdout


@pytest.mark.long
@pytest.mark.parametrize("name", ["sntv", "bloc", "k-borda", "k-copeland", "ned", "cc"])
def test_dublin_north_is_exact_and_no_search_does_better(name):
    election = read_ballots(shared("data/preflib/00001-00000001.soi")).election
    found = radius(name, election, 4, time_limit=math.inf)
    assert found.exact
    assert steps(problem_for(name, election, 4), "search", 100).upper >= found.lower
