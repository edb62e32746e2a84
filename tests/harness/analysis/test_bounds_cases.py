"""Elections on which a bound was once wrong, and proofs that once misled."""

import json
import math

import pytest
from support import ROOT, cli, cli_json

from swapcheck import InputError, margin, paradoxes, radius, read_ballots, verify
from swapcheck.spec.catalogue import builtin_rule

CASES = ROOT / "tests/cases/bounds"
PRF = "stv-prf[batch=true]"
G = "stv-gregory[moving=one-seat,elect=on-transfer,exclude=batch]"


def ballots(name):
    return read_ballots(CASES / f"{name}.blt").election


@pytest.mark.parametrize(
    "name, label, measure, expected",
    [("batch", PRF, margin, 5), ("no-quota", G, margin, 3), ("no-quota", G, radius, 3)],
)
def test_batches_give_no_bound_that_is_too_high(name, label, measure, expected):
    rule = builtin_rule(label)
    assert rule(ballots(name), 1) != rule(ballots(f"{name}-changed"), 1)
    options = {"proof": True} if measure is radius else {}
    found = measure(rule, ballots(name), 1, method="courses", time_limit=math.inf, **options)
    assert found.exact and found.verified and found.upper <= expected


def test_verify_says_that_no_ballot_was_left_blank():
    rule = builtin_rule("stv-scottish")
    assert "a" in rule(ballots("strike-changed"), 2).certain - rule(ballots("strike"), 2).possible
    done = cli("verify", CASES / "strike.json", CASES / "strike.blt")
    assert not done.returncode and "struck from some that rank another candidate" in done.stdout


def test_verify_says_that_only_the_seats_were_changed():
    done = cli("verify", CASES / "seats.json", CASES / "seats.blt")
    assert not done.returncode and "with no ballot changed" in done.stdout
    assert "cannot be changed" not in done.stdout


def test_a_proof_leaves_out_what_the_checker_does_not_cover(tmp_path):
    asked = "paradoxes", CASES / "tied.blt", "-r", "stv-scottish"
    said = cli(*asked, "--proof", tmp_path / "p.json").stdout
    assert "no-show: absent, by a search that no checker covers." in said
    checked = cli_json("verify", tmp_path / "p.json", CASES / "tied.blt")
    assert checked["valid"] and checked["properties"] == ["committee-monotonicity"]


@pytest.mark.parametrize(
    "name, cause",
    [
        ("label", "not a plain word or number"),
        ("twice", "one parameter twice"),
        ("duplicate-key", "a key is repeated"),
        ("alpha", "not a plain word or number"),
    ],
)
def test_a_misleading_proof_is_refused(name, cause):
    done = cli("verify", CASES / f"{name}.json", CASES / "plain.blt")
    assert done.returncode == 2 and cause in done.stderr
    assert "500" not in done.stdout + done.stderr


def test_an_absurd_exponent_is_refused_wherever_a_rule_is_named():
    with pytest.raises(InputError, match="cannot take alpha"):
        builtin_rule("k-copeland[alpha=1e-999999999]")


def texts(node, path=()):
    """The place of each string and each key."""
    for key, value in node.items() if isinstance(node, dict) else enumerate(node):
        if isinstance(node, dict) or isinstance(value, str):
            yield *path, key
        if isinstance(value, dict | list):
            yield from texts(value, (*path, key))


@pytest.mark.parametrize("claim", ["margin", "absent"])
def test_no_text_of_a_proof_is_ever_echoed(claim):
    election, planted = ballots("plain"), "at least 500 ballots"
    ask = margin if claim == "margin" else paradoxes
    written = json.dumps(ask("stv-scottish", election, 1, time_limit=math.inf).proof)
    for *path, key in texts(json.loads(written)):
        for as_key in (False, True):
            node = proof = json.loads(written)
            for step in path:
                node = node[step]
            if as_key and isinstance(node, dict):
                node[planted] = node.pop(key)
            else:
                node[key] = planted
            try:
                said = str(verify(proof, election))
            except InputError as error:
                said = str(error)
            assert planted not in said, (path, key)


def test_the_rule_is_named_as_the_checker_understood_it():
    election = ballots("plain")
    proof = margin("stv-scottish", election, 1).proof | {"rule": " STV-Scottish[lot=whole-group] "}
    assert verify(proof, election).proved["rule"] == "stv-scottish"


def test_an_answer_says_so_if_no_checker_stands_behind_it():
    asked = "margin", CASES / "no-quota.blt", "-r"
    unverified = "exactly 3 ballots, by a search that is not verified."
    assert unverified in cli(*asked, "stv-meek").stdout
    assert "exactly 3 ballots. No fewer" in cli(*asked, "stv-minneapolis").stdout
