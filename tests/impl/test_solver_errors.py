"""A solver that fails has refuted nothing."""

import json

import highspy
import numpy as np
import pytest
import z3

import swapcheck
from swapcheck import Election
from swapcheck._cli.app import app
from swapcheck._runtime.child import in_child
from swapcheck.impl.arrays.lp import SolverError, Unsolved, _say_once, minimise, proposal
from swapcheck.impl.smt.formula import Formula, count
from swapcheck.impl.smt.solver import Solver, Undecided
from swapcheck.spec.lookup import import_all

ONE, SQUARE = np.ones(1), np.ones((1, 1))
Status = highspy.HighsModelStatus


def test_only_an_infeasible_program_gives_none():
    assert minimise(ONE, SQUARE, 2 * ONE).x == [2]
    assert minimise(ONE, -SQUARE, ONE) is None
    between = np.array([[0.2], [0.8]])
    assert minimise(ONE, SQUARE, 0 * ONE, between, whole=ONE) is None
    with pytest.raises(Unsolved, match="Unbounded"):
        minimise(-ONE, SQUARE, ONE)
    with pytest.raises(SolverError, match="the rows"):
        minimise(ONE, 1e30 * SQUARE, ONE)


@pytest.mark.parametrize("status", ["kNotset", "kSolveError", "kUnknown", "kMemoryLimit"])
@pytest.mark.parametrize("whole", [None, ONE], ids=["real", "whole"])
def test_no_other_status_of_highs_is_an_answer(status, whole, monkeypatch):
    monkeypatch.setattr(highspy.Highs, "getModelStatus", lambda _: getattr(Status, status))
    with pytest.raises(Unsolved):
        minimise(ONE, SQUARE, ONE, whole=whole)


def test_a_search_goes_on_without_highs_and_says_so_once(monkeypatch, capsys):
    _say_once.cache_clear()
    monkeypatch.setattr(highspy.Highs, "run", lambda _: highspy.HighsStatus.kError)
    assert [proposal(ONE, SQUARE, ONE) for _ in range(2)] == [None, None]
    assert capsys.readouterr().err.count("HiGHS refused") == 1


def test_the_time_on_its_thread_counts_as_work(monkeypatch):
    monkeypatch.setattr("swapcheck.impl.arrays.lp.charge", (charged := []).append)
    minimise(ONE, SQUARE, ONE)
    assert len(charged) == 1 and charged[0] > 0


def test_a_forked_process_can_solve_too():
    minimise(ONE, SQUARE, ONE)
    assert in_child(lambda: minimise(ONE, SQUARE, 3 * ONE).x, 20) == [3]


def pigeons(holes):
    f = Formula()
    sits = [[f.boolean() for _ in range(holes)] for _ in range(holes + 1)]
    f.require(*map(f.any_of, sits), *(-f.at_least(count(hole), 2) for hole in zip(*sits)))
    return f


@pytest.fixture
def z3_gives_up(monkeypatch):
    calls = []
    monkeypatch.setattr(z3.Solver, "check", lambda _: calls.append(1) or z3.unknown)
    yield
    assert calls


@pytest.mark.parametrize("brief", [False, True])
def test_unknown_is_not_unsatisfiable(brief, z3_gives_up):
    with pytest.raises(Undecided):
        Solver(pigeons(3), brief=brief).satisfiable()


def test_an_error_of_z3_is_raised(monkeypatch):
    monkeypatch.setattr("swapcheck.impl.smt.cnf.Cnf.news", lambda _: ["p cnf 2 1\n1 x 0\n"])
    with pytest.raises(z3.Z3Exception):
        Solver(pigeons(3)).satisfiable()


@pytest.mark.long
@pytest.mark.parametrize(
    ("rule", "asked"),
    [("k-borda", {"level": 1}), ("k-borda", {"property": "consistency"})],
    ids=["score", "clauses"],
)
def test_nothing_is_proved_while_z3_gives_up(rule, asked, z3_gives_up):
    proof = swapcheck.prove(rule, k=2, m=4, method="z3", time_limit=1, **asked)
    assert proof.verdict == "unknown"


def test_a_question_that_cannot_do_without_an_answer_fails_loudly(z3_gives_up):
    with pytest.raises(Undecided, match="Z3, gave up"):
        swapcheck.prove("stv", level=1, k=2, m=4, method="z3")


@pytest.mark.long
@pytest.mark.parametrize("rule", ["k-copeland", "stv"])
def test_no_radius_is_overstated_while_z3_gives_up(rule, z3_gives_up):
    election = Election.parse("4:abc 1:bca")
    true = swapcheck.radius(rule, election, 1, method="exhaustive")
    assert swapcheck.radius(rule, election, 1, method="solver", time_limit=1).lower < true.lower


@pytest.mark.parametrize("name, value", [("timeout", 1), ("rlimit", 1), ("model", False)])
def test_a_users_global_settings_of_z3_are_not_ours(name, value):
    z3.set_param(name, value)
    try:
        assert not Solver(pigeons(7)).satisfiable()
        f = Formula()
        f.require(f.equal((x := f.integer()) + x, 8))
        assert (solver := Solver(f)).satisfiable() and solver.value(x) == 4
    finally:
        z3.reset_params()


def test_a_command_says_that_z3_gave_up_where_it_had_no_limit(monkeypatch, capsys):
    usual = Solver.__init__

    def hobbled(self, formula, **options):
        usual(self, formula, **options)
        if options.get("effort") is None:
            self._solver.set(rlimit=1)

    monkeypatch.setattr(Solver, "__init__", hobbled)
    import_all("swapcheck._cli.commands")
    words = ["witness", "stv", "--level", "2", "-k", "2", "--json"]
    # Not by CliRunner, which mixes the two streams under Click before 8.2.
    with pytest.raises(SystemExit) as ended:
        app(words)
    assert ended.value.code == 3
    assert "Z3, gave up" in json.loads(capsys.readouterr().out)["error"]
