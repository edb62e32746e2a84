"""Properties that once got a false or a slow verdict. The files are in tests/cases/properties."""

import math

import pytest
from support import ROOT, cli, cli_json

import swapcheck
from swapcheck import Election, InputError, change_property
from swapcheck._solving.clauses import ClauseMethod
from swapcheck._solving.vacuity import UNTESTED, is_vacuous
from swapcheck.spec.time_limits import within

from .cross_examination import plain
from .plain_truth import Status, Truth

CASES = ROOT / "tests/cases/properties"


def run(line, status):
    return cli_json(*line.split(), cwd=CASES, status=status)


def line_of(file, text):
    lines = enumerate((CASES / file).read_text().splitlines(), 1)
    return f"{file}, line {next(number for number, line in lines if text in line)}"


def require_witness(report, named, rule, *, unique=False):
    """The brute force, reading the same file, agrees that the reported trial breaks it."""
    file, name = named.split(":")
    source = (CASES / file).read_text().replace("from swapcheck import", "#")
    found = swapcheck.Counterexample.from_json(report["counterexample"])
    truth = Truth(f"{source}\nstated = {name}", rule, found.k, short=False, unique=unique)
    (trial,) = truth.compares.rebuilt(plain(found.election), found.k, False, found.evidence)
    assert truth.of_trial(trial) is Status.BROKEN
    return truth, found


@pytest.mark.parametrize(
    ("named", "options"),
    [
        ("clones.py:clones", ""),
        ("struck_loser.py:losers", ""),
        ("unchanged_ballots.py:sink", ""),
        ("unchanged_ballots.py:sink", "--unique"),
        ("unchanged_ballots.py:sink_result", ""),
    ],
)
def test_borda_is_not_proved_independent_of_losers_or_of_clones(named, options):
    report = run(f"prove k-borda -p {named} -k 1 -m 3 {options}", status=1)
    assert report["verdict"] == "violated"
    require_witness(report, named, "k-borda", unique=bool(options))


def test_each_lists_the_committees_that_lose():
    report = run("witness sntv -p each.py:condorcet -k 1 -m 3 --max-voters 7", status=0)
    assert (report["verdict"], report["minimal"]) == ("found", True)
    truth, found = require_witness(report, "each.py:condorcet", "sntv")
    assert truth.up_to([3], found.election.voters - 1) is Status.HOLDS


def test_a_tilde_is_bad_input_and_names_its_line():
    error = run("witness sntv -p tilde.py:loser -k 1 -m 3 --max-voters 5", status=2)["error"]
    assert line_of("tilde.py", "~winners") in error and "== 0" in error


def test_a_committee_of_the_wrong_size_is_bad_input_and_names_its_line():
    error = run("prove k-borda -p vacuous.py:strategyproof -k 2 -m 4", status=2)["error"]
    assert line_of("vacuous.py", "before.only") in error and "k = 2" in error


@pytest.mark.parametrize("command", ["prove", "witness"])
def test_a_premise_that_never_holds_is_vacuous(command):
    line = f"{command} k-borda -p vacuous.py:never -k 1 -m 3"
    assert run(line, status=3)["verdict"] == "vacuous"
    assert cli(*line.split(), cwd=CASES).stdout.startswith("vacuous")


@pytest.mark.parametrize("ask", [swapcheck.prove, swapcheck.witness])
def test_time_that_ends_before_a_premise_is_seen_to_hold_leaves_it_unknown(ask, monkeypatch):
    def with_no_time(*arguments):
        with within(0):
            return is_vacuous(*arguments)

    monkeypatch.setattr("swapcheck._solving.api.is_vacuous", with_no_time)
    result = ask("k-borda", k=1, m=3, property=f"{CASES}/vacuous.py:never", time_limit=math.inf)
    assert result.verdict == "unknown" and UNTESTED in result.notes


def test_a_tiny_witness_is_found_without_the_solver(monkeypatch):
    def started(*arguments, **options):
        pytest.fail("the solver was started")

    monkeypatch.setattr(ClauseMethod, "attempt", started)
    named = "slow_manipulation.py:spsd"
    result = swapcheck.witness("k-borda", 2, property=f"{CASES}/{named}", m=4, time_limit=math.inf)
    assert result.minimal and result.counterexample.size() == (4, 2)
    require_witness(result.to_json(), named, "k-borda")
    with pytest.raises(pytest.fail.Exception):  # so that is how a solver starts
        swapcheck.prove("k-borda", property="consistency", k=1, m=3)


def swap(ranking, c):
    yield ranking[::-1]


def reverse(ranking, c):
    yield ranking[::-1]


@pytest.mark.parametrize("change", [swap, reverse])
def test_the_level_is_about_the_function_given_whatever_its_name(change):
    assert swapcheck.prove("k-borda", level=1, k=2, m=4).verdict == "proved"
    proof = swapcheck.prove("k-borda", level=1, k=2, m=4, change=change)
    witness = swapcheck.witness("k-borda", 2, m=4, change=change)
    (checked,) = swapcheck.check("k-borda", level=1, k=2, change=change, cases=50).violations
    assert (proof.verdict, witness.verdict) == ("violated", "found")
    for result in (proof, witness, checked):
        evidence = result.counterexample.evidence
        (made,) = evidence["changes"]
        assert made["to"] == made["from"][::-1] and evidence["replaced"] == 2


@pytest.mark.parametrize("unordered", [set, frozenset])
def test_a_set_is_not_a_ranking(unordered):
    with pytest.raises(InputError, match="no order"):
        Election("abc", [(unordered("abc"), 1)])


@change_property("my-upward-monotonicity", "raise", many=True)
def upward(e, before, after, change, k):
    yield before.possible(change.candidate), after.possible(change.candidate)


def test_a_copy_of_a_built_in_paradox_is_absent_where_that_is():
    election = swapcheck.read_ballots(ROOT / "examples/village-hall.blt")
    asked = ["upward-monotonicity", upward]
    report = swapcheck.paradoxes(
        "stv-scottish", election.election, election.seats, properties=asked
    )
    assert [each.verdict for each in report.results] == ["absent", "absent"]


def test_committee_monotonicity_says_which_seats_it_compared():
    election, name = Election.parse("3:cadb 2:adbc 2:dacb"), "committee-monotonicity"
    (checked,) = swapcheck.check("bloc", properties=name, election=election, k=1).violations
    assert checked.scope.compared == "k = 1 compared with k = 2"
    (paradox,) = swapcheck.paradoxes("bloc", election, 1, properties=[name]).results
    assert paradox.verdict == "absent"


def test_the_level_under_removal_has_one_direction():
    """Taking a voter from the first election makes a tie, and only undoing that unseats anyone."""

    def violations(ballots, change):
        return swapcheck.check("sntv", level=0, k=1, change=change, election=ballots).violations

    assert not violations("2:ab 1:ba", "remove") and violations("1:ab 1:ba", "add")
    found = run("witness sntv -k 1 -m 2 --change remove", status=0)["counterexample"]
    assert [made["to"] for made in found["changes"]] == [None]
    assert (found["before"], len(found["after"])) == ([["a"], ["b"]], 1)
