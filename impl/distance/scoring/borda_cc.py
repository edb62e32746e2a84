"""The Borda/CC hybrid: its outcome lasts while the Borda cores and their completions do."""

from heapq import merge

from swapcheck.impl.arrays.families import top_k
from swapcheck.impl.distance.problem import Problem
from swapcheck.impl.distance.registry import Turns, method
from swapcheck.impl.distance.scoring.cc import change_favourites, committee_duels, favourites
from swapcheck.impl.distance.scoring.positional import candidate_duels
from swapcheck.impl.distance.scoring.score_gap import borda_paths, settle
from swapcheck.impl.rules import borda
from swapcheck.impl.rules.cc import cc_problem
from swapcheck.impl.scores.lagrangian_bound import best_committees
from swapcheck.impl.scores.positional import totals
from swapcheck.spec.outcome import Outcome

_MOST_CORES = 100


@method("cores", suits=lambda problem: problem.builtin == "borda-cc", order=10)
def cores(problem: Problem) -> Turns:
    """The duels of k-Borda for the core, and those of CC for the other seats."""
    ballots, k = problem.ballots, problem.k
    size = max(0, k - problem.parameters["cc_seats"])
    if size == 0 and len(favourites(ballots)) < k:
        change_favourites(problem)
        return
    scores = totals(ballots, borda.points(ballots.m, k))
    streams = [candidate_duels(scores, size, borda_paths(ballots.m))] if size else []
    if size < k:
        tied = top_k(ballots.names, scores, size) if size else Outcome([()])
        for count, names in enumerate(tied):
            if count == _MOST_CORES:
                return
            core = tuple(sorted(map(ballots.names.index, names)))
            winner = next(iter(best_committees(ballots, k, cc_problem(ballots), core)[0]))
            members = tuple(sorted(map(ballots.names.index, winner)))
            streams.append(committee_duels(problem, members, core))
            yield
    yield from settle(problem, merge(*streams, key=lambda entry: entry[0]))
