"""The specification's count of STV, made quicker for a search that compares rounds."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from swapcheck.spec.election import Election
from swapcheck.spec.stv.count import Decision, LiteralCount, Stage

Start = Callable[[Election, int], LiteralCount]


@dataclass(frozen=True)
class _RememberingCount(LiteralCount):
    """To match a counter's rounds, the steps from each stage are asked for several times."""

    known: dict[Stage, tuple[Decision, ...]] = field(default_factory=dict, compare=False)

    def steps(self, stage: Stage) -> Iterator[Decision]:
        if (steps := self.known.get(stage)) is None:
            steps = self.known[stage] = tuple(super().steps(stage))
        return iter(steps)


def remembering(start: Start) -> Start:
    return lambda election, k: _RememberingCount(**vars(start(election, k)))
