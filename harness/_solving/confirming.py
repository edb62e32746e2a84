"""From a proposal to a counterexample that the specification has confirmed."""

from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from random import Random

from swapcheck._archive.counterexample import Counterexample
from swapcheck._confirming.level import below_level, search_level
from swapcheck._loading.subjects import Subject
from swapcheck._solving.question import Proposal, SizeQuestion
from swapcheck._symbolic.swap import Swap
from swapcheck.properties.generate.bounds import Bounds, Case
from swapcheck.properties.generate.generators import draw_case, made_divisible
from swapcheck.properties.search.level_search import draw_mirrored
from swapcheck.properties.search.lp_ballot_counts import solve_ballot_counts
from swapcheck.spec.changes import Change
from swapcheck.spec.election import Election
from swapcheck.spec.errors import Unsupported
from swapcheck.spec.outcome import Outcome

_CASES_A_CLIMB = 30


def confirmed(
    subject: Subject, question: SizeQuestion, proposal: Swap | Proposal, method: str
) -> Counterexample | None:
    """None unless it answers the question. Ballots are sorted where that does no harm."""
    election, trial = proposal.election, proposal.trial
    tidy = Election(election.candidates, sorted(election.merged().ballots))
    for each in [election] if "part" in trial else [tidy, election]:
        with suppress(Unsupported):
            found = question.assertion(subject).replayed(
                Case(each, question.k), trial, method=method
            )
            if found:
                return found
    return None


def sampled(
    subject: Subject, question: SizeQuestion, m: int, max_voters: int | None, steps: int, turn: int
) -> Counterexample | None:
    """A witness among generated elections, for a question that no climb is made for."""
    bounds = Bounds(
        min_candidates=m,
        max_candidates=m,
        max_lines=8,
        max_count=30,
        max_voters=max_voters,
        k=question.k,
        truncated=question.truncated,
        domain=question.domain,
        divisible=question.divisible,
    )
    assertion, draw = question.assertion(subject), Random(f"{question.seed}/{turn}").randint

    def proposals() -> Iterator[Case]:
        for _ in range(steps):
            case, prepare = draw_case(draw, bounds), assertion.property.prepare
            if prepare and draw(0, 1):
                case = Case(prepare(draw, *case), case.k)
            elif question.level and draw(0, 1):
                case = draw_mirrored(assertion.oracle(False), draw, bounds, case.k) or case
            yield made_divisible(draw, case) if question.divisible else case

    suspects = filter(assertion.suspects, filter(bounds.admits, proposals()))
    return assertion.find(suspects, bounds, method="search")


def climbed(
    subject: Subject,
    question: SizeQuestion,
    m: int,
    max_voters: int | None,
    climbs: int,
    turn: int,
) -> Counterexample | None:
    """A witness from local search, which bounds the size from above."""
    if not question.is_the_papers():
        return sampled(subject, question, m, max_voters, _CASES_A_CLIMB * climbs, turn)
    searched = _WithoutTies(subject) if question.unique else subject
    assertion, seed = (
        below_level(searched, question.level, question.domain),
        question.seed * 1000 + turn,
    )
    search = partial(search_level, assertion, question.k, m=m, max_voters=max_voters, seed=seed)
    found = search(climbs=climbs)
    if found is None and max_voters is None and turn:
        found = search(climbs=turn, propose=solve_ballot_counts)
    if found is None:
        return None
    swap = Swap(found.election, Change.from_json(found.evidence["changes"][0]))
    return confirmed(subject, question, swap, "local search")


class _WithoutTies(Subject):
    def __init__(self, subject: Subject) -> None:
        super().__init__(subject.name, subject.rule)
        self._subject = subject

    def winners(self, election: Election, k: int) -> Outcome:
        outcome = self._subject.winners(election, k)
        if outcome.count > 1:
            raise Unsupported("a tie")
        return outcome
