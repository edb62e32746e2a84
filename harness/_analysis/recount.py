"""`recount`: does a published result follow from the ballots, round by round?"""

import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from swapcheck._formats.common.ballot_file import BallotFile, Choices
from swapcheck._formats.common.names import identity, is_write_in
from swapcheck._formats.reading import choices_of, naming, read_file
from swapcheck._formats.summary import read_summary
from swapcheck.spec.catalogue import builtin_rule
from swapcheck.spec.election import Election, require_size
from swapcheck.spec.errors import InputError, require_whole
from swapcheck.spec.outcome import Outcome, braces
from swapcheck.spec.rule import Rule
from swapcheck.spec.shown import Shown
from swapcheck.spec.stv.count import LiteralCount
from swapcheck.spec.stv.divergence import Counted, Divergence, ReportedRound, first_divergence
from swapcheck.spec.stv.variants import literal_count
from swapcheck.spec.time_limits import within


@dataclass(frozen=True)
class Recount(Shown):
    rule: str
    k: int
    rounds: int
    """How many the published result has."""
    elected: tuple[str, ...]
    """Whom it elects."""
    divergence: Divergence | None
    file: BallotFile

    @property
    def agrees(self) -> bool:
        return self.divergence is None

    def to_json(self) -> dict[str, Any]:
        return {
            "agrees": self.agrees,
            "divergence": self.divergence and self.divergence.to_json(),
            "rule": self.rule,
            "k": self.k,
            "voters": self.file.election.voters,
            "rounds_compared": self.divergence.round if self.divergence else self.rounds,
            "elected": list(self.elected),
            **self.file.to_json(),
        }


def recount(
    file: str | os.PathLike[str],
    rule: str | Rule | None = None,
    *,
    expect: str | os.PathLike[str],
    k: int | None = None,
    time_limit: float | None = None,
    **reading: Any,
) -> Recount:
    """Count a file by the specification, and compare every tally with the summary in `expect`.

    The file may be an RCTab configuration, which then gives the rule. Where the rule draws a lot,
    the published draw is followed. Other keywords are those of `read_ballots`.
    """
    with within(time_limit):
        with naming(expect):
            rounds = read_summary(Path(expect))
        choices = _reading_choices(reading, rounds[0])
        decided = {c: i for i, each in enumerate(rounds, 1) for c in each.elected | each.excluded}
        with naming(file):
            content, configuration = read_file(Path(file), choices, decided)
            if rule is None and configuration:
                rule = builtin_rule("stv-gregory").using(**configuration.setting())
        if rule is None:
            raise InputError("name the rule with --rule, or give an RCTab configuration")
        rule = builtin_rule(rule) if isinstance(rule, str) else rule
        in_passes = rule.name == "sequential-irv" or bool(configuration and configuration.in_passes)
        election = _as_published(rule._readable(content.election), rounds)
        barred = frozenset(
            filter(is_write_in, election.candidates) if reading.get("write_ins") != "keep" else ()
        )
        elected = tuple(dict.fromkeys(c for each in rounds for c in sorted(each.elected)))
        if k is None:
            k = (configuration.contest.seats if configuration else content.seats) or len(elected)
        else:
            require_size(election.without(barred), k)
        require_whole("the number of seats", k, 1)
        answer = Counted([elected])
        answer.rounds = tuple(rounds)
        count = replace(_count_under(rule, election, 1 if in_passes else k), barred=barred)
        divergence = _of_one_pass(count, k, answer) if in_passes else _compared(count, answer)
    return Recount(rule.label, k, len(rounds), elected, divergence, content)


def _reading_choices(reading: dict[str, Any], first: ReportedRound) -> Choices:
    """Unless told otherwise, keep the write-ins if the published result has a tally for them."""
    choices = choices_of(reading)
    listed = any(map(is_write_in, first.tallies))
    return replace(choices, write_ins=choices.write_ins or ("keep" if listed else None))


def _count_under(rule: Rule, election: Election, k: int) -> LiteralCount:
    """For `sequential-irv`, the count of one pass."""
    counting = literal_count(builtin_rule("irv") if rule.name == "sequential-irv" else rule)
    if counting is None:
        raise InputError(f"{rule.label} has no exact rounds; name a setting of STV, or irv")
    return counting(election, k)


def _as_published(election: Election, rounds: Sequence[ReportedRound]) -> Election:
    """With the result's spelling of each name, and its candidates whom no ballot ranks."""
    published = dict.fromkeys(
        c for each in rounds for c in (*each.tallies, *each.elected, *each.excluded)
    )

    def key(name: str) -> str:
        return "" if is_write_in(name) else identity(name)

    spelt = {key(c): c for c in published}
    names: dict[str, str] = {}
    for c in election.candidates:
        names[c] = (
            c
            if c in published or spelt.get(key(c), c) in (*names.values(), *election.candidates)
            else spelt[key(c)]
        )
    election = election.renamed(names)
    return Election.of(
        election.kind, dict.fromkeys([*election.candidates, *published]), election.lines
    )


def _compared(count: LiteralCount, answer: Counted) -> Divergence | None:
    # Write-ins who have no first choices go whenever their turn comes.
    barred = frozenset(c for c in count.barred if count.first().votes[c])
    return first_divergence(replace(count, barred=barred), answer, strict=True)


def _of_one_pass(count: LiteralCount, k: int, answer: Counted) -> Divergence | None:
    """A result is of one pass. Those whom it leaves out must be able to win the passes before."""
    everyone = count.election
    earlier = frozenset(everyone.candidates) - answer.rounds[0].tallies.keys() - count.barred
    reached = {frozenset[str]()}
    for _ in earlier:
        reached = {won | w for won in reached for w in _winners(count, won) if w <= earlier}
    if not reached or len(earlier) >= k:
        return Divergence(
            1, f"Round 1 leaves out {braces(earlier)}, who did not win the passes before."
        )
    return _compared(replace(count, election=everyone.without(earlier)), answer)


def _winners(count: LiteralCount, without: frozenset[str]) -> Outcome:
    return replace(count, election=count.election.without(without).merged()).winners()
