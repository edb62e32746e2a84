"""RCTab's contest configuration, which names the files, the candidates and the rules."""

import json
from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from swapcheck._formats.common.ballot_file import BallotFile
from swapcheck._formats.common.names import is_write_in, tidy
from swapcheck._formats.common.source import Source, quoted
from swapcheck._formats.records.contest import UNNAMED, WRITE_INS, Contest, Marks, by_rank
from swapcheck._formats.records.rctab_sources import contest_of
from swapcheck._formats.records.streaming import well_formed
from swapcheck.spec.errors import InputError

_MODES = {
    "singleWinnerMajority": {},
    "multiPassIrv": {},
    "multiWinnerAllowMultipleWinnersPerRound": {"surplus": "together"},
    "multiWinnerAllowOnlyOneWinnerPerRound": {"elect": "one-at-a-time"},
    "bottomsUp": {"quota": "none"},
}
_OVERVOTES = {
    "exhaustImmediately": "truncate",
    "alwaysSkipToNextRank": "skip",
    "exhaustIfMultipleContinuing": "truncate",
}
_LOOKING_BACK = ("previousRoundCountsThenRandom", "previousRoundCountsThenAsk")
_LOTS = ("random", "stopCountingAndAsk", "useCandidateOrder", "generatePermutation")
_FLAGS = (
    *("nonIntegerWinningThreshold", "doesFirstRoundDetermineThreshold", "hareQuota"),
    *("batchElimination", "continueUntilTwoCandidatesRemain", "exhaustOnDuplicateCandidate"),
)
_READ = (
    *(
        "tiebreakMode",
        "overvoteRule",
        "winnerElectionMode",
        "numberOfWinners",
        "maxRankingsAllowed",
    ),
    *("decimalPlacesForVoteArithmetic", "maxSkippedRanksAllowed", "treatBlankAsUndeclaredWriteIn"),
    *("randomSeed", "rulesDescription", *_FLAGS),
)


@dataclass(frozen=True)
class Configuration:
    contest: Contest
    rules: Mapping[str, Any]
    excluded: tuple[str, ...]

    @property
    def in_passes(self) -> bool:
        return bool(self.rules["winnerElectionMode"] == "multiPassIrv")

    def setting(self) -> dict[str, str]:
        """The parameters of `stv-gregory`. Raises for a key whose value is not implemented."""
        rules = self.rules
        for key, value in rules.items():
            if key not in _READ and value not in ("", "0", 0, None):
                raise _refused(key, value)
        mode, ties = (
            _one_of(rules, "winnerElectionMode", _MODES),
            _one_of(rules, "tiebreakMode", (*_LOTS, *_LOOKING_BACK)),
        )
        places = str(rules.get("decimalPlacesForVoteArithmetic") or 4)
        if places not in [*"0123456789"]:
            raise _refused("decimalPlacesForVoteArithmetic", places)
        fractional, first_round, hare, batch, until_two, _ = (_flag(rules, key) for key in _FLAGS)
        single = self.in_passes or self.contest.seats == 1
        if (hare and fractional) or (until_two and not single):
            raise _refused("hareQuota" if hare else "continueUntilTwoCandidatesRemain", "true here")
        quota = "ceiling-hare" if hare else "fractional-droop" if fractional else "droop"
        return {
            "quota": "none" if until_two else quota,
            "blanks": "invalid",
            "moving": "never" if first_round else "one-seat",
            "decimals": places,
            "cut": "fraction",
            "exclude": "batch" if batch else "one",
            **({"ties": "backwards", "lot": "still-tied"} if ties in _LOOKING_BACK else {}),
            **_MODES[mode],
        }

    def as_file(self, source: Source, decided: Mapping[str, int] | None = None) -> BallotFile:
        """`decided` gives the round after which each candidate stopped receiving votes."""
        rules, given = self.rules, source.choices
        overvotes, skips = (
            _one_of(rules, "overvoteRule", _OVERVOTES),
            str(rules.get("maxSkippedRanksAllowed", "")),
        )
        if skips not in ("", "unlimited") and not skips.isdecimal():
            raise _refused("maxSkippedRanksAllowed", skips)
        source.choices = replace(
            given,
            overvotes=given.overvotes or _OVERVOTES[overvotes],
            skipped_ranks=int(skips[:9])
            if given.skipped_ranks is None and skips.isdecimal()
            else given.skipped_ranks,
            repeats="truncate" if _flag(rules, "exhaustOnDuplicateCandidate") else given.repeats,
            exclude=(*given.exclude, *self.excluded),
        )
        contest = self.contest
        if overvotes == "exhaustIfMultipleContinuing" and not given.overvotes:
            contest = replace(contest, ballots=Counter())
            for marks, count in self.contest.ballots.items():
                contest.ballots[self._resolved(marks, decided)] += count
        return contest.as_file(source)

    def _resolved(self, marks: Marks, decided: Mapping[str, int] | None) -> Marks:
        """An overvote stands only if two of its candidates continue when the ballot reaches it."""
        kept, reached = [], 0
        for rank, keys in enumerate(by_rank(marks), 1):
            if len(keys) > 1 and decided is None:
                raise InputError(
                    "overvoteRule is exhaustIfMultipleContinuing, which depends on the count, so "
                    "only `recount` implements it; or choose another rule with --overvotes"
                )
            ends = {
                key: 0 if key in self.excluded else (decided or {}).get(key, 10**9) for key in keys
            }
            if len(keys) > 1:
                keys = [key for key in keys if ends[key] > reached] or keys[:1]
            kept += [(rank, key) for key in keys]
            reached = max([reached, *map(ends.__getitem__, keys)])
        return tuple(kept)


def read_configuration(path: Path, text: str) -> Configuration:
    with well_formed("the configuration"):
        try:
            top = json.loads(text)
        except (ValueError, RecursionError) as error:
            raise InputError(f"the JSON is cut off or broken: {error}") from None
        rules, people = dict(top["rules"]), list(top["candidates"])
        names = {name: name for name in (tidy(str(person["name"])) for person in people)}
        known = dict(names)
        if len(names) < len(people):
            raise InputError("two of its candidates have one name")
        for person, name in zip(people, names):
            known |= {
                tidy(str(alias)): name
                for alias in [person.get("code"), *(person.get("aliases") or ())]
                if alias
            }
        depth = str(rules.get("maxRankingsAllowed") or "max")
        most = None if depth == "max" else int(depth)
        title = str(top.get("outputSettings", {}).get("contestName", ""))
        contest = Contest("", title, names, seats=int(rules["numberOfWinners"]))
        _one_of(rules, "winnerElectionMode", _MODES)
        for entry in top["cvrFileSources"]:
            entry = {
                "treatBlankAsUndeclaredWriteIn": _flag(rules, "treatBlankAsUndeclaredWriteIn"),
                **entry,
            }
            _add(contest, contest_of(entry, path.parent, most), known, entry, most)
        if not contest.ballots:
            raise InputError("its cvrFileSources hold no ballots")
        excluded = tuple(name for person, name in zip(people, names) if _flag(person, "excluded"))
        return Configuration(contest, rules, excluded)


def _add(
    contest: Contest,
    part: Contest,
    known: Mapping[str, str],
    entry: Mapping[str, Any],
    most: int | None,
) -> None:
    def candidate(key: str) -> str:
        name = tidy(part.names.get(key, key))
        if key == UNNAMED or name in known or key in known:
            return known.get(name) or known.get(key, UNNAMED)
        if entry.get("undeclaredWriteInLabel") in (key, name) or is_write_in(name):
            return contest.names.setdefault(WRITE_INS, WRITE_INS)
        raise InputError(
            f"{entry['filePath']} marks {quoted(name)}, who is not among the candidates"
        )

    for marks, count in part.ballots.items():
        counted = ((rank, key) for rank, key in marks if most is None or rank <= most)
        contest.ballots[tuple((rank, candidate(key)) for rank, key in counted)] += count


def _flag(section: Mapping[str, Any], key: str) -> bool:
    if str(value := section.get(key) or False).lower() not in ("true", "false"):
        raise _refused(key, value)
    return str(value).lower() == "true"


def _one_of(rules: Mapping[str, Any], key: str, allowed: Collection[str]) -> str:
    if str(rules.get(key)) not in allowed:
        raise _refused(key, rules.get(key))
    return str(rules[key])


def _refused(key: str, value: object) -> InputError:
    return InputError(f"the setting {key}, with the value {quoted(value)}, is not implemented")
