"""`margin` beside breadth-first search, and beside changes that it was not told of."""

import json
import random

import brute_force
import pytest
from support import any_setting, cli, cli_json, random_election, shared

import swapcheck
from swapcheck import Election, apply_changes, margin, verify
from swapcheck.spec.catalogue import builtin_rule
from swapcheck.spec.changes import changed_ballots

CHECKED = ["sntv", "bloc", "k-borda", "irv", "stv-gregory", "stv-scottish"]
CHECKED += ["stv-prf", "stv-minneapolis", "stv-rctab", "bottoms-up"]
TUNED = ["stv-meek"]
WARD = "3000:abcde 2100:bdc 1900:cbe 1500:dcab 1200:edb"
FOREVER = float("inf")


def small(rng, name):
    m = rng.choice((3, 3, 4))
    election = random_election(rng, m, rng.randint(2, 5), max_count=15 - 3 * m, truncated=True)
    return election, 1 if name == "irv" else rng.randint(1, m - 1)


def shows(found, rule, election):
    before, after = (rule(e, found.k) for e in (election, apply_changes(election, found.changes)))
    assert brute_force.standing(before, found.candidate) != brute_force.standing(
        after, found.candidate
    )
    assert all(change.after for change in found.changes)
    return sum(change.count for change in found.changes)


def agrees(rule, election, k, whose, effort):
    """The result, once its bounds are found true. Brute force goes as deep as is quick."""
    found = margin(rule, election, k, candidate=whose, method="courses", time_limit=FOREVER)
    most = min(found.lower - 1, (2 + (effort > 1)) if len(election.candidates) == 3 else 1)
    assert brute_force.margin(rule, election, k, whose, most) is None, (rule.label, election, k)
    if found.upper:
        assert shows(found, rule, election) == found.upper
    return found


@pytest.mark.parametrize("name", [*CHECKED, *TUNED, "stv", "cc", "coombs"])
def test_margins_are_those_of_breadth_first_search(name, effort):
    rng, rule = random.Random(name), builtin_rule(name)
    for _ in range(8 * effort):
        election = random_election(rng, 3, rng.randint(1, 3), max_count=2, truncated=True)
        k, whose = 1 if name == "irv" else rng.randint(1, 2), rng.choice((None, None, "a"))
        found = margin(rule, election, k, candidate=whose, time_limit=FOREVER)
        assert found.exact and found.upper == brute_force.margin(rule, election, k, whose)


@pytest.mark.long
@pytest.mark.parametrize("name", CHECKED[3:] + TUNED)
def test_the_search_of_courses_is_sound_by_itself(name, effort):
    """With no other method beside it, which could hide a bound that is too high."""
    rng, deep = random.Random(name), 0
    for _ in range(20 * effort):
        election, k = small(rng, name)
        rule = any_setting(rng, name) if rng.random() < 0.5 else builtin_rule(name)
        try:
            found = agrees(rule, election, k, rng.choice((None, None, "b")), effort)
        except swapcheck.InputError as error:
            assert "does not suit" in str(error)
        else:
            deep += found.lower > 1
    assert deep >= 3


@pytest.mark.parametrize("name", CHECKED + TUNED)
def test_no_hidden_change_is_cheaper_than_the_lower_bound(name, effort):
    """Plans one ballot short of the bound, made by varying the one that works, all fail."""
    rng, rule = random.Random(name), builtin_rule(name)
    for _ in range(3 * effort):
        election = random_election(rng, 5, 12, max_count=40, truncated=True)
        k = 1 if name == "irv" else rng.randint(1, 3)
        before = rule(election, k)
        found = (
            margin(
                rule,
                election,
                k,
                method="auto" if name in CHECKED[:3] else "courses",
                time_limit=FOREVER,
            )
            if before.count == 1
            else None
        )
        if not found:
            continue
        assert shows(found, rule, election) == found.upper
        assert found.upper <= found.lower + 1 or name == "stv-meek"
        assert found.verified or name not in CHECKED
        for _ in range(60):
            plan = [c for c in found.changes for _ in range(c.count)]
            other = rng.choice(brute_force.rankings(election.candidates))
            varied = rng.choice(plan).after
            plan = [
                changed_ballots(c.before, other if c.after == varied else c.after, 1)
                for c in rng.sample(plan, found.lower - 1)
            ]
            assert rule(apply_changes(election, plan), k) == before


def test_one_candidate_takes_no_fewer_than_any_change():
    election = Election.parse(WARD)
    each = {
        c: margin("stv-scottish", election, 2, candidate=c, time_limit=FOREVER) for c in "abcde"
    }
    assert all(found.verified for found in each.values())
    assert min(f.upper for f in each.values()) == margin("stv-scottish", election, 2).upper
    assert len({found.upper for found in each.values()}) > 2
    with pytest.raises(swapcheck.InputError, match="no candidate 'z'"):
        margin("irv", election, 1, candidate="z")


def test_a_users_rule_gets_bounds_that_are_not_called_verified():
    def plurality(election, k):
        return swapcheck.winners("sntv", election, k)

    found = margin(plurality, Election.parse("5:abc 2:bca"), 1, time_limit=FOREVER)
    assert (found.lower, found.upper, found.verified, found.proof) == (2, 2, False, None)


def test_workers_give_the_same_exact_answer():
    election = random_election(random.Random(1), 7, 10, max_count=3000, truncated=True)
    alone, spread = (
        margin("stv-gregory", election, 3, method="courses", jobs=jobs, time_limit=FOREVER)
        for jobs in (1, 2)
    )
    assert (
        alone.exact
        and spread.verified
        and (spread.lower, spread.upper) == (alone.lower, alone.upper)
    )


def test_a_real_ward():
    read = swapcheck.read_ballots(shared("reference/wards/glasgow_2007_anderston.blt"))
    found = margin("stv-gregory", read.election, read.seats, time_limit=FOREVER)
    assert found.exact and verify(found.proof, read.election).proved["lower"] == found.upper


def test_the_commands(tmp_path):
    swapcheck.write_ballots(Election.parse(WARD), tmp_path / "ward.json")
    swapcheck.write_ballots(Election.parse(WARD + " 1:a"), tmp_path / "other.json")
    asked = "ward.json", "-r", "stv-scottish", "-k", 2
    found = cli_json("margin", *asked, "--proof", "proof.json", cwd=tmp_path)
    assert found["verified"] and found["lower"] == found["upper"] and found["unit"] == "ballots"
    assert cli_json("verify", "proof.json", "ward.json", cwd=tmp_path)["lower"] == found["lower"]
    wrong = cli("verify", "proof.json", "other.json", cwd=tmp_path)
    assert wrong.returncode == 1 and "other ballots" in wrong.stdout
    (tmp_path / "margin.json").write_text(json.dumps(found))
    assert not cli(
        "convert", "ward.json", "new.json", "--apply", "margin.json", cwd=tmp_path
    ).returncode
    counts = [cli_json("winners", f, *asked[1:], cwd=tmp_path) for f in ("ward.json", "new.json")]
    assert counts[0]["committees"] != counts[1]["committees"]
