"""The summary of a count, in the JSON that RCTab writes and RCVis draws."""

import json
import re
from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise
from pathlib import Path
from typing import Any

from swapcheck._formats.common.ballot_file import Choices
from swapcheck._formats.common.names import tidy
from swapcheck._formats.common.source import Source, quoted, read_bytes
from swapcheck._formats.records.streaming import well_formed
from swapcheck.spec.errors import InputError
from swapcheck.spec.stv.divergence import ReportedRound
from swapcheck.spec.stv.rounds import Round, exact_text


def read_summary(path: Path) -> list[ReportedRound]:
    try:
        top = json.loads(Source(read_bytes(path), Choices()).text)
    except (json.JSONDecodeError, RecursionError) as error:
        raise InputError(f"the JSON is cut off or broken: {error}") from None
    with well_formed("the summary"):
        rounds = [_round(each) for each in top["results"]]
    if not rounds:
        raise InputError("the summary has no rounds")
    return rounds


def _round(value: Any) -> ReportedRound:
    events = value["tallyResults"]
    elected, excluded = (
        frozenset(tidy(e[key]) for e in events if key in e) for key in ("elected", "eliminated")
    )
    tallies = {tidy(name): _figure(votes) for name, votes in value["tally"].items()}
    quota = _figure(value["threshold"]) if "threshold" in value else None
    return ReportedRound(tallies, elected, excluded, quota)


def _figure(value: object) -> Fraction | float:
    if type(value) is float and abs(value) < 1e300:
        return value
    if not re.fullmatch(r"-?\d{0,100}\.?\d{1,100}(?:[eE][-+]?\d\d?)?", str(value)):
        raise InputError(f"{quoted(value)} is not a number of votes")
    return Fraction(str(value))


def summary_json(title: str, rounds: Sequence[Round]) -> dict[str, Any]:
    """The format lets a tally fall only just after an election, so a winner is declared then."""
    tallies = _tallies_of_the_unexcluded(rounds)
    falling = [
        [c for c in later if later[c] < now[c]] for now, later in pairwise([*tallies, tallies[-1]])
    ]
    results = []
    for i, stage in enumerate(rounds):
        settled = [c for c in stage.elected if not any(c in each for each in falling)]
        events = [("elected", c) for c in (*falling[i], *settled)]
        events += [("eliminated", c) for c in stage.excluded]
        sources, moved = [*falling[i], *stage.excluded], {}
        if len(sources) == 1:
            moved = _gains(tallies[i], tallies[i + 1], rounds[i + 1].exhausted - stage.exhausted)
        results.append(
            {
                "round": i + 1,
                "tally": {c: _written(votes) for c, votes in tallies[i].items()},
                "tallyResults": [
                    {key: c, "transfers": moved if c in sources else {}} for key, c in events
                ],
            }
        )
    quota = rounds[-1].quota
    config = {"contest": title} | ({} if quota is None else {"threshold": _written(quota)})
    return {"config": config, "results": results}


def _tallies_of_the_unexcluded(rounds: Sequence[Round]) -> list[dict[str, Fraction]]:
    gone: set[str] = set()
    tallies = []
    for stage in rounds:
        tallies.append({c: votes for c, votes in stage.tallies.items() if c not in gone})
        gone.update(stage.excluded)
    return tallies


def _gains(
    before: dict[str, Fraction], after: dict[str, Fraction], exhausted: Fraction
) -> dict[str, str | float]:
    gains = {c: votes - before[c] for c, votes in after.items()} | {"exhausted": exhausted}
    return {c: _written(gain) for c, gain in gains.items() if gain > 0}


def _written(votes: Fraction) -> str | float:
    """The format has no fractions, so one that has no end is a float."""
    return float(votes) if "/" in (text := exact_text(votes)) else text
