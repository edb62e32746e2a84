"""The tree of a proof: that its cases cover every course of the count, and that each is refuted."""

from collections.abc import Callable, Mapping
from itertools import combinations
from typing import Any, NamedTuple

from swapcheck.spec.proofs.allowance import Invalid
from swapcheck.spec.proofs.bound import ONE, Ranges, is_negative
from swapcheck.spec.proofs.course import (
    Citation,
    LinearCondition,
    Numbered,
    ProofStage,
    RankingsInPlay,
    ahead,
)
from swapcheck.spec.time_limits import spend

Harmless = Callable[[Numbered, Numbered], bool]
"""Whether every committee that has all the first, and only members of the second, is as claimed."""
KnownStep = tuple[int, ProofStage, str]
"""At this depth the count is at this stage, and takes this step."""


class Assumed(NamedTuple):
    """What a case takes to be so."""

    ranges: Ranges
    facts: tuple[KnownStep, ...] = ()
    conditions: tuple[Mapping[Citation, LinearCondition], ...] = ()
    """Those that hold at each depth."""
    split: bool = False
    """Whether some of them come from a split, and not from a step."""

    def besides(self, depth: int, name: Citation, row: LinearCondition) -> "Assumed":
        conditions = list(self.conditions)
        conditions[depth] = {**conditions[depth], name: row}
        return self._replace(conditions=tuple(conditions), split=True)


class CaseChecker:
    def __init__(self, ballots: RankingsInPlay, harmless: Harmless, stages: list[Any]) -> None:
        self._ballots, self._harmless, self._stages = ballots, harmless, dict(enumerate(stages))
        self._first = ProofStage(ballots, frozenset(range(ballots.m)))
        self._of_the_quota = ballots.quota_conditions()
        self._checked: dict[int, tuple[ProofStage, Ranges, set[KnownStep]]] = {}

    def check(self, root: Any) -> None:
        if isinstance(root, dict) and "committees" in root and not self._ballots.has_quota:
            for members in combinations(range(self._ballots.m), self._ballots.k):
                spend()
                if not self._harmless(committee := frozenset(members), committee):
                    self._from_the_end(
                        _case(root["committees"], " ".join(map(str, members))), committee, ()
                    )
        elif not self._harmless(*self._first.ending()):
            self._refuted(root, Assumed(Ranges(self._ballots.quotas)), self._first)

    def _refuted(self, node: Any, known: Assumed, stage: ProofStage | None) -> set[KnownStep]:
        """Check a case, which ends at this stage. Gives the facts on which it rests."""
        if type(node) is list:
            return self._leaf(node, known)
        if type(node) is dict:
            what, *numbers = node["split"]
            halves = (
                self._tie(known, *numbers) if what == "tie" else self._split(known, what, *numbers)
            )
            cases = zip(node["cases"], halves, strict=True)
            rests_on = set(known.facts[numbers[0] - 1 :][:2] if what == "tie" else ())
            return rests_on.union(
                *(self._refuted(case, narrower, stage) for case, narrower in cases)
            )
        if stage is None or known.split or stage.ending()[0] == stage.ending()[1]:
            raise Invalid("a case goes on where the count cannot")
        if node not in self._checked:
            self._checked[node] = (
                stage,
                known.ranges,
                self._every_step(self._stages.pop(node), known, stage),
            )
        same_stage, ranges, rests_on = self._checked[node]
        if (same_stage, ranges) != (stage, known.ranges) or not rests_on.issubset(known.facts):
            raise Invalid("a stage is used again where its assumptions do not hold")
        return rests_on

    def _every_step(self, cases: Any, known: Assumed, stage: ProofStage) -> set[KnownStep]:
        rests_on, depth = set[KnownStep](), len(known.facts)
        for step, conditions, after in stage.steps():
            if self._harmless(*after.ending()):
                continue
            if not depth and self._ballots.has_quota:
                conditions |= self._of_the_quota
            shares = known.ranges.shares + ((0, ONE),) * (after.passed != stage.passed)
            facts = (*known.facts, (depth, stage, step))
            further = Assumed(
                Ranges(known.ranges.quota, shares), facts, (*known.conditions, conditions)
            )
            rests_on |= self._refuted(_case(cases, step), further, after)
        return {fact for fact in rests_on if fact[0] < depth}

    def _split(self, known: Assumed, what: str, *numbers: int) -> list[Assumed]:
        """Two cases that between them cover every value."""
        *where, cut = map(_whole, numbers)
        quota, shares = known.ranges
        if what == "quota" and quota[0] <= cut < quota[1]:
            return [
                known._replace(ranges=Ranges(half, shares))
                for half in ((quota[0], cut), (cut + 1, quota[1]))
            ]
        if what == "share" and shares[i := where[0]][0] <= cut <= shares[i][1]:
            halves = (
                (*shares[:i], half, *shares[i + 1 :])
                for half in ((shares[i][0], cut), (cut, shares[i][1]))
            )
            return [known._replace(ranges=Ranges(quota, half)) for half in halves]
        if what != "ballots":
            raise Invalid("a split is outside the range that it splits")
        depth, cell = where
        return [
            known.besides(
                depth,
                (name, cell, bound),
                LinearCondition({cell: sign}, 0, -sign * bound, of_cells=True),
            )
            for name, sign, bound in (("at-most", -1, cut), ("at-least", 1, cut + 1))
        ]

    def _tie(self, known: Assumed, depth: int, d: int) -> list[Assumed]:
        """Before any election, the excluded trails d by a whole vote; or is level with d, and was
        not ahead in the round before; or is level with a third candidate too.
        """
        _, stage, step = known.facts[_whole(depth)]
        c = int(step.removeprefix("exclude "))
        if not (
            self._ballots.looks_back
            and depth
            and not stage.outline
            and _whole(d) in stage.continuing - {c}
        ):
            raise Invalid("a tie is split where earlier rounds do not decide it")
        level = known.besides(depth, ("level", c, d), ahead(c, d)[1])
        return [
            known.besides(depth, ("leads", d, c), LinearCondition({d: 1, c: -1}, 0, -1)),
            level.besides(depth - 1, ("was-ahead", d, c), ahead(d, c)[1]),
            *(
                level.besides(depth, ("level", c, e), ahead(c, e)[1])
                for e in sorted(stage.continuing - {c, d})
            ),
        ]

    def _leaf(self, cited: list[Any], known: Assumed) -> set[KnownStep]:
        terms = []
        for weight, depth, *name in cited:
            if (row := known.conditions[_whole(depth)].get(tuple(name))) is None:
                raise Invalid("a case cites a condition that its course does not have")
            terms.append((_whole(weight), depth, row))
        if not (terms and is_negative(terms, [stage for _, stage, _ in known.facts], known.ranges)):
            steps = ", ".join(step for _, _, step in known.facts if step)
            raise Invalid(f"the weights do not refute the course: {steps}".removesuffix(": "))
        # What ties the quota to the ballots holds at the first stage, whatever step is taken there.
        return {known.facts[d] for _, d, *name in cited if tuple(name) not in self._of_the_quota}

    def _from_the_end(self, node: Any, standing: Numbered, order: tuple[int, ...]) -> None:
        """With no quota: these are the last to stand, and those in `order` go in that order."""
        rest = self._first.continuing - standing
        if "before" in node and rest:
            for c in rest:
                self._from_the_end(_case(node["before"], str(c)), standing | {c}, (c, *order))
            return
        # The quota stands for the votes that one of the rest had on being excluded.
        outsider = [c for c in rest if c == node["outsider"]]
        stages = [self._first, self._first.leaving(standing.union(outsider))]
        conditions: list[dict[Citation, LinearCondition]] = [
            {("short", c, 0): LinearCondition({c: -1}, 1) for c in outsider},
            {("reaches", c): LinearCondition({c: 1}, -1) for c in standing if outsider},
        ]
        for c in order:
            stages.append(stages[-1].leaving(standing))
            conditions.append(dict(ahead(d, c) for d in standing - {c}))
            standing -= {c}
        facts = tuple((depth, stage, "") for depth, stage in enumerate(stages))
        self._refuted(
            node["then"], Assumed(Ranges(self._ballots.quotas), facts, tuple(conditions)), None
        )


def _case(cases: Any, name: str) -> Any:
    if name not in cases:
        raise Invalid(f"the case {name!r} is missing")
    return cases[name]


def _whole(number: object) -> int:
    if type(number) is not int or not 0 <= number < 2**64:
        raise Invalid("a weight or a bound is not a whole number from 0 to 2**64")
    return number
