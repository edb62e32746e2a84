"""`replay`: do archived counterexamples still show what they say?"""

from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, chdir, contextmanager, nullcontext
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal

from swapcheck._archive.counterexample import Counterexample
from swapcheck._archive.store import SHIPPED, files_in, load
from swapcheck._confirming.assertion import Assertion
from swapcheck._loading.named_properties import load_level, load_property
from swapcheck._loading.subjects import RuleLike, Subject, open_optional, open_rule
from swapcheck._replay.recorded import Recorded
from swapcheck._runtime import limits
from swapcheck.properties.core.base import Breach, Property
from swapcheck.properties.generate.bounds import Bounds, Case
from swapcheck.properties.robustness.level import CLAIMED_LEVEL
from swapcheck.spec.errors import InputError, RuleFault, Unsupported
from swapcheck.spec.strict_ballots import SWAP
from swapcheck.spec.time_limits import spend, within

_CHANCES = 20  # a rule that breaks ties at random may not fail every time
_COMMITTEES = ("before", "after", "winners", "expected")
_RECHECKED = ("before", "after", "replaced", "winners", "expected", "standing")

ReplayStatus = Literal["reproduced", "fixed", "error"]


@dataclass(frozen=True)
class Replay:
    file: Path
    status: ReplayStatus
    ok: bool
    """False for an error, a user's rule that still fails, or a witness that no longer holds."""
    message: str = ""
    recorded: bool = False
    """Whether recorded answers stood in for a library that is not installed."""
    counterexample: Counterexample | None = None

    def to_json(self) -> dict[str, Any]:
        fields = {key: value for key, value in vars(self).items() if key != "counterexample"}
        return {**fields, "file": str(self.file)}


def replay(
    *paths: Path | str, rule: RuleLike | None = None, time_limit: float | None = None
) -> list[Replay]:
    """Replay files and folders, by default the shipped archive; `rule` replaces the one named."""
    with within(time_limit):
        return [replay_file(file, rule) for file in archive_files(*paths)]


def archive_files(*paths: Path | str) -> list[Path]:
    return [file for path in paths or [SHIPPED] for file in files_in(Path(path))]


def replay_file(file: Path, rule: RuleLike | None = None) -> Replay:
    spend()
    finding, shipped = None, file.absolute().is_relative_to(SHIPPED)
    try:
        finding = load(file)
        asserted = _property_of(finding, file)
        with _rules_of(finding, file, rule) as (subject, against):
            breach = _judge_again(finding, asserted, subject, against)
    except InputError as error:
        return Replay(file, "error", False, str(error), counterexample=finding)
    except RuleFault as fault:
        return Replay(file, "error", False, f"the rule now {fault}", counterexample=finding)
    except Unsupported:
        message = "the rule no longer supports this election"
        return Replay(file, "error", False, message, counterexample=finding)
    except (KeyError, TypeError, ValueError, AttributeError) as error:
        message = f"the evidence is missing or malformed ({type(error).__name__}: {error})"
        return Replay(file, "error", False, message, counterexample=finding)
    recorded = isinstance(subject, Recorded)
    # A fact about a built-in rule should stay true; a fault in a user's rule should go away.
    is_fact = (subject.builtin or recorded) and rule is None
    if breach is None:
        message = "this does not show a violation" if is_fact else "the rule now passes"
        return Replay(file, "fixed", not is_fact, message, recorded, finding)
    if is_fact and (key := _misstated(finding, breach)):
        return Replay(
            file, "error", False, f'"{key}" is not what the rule gives', recorded, finding
        )
    ok = subject.builtin or shipped or not finding.found.get("asserted", False)
    return Replay(file, "reproduced", ok, breach.message, recorded, finding)


def _property_of(finding: Counterexample, file: Path) -> Property:
    """A level is stored under one name, with its bound and its change among the evidence."""
    with _where_named(finding.property, finding, file):
        stored = load_property(finding.property)
    if stored is not CLAIMED_LEVEL:
        return stored
    evidence = finding.evidence
    bound = evidence.get("level", evidence.get("replaced", 1) - 1)
    change = evidence.get("change", SWAP.name)
    with _where_named(str(change), finding, file):
        return load_level(bound, change)


def _judge_again(
    finding: Counterexample, asserted: Property, subject: Subject, against: Subject | None
) -> Breach | None:
    evidence = finding.evidence
    bounds = Bounds(domain=evidence.get("domain", "unrestricted"))
    if not bounds.restricted:
        bounds = replace(bounds, ballots=finding.election.kind)
    all_ties = bool(evidence.get("all_ties"))
    assertion = Assertion(subject, asserted, bounds, against=against, all_ties=all_ties)
    if isinstance(subject, Recorded):  # hidden ties were sought when the answers were recorded
        assertion.oracle(True).probes = 0
    return assertion.judge(Case(finding.election, finding.k), evidence, True, _CHANCES)


def _misstated(finding: Counterexample, breach: Breach) -> str | None:
    for key in _RECHECKED:
        stated, now = finding.evidence.get(key), breach.evidence.get(key)
        if stated is not None and now is not None and _plain(key, stated) != _plain(key, now):
            return key
    return None


def _plain(key: str, value: Any) -> Any:
    """Committees and their members may be stored in any order."""
    if key in _COMMITTEES and isinstance(value, list):
        return sorted(map(sorted, value))
    return value


@contextmanager
def _rules_of(
    finding: Counterexample, file: Path, rule: RuleLike | None
) -> Iterator[tuple[Subject, Subject | None]]:
    limit = float(finding.found.get("call_limit", limits.CALL))
    with ExitStack() as stack:
        if rule is None:
            stack.enter_context(_where_named(finding.rule, finding, file))
        subject: Subject
        try:
            subject = stack.enter_context(open_rule(rule or finding.rule, call_limit=limit))
        except InputError:
            if rule is not None or "recorded" not in finding.evidence:
                raise
            subject = Recorded(finding)
        yield subject, stack.enter_context(open_optional(finding.evidence.get("against"), limit))


def _where_named(name: str, finding: Counterexample, file: Path) -> AbstractContextManager[None]:
    """A relative name means what it meant where the finding was made, if that place is there."""
    if "directory" not in finding.found:
        return nullcontext()
    home = file.resolve().parent / str(finding.found["directory"])
    return chdir(home) if home.is_dir() and _lives_in(name, home) else nullcontext()


def _lives_in(name: str, folder: Path) -> bool:
    where = name.removeprefix("cmd:") if name.startswith("cmd:") else name.rpartition(":")[0]
    module = where.partition(".")[0]
    return bool(where) and any(
        (folder / word).exists() for word in [*where.split(), where, module, f"{module}.py"]
    )
