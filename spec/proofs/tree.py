"""The tree of an argument: that its branches cover every course, and that each is refuted."""

from collections.abc import Callable, Mapping
from itertools import combinations
from typing import NamedTuple, TypeVar, assert_never

from swapcheck.spec.proofs.bound import ONE, Ranges, is_negative
from swapcheck.spec.proofs.course import (
    LinearCondition,
    Numbered,
    ProofStage,
    RankingsInPlay,
    StepConditions,
    ahead,
    at_least,
)
from swapcheck.spec.proofs.syntax import (
    BackwardNode,
    BackwardRoot,
    Citation,
    Distinction,
    EarlierExclusion,
    FinalRounds,
    Invalid,
    Malformed,
    NextStage,
    NodesByStep,
    OnBallots,
    OnQuota,
    OnShare,
    OnTie,
    ProofArgument,
    ProofLeaf,
    ProofNode,
    ProofSplit,
    ProofStep,
    well_formed,
)
from swapcheck.spec.time_limits import spend

K = TypeVar("K")
T = TypeVar("T")

Harmless = Callable[[Numbered, Numbered], bool]
"""Whether every committee that has all the first, and only members of the second, is as claimed."""

_TIES_WITH = "level"
"""Format 1's name for the condition that the excluded has as many votes as another."""


class KnownStep(NamedTuple):
    """At this depth the count is at this stage, and takes this step."""

    depth: int
    stage: ProofStage
    step: ProofStep | None
    """None in a backward argument, whose stages need not be one step apart."""


class Assumed(NamedTuple):
    """What a node takes to be so."""

    ranges: Ranges
    course: tuple[KnownStep, ...] = ()
    conditions: tuple[StepConditions, ...] = ()
    """Those that hold at each depth of the course."""
    has_split_conditions: bool = False
    """Whether some of them come from a split, and not from a step."""

    def require_depth(self, depth: int) -> None:
        if depth >= len(self.course):
            raise Invalid("a node cites a depth that its course does not reach")

    def besides(self, depth: int, name: Citation, condition: LinearCondition) -> "Assumed":
        conditions = list(self.conditions)
        conditions[depth] = {**conditions[depth], name: condition}
        return self._replace(conditions=tuple(conditions), has_split_conditions=True)


class _CheckedStage(NamedTuple):
    """Where one of an argument's stages was checked, and the earlier steps that it cited."""

    stage: ProofStage
    ranges: Ranges
    rests_on: set[KnownStep]


class TreeChecker:
    """Each method that checks a node gives the steps on which its refutation rests."""

    def __init__(
        self, ballots: RankingsInPlay, harmless: Harmless, argument: ProofArgument
    ) -> None:
        self._ballots, self._harmless, self._root = ballots, harmless, argument.root
        self._first = ProofStage(ballots, frozenset(range(ballots.m)))
        self._of_the_quota = ballots.quota_conditions()
        self._unused = dict(enumerate(argument.stages))
        self._checked: dict[int, _CheckedStage] = {}

    def check(self) -> None:
        if self._harmless(*self._first.ending()):
            return
        root = well_formed(self._root)
        if isinstance(root, BackwardRoot):
            self._every_committee(root)
        else:
            self._node(root, Assumed(Ranges(self._ballots.quotas)), self._first)

    def _node(self, node: ProofNode, known: Assumed, stage: ProofStage | None) -> set[KnownStep]:
        """`stage` is where the course has got to, or None if it may not go on."""
        match node:
            case ProofLeaf():
                return self._leaf(node, known)
            case ProofSplit():
                return self._split(node, known, stage)
            case NextStage(number):
                if stage is None or stage.is_last() or known.has_split_conditions:
                    raise Invalid("a branch goes on where the count cannot")
                if number not in self._checked:
                    rests_on = self._every_step(self._take_stage(number), known, stage)
                    self._checked[number] = _CheckedStage(stage, known.ranges, rests_on)
                return _if_it_applies(self._checked[number], known, stage)
        assert_never(node)

    def _take_stage(self, number: int) -> NodesByStep:
        """A stage can be taken only once, so none can rest on itself."""
        if number not in self._unused:
            raise Invalid("a stage is missing, or is used within its own argument")
        return well_formed(self._unused.pop(number))

    def _every_step(self, nodes: NodesByStep, known: Assumed, stage: ProofStage) -> set[KnownStep]:
        rests_on, depth = set[KnownStep](), len(known.course)
        for step, conditions, after in stage.steps():
            if self._harmless(*after.ending()):
                continue
            if depth == 0 and self._ballots.has_quota:
                conditions |= self._of_the_quota
            ranges = known.ranges
            if step.action == "transfer":
                ranges = Ranges(ranges.quota, (*ranges.shares, (0, ONE)))
            course = (*known.course, KnownStep(depth, stage, step))
            further = Assumed(ranges, course, (*known.conditions, conditions))
            rests_on |= self._node(_branch(nodes, step, "the step"), further, after)
        return {earlier for earlier in rests_on if earlier.depth < depth}

    def _split(self, split: ProofSplit, known: Assumed, stage: ProofStage | None) -> set[KnownStep]:
        possibilities = _possibilities(split.on, known)
        if len(split.branches) != len(possibilities):
            raise Invalid(f"a split needs {len(possibilities)} branches")
        rests_on = set[KnownStep]()
        if isinstance(split.on, OnTie):
            exclusion, step_before = known.course[split.on.depth], known.course[split.on.depth - 1]
            rests_on = {exclusion, step_before}
        for branch, narrower in zip(split.branches, possibilities):
            rests_on |= self._node(branch, narrower, stage)
        return rests_on

    def _leaf(self, leaf: ProofLeaf, known: Assumed) -> set[KnownStep]:
        terms, rests_on = [], set[KnownStep]()
        for term in leaf.terms:
            known.require_depth(term.depth)
            condition = known.conditions[term.depth].get(term.citation)
            if condition is None:
                raise Invalid("a leaf cites a condition that its course does not have")
            terms.append((term.weight, term.depth, condition))
            # What ties the quota to the ballots holds at the first stage, whatever its step.
            if term.citation not in self._of_the_quota:
                rests_on.add(known.course[term.depth])
        stages = [each.stage for each in known.course]
        if not terms or not is_negative(terms, stages, known.ranges):
            steps = ", ".join(str(each.step) for each in known.course if each.step)
            raise Invalid(f"the weights do not refute the course: {steps}".removesuffix(": "))
        return rests_on

    def _every_committee(self, root: BackwardRoot) -> None:
        if self._ballots.has_quota:
            raise Invalid("an argument runs backwards, but the count has a quota")
        for members in combinations(range(self._ballots.m), self._ballots.k):
            spend()
            committee = frozenset(members)
            if not self._harmless(committee, committee):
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
        conditions: list[StepConditions]
        if outsider is None:
            stages = [self._first, self._first.leaving(standing)]
            conditions = [{}, {}]
        else:
            # The quota stands for the votes that the outsider had on being excluded.
            stages = [self._first, self._first.leaving(standing | {outsider})]
            conditions = [
                {("short", outsider, 0): LinearCondition({outsider: -1}, quota=1)},
                {("reaches", c): LinearCondition({c: 1}, quota=-1) for c in standing},
            ]
        for c in order:
            stages.append(stages[-1].leaving(standing))
            conditions.append(dict(ahead(d, c) for d in standing - {c}))
            standing -= {c}
        course = tuple(KnownStep(depth, stage, None) for depth, stage in enumerate(stages))
        return Assumed(Ranges(self._ballots.quotas), course, tuple(conditions))


def _branch(branches: Mapping[K, T | Malformed], key: K, what: str) -> T:
    if key not in branches:
        raise Invalid(f"the branch for {what} {key} is missing")
    return well_formed(branches[key])


def _if_it_applies(checked: _CheckedStage, known: Assumed, stage: ProofStage) -> set[KnownStep]:
    same_place = checked.stage == stage and checked.ranges == known.ranges
    if not same_place or not checked.rests_on.issubset(known.course):
        raise Invalid("a stage is used again where its assumptions do not hold")
    return checked.rests_on


def _possibilities(on: Distinction, known: Assumed) -> list[Assumed]:
    """What each branch of a split may assume. Whenever `known` holds, so does one of these."""
    match on:
        case OnQuota():
            return _split_quota(on, known)
        case OnShare():
            return _split_share(on, known)
        case OnBallots():
            return _split_ballots(on, known)
        case OnTie():
            return _split_tie(on, known)
    assert_never(on)


def _split_quota(on: OnQuota, known: Assumed) -> list[Assumed]:
    low, high = known.ranges.quota
    if not low <= on.cut < high:
        raise Invalid("a split is outside the range that it splits")
    halves = (low, on.cut), (on.cut + 1, high)
    return [known._replace(ranges=Ranges(half, known.ranges.shares)) for half in halves]


def _split_share(on: OnShare, known: Assumed) -> list[Assumed]:
    quota, shares = known.ranges
    if on.surplus >= len(shares):
        raise Invalid("a split is of a share that its course has not passed on")
    low, high = shares[on.surplus]
    if not low <= on.cut <= high:
        raise Invalid("a split is outside the range that it splits")
    earlier, later = shares[: on.surplus], shares[on.surplus + 1 :]
    halves = (low, on.cut), (on.cut, high)  # they meet, since a share may be any fraction
    return [known._replace(ranges=Ranges(quota, (*earlier, half, *later))) for half in halves]


def _split_ballots(on: OnBallots, known: Assumed) -> list[Assumed]:
    known.require_depth(on.depth)
    few = LinearCondition({on.cell: -1}, constant=on.cut, of_cells=True)
    many = LinearCondition({on.cell: 1}, constant=-(on.cut + 1), of_cells=True)
    return [
        known.besides(on.depth, ("at-most", on.cell, on.cut), few),
        known.besides(on.depth, ("at-least", on.cell, on.cut + 1), many),
    ]


def _split_tie(on: OnTie, known: Assumed) -> list[Assumed]:
    """Before any election, the excluded trails the rival by a whole vote; or ties with the rival,
    and was not ahead in the round before; or ties with a third candidate too.
    """
    known.require_depth(on.depth)
    depth, stage, step = known.course[on.depth]
    if step is None or step.action != "exclude":
        raise Invalid("a tie is split where nobody is excluded")
    excluded, rival = step.candidate, on.rival
    others = stage.continuing - {excluded}
    if not stage.ballots.looks_back or depth == 0 or stage.outline or rival not in others:
        raise Invalid("a tie is split where earlier rounds do not decide it")
    trails = LinearCondition({rival: 1, excluded: -1}, constant=-1)
    tied = known.besides(depth, (_TIES_WITH, excluded, rival), at_least(excluded, rival))
    return [
        known.besides(depth, ("leads", rival, excluded), trails),
        tied.besides(depth - 1, ("was-ahead", rival, excluded), at_least(rival, excluded)),
        *(
            tied.besides(depth, (_TIES_WITH, excluded, third), at_least(excluded, third))
            for third in sorted(others - {rival})
        ),
    ]
