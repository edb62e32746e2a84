"""Show that within a budget no path through the count elects a loser or excludes a winner.

The search is depth first, with conflict learning. A fact says that the count passes through a stage
and meets a condition there. Exploring a stage returns a reason: facts of the path so far, under
which nothing after that stage changes the winners. At the first stage no facts are left to assume,
so a reason there is a proof. Two kinds of lesson are kept:

- A conflict is a set of facts that no election within the budget satisfies together.
- A harmless stage is one with its reason. A stage's key fixes how ballots are counted from there,
  so the lesson holds on any other path that has the same facts.

A smaller budget allows fewer elections, so a lesson holds for its own budget and all below it.
"""

import heapq
from collections import defaultdict
from collections.abc import Callable, Collection, Generator, Hashable
from itertools import count, islice

from swapcheck.impl.stv_intervals.stages import CountPath, Edge, Fact, IntervalStage

_LONGEST_PATH = 400  # steps; each takes two frames of the stack
_QUEUED_LINES = 5_000_000  # a queued stage may hold a value for each line

Facts = frozenset[Fact]
Work = Generator[int, None, Facts | None]
"""Yields the effort spent since it last did. Returns the facts that its proof assumes, or None."""


def _unexamined(path: CountPath) -> Work:
    yield 1
    return None


class PathSearch:
    """Depth first, learning which facts cannot hold together and which stages are harmless."""

    def __init__(self, examine: Callable[[CountPath], Work] = _unexamined) -> None:
        """`examine` tries to refute a path that has changed the winners."""
        self._examine = examine
        self._conflicts: dict[Fact, list[tuple[int, Facts]]] = defaultdict(list)
        """Under each of its facts, a conflict and the budget up to which it holds."""
        self._harmless: dict[Hashable, list[tuple[int, Facts]]] = defaultdict(list)
        """For a stage, a budget and facts under which nothing after it changes the winners."""

    def run(self, first: IntervalStage) -> Work:
        return self._explore(first, [], set())

    def scout(self, first: IntervalStage) -> Work:
        """Examine the paths that stray least from the unaltered votes first. Bounds nothing."""
        order, seen = count(), set()
        queue: list[tuple[float, int, CountPath, IntervalStage | None]] = [
            (0, next(order), [], first)
        ]
        room = 20 + _QUEUED_LINES // len(first.baseline.weights)
        while queue:
            if len(queue) > room:
                queue = heapq.nsmallest(room // 2, queue)
            strayed, _, path, stage = heapq.heappop(queue)
            if stage is None:
                facts = {(at.key, condition) for at, conditions in path for condition in conditions}
                if self._conflict(first, facts, facts) is None:
                    yield from self._learn(path)
            elif stage.key not in seen:
                seen.add(stage.key)
                yield 1
                for conditions, target in islice(stage.edges(), room):
                    further = strayed + max(map(stage.shortfall, conditions), default=0)
                    heapq.heappush(
                        queue, (further, next(order), [*path, (stage, conditions)], target)
                    )
        return None

    def _explore(self, stage: IntervalStage, path: CountPath, facts: set[Fact]) -> Work:
        """The stage is harmless if each step out of it is."""
        if (known := _applying(self._harmless.get(stage.key, []), stage, facts)) is not None:
            return known
        if len(path) > _LONGEST_PATH:
            return None
        yield 1
        assumed: set[Fact] = set()
        for edge in stage.edges():
            if (reason := (yield from self._take(stage, edge, path, facts))) is None:
                return None
            assumed.update(reason)
            # What was just learnt may rule out the way here, and with it the other steps.
            if (conflict := self._conflict(stage, reason, facts)) is not None:
                return conflict
        self._harmless[stage.key].append((stage.budget, frozenset(assumed)))
        return frozenset(assumed)

    def _take(self, stage: IntervalStage, edge: Edge, path: CountPath, facts: set[Fact]) -> Work:
        """Why one step is harmless, less its own conditions, which taking it meets."""
        new = [(stage.key, condition) for condition in edge.conditions]
        path.append((stage, edge.conditions))
        facts.update(new)
        reason = self._conflict(stage, new, facts)
        if reason is None:
            onward = self._explore(edge.target, path, facts) if edge.target else self._learn(path)
            reason = yield from onward
        path.pop()
        facts.difference_update(new)
        return None if reason is None else reason.difference(new)

    def _learn(self, path: CountPath) -> Work:
        conflict = yield from self._examine(path)
        if conflict is not None:
            for fact in conflict:
                self._conflicts[fact].append((path[0][0].budget, conflict))
        return conflict

    def _conflict(
        self, stage: IntervalStage, among: Collection[Fact], facts: set[Fact]
    ) -> Facts | None:
        for fact in among:
            if (found := _applying(self._conflicts.get(fact, []), stage, facts)) is not None:
                return found
        return None


def _applying(
    lessons: list[tuple[int, Facts]], stage: IntervalStage, facts: set[Fact]
) -> Facts | None:
    return next((f for budget, f in lessons if budget >= stage.budget and f <= facts), None)
