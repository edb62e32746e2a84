"""A rule's whole suite as pytest tests.

from swapcheck.testing import suite

test_counter = suite(elect, against="stv-scottish", properties=["psc"], archive="findings")
"""

import inspect
import warnings
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

import pytest

from swapcheck._archive.store import files_in, load
from swapcheck._checking.api import check
from swapcheck._checking.plan import Job, claims
from swapcheck._checking.results import Check
from swapcheck._checking.run import CheckOptions, prepared
from swapcheck._loading.named_properties import PropertyLike, load_property, origin_of
from swapcheck._loading.subjects import RuleLike, open_rule
from swapcheck._replay.api import replay_file
from swapcheck._reports.checks import failure_text
from swapcheck._reports.text import counterexample_text
from swapcheck.properties.correctness.validity import VALID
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
    given = [properties] if isinstance(properties, PropertyLike) else list(properties)
    given += ["conformance"] * (against is not None) + ["level"] * (level is not None)
    if unknown := sorted(options.keys() - inspect.signature(check).parameters.keys()):
        raise InputError(f"unknown option {unknown[0]!r}")
    with open_rule(rule) as subject:
        rule_name, given = (
            subject.name,
            given or [*claims(subject, options.get("truncated", False))],
        )
    named = {found.name: origin_of(found.name) for found in map(load_property, [VALID, *given])}
    folder = None if archive is None else Path(inspect.stack(0)[1].filename).parent / archive
    files = (
        [f for f in files_in(folder) if _is_for(f, rule_name)] if folder and folder.exists() else []
    )

    @pytest.mark.parametrize("item", [*named, *files], ids=lambda item: Path(item).name)
    def test(item: str | Path, pytestconfig: pytest.Config) -> None:
        if isinstance(item, Path):
            _replay(item, rule)
            return
        flags = (
            pytestconfig.getoption(f"--{tool}-seed", None) for tool in ("swapcheck", "hypothesis")
        )
        chosen = next((x for x in (*flags, seed) if x is not None), None)
        guided = pytestconfig.getoption("--swapcheck-cases", None)
        guided = cases if guided is None else guided
        asked = CheckOptions(
            against=against if item == "conformance" else None,
            properties=[named[item]],
            level=level if item == "level" else None,
            archive=folder,
            cases=guided or 1,
            seed=int(chosen) if str(chosen).isdecimal() and chosen is not None else 0,
            **options,
        )
        with prepared(rule, asked, _guided if guided else _none_guided) as run:
            outcome = run.to_the_end({"seed": chosen, "settings": settings})
        _report(item, outcome)

    return test


def _guided(job: Job) -> Job | None:
    """Hypothesis has had a whole test, and needs no share of the search."""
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
