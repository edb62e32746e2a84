"""What a unit of effort buys. All of it is counted in steps, so no machine gets another page."""

import math

from swapcheck._archive.counterexample import Counterexample
from swapcheck._loading.subjects import Subject
from swapcheck._solving.question import SizeQuestion
from swapcheck._solving.search import SizeSearch
from swapcheck.spec.time_limits import spend

CLIMBS, CASES, PIVOTS = 15, 150, 500_000


def rounds(effort: float) -> int:
    """Each round of the solver has four times the steps of the last."""
    return max(1, 1 + math.ceil(math.log(effort, 4)))


def solved(
    subject: Subject,
    question: SizeQuestion,
    candidates: range,
    most_rounds: int | None,
    known: Counterexample | None = None,
    *,
    any_size: bool = False,
) -> SizeSearch:
    """`known` is a witness to beat. Without one, only all numbers of voters at once are tried."""
    search = SizeSearch(subject, subject, question.among(candidates))
    search.best, search.most_rounds, search.all_sizes_first = known, most_rounds, True
    search.any_size, search.tiniest_first = any_size, False
    search.run()
    # A cell that was cut short from outside must not be stored as if it had had its effort.
    if search.interrupted:
        raise KeyboardInterrupt
    spend()
    return search


def is_settled(search: SizeSearch) -> bool:
    """Whether every size below its witness is refuted, or every size if it has none."""
    return not search.sizes().unsettled
