"""The parts of an audit tighten each other, so that it never contradicts itself."""

import lzma
import math
import random
from dataclasses import replace
from unittest.mock import Mock

import numpy as np
import pytest
from support import ROOT, random_election

from swapcheck import (
    Election,
    Outcome,
    Radius,
    apply_changes,
    audit,
    margin,
    radius,
    verify,
    winners,
)
from swapcheck._analysis import audit as auditing
from swapcheck._analysis.tightening import Contradiction, tighten, with_lower_bound
from swapcheck._loading.array_counts import election_of
from swapcheck.impl.arrays.ballots import Ballots
from swapcheck.impl.walks.shake import changes_of_shaking, shaken
from swapcheck.spec.changes import changed_ballots
from swapcheck.spec.errors import OutOfTime

CLEAR = Election.parse("6:abc 3:bac c")
A, B = Outcome(["a"]), Outcome(["b"])
SWAPS = Radius("sntv", 1, 1, None, (), "definition", A, None)
BALLOTS = replace(SWAPS, unit="ballots")


def certified(unknown, new, voters, upper):
    changes = (changed_ballots(tuple("abc"), new and tuple(new), voters),)
    return replace(unknown, upper=upper, changes=changes, after=B, method="search")


def test_swaps_are_changed_ballots():
    in_ballots, in_swaps = tighten(certified(BALLOTS, "b", 6, 6), certified(SWAPS, "bca", 4, 8))
    assert (in_ballots.upper, in_ballots.method, in_swaps.upper) == (4, "radius", 8)
    assert in_ballots.changes == in_swaps.changes


@pytest.mark.parametrize(("new", "upper"), [("bac", 4), ("cba", 10), ("b", 10), ("ba", 10)])
def test_changed_ballots_are_swaps_only_if_they_are_reordered(new, upper):
    _, in_swaps = tighten(certified(BALLOTS, new, 4, 4), certified(SWAPS, "bca", 5, 10))
    assert in_swaps.upper == upper == sum(change.cost for change in in_swaps.changes)


@pytest.mark.parametrize("lower", [5, None])
def test_lower_bounds_pass_only_from_ballots_to_swaps(lower):
    assert tighten(replace(BALLOTS, lower=lower), SWAPS)[1].lower == lower
    assert tighten(BALLOTS, replace(SWAPS, lower=lower))[0] == BALLOTS


def test_only_what_the_checker_accepted_is_verified():
    checked = margin("sntv", CLEAR, 1)
    _, in_swaps = tighten(checked, SWAPS)
    assert (in_swaps.lower, in_swaps.verified) == (2, True)
    assert verify(in_swaps.proof, CLEAR).proved["lower"] == 2
    assert not tighten(replace(checked, verified=False), SWAPS)[1].verified
    weaker = replace(checked, upper=None, changes=(), after=None)
    assert not tighten(weaker, replace(SWAPS, lower=3))[1].verified
    assert not with_lower_bound(tighten(weaker, SWAPS)[1], 3, "exhaustive").verified
    assert tighten(replace(BALLOTS, lower=2), replace(SWAPS, lower=2, verified=True))[1].verified


@pytest.mark.parametrize("other", [{"candidate": "c"}, {"k": 2}, {"rule": "irv"}, {"before": B}])
def test_answers_to_different_questions_are_not_mixed(other):
    with pytest.raises(ValueError, match="one question"):
        tighten(replace(BALLOTS, **other), SWAPS)


def test_bounds_that_cross_are_never_reported():
    with pytest.raises(Contradiction, match="5 or more, but 4 ballots"):
        tighten(replace(BALLOTS, lower=5), certified(SWAPS, "bac", 4, 4))


def test_the_changes_of_a_random_sample_are_those_that_were_made():
    rng = random.Random(0)
    for seed in range(40):
        election = random_election(rng, 5, 8, max_count=4, truncated=True)
        ballots, swaps = Ballots.of(election), rng.randint(1, 30)
        changes = changes_of_shaking(ballots, swaps, np.random.default_rng(seed))
        sample = election_of(shaken(ballots, swaps, np.random.default_rng(seed)))
        assert dict(apply_changes(election, changes).merged().ballots) == dict(sample.ballots)
        assert sum(change.cost for change in changes) <= swaps


def require_consistent(found):
    [result], election = found.results, found.file.election
    most = {}
    for name, each in (("ballots", result.margin), ("swaps", result.radius)):
        most[name] = (each and each.upper) or math.inf
        if each and each.changes:
            after = winners(result.rule, apply_changes(election, each.changes), found.k)
            assert after == each.after != result.outcome
            costs = [x.count if name == "ballots" else x.cost for x in each.changes]
            assert each.lower <= each.upper == sum(costs)
    assert most["ballots"] <= most["swaps"]
    if result.margin:
        assert (result.margin.lower or math.inf) <= (result.radius.lower or math.inf)
    if result.single_swap and result.single_swap.complete:
        assert (result.radius.lower == 1) == (result.single_swap.seats > 0)
    for point in result.noise.points if result.noise else ():
        assert not point.changed or most["swaps"] <= point.swaps
    for changes in (each.changes() for each in result.paradoxes):
        if changes and all(change.after is not None for change in changes):
            assert most["ballots"] <= sum(change.count for change in changes)


@pytest.mark.parametrize("stopped", [["margin"], ["radius"], ["margin", "radius"]])
def test_an_audit_is_consistent_when_searches_find_nothing(stopped, monkeypatch, effort):
    rng, methods = random.Random(2), set()
    for name in stopped:
        monkeypatch.setattr(auditing, name, lambda *_, name=name, **__: unknown[name])
    elections = [random_election(rng, 4, 7, max_count=9, truncated=True) for _ in range(2 * effort)]
    for election in [Election.parse("80:abc 60:bca 70:cab"), *elections]:
        outcome = winners("irv", election, 1)
        blank = replace(SWAPS, rule="irv", before=outcome)
        unknown = {"radius": blank, "margin": replace(blank, unit="ballots")}
        found = audit("irv", election, 1, samples=4)
        require_consistent(found)
        [result] = found.results
        for each in filter(None, (result.margin, result.radius)):
            methods |= set(each.method.split("+"))
            true = (margin if each.unit == "ballots" else radius)("irv", election, 1)
            assert (each.lower or math.inf) <= (true.lower or math.inf) <= (each.upper or math.inf)
    assert methods & {"margin", "radius", "paradox", "random"}


def test_random_swaps_give_a_certificate_where_no_search_did(monkeypatch):
    monkeypatch.setattr(auditing, "margin", lambda *_, **__: BALLOTS)
    monkeypatch.setattr(auditing, "radius", lambda *_, **__: SWAPS)
    found = audit("sntv", CLEAR, 1, samples=10)
    require_consistent(found)
    assert (found.results[0].radius.method, found.status) == ("exhaustive+random", 0)


def test_a_users_rule_whose_bounds_cross_is_at_fault(monkeypatch):
    monkeypatch.setattr(
        auditing, "margin", lambda s, *_, **__: replace(BALLOTS, rule=s.name, lower=9)
    )
    [result] = audit(lambda e, k: winners("sntv", e, k), CLEAR, 1, samples=1).results
    assert result.faulty and "different winners" in result.problem


@pytest.mark.long
def test_ten_seats_among_eighty_candidates(tmp_path, monkeypatch):
    """The margin has its default time. The later steps, which can only lower it, are cut short."""
    for step in ("radius", "most_seats", "paradoxes", "noise_curve"):
        monkeypatch.setattr(auditing, step, Mock(side_effect=OutOfTime))
    packed = ROOT / "tests/cases/large/wide-ten-seats.blt.xz"
    (path := tmp_path / "wide.blt").write_bytes(lzma.decompress(packed.read_bytes()))
    found = audit("stv-scottish", path)
    require_consistent(found)
    assert found.results[0].margin.upper <= 13
