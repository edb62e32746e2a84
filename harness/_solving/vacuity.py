"""Whether a property that nothing breaks was ever put to the test."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from random import Random
from typing import Any

from swapcheck._loading.subjects import Subject
from swapcheck._solving.confirming import generated
from swapcheck._solving.methods import AUTO
from swapcheck._solving.question import SizeQuestion
from swapcheck._solving.search import SizeSearch
from swapcheck.properties.core.base import Passed, Property
from swapcheck.properties.core.clauses import Stated, clauses
from swapcheck.properties.core.declared import declare
from swapcheck.properties.generate.bounds import Case
from swapcheck.spec.errors import OutOfTime, Unsupported
from swapcheck.spec.time_limits import spend

_SAMPLES = 30
_ROUNDS = 5
UNTESTED = "None of these elections breaks it, but it is not known whether any meets its premise."


def is_vacuous(subject: Subject, question: SizeQuestion, method: str = AUTO) -> bool | None:
    """Whether no premise holds anywhere in the scope. None if that cannot be decided."""
    asserted = question.property
    if asserted.function is None or not any(map(question.fits, question.candidates)):
        return False  # it has no premise, or holds by counting
    if question.is_the_papers() and not question.bounds.unique:
        return False  # every election has a swap, and a winner
    with suppress(OutOfTime):
        if _is_tested_on_a_sample(subject, question):
            return False
    search = SizeSearch(subject, subject, replace(question, property=_untested(asserted)), method)
    search.any_size, search.polishes, search.tiniest_first = True, False, False
    # With an end to the voters, this is no harder than the search that has just finished.
    search.most_rounds = _ROUNDS if question.bounds.max_voters is None else None
    search.run()
    if search.interrupted:
        raise KeyboardInterrupt
    if search.best:
        return False
    return None if search.sizes().unsettled else True


def _is_tested_on_a_sample(subject: Subject, question: SizeQuestion) -> bool:
    assertion = question.assertion(subject)
    for case in _sample(subject, question):
        spend()
        with suppress(Unsupported):
            if assertion.property.examine(assertion.oracle(True), *case) is not Passed.VACUOUS:
                return True
    return False


def _sample(subject: Subject, question: SizeQuestion) -> Iterator[Case]:
    draw = Random(question.seed).randint
    for m in [m for m in question.candidates if question.fits(m)][:3]:
        bounds = replace(question.among(range(m, m + 1)).bounds, max_lines=4, max_count=5)
        for _ in range(_SAMPLES):
            case = generated(question.property, draw, bounds)
            if bounds.admits(case):
                yield case


def _untested(asserted: Property) -> Property:
    """The property that no premise of this one ever holds."""
    assert asserted.function and asserted.variation
    statement = asserted.function

    @declare(asserted.name, asserted.variation, prepare=asserted.prepare)
    def untested(*arguments: Any) -> Stated:
        for premise, _, _ in clauses(statement, *arguments):
            yield premise, False, "A premise holds."

    return replace(untested, built_in=asserted.built_in)
