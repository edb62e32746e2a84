"""Asks each engine about a written property, and holds what it says to the brute force.

Every function returns the verdict, and fails an assertion if that claims anything untrue.
"""

import math
from itertools import islice
from random import Random

import swapcheck

from .plain_changes import Altered, Copied, Divided
from .plain_elections import every_election, letters, votes
from .plain_truth import Status, worst
from .property_writer import IMPORTS, TRIALS, random_election

BEYOND = 6 * TRIALS
"""The trials with which a claim about any number of voters is tested."""
PROOF_SECONDS = 1.5
"""Some claims about any number of voters are never settled. Running out gives `unknown`."""


def plain(election):
    return votes(election.candidates, [r for r, n in election.ballots for _ in range(n)])


class Examination:
    def __init__(self, written, file, text=None):
        """`text` is what the engines get, if that is not what the brute force reads."""
        self.written, self._seed = written, sum(written.source.encode())
        file.write_text(IMPORTS + (text or written.source))
        self._names = {"__name__": file.stem}
        exec(compile(file.read_text(), file, "exec"), self._names)
        self.property = f"{file}:stated" if self._seed % 2 else self._names["stated"]

    def _asserted(self, key, above=0):
        """Every other level is asked by the keywords `level` and `change`."""
        _, is_level, arguments = self.written.source.partition("stated = level")
        if not is_level or self._seed % 4 < 2:
            return {key: self.property}
        bound, change = eval(arguments, self._names)
        return {"level": bound + above, "change": change}

    def _solving(self, method, seconds):
        w = self.written
        return {"truncated": w.short, "unique": w.unique, "method": method, "time_limit": seconds}

    def _patience(self, seconds):
        """No search tries every factor of a copy, so one that finds nothing would never end."""
        return min(seconds, 1) if isinstance(self.written.truth().compares, Copied) else seconds

    def check(self):
        w = self.written
        return self._checked(max_candidates=w.m, max_voters=w.max_voters, cases=8)

    def search(self):
        """`check` on random elections, which may be larger than any that the brute force lists."""
        return self._checked(max_candidates=4, cases=16, seed=self._seed)

    def _checked(self, **bounds):
        w, truth = self.written, self.written.truth(unique=False)
        asserted = self._asserted("properties")
        report = swapcheck.check(
            w.rule, k=w.k, truncated=w.short, time_limit=math.inf, **asserted, **bounds
        )
        for finding in report.findings:
            if finding.counterexample and finding.property != "valid-committees":
                self._require_breach(finding.counterexample, w.truth(unique=False, short=True))
        (result,) = (each for each in report.results if each.property != "valid-committees")
        if result.verdict == "violated":
            self._require_breach(result.counterexample, truth)
        elif "max_voters" in bounds:
            self._require_all_checked(result, truth)
        else:
            assert result.verdict in ("not-found", "vacuous", "proved"), result
        if result.verdict == "proved":
            self._require_none_at_any_size(truth, w.m)
        return result.verdict

    def _require_all_checked(self, result, truth):
        w = self.written
        status = truth.up_to(range(w.k, w.m + 1), w.max_voters)
        expected = {Status.VACUOUS: ["vacuous"], Status.HOLDS: ["exhausted", "proved"]}
        if isinstance(truth.compares, Copied):  # no run tries every factor
            expected = {status: ["vacuous", "not-found"]}
        assert result.verdict in expected.get(status, []), f"{result.verdict}, but it is {status!r}"
        if result.verdict == "exhausted":
            assert result.scope.candidates[1] <= w.m and result.scope.voters[1] <= w.max_voters
            assert truth.short or result.scope.ballots == "complete"
            self._require_reach_stated(result.scope, truth)

    def witness(self, method="auto"):
        w, truth = self.written, self.written.truth()
        # With `max_candidates`, it starts from as many candidates as seats.
        fewest = w.k if self._seed % 3 == 0 else w.m
        size = {"m" if fewest == w.m else "max_candidates": w.m, "max_voters": w.max_voters}
        asserted = self._asserted("property", above=1)
        result = swapcheck.witness(
            w.rule, w.k, **size, **asserted, **self._solving(method, self._patience(math.inf))
        )
        self._require_scope(result, truth, (fewest, w.m), w.max_voters)
        candidates = range(fewest, w.m + 1)
        if result.verdict == "found":
            self._require_breach(result.counterexample, truth)
            m, voters = result.counterexample.size()
            assert m in candidates and voters <= w.max_voters, "the witness is out of scope"
            if not result.minimal:
                return "found"
            smaller = truth.up_to(range(fewest, m), w.max_voters), truth.up_to([m], voters - 1)
            assert Status.BROKEN not in smaller, "minimal, but there is a smaller witness"
            return "minimal"
        if result.verdict != "unknown":
            status = truth.up_to(candidates, w.max_voters)
            expected = {Status.VACUOUS: "vacuous", Status.HOLDS: "none"}.get(status)
            assert result.verdict == expected, f"{result.verdict}, but it is {status!r}"
        return result.verdict

    def prove(self, method="auto"):
        w, truth = self.written, self.written.truth()
        result = swapcheck.prove(
            w.rule,
            k=w.k,
            m=w.m,
            **self._asserted("property"),
            **self._solving(method, self._patience(PROOF_SECONDS)),
        )
        self._require_scope(result, truth, (w.m, w.m), None)
        if result.verdict == "violated":
            self._require_breach(result.counterexample, truth)
            assert result.counterexample.size()[0] == w.m, "the witness is out of scope"
        elif result.verdict != "unknown":
            status = self._require_none_at_any_size(truth, w.m)
            expected = "vacuous" if status is Status.VACUOUS else "proved"
            assert result.verdict == expected, f"{result.verdict}, but it is {status!r}"
        return result.verdict

    def _require_scope(self, result, truth, candidates, max_voters):
        """The scope is what was asked, and no size that is called refuted has a witness."""
        scope = result.scope
        assert (scope.candidates, scope.voters) == (candidates, (1, max_voters)), scope
        assert scope.ballots == ("truncated" if truth.short else "complete"), scope
        assert (scope.unique, scope.skipped, scope.sampled) == (truth.unique, 0, False), scope
        if result.verdict in ("none", "proved"):
            self._require_reach_stated(scope, truth)
        for sizes in result.refuted:
            status = self._status(truth, sizes.candidates, sizes.fewest_voters, sizes.most_voters)
            assert status is not Status.BROKEN, f"{sizes} is refuted, but has a witness"

    def _require_none_at_any_size(self, truth, m):
        status = self._status(truth, m, 1, None)
        assert status is not Status.BROKEN, "said to hold for any voters, but there is a witness"
        return status

    def _status(self, truth, m, fewest, most):
        """Of those numbers of voters that are affordable, and of the planted trial."""
        w, most = self.written, most or math.inf
        affordable = max(w.max_voters, truth.voters_within(m, BEYOND))
        found = [truth.of_size(m, n) for n in range(fewest, min(most, affordable) + 1)]
        if w.planted and m == w.m and fewest <= w.planted.sides[0][0].voters <= most:
            found.append(truth.of_trial(w.planted))
        return worst(found)

    def _require_reach_stated(self, scope, truth):
        """If what is compared lies outside the scope, the scope says so."""
        for e in every_election(self.written.m, 1, truth.short):
            for other, k in (side for trial in truth.trials(e) for side in trial.sides):
                has_short = any(len(ballot) < other.m for ballot in other.ballots)
                if k != truth.k or other.candidates != e.candidates or has_short > truth.short:
                    assert scope.compared, f"the scope is silent on {other}, k = {k}"

    def _require_breach(self, found, truth):
        e = plain(found.election)
        assert found.k == truth.k
        assert truth.short or all(len(ballot) == e.m for ballot in e.ballots), "a short ballot"
        evidence = dict(found.evidence)
        if "level" in evidence:  # which may be stated backwards, when its candidate is another
            evidence.pop("candidate", None)
        trials = list(truth.compares.rebuilt(e, truth.k, truth.short, evidence))
        assert trials, f"not a change of this kind: {found}"
        assert worst(map(truth.of_trial, trials)) is Status.BROKEN, f"a false alarm: {found}"

    def paradoxes(self):
        """From one election, whose ballots may always be made short."""
        w, truth = self.written, self.written.truth(unique=False, short=True)
        e = self._starting_point(truth)
        election = swapcheck.Election(e.candidates, [(ballot, 1) for ballot in e.ballots])
        try:
            report = swapcheck.paradoxes(
                w.rule, election, w.k, properties=[self.property], time_limit=60
            )
        except swapcheck.InputError as error:
            if isinstance(truth.compares, Copied | Divided) and "cannot decide" in str(error):
                return "refused"
            raise
        (result,) = report.results
        if result.verdict == "absent":
            assert self._fewest_ballots(truth, e) is None, f"absent, but not from {e}"
        elif result.verdict == "found":
            found = result.counterexample
            self._require_breach(found, truth)
            assert plain(found.election).ballots == e.ballots or self._is_undone(found, truth, e)
            if result.fewest:
                changed = sum(change.count for change in result.changes())
                assert changed <= self._fewest_ballots(truth, e), f"not the fewest from {e}"
        return result.verdict

    def _is_undone(self, found, truth, e):
        """A level counts the change that leads back to the election, too."""
        others = (trial.sides[1][0].ballots for trial in truth.trials(e))
        return "level" in found.evidence and plain(found.election).ballots in others

    def _fewest_ballots(self, truth, e):
        broken = [trial for trial in truth.trials(e) if truth.of_trial(trial) is Status.BROKEN]
        if not isinstance(truth.compares, Altered):
            return 0 if broken else None
        sizes = (max(x.change.removed.voters, x.change.added.voters) for x in broken)
        return min(sizes, default=None)

    def _starting_point(self, truth):
        """The planted election, or else one of a few that shows a paradox, or else any."""
        w, rng = self.written, Random(self._seed)
        options = [w.planted.sides[0][0]] if w.planted else []
        options += [random_election(rng, w.m, n, w.short) for n in (5, 4, 4, 3, 3, 2, 2, 2)]
        options.append(votes(letters(w.m), [letters(w.m)]))
        small = [e for e in options if len(list(islice(truth.trials(e), 301))) <= 300]
        return next((e for e in small if truth.of_election(e) is Status.BROKEN), small[0])
