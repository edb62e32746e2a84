"""Equal ranks in each format, and when they are kept."""

import random

import pytest
from support import cli, cli_json, random_weak_election

from swapcheck import Election, InputError, read_ballots, write_ballots

TIED = Election.parse("2:(ab)cd c(ad) dcba")
HEADER = "# DATA TYPE: toi\n# NUMBER ALTERNATIVES: 4\n# NUMBER VOTERS: 4\n"
HEADER += "".join(f"# ALTERNATIVE NAME {i}: {c}\n" for i, c in enumerate("abcd", 1))
FILES = {
    "e.blt": '4 1\n2 1=2 3 4 0\n1 3 1=4 0\n1 4 3 2 1 0\n0\n"a"\n"b"\n"c"\n"d"\n"T"\n',
    "e.toi": HEADER + "2: {1,2},3,4\n1: 3,{1,4}\n1: 4,3,2,1\n",
    "dense.csv": "a,b,c,d\n1,1,2,3\n1,1,2,3\n2,No opinion,1,2\n4,3,2,1\n",
    "competition.csv": "a,b,c,d\n1,1,3,4\n1,1,3,4\n2,,1,2\n4,3,2,1\n",
    "ranks.csv": "Rank 1,Rank 2,Rank 3,Rank 4\na=b,c,d,\nb=a,c,d,\nc,a=d,,\nd,c,b,a\n",
    "cells.csv": "Ranking\na=b>c>d\na=b>c>d\nc>a=d\nd>c>b>a\n",
}


def written(folder, name, text=None):
    (folder / name).write_text(text or FILES[name])
    return folder / name


@pytest.mark.parametrize("name", FILES)
def test_each_format_gives_the_same_ballots(name, tmp_path):
    path = written(tmp_path, name)
    for way in ("keep", "auto"):
        content = read_ballots(path, equal_ranks=way)
        assert content.election == TIED and content.irregular == {}
        assert "Equal ranks were kept, on 3 of the 4 ballots." in content.to_json()["notes"]
    with pytest.raises(InputError, match="--equal-ranks keep"):
        read_ballots(path)
    assert read_ballots(path, equal_ranks="truncate").election.ballots[0] == ((), 2)


@pytest.mark.parametrize("suffix", ["blt", "toi", "json"])
def test_what_is_written_is_read_back(suffix, tmp_path, effort):
    rng, path = random.Random(suffix), tmp_path / f"e.{suffix}"
    for _ in range(30 * effort):
        election = random_weak_election(rng, rng.randint(2, 6), rng.randint(1, 6), max_count=4)
        write_ballots(election, path, k=1)
        read = read_ballots(path, equal_ranks="keep").election
        assert read._as(election.kind)._sorted() == election._sorted()
        assert suffix != "json" or read_ballots(path).election == election


def test_preflib_gets_the_type_that_fits(tmp_path):
    assert write_ballots(Election.parse("(ab)c cab"), tmp_path / "e.toc") == ()
    assert "1: {1,2},3" in (tmp_path / "e.toc").read_text()
    with pytest.raises(InputError, match=r"without equal ranks; write \.toc"):
        write_ballots(Election.parse("(ab)c"), tmp_path / "e.soc")
    with pytest.raises(InputError, match=r"write \.toi"):
        write_ballots(TIED, tmp_path / "e.toc")


def test_a_command_keeps_them_just_if_its_rule_can_count_them(tmp_path):
    path = written(tmp_path, "e.blt")
    for rule in ("schulze", "irv[equal=split]", "k-copeland[unranked=uncompared]"):
        assert cli_json("winners", path, "--rule", rule)["irregular"] == {}
    (tmp_path / "mine.py").write_text("def elect(e, k):\n    return sorted(e.lines[0][0][0])[:k]\n")
    for rule in ("irv", "stv-scottish", f"{tmp_path}/mine.py:elect"):
        assert "--equal-ranks truncate" in cli_json("winners", path, "-r", rule, status=2)["error"]
    assert cli_json("winners", path, "-r", rule, "--equal-ranks", "keep")["committees"] == [["a"]]
    refused = cli("winners", path, "--rule", "irv", "--equal-ranks", "keep")
    assert refused.returncode == 2 and "irv[equal=split]" in refused.stderr
    assert cli("winners", path, "--rule", "schulze", "--equal-ranks", "refuse").returncode == 2


def test_those_tied_last_are_unranked_unless_the_rule_tells_them_apart(tmp_path):
    path = written(tmp_path, "e.toc", HEADER + "3: 1,{2,3,4}\n1: 2,1,3,4\n")
    usual = cli_json("winners", path, "--rule", "schulze", "-k", 1)
    assert (usual["irregular"], usual["committees"]) == ({"tied-last": 3}, [["a"]])
    apart = cli_json("winners", path, "--rule", "schulze[unranked=uncompared]", "-k", 1)
    assert (apart["irregular"], apart["committees"]) == ({}, [["a"]])


def test_the_other_options_still_apply(tmp_path):
    path = written(tmp_path, "e.blt")
    assert read_ballots(path, equal_ranks="keep", exclude="b").election == TIED.without("b")
    joined = read_ballots(path, equal_ranks="keep", aliases={"d": "c"}).election
    assert joined.lines[0] == Election.parse("2:(ab)c").lines[0]
    assert read_ballots(path, equal_ranks="keep", overvotes="skip").election.kind.is_ranking


@pytest.mark.parametrize(
    ("ballot", "cause"),
    [
        ('{"ranking": [["a", "z"]]}', "'z', who is not a candidate"),
        ('{"ranking": [["a", ["b"]]]}', "neither a name nor a list"),
        ('{"ranking": [["a", "b"]], "count": 0}', "whole count"),
        ('{"ranking": [["a", "b"], 5]}', "ballot 1"),
    ],
)
def test_bad_json_is_named(ballot, cause, tmp_path):
    path = written(tmp_path, "e.json", f'{{"candidates": ["a", "b"], "ballots": [{ballot}]}}')
    with pytest.raises(InputError, match=cause):
        read_ballots(path)
