"""The results of `check` as plain text."""

import textwrap

from swapcheck._checking.results import Check, PropertyResult
from swapcheck._reports.layout.document import Cell, Table, table_text
from swapcheck._reports.text import conditions_text, counted, counterexample_text, sizes_text
from swapcheck.spec.strict_ballots import SWAP


def check_text(check: Check) -> str:
    parts = [f"{check.rule}, seed {check.seed}", _table(check.results)]
    short = tuple(finding for finding in check.findings if finding.short)
    traits = tuple(finding for finding in check.findings if not finding.short)
    if short:
        parts += ["", "On short ballots, which only --truncated asserts:", _table(short)]
    if traits:
        parts += ["", "Findings, which describe the rule and do not fail it:", _table(traits)]
        if any(f.counterexample and not f._change for f in traits):
            parts.append("  Assert one with --property NAME to see its counterexample.")
    shown = [("Finding", level) for level in traits if level._change]
    shown += [("FAILS ON SHORT BALLOTS", finding) for finding in short]
    shown += [("Violated", result) for result in check.results]
    for kind, result in shown:
        if result.counterexample:
            parts += ["", f"{kind}: {_title(result)}", textwrap.indent(failure_text(result), "  ")]
    return "\n".join([*parts, "", _conclusion(check)])


def failure_text(result: PropertyResult) -> str:
    assert result.counterexample is not None
    lines = [
        counterexample_text(result.counterexample),
        result.note,
        f"found by: {result.counterexample.found.get('engine')}",
        f"reproduce: {result.command}",
    ]
    return "\n".join(filter(None, lines))


def _title(result: PropertyResult) -> str:
    if result._change is None:
        return result.property
    bound = "as claimed" if result.level is None else f"at most {result.level}"
    if result._change != SWAP:
        bound += f" under `{result.change}`"
    return f"level {bound}" + (f" for k = {result.k}" if result.k else "")


def _table(results: tuple[PropertyResult, ...]) -> str:
    rows = [
        [Cell(text, "words") for text in (_title(result), result.verdict, _details(result))]
        for result in results
    ]
    return table_text(Table((), rows))


def _details(result: PropertyResult) -> str:
    scope, found = result.scope, result.counterexample
    cases = "" if result.verdict == "proved" else counted(result.cases, "case")
    if scope and not found:
        extent = "some" if scope.sampled else "every election"
        parts = [f"{cases}: {extent} with {sizes_text(scope)}", conditions_text(scope)]
    else:
        parts = [cases, f"{result.skipped:,} skipped" if result.skipped else ""]
    if found and scope:
        parts.append(scope.compared)
    if found and result._change:
        parts.append(f"{result._change.once} replaces {found.evidence['replaced']}")
    sentences = [", ".join(filter(None, parts)), "" if found else result.note]
    return ". ".join(filter(None, sentences))


def _conclusion(check: Check) -> str:
    if check.violations:
        verdict = f"{counted(len(check.violations), 'violation')} found."
    elif check.passed:
        verdict = "No violation found."
        if thin := [_title(result) for result in check.results if result.thin]:
            verdict += f" But this run was too thin to mean anything for {', '.join(thin)}."
        elif any(result.verdict == "not-found" for result in check.results):
            verdict += " That is evidence, not proof."
    else:
        verdict = "Undecided: not every assertion was put to the test."
    if any(finding.short and finding.counterexample for finding in check.findings):
        verdict += " The rule fails on short ballots; --truncated makes that a violation."
    if check.interrupted:
        return f"{verdict} The search was interrupted."
    cut = " The search stopped on time; --cases or --time-limit gives it longer."
    return verdict + ("" if check.complete else cut)
