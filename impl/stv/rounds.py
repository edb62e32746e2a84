"""The record of one STV count, round by round. A lot goes to the candidate listed first."""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction

from swapcheck.impl.arrays.ballots import Ballots
from swapcheck.impl.registry import implementation
from swapcheck.impl.stv.stages import Count
from swapcheck.impl.stv.whole_voters import WholeVoterCount
from swapcheck.spec.election import Election, require_size
from swapcheck.spec.rule import Rule, on_rankings
from swapcheck.spec.stv.count import Action
from swapcheck.spec.stv.rounds import Round, as_rounds, one_way
from swapcheck.spec.stv.variants import literal_count
from swapcheck.spec.time_limits import spend

FirstStage = Callable[..., Count]
_starts: dict[str, FirstStage] = {"stv": WholeVoterCount}


def first_stage_of(name: str) -> Callable[[FirstStage], FirstStage]:
    """Register a function from `(ballots, k, **parameters)` to the start of this rule's count."""
    return lambda start: _starts.setdefault(name, start)


def first_stage(rule: Rule, ballots: Ballots, k: int) -> Count | None:
    start = _starts.get(rule.name) if implementation(rule) else None
    return start(ballots, k, **on_rankings(rule.parameters)) if start else None


def stages(count: Count) -> Iterator[tuple[Count, Action, list[int]]]:
    """One count from this stage to its end, with what is done to whom at each step."""
    while True:
        spend()
        step = count.next_step()
        who = [*step.sure, *step.pool[: step.draw]]
        yield count, step.action, who
        if count.ends_with(step):
            return
        count = count.after(step.action, who)


def count_rounds(rule: Rule, election: Election, k: int) -> tuple[Round, ...] | None:
    """One count, which ends in one of the winning committees; None for a rule without rounds."""
    require_size(election, k)
    election = rule._readable(election)
    if not election.kind.is_ranking:  # only the definition keeps such rounds
        literal = (start := literal_count(rule)) and start(election, k)
        return tuple(as_rounds(literal, one_way(literal, literal.first()))) if literal else None
    first = first_stage(rule, Ballots.of(election), k)
    if first is None:
        return None
    groups: list[list[tuple[Count, Action, list[int]]]] = []
    for count, action, who in stages(first):
        # Electing and what follows share a round, as long as they are done on the same tallies.
        if groups and groups[-1][-1][1] == "elect" and groups[-1][0][0].tally == count.tally:
            groups[-1].append((count, action, who))
        else:
            groups.append([(count, action, who)])
    return tuple(map(_round, groups))


def _round(group: Sequence[tuple[Count, Action, list[int]]]) -> Round:
    count = group[0][0]
    names = count.ballots.names
    steps = [stage.next_step() for stage, _, _ in group]
    tallies = {
        names[c]: Fraction(count.tally[c], count.scale)
        for c in sorted(count.elected | count.continuing | count.leaving)
    }

    def subject_to(wanted: Action) -> tuple[str, ...]:
        return tuple(names[c] for _, action, who in group if action == wanted for c in who)

    return Round(
        tallies=tallies,
        quota=Fraction(count.quota, count.scale) if count.has_quota else None,
        exhausted=count.ballots.voters - sum(tallies.values(), Fraction(0)),
        elected=subject_to("elect"),
        transferred=subject_to("transfer"),
        excluded=subject_to("exclude"),
        tied=tuple(names[c] for c in sorted({c for step in steps for c in step.tied})),
        by_lot=any(step.draw for step in steps),
    )
