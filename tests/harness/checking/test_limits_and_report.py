"""`check` fails fast, always reports, and its report fits a screen."""

import json
import re
import shlex
import sys
from math import factorial
from xml.etree import ElementTree

import counters
import pytest
from support import ROOT, cli, cli_json, long

from swapcheck import Election, check
from swapcheck._checking.costs import CallCosts, DearCalls
from swapcheck._checking.watchdog import Watchdog
from swapcheck._loading.subjects import Subject
from swapcheck._reports.checks import check_text
from swapcheck._reports.junit import check_junit
from swapcheck.impl.arrays.lazy_jit import Workload, compiling
from swapcheck.properties.generate.bounds import Case
from swapcheck.spec import time_limits
from swapcheck.spec.election import letters
from swapcheck.spec.time_limits import charge

WRONG = ("check", f"{ROOT}/examples/wrong_borda.py:elect", "--against", "k-borda", "--no-fits")


@pytest.mark.parametrize(
    ("source", "cause"),
    [("import no_such_package", "no_such_package"), ("print('usage')", "usage")],
)
def test_a_program_that_cannot_start_fails_at_once_and_archives_nothing(source, cause, tmp_path):
    program = "cmd:" + shlex.join([sys.executable, "-Sc", source])
    report = check(program, against="sntv", archive=tmp_path).to_json()
    validity, conformance = report["results"]
    assert (validity["verdict"], validity["cases"]) == ("violated", 1)
    assert (conformance["verdict"], conformance["cases"]) == ("error", 0)
    assert all(re.search(f"cannot start.*{cause}", each["note"]) for each in report["results"])
    assert not list(tmp_path.iterdir())


def test_a_program_that_cannot_start_exits_as_any_crash_does():
    done = cli("check", "cmd:echo usage", "--against", "sntv")
    assert done.returncode == 1 and "The rule cannot start" in done.stdout


def test_a_rule_that_always_crashes_is_given_up_at_once():
    outcome = check(lambda e, k: 1 / 0, against="sntv")
    assert outcome.violations and outcome.complete


def test_a_violation_is_shown_before_the_run_goes_on():
    events = []
    options = {"against": "k-borda", "cases": 20, "max_candidates": 4, "fits": False}
    outcome = check(counters.worst, on_violation=events.append, progress=events.append, **options)
    [shown] = [event for event in events if not isinstance(event, str)]
    assert shown.counterexample == outcome.violations[0].counterexample
    assert any("searched" in str(event) for event in events[events.index(shown) :])


def test_the_command_shows_it_once_and_keeps_it_out_of_the_json():
    assert cli(*WRONG, "--cases", 10).stdout.count("Violated: conformance") == 1
    done = cli(*WRONG, "--cases", 10, "--json")
    assert "Violated: conformance" in done.stderr
    assert json.loads(done.stdout)["results"][-1]["nearest"] is None


def test_a_limit_that_passes_just_after_a_violation_ends_in_a_report():
    def run_out_of_time(violation):
        deadline = time_limits._deadline.get()
        deadline.wall = deadline.look = 0

    outcome = check(counters.worst, against="cc", time_limit=600, on_violation=run_out_of_time)
    assert outcome.violations[0].counterexample.evidence["scores"] and not outcome.complete


def test_a_limit_that_passes_while_the_rule_loads_ends_in_a_report(tmp_path):
    (tmp_path / "slow.py").write_text("import time\ntime.sleep(600)\n")
    line = ("check", "slow.py:elect", "--against", "sntv", "--time-limit", 0.2)
    report = cli_json(*line, cwd=tmp_path, status=3)
    assert [result["verdict"] for result in report["results"]] == ["vacuous", "vacuous"]


def everyone_ties(m):
    return Election(letters(m), [(letters(m), 1)])


def test_dear_calls_get_only_a_part_of_the_time():
    dear = DearCalls(CallCosts())
    dear._costs.timed(lambda e, k: None)(everyone_ties(2), 1)
    dear.timed(lambda e, k: charge(1))(everyone_ties(9), 1)
    assert dear.must_wait(everyone_ties(10)) and not dear.must_wait(everyone_ties(8))
    charge(10)
    assert not dear.must_wait(everyone_ties(10))


@pytest.mark.parametrize(("seconds", "is_slow"), [(factorial, True), (lambda m: 2_000, False)])
def test_time_that_multiplies_with_each_candidate_is_no_hang(seconds, is_slow):
    subject = Subject("pretend", None)
    subject.winners = lambda election, k: charge(seconds(len(election.candidates)) / 1_000)
    assert Watchdog(subject, 5).is_only_slow(Case(everyone_ties(12), 1)) == is_slow


@pytest.mark.long
def test_a_counter_that_is_exponential_on_ties_passes_on_many_cases():
    outcome = check(f"{ROOT}/tests/cases/rules/naive.py:stv", against="stv-gregory", cases=400)
    assert outcome.passed and outcome.results[-1].cases >= 1_000


def test_a_loaded_kernel_of_stv_is_used_under_a_short_limit(monkeypatch):
    from swapcheck.impl.rules import stv

    monkeypatch.setattr(stv, "_workload", Workload())
    with compiling(False):
        stv._effects(stv.Ballots.of(Election.parse("2:abc bca")), 1)
        assert stv._workload.repays_compiling(0)


def test_a_pass_has_a_line_for_each_property_and_scopes_only_if_asked():
    outcome = check("k-borda", cases=10, max_candidates=4)
    text = check_text(outcome)
    assert len(text.splitlines()) <= len(outcome.results) + 4 and "candidates and" not in text
    assert check_text(outcome, verbose=True).count("candidates and") > len(outcome.results)


def test_violations_come_first():
    outcome = check("sntv", properties=["anonymity", "condorcet-loser"], cases=100, k=1)
    text = check_text(outcome)
    assert text.startswith("Violated: condorcet-loser")
    assert text.rindex("condorcet-loser") < text.index("anonymity")


@pytest.mark.parametrize("name", [long("monroe"), long("stv")])
def test_a_default_run_of_a_slow_built_in_rule_is_not_thin(name):
    assert [result.property for result in check(name).results if result.thin] == []


def test_a_property_of_one_seat_wastes_no_case_on_more():
    result = check("sntv", properties="independence-of-clones", cases=30).results[-1]
    assert result.k == 1 and result.verdict == "violated"
    assert check("sntv", properties="independence-of-clones", k=2, cases=30).results[-1].k == 2


def test_junit(tmp_path):
    done = cli(*WRONG, "--cases", 10, "--junit", tmp_path / "out.xml")
    [suite] = ElementTree.parse(tmp_path / "out.xml").getroot()
    assert done.returncode == 1 and (suite.get("tests"), suite.get("failures")) == ("2", "1")
    assert "reproduce: swapcheck" in suite.find("testcase[@name='conformance']/failure").text
    assert cli(*WRONG, "--junit", tmp_path).returncode == 2


def test_a_users_text_stays_text_in_junit():
    def elect(election, k):
        raise ValueError("</failure> & \x00\x1b\udc80")

    root = ElementTree.fromstring(check_junit(check(elect, election="a", k=1)).encode())
    assert "</failure> & \ufffd" in root.find(".//failure").get("message")
