"""pref_voting and VoteKit as partners: the same winners, and their objects in and out."""

import random

import pytest
from support import cli, random_election, random_weak_election

import swapcheck
from swapcheck import Election, InputError, Outcome, Unsupported, winners

pytest.importorskip("pref_voting")

from pref_voting import voting_methods as theirs
from pref_voting.profiles import Profile
from pref_voting.profiles_with_ties import ProfileWithTies
from pref_voting.proportional_methods import stv_meek

from swapcheck.adapters import pref_voting

# Our rule, their method, and whether it takes equal ranks.
PEERS = {
    "schulze[strength=margins]": ("beat_path", True),
    "schulze[strength=margins,unranked=uncompared]": ("beat_path", True),
    "schulze": ("beat_path", True),
    "schulze[unranked=uncompared]": ("beat_path", True),
    "split-cycle": ("split_cycle", True),
    "split-cycle[unranked=uncompared]": ("split_cycle", True),
    "ranked-pairs": ("ranked_pairs", True),
    "ranked-pairs[unranked=uncompared]": ("ranked_pairs", True),
    "kemeny": ("kemeny_young", True),
    "black": ("blacks", False),
    "baldwin": ("baldwin_put", False),
    "nanson": ("weak_nanson", False),
    "nanson[average=kept]": ("strict_nanson", False),
}


@pytest.mark.long
@pytest.mark.parametrize("rule", PEERS)
def test_a_rule_agrees_with_pref_voting(rule, effort):
    """`--soak 40` makes it 2,000 elections."""
    rng, (name, takes_ties) = random.Random(rule), PEERS[rule]
    for _ in range(50 * effort):
        m = rng.randint(2, 6)
        lines, most, options = rng.randint(1, 9), rng.choice([1, 4, 30]), {}
        if takes_ties and rng.random() < 0.7:
            election = random_weak_election(rng, m, lines, max_count=most)
            profile = pref_voting.profile(election)
            if "uncompared" not in rule:
                profile.use_extended_strict_preference()
        else:
            election = random_election(rng, m, lines, max_count=most)
            rankings = [[*map(election.candidates.index, r)] for r, _ in election.ballots]
            profile = Profile(rankings, [n for _, n in election.ballots])
        if name == "beat_path" and "margins" not in rule:
            options["strength_function"] = profile.support
        if name == "ranked_pairs":  # their default tries every order of equal margins
            options["algorithm"] = "from_stacks"
        expected = {election.candidates[i] for i in getattr(theirs, name)(profile, **options)}
        assert winners(rule, election, 1).possible == expected, election


def test_their_profiles_are_elections():
    strict = Profile([[0, 1, 2], [2, 1, 0]], [3, 2], cmap=dict(enumerate("xyz")))
    assert winners("sntv", strict, 1) == Outcome(["x"])
    assert swapcheck.margin("sntv", strict, 1).upper == 1
    assert swapcheck.check("sntv", election=strict, k=1, properties="resolute").passed
    assert swapcheck.experiment("sntv", strict, k=1, trials=2).complete
    tied = ProfileWithTies([{"x": 1, "y": 1, "z": 5}, {"z": 2}], [3, 2])
    assert winners("schulze", tied, 2) == Outcome(["xy"])
    assert swapcheck.holds("schulze", tied, 2, properties="pareto")
    with pytest.raises(InputError, match="voters must be whole"):
        winners("schulze", ProfileWithTies([{"x": 1}], [0.5]), 1)


@pytest.mark.parametrize("library", ["pref_voting", "votekit"])
def test_there_and_back(library, effort):
    adapter, rng = pytest.importorskip(f"swapcheck.adapters.{library}"), random.Random(0)
    for _ in range(10 * effort):
        election = random_weak_election(rng, 4, 4, max_count=5)
        back = swapcheck.apply_changes(adapter.profile(election), [])
        assert back._as(election.kind)._sorted() == election._sorted()


@pytest.mark.long
def test_their_methods_are_rules():
    assert winners(theirs.split_cycle, Election.parse("a(bc) b(ac)"), 1) == Outcome("ab")
    assert winners(stv_meek, Election.parse("5:abc 4:cba"), 2) == Outcome(["ac"])
    with pytest.raises(Unsupported, match="fills one seat"):
        winners(theirs.borda, Election.parse("abc"), 2)
    with pytest.raises(Unsupported, match="only complete ballots"):
        winners(theirs.borda, Election.parse("a bc"), 1)
    bounds = {"k": 1, "cases": 30, "max_candidates": 4, "max_voters": 20}
    assert swapcheck.check(theirs.split_cycle, against="split-cycle", **bounds).passed
    found = swapcheck.witness(theirs.plurality, 1, property="condorcet-loser", m=3, max_voters=3)
    assert found.counterexample.size() == (3, 3)


@pytest.mark.long
def test_the_command_line_names_one(tmp_path):
    swapcheck.write_ballots(Election.parse("2:ab ba"), path := tmp_path / "e.blt", k=1)
    assert "Elected:\n  a" in cli("winners", path, "-r", "pref_voting.voting_methods:borda").stdout


def test_our_rules_are_methods():
    from pref_voting.axioms import condorcet_loser

    profile = Profile([[0, 1, 2], [1, 2, 0], [2, 1, 0]], [3, 2, 2], cmap=dict(enumerate("xyz")))
    assert pref_voting.method("sntv")(profile) == [0]
    assert pref_voting.method("sntv")(profile, curr_cands=[0, 2]) == [2]
    assert condorcet_loser.has_violation(profile, pref_voting.method("sntv"))
    assert not condorcet_loser.has_violation(profile, pref_voting.method("schulze"))
