"""One rule against one axiom: by the solver on small elections, and by search on larger ones."""

import math
from collections.abc import Sequence
from dataclasses import replace

from swapcheck._archive.counterexample import Counterexample
from swapcheck._atlas.cells import AxiomCell
from swapcheck._atlas.effort import CASES, is_settled, rounds, solved
from swapcheck._checking.job import Job
from swapcheck._checking.options import CheckOptions
from swapcheck._checking.run import prepared
from swapcheck._loading.subjects import Subject
from swapcheck._solving.question import SizeQuestion
from swapcheck._solving.vacuity import is_vacuous
from swapcheck.properties.core.base import Property
from swapcheck.properties.generate.bounds import Bounds
from swapcheck.spec.time_limits import spend

MOST_CANDIDATES, MOST_SEATS = 5, 3
_SEARCHED_CANDIDATES, _SEARCHED_VOTERS = 8, 40
_HARDER = 16  # times the effort, since a cell has many small questions and few hard ones


def axiom_cells(
    subject: Subject, axiom: Property, seed: int, effort: float, known: Sequence[Counterexample]
) -> list[AxiomCell]:
    """For any number of voters, and for the divisible numbers."""
    whole = axiom_cell(subject, axiom, seed, effort, known, divisible=False)
    if not whole.counterexample and whole.proved_up_to == MOST_CANDIDATES:
        return [whole, replace(whole, divisible=True, cases=0)]
    return [whole, axiom_cell(subject, axiom, seed, effort, known, divisible=True)]


def axiom_cell(
    subject: Subject,
    axiom: Property,
    seed: int,
    effort: float,
    known: Sequence[Counterexample],
    *,
    divisible: bool,
) -> AxiomCell:
    cell = AxiomCell(
        rule=subject.name, axiom=axiom.name, verdict="vacuous", cases=0, divisible=divisible
    )
    if subject.rule and subject.rule.reads_totals:
        cell = _by_solver(subject, axiom, cell, seed, effort)
    if not cell.counterexample:
        cell = _by_search(subject, axiom, cell, seed, effort, known)
    if found := cell.counterexample:
        claim = (
            {"minimal": f"candidates, then voters, with k ≤ {MOST_SEATS}"} if cell.minimal else {}
        )
        trait = replace(found, found={**found.found, **claim, "asserted": False})
        return replace(cell, verdict="violated", counterexample=trait)
    if cell.proved_up_to != MOST_CANDIDATES:
        return cell
    questions = (_question(axiom, cell, k, seed) for k in range(1, MOST_SEATS + 1))
    if cell.verdict == "vacuous" and all(is_vacuous(subject, each) for each in questions):
        return cell
    return replace(cell, verdict="proved")


def _question(axiom: Property, cell: AxiomCell, k: int, seed: int) -> SizeQuestion:
    bounds = Bounds(k=k, max_candidates=MOST_CANDIDATES, divisible=cell.divisible)
    return SizeQuestion(axiom, axiom.within(bounds), seed)


def _by_solver(
    subject: Subject, axiom: Property, cell: AxiomCell, seed: int, effort: float
) -> AxiomCell:
    settled = True
    for m in range(1, MOST_CANDIDATES + 1):
        best: Counterexample | None = None
        for k in range(1, min(m, MOST_SEATS) + 1):
            question = _question(axiom, cell, k, seed)
            search = solved(subject, question, range(m, m + 1), rounds(_HARDER * effort), best)
            best, settled = search.best, settled and is_settled(search)
        if best:
            return replace(cell, counterexample=best, minimal=settled)
        if not settled:
            break
        cell = replace(cell, proved_up_to=m)
    return cell


def _by_search(
    subject: Subject,
    axiom: Property,
    cell: AxiomCell,
    seed: int,
    effort: float,
    known: Sequence[Counterexample],
) -> AxiomCell:
    def chosen(job: Job) -> Job | None:
        if job.beyond or job.style in ("hypothesis", "fresh"):
            return None
        searches = job.property is axiom
        return replace(job, bounds=replace(job.bounds, divisible=cell.divisible), searches=searches)

    options = CheckOptions(
        properties=[axiom],
        max_candidates=_SEARCHED_CANDIDATES,
        max_voters=_SEARCHED_VOTERS,
        cases=math.ceil(CASES * effort),
        seed=seed,
    )
    with prepared(subject, options, chosen) as run:
        run.earlier = sorted(known, key=lambda found: (found.size(), found.k, found.election.lines))
        outcome = run.to_the_end()
    if outcome.interrupted:
        raise KeyboardInterrupt
    spend()
    result = outcome.results[-1]
    return replace(
        cell, verdict=result.verdict, cases=result.cases, counterexample=result.counterexample
    )
