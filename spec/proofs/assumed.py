"""What a node of an argument takes to be so: a course, and what the splits above it have added."""

from collections.abc import Mapping
from typing import NamedTuple

from swapcheck.spec.proofs.conditions import LinearCondition, required
from swapcheck.spec.proofs.course import CountPosition, ProofStage, Ranges
from swapcheck.spec.proofs.syntax import Citation, Invalid, ProofStep

StepTaken = tuple[CountPosition, ProofStep | None]
"""A step, and where it is taken. No other part of a course bears on its conditions."""


class KnownStep(NamedTuple):
    stage: ProofStage
    step: ProofStep | None
    """None in a backward argument, whose stages need not be one step apart."""

    @property
    def taken(self) -> StepTaken:
        return self.stage.position, self.step


class Assumed(NamedTuple):
    ranges: Ranges
    course: Mapping[int, KnownStep]
    """By depth."""
    passed: tuple[int, ...]
    """The winner of each share in `ranges`."""
    added: Mapping[tuple[int, Citation], LinearCondition]
    """The conditions that come from no step, by depth and name."""

    def at(self, depth: int) -> KnownStep:
        if depth not in self.course:
            raise Invalid("a node cites a depth that its course does not reach")
        return self.course[depth]

    def condition(self, depth: int, citation: Citation) -> LinearCondition | None:
        stage, step = self.at(depth)
        added = self.added.get((depth, citation))
        return required(stage, step, self.passed, citation) if step and not added else added

    def besides(self, depth: int, name: Citation, condition: LinearCondition) -> "Assumed":
        return self._replace(added={**self.added, (depth, name): condition})
