"""What one case, or one climb, adds to a scan."""

from swapcheck._checking.scan import Scan, Shape
from swapcheck._confirming.assertion import Assertion, Finding
from swapcheck.properties.core.base import Breach, Concern, Passed
from swapcheck.properties.core.oracle import Oracle
from swapcheck.properties.generate.bounds import Case
from swapcheck.spec.errors import Unsupported


def tally_case(assertion: Assertion, oracle: Oracle, case: Case, scan: Scan) -> bool:
    """Examine one case, and say whether the step may go on."""
    skipped = oracle.skipped
    try:
        judgement = assertion.property.examine(oracle, *case)
    except Unsupported:
        judgement, oracle.skipped = Passed.VACUOUS, oracle.skipped + 1
    if not isinstance(judgement, Breach):
        _tally_passed(judgement, case, scan, whole=oracle.skipped == skipped)
        is_compared = (
            judgement is Passed.HOLDS and assertion.property.concern is Concern.CONFORMANCE
        )
        if is_compared and oracle.reference and oracle.asked()[case] != oracle.reference(*case):
            scan.ties += 1
        return True
    if "fault" in judgement.evidence:
        scan.note(judgement.evidence["fault"], case)
        scan.faulted += 1
        return False
    if breach := assertion.confirm(case):
        scan.held, scan.breach = scan.held + 1, Finding(case, breach)
        scan.shapes.add(Shape.of(case.election))
        return False
    scan.unsupported += 1  # suspected, and not confirmed
    return True


def _tally_passed(judgement: Passed, case: Case, scan: Scan, *, whole: bool) -> None:
    """`whole` says that none of its trials was skipped."""
    if judgement is Passed.HOLDS:
        scan.held += 1
    elif whole:
        scan.vacuous += 1
    if not whole:
        scan.unsupported += 1
    if whole or judgement is Passed.HOLDS:
        scan.shapes.add(Shape.of(case.election))


def tally_climb(oracle: Oracle, answered: set[Shape], scan: Scan) -> None:
    """A climb judges the elections on its way by what a swap could do, and counts as one case."""
    if answered:
        scan.held += 1
        scan.shapes |= answered
    if oracle.skipped:
        scan.unsupported += 1
