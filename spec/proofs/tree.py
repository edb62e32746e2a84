"""The tree of an argument: that its branches cover every course, and that each is refuted."""

from collections.abc import Callable, Hashable, Mapping
from itertools import combinations
from typing import NamedTuple, TypeVar, assert_never
from zlib import crc32

from swapcheck.spec.proofs.assumed import Assumed, KnownStep, StepTaken
from swapcheck.spec.proofs.bound import WeightedCondition, is_negative
from swapcheck.spec.proofs.conditions import LinearCondition, at_least, of_the_quota
from swapcheck.spec.proofs.course import CountPosition, ProofStage, Ranges
from swapcheck.spec.proofs.coverage import ONE, CheckedCount
from swapcheck.spec.proofs.last_seat import close_rivals
from swapcheck.spec.proofs.rankings import Numbered
from swapcheck.spec.proofs.splits import branches
from swapcheck.spec.proofs.syntax import (
    BackwardNode,
    BackwardRoot,
    Citation,
    EarlierExclusion,
    FinalRounds,
    Invalid,
    LeaderHolds,
    Malformed,
    NextStage,
    NodesByStep,
    ProofArgument,
    ProofLeaf,
    ProofNode,
    ProofSplit,
    well_formed,
)
from swapcheck.spec.time_limits import spend

K = TypeVar("K")
T = TypeVar("T")

Harmless = Callable[[Numbered, Numbered], bool]
"""Whether every committee that has all the first, and only members of the second, is as claimed."""

Cited = dict[int, StepTaken]
"""The steps on which a refutation rests, by depth."""


class _CheckedStage(NamedTuple):
    """Where one of an argument's stages was checked, and the earlier steps that it cited."""

    position: CountPosition
    ranges: Ranges
    rests_on: Cited


class TreeChecker:
    """Each method that checks a node gives the steps on which its refutation rests."""

    def __init__(
        self,
        count: CheckedCount,
        harmless: Harmless,
        argument: ProofArgument,
        portion: tuple[int, int] = (0, 1),
    ) -> None:
        self._portion, self._fork = portion, min(2, count.k - 1)
        """Each course goes to one portion once so many are elected."""
        self._count, self._harmless, self._root = count, harmless, argument.root
        self._first = ProofStage(count, CountPosition(frozenset(range(count.m))))
        self._of_the_quota = of_the_quota(count)
        self._unused = dict(enumerate(argument.stages))
        self._checked: dict[int, _CheckedStage] = {}
        self._negative: set[Hashable] = set()

    def check(self) -> None:
        if self._harmless(*self._first.position.ending(self._count.k)):
            return
        root = well_formed(self._root)
        if isinstance(root, BackwardRoot):
            self._every_committee(root)
        else:
            self._node(root, Assumed(Ranges(self._count.quotas), {}, (), {}), self._first)

    def _node(self, node: ProofNode, known: Assumed, stage: ProofStage | None) -> Cited:
        """`stage` is where the course has got to, or None if it may not go on."""
        match node:
            case ProofLeaf():
                return self._leaf(node, known)
            case ProofSplit():
                return self._split(node, known, stage)
            case _ if stage is None or known.added:
                raise Invalid("a branch goes on where the count cannot")
            case LeaderHolds():
                return self._last_seat(node, known, stage)
            case NextStage(number):
                if number not in self._checked:
                    rests_on = self._every_step(self._take_stage(number), known, stage)
                    self._checked[number] = _CheckedStage(stage.position, known.ranges, rests_on)
                return _if_it_applies(self._checked[number], known, stage)
        assert_never(node)

    def _take_stage(self, number: int) -> NodesByStep:
        """A stage can be taken only once, so none can rest on itself."""
        if number not in self._unused:
            raise Invalid("a stage is missing, or is used within its own argument")
        return well_formed(self._unused.pop(number))

    def _every_step(self, nodes: NodesByStep, known: Assumed, stage: ProofStage) -> Cited:
        rests_on: Cited = {}
        for step in stage.steps(known.ranges):
            position = stage.position.after(step)
            sure, possible = position.ending(self._count.k)
            if self._harmless(sure, possible):
                continue
            is_fork = step.action == "elect" and len(position.elections) == self._fork
            if is_fork and self._is_left_to_another(position.continuing):
                continue
            ranges = known.ranges
            if step.action == "transfer":
                ranges = Ranges(ranges.quota, ranges.shares + ((0, ONE),) * len(step.who))
            course = {**known.course, stage.depth: KnownStep(stage, step)}
            after = None if sure == possible else ProofStage(self._count, position, stage)
            further = Assumed(ranges, course, position.passed, {})
            rests_on |= self._node(_branch(nodes, step, "the step"), further, after)
        rests_on.pop(stage.depth, None)
        return rests_on

    def _last_seat(self, node: LeaderHolds, known: Assumed, stage: ProofStage) -> Cited:
        rivals, leader = list(close_rivals(stage, known.ranges, node.leader)), node.leader
        if not self._is_harmless_with(stage, leader):
            raise Invalid("the leader for the last seat is not one who should win it")
        rests_on: Cited = {}
        for rival in rivals:
            if not self._is_harmless_with(stage, rival):
                last_two = stage.position._replace(continuing=frozenset([leader, rival]))
                duel = ProofStage(self._count, last_two, stage)
                further = known._replace(course={**known.course, duel.depth: KnownStep(duel, None)})
                further = further.besides(
                    duel.depth, ("ahead", rival, leader), at_least(rival, leader)
                )
                rests_on |= self._node(_branch(node.by_rival, rival, "the rival"), further, None)
                rests_on.pop(duel.depth, None)
        return rests_on

    def _is_harmless_with(self, stage: ProofStage, last_winner: int) -> bool:
        committee = frozenset([*stage.passed, last_winner])
        return self._harmless(committee, committee)

    def _is_left_to_another(self, candidates: Numbered) -> bool:
        """A course forks so at most once, and so exactly one portion follows it to its end."""
        number, portions = self._portion
        return portions > 1 and crc32(str(sorted(candidates)).encode()) % portions != number

    def _is_a_shared_leaf_of_another(self, known: Assumed) -> bool:
        """Every portion comes to a leaf before the fork, and one of them is enough to check it."""
        if self._portion[1] == 1 or not known.course:
            return False
        stage, step = known.at(max(known.course))
        if step is None:
            return False
        position = stage.position.after(step)
        is_shared = not 0 < self._fork <= len(position.elections)
        return is_shared and self._is_left_to_another(position.continuing)

    def _split(self, split: ProofSplit, known: Assumed, stage: ProofStage | None) -> Cited:
        possibilities, depths = branches(split.on, known, self._count)
        if len(split.branches) != len(possibilities):
            raise Invalid(f"a split needs {len(possibilities)} branches")
        rests_on = {depth: known.at(depth).taken for depth in depths}
        for branch, narrower in zip(split.branches, possibilities):
            rests_on |= self._node(branch, narrower, stage)
        return rests_on

    def _leaf(self, leaf: ProofLeaf, known: Assumed) -> Cited:
        terms, rests_on = [], {}
        for term in sorted(leaf.terms, key=lambda term: term.depth):
            cited = known.at(term.depth)
            condition = self._of_the_quota.get(term.citation) if term.depth == 0 else None
            if condition is None:
                condition = known.condition(term.depth, term.citation)
                rests_on[term.depth] = cited.taken
            if condition is None:
                raise Invalid("a leaf cites a condition that its course does not have")
            terms.append((term.weight, cited.stage, condition))
        if self._is_a_shared_leaf_of_another(known):
            return rests_on
        if not terms or not self._is_negative(terms, known.ranges):
            steps = ", ".join(str(each.step) for each in known.course.values() if each.step)
            raise Invalid(f"the weights do not refute the course: {steps}".removesuffix(": "))
        return rests_on

    def _is_negative(self, terms: list[WeightedCondition], ranges: Ranges) -> bool:
        """A position fixes every cell, so a sum that comes again on another course is the same."""
        written = [
            (weight, stage.position, *condition[1:], *condition.tallies.items())
            for weight, stage, condition in terms
        ]
        if (key := (ranges, *written)) not in self._negative and is_negative(terms, ranges):
            self._negative.add(key)
        return key in self._negative

    def _every_committee(self, root: BackwardRoot) -> None:
        if self._count.has_quota:
            raise Invalid("an argument runs backwards, but the count has a quota")
        for members in combinations(range(self._count.m), self._count.k):
            spend()
            committee = frozenset(members)
            if not (self._harmless(committee, committee) or self._is_left_to_another(committee)):
                node = _branch(root.by_committee, members, "the committee")
                self._backwards(node, committee, ())

    def _backwards(self, node: BackwardNode, standing: Numbered, order: tuple[int, ...]) -> None:
        """These are the last to stand, and those in `order` are then excluded in that order."""
        gone = self._first.continuing - standing
        match node:
            case EarlierExclusion(by_excluded):
                if not gone:
                    raise Invalid("a branch goes back beyond the first round")
                for c in gone:
                    earlier = _branch(by_excluded, c, "the earlier exclusion of")
                    self._backwards(earlier, standing | {c}, (c, *order))
            case FinalRounds(outsider, refutation):
                known = self._final_rounds(standing, order, outsider if outsider in gone else None)
                self._node(refutation, known, None)
            case _:
                assert_never(node)

    def _final_rounds(
        self, standing: Numbered, order: tuple[int, ...], outsider: int | None
    ) -> Assumed:
        conditions: dict[tuple[int, Citation], LinearCondition] = {}
        rounds = [standing if outsider is None else standing | {outsider}]
        if outsider is not None:
            # The quota stands for the votes that the outsider had on being excluded.
            conditions[0, ("short", outsider, 0)] = LinearCondition({outsider: -1}, quota=1)
            for c in standing:
                conditions[1, ("reaches", c)] = LinearCondition({c: 1}, quota=-1)
        for depth, c in enumerate(order, 2):
            rounds.append(standing)
            standing -= {c}
            for d in standing:
                conditions[depth, ("ahead", d, c)] = at_least(d, c)
        stages = [self._first]
        for continuing in rounds:
            stages.append(ProofStage(self._count, CountPosition(continuing), stages[-1]))
        course = {depth: KnownStep(stage, None) for depth, stage in enumerate(stages)}
        return Assumed(Ranges(self._count.quotas), course, (), conditions)


def _branch(nodes: Mapping[K, T | Malformed], key: K, what: str) -> T:
    if key not in nodes:
        raise Invalid(f"the branch for {what} {key} is missing")
    return well_formed(nodes[key])


def _if_it_applies(checked: _CheckedStage, known: Assumed, stage: ProofStage) -> Cited:
    same_place = checked.position == stage.position and checked.ranges == known.ranges
    same_steps = all(
        depth in known.course and known.course[depth].taken == taken
        for depth, taken in checked.rests_on.items()
    )
    if not (same_place and same_steps):
        raise Invalid("a stage is used again where its assumptions do not hold")
    return checked.rests_on
