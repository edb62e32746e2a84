"""Proofs written by hand: each form of node is read, and each fault is named."""

import pytest

from swapcheck import Election, verify
from swapcheck.spec.errors import OutOfTime
from swapcheck.spec.proofs.claims import digest
from swapcheck.spec.proofs.parsing import parse_proof
from swapcheck.spec.time_limits import within

ELECTION = Election.parse("9:a 4:b")
LEAF = [[1, 0, "ahead", 1, 0]]
"""Within two ballots, b cannot have as many votes as a."""


def proof(node=LEAF, *, root=0, spare=(), lower=3):
    """That the margin is at least `lower`, where `node` refutes the exclusion of a."""
    return {
        "format": 1,  # in which no step goes without saying
        "claim": "margin",
        "rule": "irv",
        "k": 1,
        "candidates": ["a", "b"],
        "ballots": digest(ELECTION),
        "candidate": None,
        "lower": lower,
        "upper": None,
        "changes": [],
        "argument": {"root": root, "stages": [{"exclude 0": node}, *spare]},
    }


def split(*on, branches=(LEAF, LEAF)):
    return {"split": list(on), "cases": list(branches)}


def backwards(node):
    return {"committees": {"1": node}}


def nested(depth):
    node = LEAF
    for _ in range(depth):
        node = split("ballots", 0, 0, 5, branches=[node, LEAF])
    return node


@pytest.mark.parametrize(
    "parts",
    [
        {},
        {"node": split("quota", 5)},
        {"node": split("ballots", 0, 0, 6, branches=[[[1, 0, "at-most", 0, 6]], LEAF])},
        {"node": nested(300)},
        {"node": [[1, 0, "ahead", 1.0, 0.0]], "root": 0.0},
        {"spare": [None, {"exclude 0": "junk", "junk": []}]},
        {
            "root": backwards(
                {"outsider": 0, "then": [[1, 0, "short", 0, 0], [1, 1, "reaches", 1]]}
            ),
            "lower": 2,
        },
        {"root": backwards({"before": {"0": {"outsider": None, "then": [[1, 2, "ahead", 1, 0]]}}})},
    ],
)
def test_each_form_proves_what_is_true_and_no_more(parts):
    assert verify(proof(**parts), ELECTION).reason is None
    assert "do not refute" in verify(proof(**parts | {"lower": 4}), ELECTION).reason


@pytest.mark.parametrize(
    "parts, reason",
    [
        ({"node": "leaf"}, "'exclude 0' of stage 0 is malformed: a node is not"),
        ({"node": [[1, 0]]}, "not a weight, a depth and a condition"),
        ({"node": [[-1, 0, "ahead", 0, 1]]}, "not a whole number from 0"),
        ({"node": [[1.0, 0, "ahead", 1, 0]]}, "not a whole number from 0"),
        ({"node": [[1, -1, "ahead", 1, 0]]}, "not a whole number from 0"),
        ({"node": [[1, 0, "ahead", 1.5, 0]]}, "a number in a citation"),
        ({"node": [[1, 1, "ahead", 1, 0]]}, "a depth that its course does not reach"),
        ({"node": [[1, 0, "ahead", 0, 1]]}, "a condition that its course does not have"),
        ({"node": []}, "do not refute the course: exclude 0"),
        ({"node": {"split": ["quota", 5]}}, '"cases" is missing'),
        ({"node": split("quota")}, "with its numbers"),
        ({"node": split("quota", 13)}, "outside the range"),
        ({"node": split("quota", 5, branches=[LEAF])}, "needs 2 branches"),
        ({"node": split("share", 0, 5)}, "has not passed on"),
        ({"node": split("ballots", 1, 0, 5)}, "a depth that its course does not reach"),
        ({"node": split("tie", 0, 1)}, "earlier rounds do not decide it"),
        ({"node": nested(100_000)}, "nested too deeply"),
        ({"node": 0}, "goes on where the count cannot"),
        ({"root": -1}, "a stage is missing"),
        ({"root": 1, "spare": [[]]}, "stage 1 is malformed"),
        ({"root": 1, "spare": [{"exclude 00": LEAF}]}, "exclude 0 is missing"),
        ({"root": None}, "the root is malformed"),
        ({"root": {"committees": {}}}, "is missing"),
        ({"root": backwards({"then": LEAF})}, '"outsider" is missing'),
        ({"root": backwards({"before": {}})}, "exclusion of 0 is missing"),
        ({"root": backwards({"before": {"0": {"before": {}}}})}, "beyond the first round"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_fault_in_an_argument_is_named(parts, reason):
    checked = verify(proof(**parts), ELECTION)
    assert not checked.valid and reason in checked.reason


@pytest.mark.parametrize("key", sorted(proof().keys() - {"format", "claim"}))
def test_each_key_of_the_claim_is_needed_and_has_a_type(key):
    without = {other: value for other, value in proof().items() if other != key}
    assert f'"{key}" is missing' in verify(without, ELECTION).reason
    assert "malformed" in verify(proof() | {key: 0.5}, ELECTION).reason


def test_parsing_keeps_the_time_limit():
    with pytest.raises(OutOfTime), within(0.01):
        parse_proof(proof(LEAF * 1_000_000))
