"""Gregory, Scottish and Meek STV: the definitions, the fast counts and the record of a count."""

import csv
import random
import subprocess
import sys
from fractions import Fraction
from math import comb

import pytest
from support import any_setting, covered_setting, random_election, shared

from swapcheck import Election
from swapcheck._formats.reading import read_ballots
from swapcheck.impl import registry
from swapcheck.impl.arrays.ballots import Ballots
from swapcheck.impl.stv import _gregory_kernel, _meek_kernel
from swapcheck.impl.stv.rounds import count_rounds, first_stage
from swapcheck.impl.stv.stages import all_winners
from swapcheck.spec.catalogue import builtin_rule
from swapcheck.spec.election import letters
from swapcheck.spec.errors import TooLarge
from swapcheck.spec.outcome import Outcome
from swapcheck.spec.rule import on_rankings
from swapcheck.spec.stv.rounds import as_rounds, one_way
from swapcheck.spec.time_limits import at_most

NAMES = ["stv-gregory", "stv-scottish", "stv-meek"]
STATUTES = ["stv-prf", "stv-minneapolis", "stv-rctab", "stv-senate", "bottoms-up"]


def on_arrays(rule, election, k):
    return all_winners(first_stage(rule, Ballots.of(election), k))


def agreed(label, election, k):
    """The outcome, on which the definition and the fast count must agree."""
    rule = builtin_rule(label)
    election = Election.parse(election) if isinstance(election, str) else election
    outcome = rule(election, k)
    assert on_arrays(rule, election, k) == outcome, (label, election, k)
    return outcome


def varied(rng):
    m = rng.randint(1, 7)
    heaviest = rng.choice([1, 1, 2, 5, 40, 10**9, 10**20])
    election = random_election(
        rng, m, rng.randint(0, 10), max_count=heaviest, truncated=rng.random() < 0.6
    )
    blanks = [((), rng.randint(1, heaviest))] * (rng.random() < 0.1)
    return Election(election.candidates, [*election.ballots, *blanks]), rng.randint(1, m)


@pytest.mark.parametrize("name", [*NAMES, *STATUTES])
def test_the_fast_count_agrees_with_the_definition(name, effort):
    rng, tied = random.Random(1), 0
    for _ in range((1500 if name == "stv-gregory" else 300) * effort):
        tied += agreed(any_setting(rng, name).label, *varied(rng)).count > 1
    assert tied > 30


def compiled(rule, election, k):
    if rule.name == "stv-meek":
        return _meek_kernel.winners(Ballots.of(election), k)
    return _gregory_kernel.winners(Ballots.of(election), k, rule.options)


@pytest.mark.parametrize("name", [*NAMES, *STATUTES])
def test_the_compiled_count_agrees_or_declines(name, effort):
    rng, answered = random.Random(2), 0
    for _ in range((3000 if name == "stv-gregory" else 300) * effort):
        rule, m = any_setting(rng, name), rng.randint(3, 7)
        heaviest = rng.choice([3, 9, 40, 300, 10**6, 10**9])
        election = random_election(rng, m, rng.randint(2, 14), max_count=heaviest, truncated=True)
        k = rng.randint(1, m)
        if (outcome := compiled(rule, election, k)) is not None:
            assert outcome == on_arrays(rule, election, k), (rule.label, election, k)
            answered += 1
    assert answered > 100


def test_the_compiled_count_declines_what_its_precision_cannot_settle():
    """Thirds of a vote add up to a tie, which cut values would miss."""
    election = Election.parse("3:ab 3:a 2:b 3:c")
    assert compiled(builtin_rule("stv-gregory"), election, 2) is None
    assert compiled(builtin_rule("stv-scottish"), election, 2) == Outcome(["ac"])


def test_the_fast_count_has_the_rounds_of_the_definition(effort):
    rng = random.Random(7)
    for _ in range(600 * effort):
        rule, (election, k) = any_setting(rng, "stv-gregory"), varied(rng)
        count = rule.count(election, k)
        literal = as_rounds(count, one_way(count, count.first()))
        fast = count_rounds(rule, election, k)
        assert list(map(figures, fast)) == list(map(figures, literal)), (rule.label, election, k)


def figures(stage):
    return stage.tallies, stage.quota, {*stage.elected}, stage.transferred, stage.excluded


def test_a_single_count_does_not_load_numba():
    script = (
        "import sys; from swapcheck import Election; from swapcheck.impl.registry import winners\n"
        "from swapcheck.spec.catalogue import builtin_rule\n"
        f"for name in {NAMES}: winners(builtin_rule(name), Election.parse('3:abc 2:cb'), 2)\n"
        "sys.exit('numba' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


@pytest.mark.parametrize(
    ("label", "text", "k", "expected"),
    [
        # The quota is 4, and a's surplus of 2 lifts b above c.
        ("stv-gregory", "6:ab 2:b 3:c", 2, "ab"),
        # Half of that surplus exhausts, so b only draws level; three times 0.33333 falls short.
        ("stv-gregory", "3:ab 3:a 2:b 3:c", 2, "ab ac"),
        ("stv-scottish", "3:ab 3:a 2:b 3:c", 2, "ac"),
        # Meek's quota falls as votes exhaust, which frees more of a's for b.
        ("stv-meek", "3:ab 3:a 2:b 3:c", 2, "ab"),
        ("stv-gregory[quota=hare]", "6:ab 2:b 3:c", 2, "ac"),
        ("stv-gregory[quota=hagenbach-bischoff]", "2:a 2:b 2:c", 2, "ab ac bc"),
        ("stv-gregory[quota=floor-hare]", "2:a b c d", 3, "abc abd acd"),
        ("stv-gregory", "38:cbfeda 37:adcbe 35:dfbc", 5, "abcde"),
        ("stv-gregory[elect=in-rounds]", "38:cbfeda 37:adcbe 35:dfbc", 5, "abcdf"),
        # b, c and d draw level, and the first stage had b and d lowest.
        ("stv-scottish[lot=still-tied]", "cadb 2:abdc 2:adcb", 3, "abc acd"),
        ("stv-scottish", "cadb 2:abdc 2:adcb", 3, "abc abd acd"),
        # No one stage has a single lowest of a, b and c. Droop then draws a lot, and elects b.
        ("stv-scottish[lot=no-narrowing]", "5:ab 2:dab eab 5:bc dbc 2:ebc 6:ca 2:eca", 1, "a b c"),
        ("stv-scottish", "5:ab 2:dab eab 5:bc dbc 2:ebc 6:ca 2:eca", 1, "c"),
        # A third of one vote is enough for Meek, but whole quotas leave no surplus.
        ("stv-meek", "abc", 2, "ab"),
        ("stv-gregory", "abc", 2, "ab ac"),
    ],
)
def test_counts_worked_on_paper(label, text, k, expected):
    assert agreed(label, text, k) == Outcome(expected.split())


def test_a_blank_paper_is_not_a_valid_scottish_vote():
    election = Election("abc", [*Election.parse("6:ab 2:b 3:c").ballots, ((), 7)])
    assert agreed("stv-scottish", election, 2) == Outcome(["ab"])
    assert agreed("stv-gregory", election, 2) == Outcome(["ac"])


@pytest.mark.parametrize(
    ("label", "scale"),
    [("stv-scottish", 10**6), ("stv-meek", 10**12), ("stv-gregory[quota=hare]", 100)],
)
def test_where_psc_is_not_claimed_it_fails(label, scale):
    # Those who rank a and b first hold two Droop quotas, and so are owed both seats.
    quota = scale + 1
    ballots = [("abc", 3 * scale // 2 + 7), ("bac", 2 * quota - 3 * scale // 2 - 7)]
    election = Election("abc", [*ballots, ("cab", scale)])
    assert election.voters // 3 + 1 == quota
    assert agreed("stv-gregory", election, 2) == Outcome(["ab"])
    assert "ac" in agreed(label, election, 2)
    assert "psc" not in builtin_rule(label).claims


@pytest.mark.parametrize("name", NAMES)
def test_candidates_without_votes_cost_nothing(name):
    election = Election(letters(90), [("ab", 10), ("c", 4)])
    with at_most(100_000):
        assert agreed(name, election, 2) == Outcome(["ab"])
        assert agreed(name, election, 20).count == comb(87, 17)


@pytest.mark.parametrize("name", NAMES)
def test_many_level_candidates_are_not_taken_in_every_order(name):
    rule, names = builtin_rule(name), letters(70)
    bullets = Election(names, [([c], 1) for c in names])
    assert on_arrays(rule, bullets, 3).count == comb(70, 3)
    write_ins = [([c, "c"], 1) for c in names[3:]]
    election = Election(names, [("a", 500), ("b", 400), ("cb", 300), *write_ins])
    assert on_arrays(rule, election, 1) == Outcome(["b"])


def test_a_scottish_tie_can_turn_on_the_order_of_hopeless_candidates():
    # a and b end level, and whoever received their paper last was behind at the stage before.
    assert agreed("stv-scottish", "9:a 9:b ca db 9:e", 1).count == 2
    assert agreed("stv-scottish", "9:a 8:b ca db eb 9:f", 1) == Outcome(["a", "b"])


@pytest.mark.parametrize("name", NAMES)
def test_the_definition_can_be_cut_short(name):
    names = letters(30)
    with pytest.raises(TooLarge), at_most(20_000):
        builtin_rule(name)(Election(names, [([c], 1) for c in names]), 3)


def test_every_scottish_ward(effort):
    folder = shared("data/scotland")
    rows = list(csv.DictReader((folder / "winners.tsv").read_text().splitlines(), delimiter="\t"))
    assert len(rows) == 40
    rule = builtin_rule("stv-scottish")
    for row in rows:
        election, k = read_ballots(folder / row["file"]).election, int(row["seats"])
        expected = Outcome([[election.candidates[int(i) - 1] for i in row["winners"].split()]])
        assert agreed(rule.label, election, k) == expected, row["file"]
        assert compiled(rule, election, k) in (expected, None)
        for name in NAMES if effort > 1 else ():
            assert agreed(name, election, k).count == 1


@pytest.mark.long
def test_pref_voting_conforms():
    methods = pytest.importorskip("pref_voting.proportional_methods")
    from pref_voting.profiles_with_ties import ProfileWithTies

    peers = {
        "stv-gregory[elect=in-rounds]": (methods.stv_wig, {"quota_rule": "droop"}),
        "stv-gregory[elect=in-rounds,quota=hagenbach-bischoff]": (methods.stv_wig, {}),
        "stv-scottish": (methods.stv_scottish, {"rng": random.Random(0)}),
        "stv-meek": (methods.stv_meek, {}),
    }
    rng = random.Random(3)
    for _ in range(1000):
        m = rng.randint(2, 7)
        election = random_election(rng, m, rng.randint(1, 10), max_count=9, truncated=True)
        names, k = election.candidates, rng.randint(1, m)
        ranks = [{names.index(c): i for i, c in enumerate(r, 1)} for r, _ in election.ballots]
        profile = ProfileWithTies(ranks, [n for _, n in election.ballots], list(range(m)))
        for label, (count, options) in peers.items():
            theirs = [names[c] for c in count(profile, num_seats=k, **options)]
            assert theirs in agreed(label, election, k), (label, election, k)


@pytest.mark.parametrize("name", NAMES)
def test_all_swaps_at_once_agree_with_recounting(name, effort):
    rng, mattered, batched = random.Random(4), 0, 0
    for _ in range(12 * effort):
        rule, k = covered_setting(rng, name), rng.randint(1, 3)
        ballots = Ballots.of(random_election(rng, 5, 20, max_count=20, truncated=True))
        batch = registry.implementation(rule).effects(ballots, k, **on_rankings(rule.parameters))
        if batch is not None:
            outcomes, index = batch
            for which, row, place in zip(index, *ballots.swaps):
                recounted = all_winners(first_stage(rule, ballots.swapped(row, place), k))
                assert outcomes[which] == recounted
            batched += len(outcomes) < len(index)
            mattered += len(set(outcomes)) > 1
    assert batched > 5
    assert mattered or name == "stv-scottish"


def test_the_record_of_a_count():
    election = Election.parse("3:ab 3:a 2:b 3:c")
    first, second, last = count_rounds(builtin_rule("stv-scottish"), election, 2)
    assert (first.tallies, first.quota) == ({"a": 6, "b": 2, "c": 3}, 4)
    assert (first.elected, first.transferred, first.excluded) == (("a",), ("a",), ())
    assert second.tallies == {"a": 4, "b": Fraction("2.99999"), "c": 3}
    assert (second.exhausted, second.excluded, second.tied) == (Fraction("1.00001"), ("b",), ())
    assert (last.elected, last.to_json()["tallies"]) == (("c",), {"a": 4, "c": 3})
    drawn = count_rounds(builtin_rule("stv-gregory"), election, 2)[1]
    assert (drawn.tied, drawn.by_lot, drawn.excluded) == (("b", "c"), True, ("b",))
    looked_back = count_rounds(builtin_rule("stv-scottish"), Election.parse("3:a 2:b cb"), 1)[1]
    assert (looked_back.tied, looked_back.by_lot) == (("a", "b"), False)
    assert count_rounds(builtin_rule("sntv"), election, 2) is None


@pytest.mark.parametrize("name", [*NAMES, "stv"])
def test_a_record_ends_in_a_winning_committee(name, effort):
    rng, rule = random.Random(5), builtin_rule(name)
    for _ in range(60 * effort):
        election, k = random_election(rng, 5, 6, max_count=3, truncated=True), rng.randint(1, 5)
        rounds = count_rounds(rule, election, k)
        assert [c for stage in rounds for c in stage.elected] in rule(election, k)
        assert all(stage.exhausted >= 0 for stage in rounds)
        assert rounds[0].exhausted == 0


def test_no_rounding_decides_a_meek_count_that_is_level(effort):
    """In exact arithmetic, copying every voter changes nothing."""
    rng = random.Random(6)
    for _ in range(400 * effort):
        election, k = random_election(rng, 5, rng.randint(2, 4), max_count=8), rng.randint(2, 4)
        larger = Election(election.candidates, [(r, 3 * n) for r, n in election.ballots])
        assert agreed("stv-meek", election, k) == agreed("stv-meek", larger, k), (election, k)
