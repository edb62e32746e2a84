"""The results of `check` as JUnit XML, which CI services display."""

import re
from collections import Counter
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from swapcheck._checking.results import Check, PropertyResult
from swapcheck._reports.checks import failure_text, scope_text, title

# XML 1.0 cannot hold these, even escaped.
_ILLEGAL = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")
_TAGS = {"violated": "failure", "error": "error", "vacuous": "skipped"}


def check_junit(check: Check) -> str:
    """A test for each assertion. A finding fails nothing, so one that was met is a skipped test."""
    root, names = Element("testsuites"), Counter[str]()
    suite = SubElement(root, "testsuite", name=f"swapcheck check {check.rule}")
    SubElement(SubElement(suite, "properties"), "property", name="seed", value=str(check.seed))

    def test(name: str) -> Element:
        names[name] += 1  # a rule may fail validity in several ways
        numbered = name if names[name] == 1 else f"{name} ({names[name]})"
        return SubElement(suite, "testcase", classname=check.rule, name=numbered)

    for result in check.results:
        _describe(test(title(result)), result, _TAGS.get(result.verdict))
    for finding in check.findings:
        if finding.counterexample:
            where = f" on {finding.beyond}" if finding.beyond else ""
            _describe(test(f"finding: {title(finding)}{where}"), finding, "skipped")
    if check.interrupted:
        SubElement(test("the whole run"), "error", message="The search was interrupted.")
    totals = {"tests": "", "failures": "/failure", "errors": "/error", "skipped": "/skipped"}
    for total, path in totals.items():
        for element in (root, suite):
            element.set(total, str(len(suite.findall(f"testcase{path}"))))
    indent(root)
    text = _ILLEGAL.sub("\ufffd", tostring(root, encoding="unicode"))
    return f'<?xml version="1.0" encoding="utf-8"?>\n{text}\n'


def _describe(test: Element, result: PropertyResult, tag: str | None) -> None:
    found = result.counterexample
    if tag:
        outcome = SubElement(test, tag, message=found.message if found else result.note)
        outcome.text = failure_text(result) if found else None
    SubElement(test, "system-out").text = f"{result.verdict}: {scope_text(result)}"
