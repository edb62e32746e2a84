"""A rule's whole suite as pytest tests.

from swapcheck.testing import suite

test_counter = suite(elect, against="stv-scottish", properties=["psc"], archive="findings")
"""

import inspect
import warnings
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

import pytest

from swapcheck._archive.store import files_in, load
from swapcheck._checking.api import check
from swapcheck._checking.claims import held_to
from swapcheck._checking.job import Job
from swapcheck._checking.options import CheckOptions
from swapcheck._checking.results import Check
from swapcheck._checking.run import prepared
from swapcheck._loading.named_properties import PropertyLike
from swapcheck._loading.subjects import RuleLike, open_rule
from swapcheck._replay.api import replay_file
from swapcheck._reports.checks import failure_text
from swapcheck._reports.text import counterexample_text
from swapcheck.properties.core.base import Concern, Property
from swapcheck.spec.errors import InputError

__all__ = ["suite"]


def suite(
    rule: RuleLike,
    *,
    against: RuleLike | None = None,
    properties: Iterable[PropertyLike] | PropertyLike = (),
    level: int | None = None,
    archive: Path | str | None = None,
    cases: int = 500,
    seed: int | None = None,
    settings: Any = None,
    **options: Any,
) -> Callable[..., None]:
    """One test for each assertion and each archived finding. Bind it to a name that starts `test`.

    The assertions are those of `swapcheck.check`, which also gets `options`. Each runs under
    Hypothesis, with `settings` or the current profile, and then under the guided searches, for
    `cases` cases; 0 leaves it to Hypothesis alone. A relative `archive` lies beside the test file.
    """
    if unknown := sorted(options.keys() - inspect.signature(check).parameters.keys()):
        raise InputError(f"unknown option {unknown[0]!r}")
    given = [properties] if isinstance(properties, PropertyLike) else list(properties)
    folder = None if archive is None else Path(inspect.stack(0)[1].filename).parent / archive
    whole = CheckOptions(against=against, properties=given, level=level, archive=folder, **options)
    whole.validate()
    with open_rule(rule) as subject:
        asserted, files = _labelled(held_to(subject, whole)), _faults_in(folder, subject.name)

    @pytest.mark.parametrize("item", [*asserted, *files], ids=lambda item: Path(item).name)
    def test(item: str | Path, pytestconfig: pytest.Config) -> None:
        if isinstance(item, Path):
            _replay(item, rule)
            return
        chosen = _first_given(pytestconfig, "--swapcheck-seed", "--hypothesis-seed", default=seed)
        guided = _first_given(pytestconfig, "--swapcheck-cases", default=cases)
        one = replace(
            whole,
            against=against if asserted[item].concern is Concern.CONFORMANCE else None,
            properties=[asserted[item]],
            level=None,
            cases=guided or 1,
            seed=int(chosen) if str(chosen).isdecimal() else 0,
        )
        with prepared(rule, one, _guided if guided else _none_guided) as run:
            outcome = run.to_the_end({"seed": chosen, "settings": settings})
        _report(asserted[item].name, outcome)

    return test


def _labelled(asserted: list[Property]) -> dict[str, Property]:
    """Each under the name of its test. Levels all have one name, so several need more."""
    uses = Counter(each.name for each in asserted)
    labelled: dict[str, Property] = {}
    for each in asserted:
        label = each.name
        if uses[label] > 1 and each.level and each.level.bound is not None:
            label += f"-{each.level.bound}-{Path(each.level.change.name).name}"
        if label in labelled:  # such as two closures of one function
            label += f"-{len(labelled)}"
        labelled[label] = each
    return labelled


def _first_given(config: pytest.Config, *flags: str, default: Any) -> Any:
    values = (config.getoption(flag, None) for flag in flags)
    return next((value for value in values if value is not None), default)


def _faults_in(folder: Path | None, rule: str) -> list[Path]:
    if folder is None or not folder.exists():
        return []
    return [file for file in files_in(folder) if _is_for(file, rule)]


def _guided(job: Job) -> Job | None:
    """Hypothesis has had a whole test, and needs no part of the search."""
    return None if job.style == "hypothesis" else job


def _none_guided(job: Job) -> Job | None:
    return replace(job, searches=False) if job.asserted else None


def _report(name: str, outcome: Check) -> None:
    if outcome.interrupted:
        raise KeyboardInterrupt
    results = [result for result in outcome.results if result.property == name]
    if failures := [failure_text(result) for result in results if result.counterexample]:
        pytest.fail("\n\n".join(failures), pytrace=False)
    for finding in outcome.findings:
        if finding.short and finding.counterexample and finding.property == name:
            warnings.warn(f"{name} fails on short ballots:\n{failure_text(finding)}", stacklevel=1)
    if results[0].verdict == "error":
        pytest.fail(results[0].note, pytrace=False)
    if results[0].verdict == "vacuous":
        pytest.skip(f"vacuous: {results[0].note}")


def _is_for(file: Path, rule: str) -> bool:
    """A fault of this rule, wherever it was run from; a damaged file is kept so that it fails."""
    try:
        finding = load(file)
    except InputError:
        return True
    same = _bare(finding.rule) == _bare(rule)
    return same and bool(finding.found.get("asserted", True))


def _bare(rule: str) -> tuple[str, str]:
    where, _, name = rule.rpartition(":")
    return Path(where).name.removesuffix(".py").rpartition(".")[2], name


def _replay(file: Path, rule: RuleLike) -> None:
    result = replay_file(file, rule)
    if result.status == "reproduced" and result.counterexample:
        pytest.fail(f"{file} still fails:\n{counterexample_text(result.counterexample)}", False)
    if result.status == "error":
        pytest.fail(result.message, pytrace=False)
