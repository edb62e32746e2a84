"""`paradoxes` on properties that users write: copies of ours, random ones, and awkward ones."""

import json
import random
from collections import Counter
from functools import cache
from itertools import product

import copied_paradoxes
import pytest
from random_statements import fewest_by_brute_force, random_statement
from support import ROOT, cli, cli_json, random_election

import swapcheck
from swapcheck import (
    Election,
    InputError,
    Unsupported,
    all_of,
    change_property,
    election_property,
    paradoxes,
)
from swapcheck._analysis import paradox_search
from swapcheck._analysis.prying_code import never_pries
from swapcheck._analysis.ways_to_break import read_ways
from swapcheck._reports.paradoxes import paradoxes_text
from swapcheck.impl.distance.registry import methods
from swapcheck.properties.core.register import find_property
from swapcheck.properties.generate.bounds import Case
from swapcheck.spec.catalogue import builtin_rule
from swapcheck.spec.election import letters

FOREVER = float("inf")
HALL = ROOT / "examples" / "village-hall.blt"
CYCLE = Election.parse("8:abc 6:bca 7:cab")
BORDA = Election.parse("3:abc 2:bca")


def decide(rule, election, k, asked):
    (result,) = paradoxes(rule, election, k, properties=[asked], time_limit=FOREVER).results
    return result


def ways_of(asked, rule, election, k):
    reading = read_ways(asked.judge, Case(election, k), builtin_rule(rule)(election, k))
    while True:
        try:
            next(reading)
        except StopIteration as end:
            return end.value


def tuned_methods(problem, *_):
    """Those that rest on the reading of a statement."""
    return [methods()[name] for name in ("courses", "monotone") if methods()[name].suits(problem)]


@pytest.mark.parametrize("rule", ["stv-scottish", "k-borda"])
def test_copies_are_cleared_in_the_village_hall_by_the_tuned_methods(rule, monkeypatch):
    monkeypatch.setattr(paradox_search, "chosen_methods", tuned_methods)
    read = swapcheck.read_ballots(HALL)
    asked = {"properties": copied_paradoxes.CHANGING, "time_limit": FOREVER}
    found = paradoxes(rule, read.election, read.seats, **asked)
    assert [each.verdict for each in found.results] == ["absent"] * 4
    # They bear our names, and the checker would take a proof for one about our properties.
    assert found.proof["arguments"] == {}


def test_a_copy_on_the_command_line(tmp_path):
    copy = f"{copied_paradoxes.__file__}:upward"
    asked = HALL, "-r", "stv-scottish", "-p", copy, "--proof", "p.json"
    (result,) = cli_json("paradoxes", *asked, cwd=tmp_path)["results"]
    assert (result["verdict"], result["checkable"]) == ("absent", False)
    assert not (tmp_path / "p.json").exists()


@pytest.mark.parametrize("rule", ["irv", "stv-scottish", "bloc", "coombs"])
def test_copies_have_our_targets_and_our_verdicts(rule, effort):
    rng, seen = random.Random(rule), Counter()
    known = {
        "irv": [(CYCLE, 1), (Election.parse("9:acb 6:bac 5:cba"), 1)],
        "stv-scottish": [(Election.parse("2:ad 5:db 1:c 1:bda"), 2)],
    }
    drawn = [
        (random_election(rng, 3, 3, max_count=3, truncated=True), 1 if rule == "irv" else k)
        for k in [1, 2] * 2 * effort
    ]
    for (election, k), copy in product(known.get(rule, []) + drawn, copied_paradoxes.CHANGING):
        ours = find_property(copy.name)
        assert ways_of(copy, rule, election, k) == ways_of(ours, rule, election, k) is not None
        mine, theirs = (decide(rule, election, k, each).to_json() for each in (ours, copy))
        assert mine["verdict"] == theirs["verdict"], (copy.name, election, k)
        assert mine["ballots"] == theirs["ballots"] or not (mine["fewest"] and theirs["fewest"])
        seen[mine["verdict"]] += 1
    assert seen["absent"] and not seen["unknown"] and (seen["found"] or rule not in known)


def test_each_says_which_numbers_of_seats_it_compared():
    election = Election.parse("3:cadb 2:adbc 2:dacb")
    asked = {"properties": ["committee-monotonicity", copied_paradoxes.one_more_seat]}
    one, two = (paradoxes("bloc", election, k, **asked) for k in (1, 2))
    said = [(r["verdict"], r["seats"]) for each in (one, two) for r in each.to_json()["results"]]
    assert said == [("absent", [1]), ("found", [1, 2]), ("found", [1, 2]), ("absent", [2, 3])]
    text = " ".join((paradoxes_text(one) + paradoxes_text(two)).split())
    for part in ("1 with no other number of seats.", "1 with k = 2.", "2 with k = 1.", "k = 3."):
        assert part in text


@pytest.mark.parametrize("name", ["irv", "stv-scottish", "sntv", "bloc", "k-borda"])
@pytest.mark.long
def test_what_is_read_from_a_statement_agrees_with_brute_force(name, effort, monkeypatch):
    """Each is also asked of the tuned methods alone, which must never clear what is there."""
    rng, rule, seen = random.Random(name), builtin_rule(name), Counter()
    for _ in range((40 if name in ("irv", "stv-scottish") else 100) * effort):
        k = 1 if name == "irv" else rng.randint(1, 2)
        election = random_election(rng, 3, 3, max_count=2, truncated=True)
        kind, many = rng.choice(["raise", "lower", "remove"]), rng.random() < 0.75
        source, statement = random_statement(rng, k)
        asked = change_property("made-up", kind, many=many)(statement)
        fewest = fewest_by_brute_force(statement, kind, many, rule, election, k)
        case = source, kind, many, election, k
        result = decide(rule, election, k, asked)
        assert result.verdict == ("found" if fewest else "absent"), case
        assert not result.fewest or result.to_json()["ballots"] == fewest, case
        with monkeypatch.context() as patch:
            patch.setattr(paradox_search, "chosen_methods", tuned_methods)
            alone = decide(rule, election, k, asked)
        assert alone.verdict in (result.verdict, "unknown"), case
        assert not alone.fewest or alone.to_json()["ballots"] == fewest, case
        read = ways_of(asked, name, election, k)
        seen.update([result.verdict, "declined" if read is None else "read"])
        seen["refuted"] += bool(read and alone.verdict == "absent")
    assert min(seen["found"], seen["absent"], seen["refuted"]) >= 2
    assert seen["read"] >= 4 * seen["declined"]


@cache
def is_false(value):
    return value is False


class Hidden:
    def __call__(self, value):
        return value is False


HIDDEN = Hidden()


def by_branch(e, before, after, change, k):
    if not after.possible(change.candidate):
        yield before.possible(change.candidate), False


def by_identity(e, before, after, change, k):
    yield before.possible(change.candidate) & (after.possible(change.candidate) is False), False


def by_helper(e, before, after, change, k):
    yield before.possible(change.candidate) & is_false(after.possible(change.candidate)), False


def by_hidden_helper(e, before, after, change, k):
    yield before.possible(change.candidate) & HIDDEN(after.possible(change.candidate)), False


def by_type(e, before, after, change, k):
    if isinstance(stays := after.possible(change.candidate), int):
        yield before.possible(change.candidate), stays


def by_catching(e, before, after, change, k):
    try:
        lost = not after.possible(change.candidate)
    except BaseException:
        lost = False
    yield before.possible(change.candidate) & lost, False


def by_product(e, before, after, change, k):
    some = change.removed.voters * change.added.voters > 0
    yield some & before.possible(change.candidate), after.possible(change.candidate)


def by_sum(e, before, after, change, k):
    c = change.candidate
    yield before.possible(c), after.possible(c) + after.certain(c) > 0


@pytest.mark.parametrize(
    "statement",
    [by_branch, by_identity, by_helper, by_hidden_helper, by_type, by_catching, by_product, by_sum],
)
def test_a_statement_that_cannot_be_read_is_declined_and_its_paradox_found(statement):
    asked = change_property("upward", "raise", many=True)(statement)
    assert ways_of(asked, "irv", CYCLE, 1) is None
    assert decide("irv", CYCLE, 1, asked).verdict == "found"


def test_what_could_tell_a_stand_in_apart_is_seen_in_the_code():
    assert not any(map(never_pries, [by_identity, by_helper, by_type, by_catching]))
    assert all(never_pries(copy.function) for copy in copied_paradoxes.CHANGING)


def to_bottom(ranking, c):
    yield (*(x for x in ranking if x != c), c)


def strike(ranking, c):
    yield tuple(x for x in ranking if x != c)


def twin(ranking, c):
    yield tuple(y for x in ranking for y in ((x, x + "2") if x == c else (x,)))


def losers_are_idle(e, before, after, change, k):
    everyone = change.removed.voters == e.voters
    for x in e.candidates:
        yield (
            everyone & (before.possible(change.candidate) == 0),
            (after.possible(x) == before.possible(x)),
        )


@pytest.mark.parametrize(
    "change, how, election",
    [
        (to_bottom, {"many": True}, BORDA),
        (to_bottom, {"every": True}, BORDA),
        (strike, {"many": True}, BORDA),
        ("withdraw", {}, BORDA),
        (twin, {"many": True}, Election.parse("3:ab 2:ba")),
        ("clone", {}, Election.parse("3:ab 2:ba")),
    ],
)
def test_changes_to_every_ballot(change, how, election, tmp_path):
    asked = change_property("idle-losers", change, **how)(losers_are_idle)
    result = decide("k-borda", election, 1, asked)
    assert (result.verdict, result.to_json()["ballots"], result.fewest) == ("found", 5, True)
    assert decide("k-copeland", Election.parse("2:abc"), 1, asked).verdict == "absent"

    swapcheck.write_ballots(election, tmp_path / "old.json")
    (tmp_path / "found.json").write_text(json.dumps(result.counterexample.to_json()))
    cli_json("convert", "old.json", "new.json", "--apply", "found.json", cwd=tmp_path)
    new, evidence = (
        swapcheck.read_ballots(tmp_path / "new.json").election,
        result.counterexample.evidence,
    )
    assert list(new.candidates) == evidence.get("standing", list(election.candidates))
    assert sorted(map(sorted, swapcheck.winners("k-borda", new, 1))) == evidence["after"]


@pytest.mark.parametrize("standing", ["ab", [], ["a", "a"], ["a", 1], ["a", "c"]])
def test_convert_refuses_a_wrong_list_of_those_standing(standing, tmp_path):
    swapcheck.write_ballots(BORDA, tmp_path / "old.json")
    changes = [{"from": list("abc"), "to": list("ab"), "count": 3}]
    (tmp_path / "found.json").write_text(json.dumps({"changes": changes, "standing": standing}))
    done = cli("convert", "old.json", "new.json", "--apply", "found.json", cwd=tmp_path)
    assert done.returncode == 2 and not (tmp_path / "new.json").exists()


def test_a_level_is_asked_like_any_other_property():
    close, clear = Election.parse("2:abc 2:bac 1:abc"), Election.parse("4:abc 1:bac")
    asked = {"properties": [swapcheck.level(0), swapcheck.level(1)], "time_limit": FOREVER}
    verdicts = [
        [r.verdict for r in paradoxes("sntv", e, 1, **asked).results] for e in (close, clear)
    ]
    assert verdicts == [["found", "absent"], ["absent", "absent"]]
    assert decide("sntv", close, 1, swapcheck.level(0, "remove")).verdict == "absent"


def test_a_breach_of_a_level_that_ends_at_the_election_has_changes_that_start_from_it():
    election = Election.parse("2:ab 1:b 1:ab")
    result = decide("sntv", election, 1, swapcheck.level(0))
    changed = swapcheck.apply_changes(election, result.changes())
    assert swapcheck.winners("sntv", changed, 1).count == 2
    assert "undoing" in paradoxes_text(swapcheck.Paradoxes("sntv", 1, election, (result,)))


@swapcheck.rule("needs-three")
def needs_three(election, k):
    if election.voters < 3:
        raise Unsupported("too few voters")
    return [["a"]]


def test_an_election_that_the_rule_declines_is_not_taken_to_be_harmless():
    @change_property("steady", "remove")
    def steady(e, before, after, change, k):
        yield before.same_as(after)

    assert decide(needs_three, Election.parse("4:ab"), 1, steady).verdict == "absent"
    assert decide(needs_three, Election.parse("3:ab"), 1, steady).verdict == "unknown"


def test_a_property_of_one_election():
    @election_property("condorcet")
    def condorcet(e, winners, k):
        for w, won in winners.each():
            yield all_of(e.margin(a, b) > 0 for a in w for b in e.candidates if b not in w), won

    assert decide("sntv", Election.parse("3:abc 2:bca 2:cba"), 1, condorcet).verdict == "found"
    assert decide("sntv", BORDA, 1, condorcet).verdict == "absent"


def test_a_statement_that_was_not_shown_the_losing_committees_is_not_cleared():
    @election_property("large-ones-win")
    def large(e, winners, k):
        for _, won in winners.each():
            yield e.m > 6, won

    few, many = (Election(letters(m), [(letters(m), 1)]) for m in (8, 20))
    assert decide("k-borda", few, 4, large).verdict == "found"
    assert decide("k-borda", many, 10, large).verdict == "unknown"


def tilde(e, before, after, change, k):
    yield before.possible("a"), ~after.possible("b")


def one_seat(e, before, after, change, k):
    yield before.possible("a"), after.only(["a"])


@pytest.mark.parametrize(
    "asked, cause",
    [
        (change_property("tilde", "remove", many=True)(tilde), "uses ~"),
        (change_property("one-seat", "remove", many=True)(one_seat), "1 member, where k = 2"),
        (change_property("one-seat", "replace")(one_seat), "1 member, where k = 2"),
        ("consistency", "cannot decide"),
        ("homogeneity", "cannot decide"),
        ("anonymity", "cannot decide"),
    ],
)
def test_bad_properties_are_refused(asked, cause):
    with pytest.raises(InputError, match=cause):
        decide("k-borda", BORDA, 2, asked)
