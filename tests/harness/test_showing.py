"""Results in a terminal, a notebook and a paper; and one keyword for one thing."""

import inspect
import json
import re

import pytest
from support import ROOT, cli

import swapcheck
from swapcheck import Election, InputError

FILE = ROOT / "examples/village-hall.blt"
HOSTILE = Election(["<b>$x$", "a_&%", "c"], [(["<b>$x$", {"a_&%", "c"}], 2), (["c"], 1)])


def ballots():
    content = swapcheck.read_ballots(FILE)
    return content.election, content.seats


QUESTIONS = {
    "winners": lambda: swapcheck.winners("sntv", *ballots()),
    "margin": lambda: swapcheck.margin("sntv", *ballots()),
    "radius": lambda: swapcheck.radius("sntv", *ballots()),
    "paradoxes": lambda: swapcheck.paradoxes("sntv", *ballots()),
    "holds -p psc": lambda: swapcheck.holds("sntv", *ballots(), properties="psc"),
    "audit --samples 3": lambda: swapcheck.audit("sntv", FILE, samples=3),
}


@pytest.mark.parametrize("command", QUESTIONS)
def test_a_result_about_a_file_prints_as_its_command_does(command, monkeypatch):
    monkeypatch.setenv("COLUMNS", "100")
    result, (name, *options) = QUESTIONS[command](), command.split()
    printed = cli(name, FILE, "--rule", "sntv", *options).stdout
    with_and_without_title = printed.split(), printed.partition("\n")[2].split()
    assert str(result).split() in with_and_without_title
    assert "<table>" in result._repr_html_()


OTHERS = {
    "witness cc -k 2": lambda: swapcheck.witness("cc", 2),
    "prove sntv --level 1 -k 2 -m 4": lambda: swapcheck.prove("sntv", level=1, k=2, m=4),
    "check sntv -p pareto --cases 9": lambda: swapcheck.check("sntv", properties="pareto", cases=9),
    "experiment -r sntv -m 4 --trials 5": lambda: swapcheck.experiment(rule="sntv", m=4, trials=5),
    f"replay {ROOT}/examples/witnesses": lambda: swapcheck.replay(ROOT / "examples/witnesses"),
}


@pytest.mark.parametrize("command", OTHERS, ids=lambda command: command.split()[0])
def test_any_other_does_too(command, monkeypatch):
    monkeypatch.chdir(ROOT)
    result = OTHERS[command]()
    assert sorted(cli(*command.split()).stdout.split()) == sorted(str(result).split())
    assert "<table>" in result._repr_html_()


def test_every_public_result_is_shown():
    parts = {"Holding", "Paradox", "Vector"}  # of a result
    inputs = {"BallotFile", "Change", "Elected", "Profile", "Property", "Rule", "Wronged"}
    for name in set(swapcheck.__all__) - parts - inputs:
        value = getattr(swapcheck, name)
        if inspect.isclass(value) and not issubclass(value, Exception):
            assert hasattr(value, "_repr_html_"), name
            assert name == "Election" or value.__str__ is not object.__str__, name


def test_names_stay_text():
    found = swapcheck.check("schulze", properties="later-no-harm", election=HOSTILE, k=1)
    for value in (HOSTILE, swapcheck.winners("schulze", HOSTILE, 1), found):
        assert "<b>" not in value._repr_html_() and "tex2jax_ignore" in value._repr_html_()
    finding = swapcheck.Counterexample("r_1", "p", 1, HOSTILE)
    assert r"\textit{a\_\&\%} $\sim$ \textit{c}" in finding.to_latex()


def test_a_witness_is_typeset_as_the_command_typesets_it():
    printed = cli("witness", "cc", "-k", 2, "--format", "latex").stdout
    assert printed == swapcheck.witness("cc", 2).to_latex() + "\n"
    with pytest.raises(InputError, match="no counterexample"):
        swapcheck.prove("sntv", level=1, k=2, m=4).to_latex()


def test_an_atlas_is_shown_and_typeset(tmp_path):
    asked = {"properties": ["smith", "pareto"], "max_candidates": 3, "max_seats": 1, "effort": 0.1}
    atlas = swapcheck.atlas(rule=["k-borda", "nanson"], output=tmp_path, **asked)
    rows = [line for line in atlas.to_latex().splitlines() if "texttt" in line]
    assert re.fullmatch(
        r" *\\texttt\{k-borda\} & \$\\times\$ \(3, \d\).* & \$\\surd\$ \\\\", rows[0]
    )
    assert rows[1] == r"  \texttt{nanson} & $\surd$ & $\surd$ \\"
    assert "nanson" in str(atlas) and atlas._repr_html_().count("✓") == 4
    assert "up to 3 candidates, one seat" in (tmp_path / "atlas.md").read_text()


@pytest.mark.parametrize(
    ("usual", "others"),
    [
        ("k", ["seats", "sizes"]),
        ("m", ["candidates"]),
        ("rule", ["rules"]),
        ("properties", ["property"]),
    ],
)
def test_every_function_has_the_usual_keyword(usual, others):
    functions = filter(inspect.isfunction, (getattr(swapcheck, x) for x in swapcheck.__all__))
    taken = [inspect.signature(function).parameters for function in functions]
    with_another = [keywords for keywords in taken if keywords.keys() & others]
    assert with_another and all(usual in keywords for keywords in with_another)


def test_the_keywords_mean_the_same(tmp_path):
    asked = {"k": 1, "m": 3}
    assert swapcheck.prove("irv", properties=["smith"], **asked).property == "smith"
    with pytest.raises(InputError, match="one property"):
        swapcheck.prove("irv", properties=["smith"], property="psc", **asked)
    with pytest.raises(InputError, match="mean the same"):
        swapcheck.write_ballots(HOSTILE, tmp_path / "e.blt", k=1, seats=2)
    same = [
        swapcheck.experiment(trials=3, **x)
        for x in ({"rule": "sntv", "m": 4}, {"rules": "sntv", "candidates": 4})
    ]
    assert same[0] == same[1]


def test_an_order_needs_committees_that_grow():
    assert swapcheck.order("k-borda", Election.parse("abcd acbd")) == (("a",), ("b", "c"), ("d",))
    with pytest.raises(InputError, match="cc gives no order here: b is sure of one of 1 seats"):
        swapcheck.order("cc", Election.parse("2:abcd 2:cbad abdc cbda"))


@pytest.mark.long
def test_the_example_notebook_runs(tmp_path):
    nbclient, nbformat = pytest.importorskip("nbclient"), pytest.importorskip("nbformat")
    notebook = nbformat.read(ROOT / "examples/tour.ipynb", as_version=4)
    nbclient.NotebookClient(notebook, resources={"metadata": {"path": tmp_path}}).execute()
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    assert sum("<table>" in output.get("data", {}).get("text/html", "") for output in outputs) >= 6
    assert "begin{tabular}" in json.dumps(outputs)
