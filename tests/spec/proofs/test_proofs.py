"""The checker: a proof that has been tampered with is rejected, or is still true."""

import copy
import json
import random
from itertools import combinations

import brute_force
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import random_election

import swapcheck
from swapcheck import Election, InputError, margin, paradoxes, radius, verify
from swapcheck.spec.catalogue import builtin_rule
from swapcheck.spec.proofs.allowance import most_gain_by_replacing
from swapcheck.spec.proofs.claims import digest

RULES = ["sntv", "bloc", "k-borda", "irv", "stv-gregory", "stv-scottish"]
RULES += ["stv-prf[batch=true]", "stv-minneapolis", "stv-rctab"]
FOREVER = float("inf")


def proved(name, rng, measure=margin, m=4):
    """An election, and a proof that gives its exact margin or radius, which is above 1."""
    while True:
        election = random_election(rng, m, 6, max_count=12, truncated=True)
        k = 1 if name == "irv" else rng.randint(1, m - 1)
        if builtin_rule(name)(election, k).count == 1:
            found = measure(
                name,
                election,
                k,
                time_limit=FOREVER,
                **({"proof": True} if measure is radius else {}),
            )
            if found.verified and found.upper and found.lower > 1:
                return election, json.loads(json.dumps(found.proof))


def places(node):
    for key in list(node) if isinstance(node, dict) else range(len(node)):
        yield node, key
        if isinstance(node[key], dict | list):
            yield from places(node[key])


def mutated(proof, rng):
    proof = copy.deepcopy(proof)
    for _ in range(rng.choice((1, 1, 2, 5))):
        everywhere = list(places(proof["argument"] or proof))
        (holder, key), (other, its) = rng.choice(everywhere), rng.choice(everywhere)
        junk = [None, True, -1, 0.5, 10**30, "a", [], {}, copy.deepcopy(other[its])]
        if rng.random() < 0.25:
            del holder[key]
        elif type(holder[key]) is int and rng.random() < 0.8:
            holder[key] = rng.choice(
                (0, holder[key] + 1, holder[key] - 1, 2 * holder[key], -holder[key])
            )
        else:
            holder[key] = rng.choice(junk)
        if not proof.get("argument"):
            break
    return proof


def is_valid(proof, election):
    try:
        return verify(proof, election).valid
    except InputError:
        return False


@pytest.mark.parametrize("measure", [margin, radius], ids=lambda measure: measure.__name__)
@pytest.mark.parametrize("name", RULES)
def test_no_mutation_proves_one_more_than_is_true(name, measure, effort):
    rng = random.Random(name)
    for _ in range(3 * effort):
        election, proof = proved(name, rng, measure)
        assert verify(proof, election).valid
        false = proof | {"lower": proof["lower"] + 1, "upper": None, "changes": []}
        assert not verify(false, election).valid
        if proof["argument"]:
            for _ in range(40):
                assert not is_valid(mutated(false, rng), election)


@pytest.mark.parametrize("name", RULES)
@pytest.mark.long
def test_a_proof_moved_to_other_ballots_is_rejected_or_true(name, effort):
    rng, rule, verdicts = random.Random(name), builtin_rule(name), set()
    for _ in range(4 * effort):
        election, proof = proved(name, rng, m=3)
        for _ in range(12):
            lines = [(r, max(1, n + rng.randint(-6, 6))) for r, n in election.ballots]
            other = Election(election.candidates, lines)
            assert (
                digest(other) == digest(election) or "other ballots" in verify(proof, other).reason
            )
            lower = min(proof["lower"], 3 if effort > 1 else 2)
            moved = proof | {"ballots": digest(other), "lower": lower, "upper": None, "changes": []}
            verdicts.add(valid := verify(moved, other).valid)
            assert not valid or brute_force.margin(rule, other, proof["k"], most=lower - 1) is None
    assert verdicts == {True, False}


@pytest.mark.parametrize("name", RULES[3:])
def test_every_branch_is_needed(name):
    election, proof = proved(name, random.Random(1), m=5)
    stages = proof["argument"]["stages"]
    assert stages
    for stage in stages:
        for step in list(stage):
            node = stage.pop(step)
            assert "is missing" in verify(proof, election).reason
            stage[step] = node


@pytest.mark.parametrize(
    "key, value, reason",
    [
        ("upper", 1, "not the cost"),
        ("changes", [], "not the cost"),
        ("lower", 0, "whole number"),
        ("lower", 2.0, "whole number"),
        ("lower", None, ""),
        ("rule", "no-such-rule", "malformed"),
        ("claim", "proved", "malformed"),
        ("k", 10**9, "malformed"),
        ("candidates", ["a", "a", "b", "c"], "other ballots"),
        ("argument", None, "malformed"),
    ],
)
def test_a_false_heading_is_rejected(key, value, reason):
    election, proof = proved("stv-scottish", random.Random(0))
    checked = verify(proof | {key: value}, election)
    assert not checked.valid and reason in checked.reason


def test_a_rule_that_is_not_covered_cannot_borrow_a_proof():
    election, proof = proved("stv-gregory", random.Random(0))
    for rule in ("stv-meek", "stv-gregory[transfer=unweighted]", "stv", "cc"):
        assert not verify(proof | {"rule": rule, "upper": None, "changes": []}, election).valid


@pytest.mark.parametrize(
    "content, cause",
    [
        (b'{"format": 1, "claim": "mar', "cut off"),
        (b"\xff\xfe\x00", "not JSON"),
        (b"[" * 200_000, "not JSON"),
        (b'{"format": 1, "claim": ' + b"9" * 100_000 + b"}", "not JSON"),
        (b"[]", "JSON object"),
        (b'{"format": 3, "claim": "margin"}', "format 1 or 2"),
        (None, "too large"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_damaged_or_enormous_file_is_refused(content, cause, tmp_path):
    with (tmp_path / "proof.json").open("wb") as file:
        file.write(content) if content else file.truncate(2**30)
    with pytest.raises(InputError, match=cause):
        verify(tmp_path / "proof.json", Election.parse("abc"))


def test_a_paradox_that_is_there_cannot_be_proved_absent():
    name, rng = "upward-monotonicity", random.Random(0)
    free, broken = Election.parse("9:abc 4:bca 3:cab"), Election.parse("8:abc 6:bca 7:cab")
    proof = paradoxes("irv", free, 1, properties=[name], time_limit=FOREVER).proof
    assert verify(proof, free).proved["properties"] == [name]
    assert brute_force.fewest_for_paradox(name, builtin_rule("irv"), broken, 1)
    (winner,) = swapcheck.winners("irv", broken, 1).certain
    (argument,) = proof["arguments"][name].values()
    for _ in range(100):
        moved = {str("abc".index(winner)): mutated({"argument": argument}, rng)["argument"]}
        assert not is_valid(proof | {"ballots": digest(broken), "arguments": {name: moved}}, broken)


@given(
    st.lists(st.tuples(st.integers(-9, 9), st.integers(0, 3)), max_size=3),
    st.integers(-9, 9),
    st.integers(0, 5),
)
def test_the_gain_by_replacing_is_that_of_the_best_choice_of_voters(scored, best, budget):
    gains = [best - score for score, voters in scored for _ in range(voters)]
    most = max(sum(chosen) for n in range(budget + 1) for chosen in combinations(gains, n))
    assert most_gain_by_replacing(scored, best, budget) == most
