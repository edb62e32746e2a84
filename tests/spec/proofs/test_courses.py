"""The checker's courses include the real count: it follows listed steps, meets every condition that
a leaf could cite, and falls in a branch of every split."""

import random
from fractions import Fraction
from itertools import combinations, product

import pytest
from probes import any_count, close_election

from swapcheck.spec.proofs import splits
from swapcheck.spec.proofs.allowance import Allowance
from swapcheck.spec.proofs.assumed import Assumed, KnownStep
from swapcheck.spec.proofs.conditions import of_the_quota
from swapcheck.spec.proofs.course import CountPosition, ProofStage, Ranges
from swapcheck.spec.proofs.coverage import ONE, CheckedCount, checked_options
from swapcheck.spec.proofs.last_seat import close_rivals
from swapcheck.spec.proofs.rankings import RankingsInPlay
from swapcheck.spec.proofs.syntax import Invalid, OnBatch, OnShare, OnTie
from swapcheck.spec.stv.count import LiteralCount


def subsets(items, most=3):
    return [each for size in range(most + 1) for each in combinations(sorted(items), size)]


class Walk:
    """Values and shares come from the definition, and cells from the checker."""

    def __init__(self, election, k, options):
        names, self.k = election.candidates, k
        lines = {tuple(map(names.index, ranking)): n for ranking, n in election.ballots}
        rankings = RankingsInPlay(Allowance(lines, lambda ranking: {}, 0), len(names))
        self.count = CheckedCount(rankings, k, options, 2)
        self.literal = LiteralCount(election, k, options)
        self.quota = self.literal.first().quota
        if self.quota is None:
            self.quota = election.voters  # which nobody exceeds

    def committees(self):
        first = ProofStage(self.count, CountPosition(frozenset(range(self.count.m))))
        known = Assumed(Ranges(self.count.quotas), {}, (), {})
        for condition in of_the_quota(self.count).values():
            assert self.holds(condition, first, [Fraction(1)])
        return set(self.onward(first, known, [Fraction(1)]))

    def tally(self, stage, c, values):
        cells = {self.count.cell(c, t): values[t] for t in range(1 << len(stage.passed))}
        if c == self.count.m:
            cells = {self.count.exhausted: 1}
        voters = self.count.rankings.voters
        return sum(value * voters(stage.cells.get(cell, 0)) for cell, value in cells.items())

    def holds(self, condition, stage, values):
        votes = sum(a * self.tally(stage, c, values) for c, a in condition.tallies.items())
        if condition.kept is not None:
            votes *= 1 - values[1 << condition.kept] - Fraction(condition.shortfall, ONE)
        return votes + condition.quota * self.quota + condition.constant >= 0

    def meets_step(self, known, depth, values):
        stage, step = known.at(depth)
        everyone, pairs = range(self.count.m), product(range(self.count.m), repeat=2)
        cited = [("reaches", c, *whole) for c in everyone for whole in ([], [1])]
        cited += [("short", c, gap) for c in everyone for gap in (0, 1)]
        cited += [
            (name, *pair) for pair in pairs for name in ("ahead", "keeps-enough", "keeps-no-more")
        ]
        for d, gap, winners in product(everyone, (0, 1), subsets(everyone, 2)):
            cited.append(("trail", d, gap, step.who, winners))
        conditions = filter(None, (known.condition(depth, citation) for citation in cited))
        return all(self.holds(condition, stage, values) for condition in conditions)

    def falls_in_each_split(self, known, depth, values):
        continuing = known.at(depth).stage.continuing
        ways = [OnTie(depth, d, rounds) for d in continuing for rounds in (1, 2, 3)]
        ways += [
            OnBatch(depth, *pair) for pair in product(subsets(continuing), subsets(continuing, 1))
        ]
        for on in ways:
            try:
                possibilities = splits.branches(on, known, self.count).assumed
            except Invalid:
                continue
            if not any(
                all(
                    self.holds(row, each.at(at).stage, values)
                    for (at, _), row in each.added.items()
                )
                for each in possibilities
            ):
                return False
        return True

    def transferred(self, stage, c, known, values):
        """With the new share narrowed, by the checker's own splits, as far as it can be."""
        total = self.tally(stage, c, values)
        surplus = max(0, total - self.quota)
        values = values + [self.literal.new_value(v, surplus, total or 1) for v in values]
        ranges = Ranges(known.ranges.quota, (*known.ranges.shares, (0, ONE)))
        index, share = len(known.ranges.shares), values[len(values) // 2] * ONE
        known = known._replace(ranges=ranges)
        for cut in (int(share) - 1, int(share) + 1):
            low, high = known.ranges.shares[index]
            on = OnShare(index, min(max(cut, low), high))
            halves = splits.branches(on, known, self.count).assumed
            known = next(
                h for h in halves if h.ranges.shares[index][0] <= share <= h.ranges.shares[index][1]
            )
        lows, highs = zip(*known.ranges.shares)
        bounds = [(self.count.least_values(lows), self.count.most_values(highs))]
        if self.count.grid:
            bounds.append(self.count.rounded_values(known.ranges.shares))
        for least, most in bounds:
            assert all(a <= v * self.count.unit <= b for a, v, b in zip(least, values, most))
        return known, values

    def onward(self, stage, known, values):
        sure, possible = stage.position.ending(self.k)
        if sure == possible:
            yield sure
            return
        endings = set()
        for step in stage.steps(known.ranges):
            position = stage.position.after(step)
            course = {**known.course, stage.depth: KnownStep(stage, step)}
            further, later = known._replace(course=course, passed=position.passed), values
            for c in step.who if step.action == "transfer" else ():
                further, later = self.transferred(stage, c, further, later)
            asked = further, stage.depth, later
            if self.meets_step(*asked) and self.falls_in_each_split(*asked):
                endings.update(self.onward(ProofStage(self.count, position, stage), further, later))
        for leader in stage.continuing:
            try:
                contenders = {leader, *close_rivals(stage, known.ranges, leader)}
            except Invalid:
                continue
            endings = {committee for committee in endings if committee & contenders}
        yield from endings


def lost_committees(rng, count):
    """Those that win, and that no course of the checker ends in."""
    while count:
        rule, election = any_count(rng), close_election(rng)
        k = 1 if rule.name == "irv" else rng.randint(1, len(election.candidates) - 1)
        if options := checked_options(rule, k):
            count -= 1
            reached = Walk(election, k, options).committees()
            for committee in rule(election, k):
                if frozenset(map(election.candidates.index, committee)) not in reached:
                    yield rule.label, election, k, committee


def test_some_course_ends_in_each_committee_that_wins(effort):
    assert not list(lost_committees(random.Random(0), 60 * effort**2))


@pytest.mark.long
@pytest.mark.parametrize("name", ["losers_go_first", "elects_singly"])
def test_a_checker_that_misreads_an_option_is_caught(name, monkeypatch):
    monkeypatch.setattr(ProofStage, name, False)
    assert next(lost_committees(random.Random(0), 3_000), None)
