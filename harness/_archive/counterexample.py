"""A counterexample: a value that can be stored, shown and run again."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from swapcheck.spec.election import Election, require_size
from swapcheck.spec.errors import InputError
from swapcheck.spec.shown import Typeset

FORMAT = 1
_OWN_KEYS = ("format", "rule", "property", "k", "election", "message", "found")


@dataclass(frozen=True)
class Counterexample(Typeset):
    """An election on which `rule` breaks `property`."""

    rule: str
    property: str
    k: int
    election: Election
    message: str = ""
    """One sentence on what is wrong."""
    evidence: Mapping[str, Any] = field(default_factory=dict)
    """What the property needs, as JSON values: for a level, changes, before, after, replaced."""
    found: Mapping[str, Any] = field(default_factory=dict)
    """How it was found, as JSON values."""

    def size(self) -> tuple[int, int]:
        """Candidates, then voters: the order in which one counterexample is smaller."""
        return len(self.election.candidates), self.election.voters

    def to_json(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "rule": self.rule,
            "property": self.property,
            "k": self.k,
            "message": self.message,
            "election": self.election.to_json(),
            **self.evidence,
            "found": dict(self.found),
        }

    @classmethod
    def from_json(cls, value: object) -> "Counterexample":
        if not isinstance(value, dict) or "format" not in value:
            raise InputError('a counterexample is a JSON object with a "format"')
        if value["format"] != FORMAT:
            raise InputError(
                f"this is format {value['format']!r}, and this swapcheck reads format {FORMAT}"
            )
        for key in ("rule", "property"):
            if not isinstance(value.get(key), str):
                raise InputError(f'a counterexample needs a string called "{key}"')
        if not isinstance(found := value.get("found", {}), dict):
            raise InputError('"found" must be an object')
        election = Election.from_json(value.get("election"))
        require_size(election, value.get("k"))
        evidence = {key: item for key, item in value.items() if key not in _OWN_KEYS}
        message = str(value.get("message", ""))
        return cls(value["rule"], value["property"], value["k"], election, message, evidence, found)
