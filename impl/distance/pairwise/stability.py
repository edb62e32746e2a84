"""A lower bound for any rule that elects a Gehrlein strongly stable committee, and it alone."""

import numpy as np

from swapcheck.impl.distance.problem import Problem
from swapcheck.impl.distance.registry import Turns, method


def _suits(problem: Problem) -> bool:
    claims = problem.rule.claims if problem.rule and problem.is_ours else ()
    return "gehrlein-strong" in claims and problem.before.count == 1


@method(
    "stability",
    suits=_suits,
    measures=lambda problem: problem.target.test is None,
    order=40,
    any_kind=True,
)
def stability(problem: Problem) -> Turns:
    """Halves the narrowest margin of a member over an outsider."""
    ballots = problem.preferences
    members = np.isin(ballots.names, list(problem.before.certain))
    # A swap or a new ballot takes at most 2 from a margin.
    problem.prove((int(ballots.margins[members][:, ~members].min()) + 1) // 2)
    yield
