"""The record of one count, round by round."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from swapcheck.spec.outcome import Family
from swapcheck.spec.stv.count import Decision, LiteralCount, Stage


@dataclass(frozen=True)
class Round:
    """The votes at one stage, and what they lead to."""

    tallies: Mapping[str, Fraction]
    """The votes of the continuing, the elected, and the excluded who still hold papers."""
    quota: Fraction | None
    exhausted: Fraction
    """Votes that count for nobody: no preference was left, or rounding discarded them."""
    elected: tuple[str, ...]
    """Elected on these tallies. Anyone below the quota is filling a last vacancy."""
    transferred: tuple[str, ...]
    """Whose surplus, or next parcel, moves. Meek's method moves them all the time, and names
    nobody.
    """
    excluded: tuple[str, ...]
    tied: tuple[str, ...]
    """Those between whom a tie had to be broken in this round."""
    by_lot: bool
    """Whether that took a lot, rather than a look at earlier rounds."""

    def to_json(self) -> dict[str, Any]:
        return {
            "tallies": {name: float(votes) for name, votes in self.tallies.items()},
            "quota": None if self.quota is None else float(self.quota),
            "exhausted": float(self.exhausted),
            "elected": list(self.elected),
            "transferred": list(self.transferred),
            "excluded": list(self.excluded),
            "tied": list(self.tied),
            "by_lot": self.by_lot,
        }

    def to_exact_json(self) -> dict[str, Any]:
        tallies = {name: exact_text(votes) for name, votes in self.tallies.items()}
        quota = None if self.quota is None else exact_text(self.quota)
        return {**self.to_json(), "tallies": tallies, "quota": quota}


def one_way(count: LiteralCount, stage: Stage) -> Iterator[tuple[Stage, Decision]]:
    """The count from this stage to its end. A lot falls on the candidate listed first."""
    while True:
        step = next(count.steps(stage))
        yield stage, step
        if isinstance(step.then, Family):
            return
        stage = step.then


def as_rounds(count: LiteralCount, path: Iterable[tuple[Stage, Decision]]) -> list[Round]:
    """Electing shares a round with what follows it, since both are done on the same tallies."""
    groups: list[list[tuple[Stage, Decision]]] = [[]]
    for stage, step in path:
        groups[-1].append((stage, step))
        if step.action != "elect":
            groups.append([])
    return [_round(count, group) for group in groups if group]


def _round(count: LiteralCount, group: Sequence[tuple[Stage, Decision]]) -> Round:
    stage, names = group[0][0], count.election.candidates
    tallies = {
        c: stage.votes[c] for c in names if c in stage.continuing | stage.elected | stage.leaving
    }
    done: dict[str, list[str]] = {"elect": [], "transfer": [], "exclude": []}
    by_lot = False
    for at, step in group:
        who = [c for c in names if c in step.who]
        if isinstance(step.then, Family) and step.tied:
            who += [c for c in names if c in step.tied][: step.then.choose]
        done[step.action] += (
            sorted(who, key=lambda c: -tallies[c]) if step.action == "elect" else who
        )
        by_lot |= bool(step.tied) and (isinstance(step.then, Family) or len([*count.steps(at)]) > 1)
    return Round(
        tallies=tallies,
        quota=stage.quota,
        exhausted=count.election.voters - sum(tallies.values(), Fraction(0)),
        elected=tuple(done["elect"]),
        transferred=tuple(done["transfer"]),
        excluded=tuple(done["exclude"]),
        tied=tuple(c for c in names if any(c in step.tied for _, step in group)),
        by_lot=by_lot,
    )


def exact_text(votes: Fraction | float) -> str:
    """A decimal if it ends, and otherwise a fraction."""
    if isinstance(votes, float):
        return repr(votes).removesuffix(".0")
    for places in range(13):
        if (whole := votes * 10**places).denominator == 1:
            digits = str(abs(whole)).zfill(places + 1)
            unsigned = f"{digits[:-places]}.{digits[-places:]}" if places else digits
            return f"-{unsigned}" if votes < 0 else unsigned
    return str(votes)
