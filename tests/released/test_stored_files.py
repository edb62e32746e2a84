"""What users stored with a release opens whole, and a stored run resumes without redoing work."""

import json
import re
import shutil
from pathlib import Path

import pytest
from support import cli, cli_json

import swapcheck

EXPERIMENT = {"rules": ["sntv", "cc"], "cultures": "impartial", "trials": 100}
ATLAS = {"514432e": {}, "e9b21f0": {"properties": ["consistency", "fixed-majority"]}}


@pytest.fixture(params=["514432e", "e9b21f0"])
def stored(request, tmp_path):
    """A copy of a release's folder."""
    return Path(shutil.copytree(Path(__file__).parent / request.param, tmp_path / request.param))


def only(release):
    return pytest.mark.parametrize("stored", [release], indirect=True)


def read(path):
    return json.loads(path.read_text())


def written(folder):
    """A file that is written again has a new inode, even if its content is the same."""
    return {path.name: (path.stat().st_ino, path.read_bytes()) for path in folder.iterdir()}


def test_counterexamples_open_whole_and_replay(stored):
    folders = [stored / "findings", stored / "atlas-run/counterexamples"]
    replays = swapcheck.replay(*folders)
    assert [replay.status for replay in replays] == ["reproduced"] * 8
    for replay in replays:
        assert read(replay.file).items() <= replay.counterexample.to_json().items()
    # Only 514432e stored faults of a user's rule, which is still wrong.
    assert cli("replay", folders[0]).returncode == {"514432e": 1, "e9b21f0": 0}[stored.name]
    assert cli("replay", folders[1]).returncode == 0


def test_an_election_opens_whole(stored):
    content, raw = swapcheck.read_ballots(stored / "election.json"), read(stored / "election.json")
    assert (content.title, content.seats) == (raw["title"], raw["seats"])
    assert list(content.election.candidates) == raw["candidates"]
    assert dict(content.election.ballots) == {
        tuple(line["ranking"]): line["count"] for line in raw["ballots"]
    }


@only("514432e")
def test_a_certificate_applies(stored):
    certificate = read(stored / "radius.json")
    done = cli("convert", "election.json", "after.json", "--apply", "radius.json", cwd=stored)
    assert done.returncode == 0, done.stderr
    after = cli_json("winners", "after.json", "-r", certificate["rule"], cwd=stored)
    assert after["committees"] == certificate["after"] != certificate["before"]


@only("e9b21f0")
@pytest.mark.parametrize("claim", ["margin", "radius", "absent"])
def test_a_proof_verifies_against_its_own_ballots_only(stored, claim):
    proof = f"{claim}-proof.json"
    answer = cli_json("verify", proof, "election.json", cwd=stored)
    assert answer["valid"] and answer["claim"] == claim
    for key in ("rule", "k", "lower", "upper"):
        assert answer.get(key) == read(stored / proof).get(key)
    other = read(stored / "election.json")
    other["ballots"][0]["count"] += 1
    (stored / "other.json").write_text(json.dumps(other))
    assert not cli_json("verify", proof, "other.json", cwd=stored, status=1)["valid"]


@only("e9b21f0")
def test_an_audit_of_a_folder_resumes_without_auditing(stored):
    folder = stored / "audit-run"
    tasks, index = written(folder / "tasks"), (folder / "index.html").read_text()
    pages = {page: page.read_text() for page in (folder / "pages").iterdir()}
    shutil.rmtree(folder / "pages")
    (folder / "index.html").unlink()
    command = "audit wards --rule stv-scottish --samples 10 --output audit-run"
    done = cli(*command.split(), cwd=stored)
    assert done.returncode == 0, done.stderr
    assert written(folder / "tasks") == tasks
    assert {page: page.read_text() for page in (folder / "pages").iterdir()} == pages
    assert cells_of((folder / "index.html").read_text()) == cells_of(index) != []


def cells_of(page):
    return re.findall(r"<td.*?</td>", page, re.S)


def test_an_experiment_resumes_without_running_a_trial(stored):
    folder, blocks_run = stored / "experiment-run", []
    tasks, table = written(folder / "tasks"), (folder / "results.csv").read_text()
    result = swapcheck.experiment(**EXPERIMENT, output=folder, progress=blocks_run.append)
    assert blocks_run == [] and written(folder / "tasks") == tasks
    assert read(stored / "experiment.json").items() <= result.to_json().items()
    assert (folder / "results.csv").read_text() == table


def test_a_released_experiment_can_be_extended_but_not_mixed(stored):
    folder = stored / "experiment-run"
    wider = {**EXPERIMENT, "rules": ["sntv", "cc", "bloc"]}
    assert swapcheck.experiment(**wider, output=folder) == swapcheck.experiment(**wider)
    with pytest.raises(swapcheck.InputError, match="seed is 0, not 1"):
        swapcheck.experiment(**EXPERIMENT, output=folder, seed=1)


def test_trials_come_out_as_they_were_stored(stored):
    """If the trials change on purpose, raise `_REVISION`, so that old ones are not mixed in."""
    fresh = swapcheck.experiment(**EXPERIMENT).to_json()
    assert fresh["results"] == read(stored / "experiment.json")["results"]


def test_an_atlas_resumes_without_searching(stored):
    folder, tasks_run = stored / "atlas-run", []
    before = [written(folder / part) for part in ("tasks", "counterexamples")]
    asked = {"rules": ["sntv"], "sizes": [2], "effort": 0.3, **ATLAS[stored.name]}
    atlas = swapcheck.atlas(**asked, output=folder, progress=tasks_run.append)
    assert tasks_run == [] and atlas.missing == 0
    assert [written(folder / part) for part in ("tasks", "counterexamples")] == before
    cells = [cell for task in (folder / "tasks").iterdir() for cell in read(task)["result"]]
    tables = (atlas.levels, atlas.axioms, atlas.replacement_levels, atlas.divisible_axioms)
    resumed = [cell.to_json() | {"file": None} for table in tables for cell in table]
    assert len(resumed) == len(cells)
    assert all(any(cell.items() <= other.items() for other in resumed) for cell in cells)
