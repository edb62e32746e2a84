"""The radius methods: every function in this package that carries `@method`."""

import inspect
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from swapcheck.impl.arrays.memory_budget import recover, require_room
from swapcheck.impl.distance.problem import Problem
from swapcheck.spec.lookup import import_all
from swapcheck.spec.time_limits import spend, work_time

Turns = Iterator[None]
MethodRun = Callable[[Problem], Turns]
Test = Callable[[Problem], bool]

_LEEWAY = 0.5  # seconds; until a method is this far ahead, the order of turns ignores the clock
_BRIEF = 0.002  # seconds; a shorter turn cannot have taken much memory


@dataclass(frozen=True)
class RadiusMethod:
    name: str
    search: MethodRun
    suits_rule: Test
    measures: Test
    automatic: Test
    order: int
    weight: float
    delay: float
    any_kind: bool

    def suits(self, problem: Problem) -> bool:
        if not (self.any_kind or problem.election.kind.is_ranking):
            return False
        return self.measures(problem) and self.suits_rule(problem)

    @property
    def summary(self) -> str:
        return (inspect.getdoc(self.search) or "").split("\n")[0]


_registered: dict[str, RadiusMethod] = {}


def method(
    name: str,
    *,
    suits: Test,
    measures: Test = lambda problem: problem.target.in_swaps,
    automatic: Test = lambda problem: True,
    order: int = 50,
    weight: float = 1.0,
    delay: float = 0.0,
    any_kind: bool = False,
) -> Callable[[MethodRun], MethodRun]:
    """Register a generator that reports to its `Problem`, and yields to end each turn.

    It must be sound for each target that it `measures`, wherever it `suits` the rule and the
    election, and runs unasked where it is also `automatic`. Methods start in `order`, each once the
    others have ended or had `delay` seconds, and get time in proportion to their `weight`. A turn
    should take well under a second, and must not end inside a block of `spec.time_limits`. A module
    here is imported for every question, so it imports Numba or a solver only once it runs.
    Without `any_kind`, it is given strict ballots alone.
    """

    def register(search: MethodRun) -> MethodRun:
        _registered[name] = RadiusMethod(
            name, search, suits, measures, automatic, order, weight, delay, any_kind
        )
        return search

    return register


def methods() -> dict[str, RadiusMethod]:
    import_all("swapcheck.impl.distance")
    return {m.name: m for m in sorted(_registered.values(), key=lambda m: (m.order, m.name))}


def take_turns(problem: Problem, chosen: Sequence[RadiusMethod]) -> None:
    """Run the methods until the bounds meet, all have ended, or `OutOfTime` is raised."""
    for _ in turns(problem, chosen):
        pass


def turns(problem: Problem, chosen: Sequence[RadiusMethod]) -> Turns:
    """A method that runs out of memory is dropped, and the others go on if that leaves room."""
    running = {m: m.search(problem) for m in chosen}
    used = {m: m.delay for m in chosen}
    while running:
        for current in list(running):
            if problem.solved:
                return
            if used[current] > min(used[m] for m in running) + _LEEWAY:
                continue
            spend()
            problem.working, start = current.name, work_time()
            is_too_large = False
            try:
                next(running[current])
                if work_time() - start > _BRIEF:
                    require_room()  # now, or the next method would get the blame
            except StopIteration:
                del running[current]
            except MemoryError:
                is_too_large = True
            if is_too_large:  # outside the handler, whose traceback holds the method's frames
                del running[current]
                recover()
            used[current] += (work_time() - start) / current.weight
            yield
