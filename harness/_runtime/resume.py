"""A folder of finished tasks, from which an interrupted run carries on."""

import hashlib
import json
import reprlib
from pathlib import Path
from typing import Any

from swapcheck._runtime.files import readable_json, write_atomically
from swapcheck.spec.errors import InputError

_FORMAT = 1


class Finished:
    """JSON results by key. With no folder, nothing is kept.

    `options` must hold all that a result depends on besides its key: a folder that was begun with
    other options is refused and left as it is.
    """

    def __init__(self, folder: Path | None, kind: str, options: dict[str, Any]) -> None:
        self._folder = folder
        if folder is None:
            return
        path = folder / "run.json"
        wanted = json.loads(json.dumps({"format": _FORMAT, "kind": kind, **options}))
        try:
            found = json.loads(path.read_bytes())
        except FileNotFoundError:
            if any((folder / "tasks").glob("*.json")):
                raise InputError(f"{folder} holds tasks but no run.json; use another") from None
            write_atomically(path, readable_json(wanted) + "\n")
            return
        except OSError as error:
            raise InputError(f"cannot use {folder} as a folder: {error.strerror}") from None
        except ValueError:
            found = None
        if not isinstance(found, dict):
            raise InputError(f"{path} is not a record of a run; use another folder")
        if found.get("version") == "0.1.0":  # that release recorded itself, and was revision 1
            del found["version"]
            found["revision"] = 1
        for key in {**wanted, **found}:
            if found.get(key) != wanted.get(key):
                old, new = (reprlib.repr(record.get(key)) for record in (found, wanted))
                raise InputError(
                    f"{folder} holds a run whose {key} is {old}, not {new}; "
                    "repeat its settings to resume it, or use another folder"
                )

    def get(self, key: str) -> Any:
        """The stored result, or None. A damaged file counts as none, so its task is run again."""
        if self._folder is None:
            return None
        try:
            record = json.loads(self._folder.joinpath(_file(key)).read_bytes())
            intact = record == _record(key, record["result"])
        except (OSError, ValueError, KeyError, TypeError):
            return None
        return record["result"] if intact else None

    def put(self, key: str, result: Any) -> None:
        if self._folder is not None:
            record = _record(key, json.loads(json.dumps(result)))
            write_atomically(self._folder / _file(key), json.dumps(record) + "\n")


def digest(value: Any) -> str:
    """A short fingerprint of a JSON value, for keys and options."""
    return hashlib.sha256(json.dumps(value).encode()).hexdigest()[:20]


def _file(key: str) -> str:
    return f"tasks/{digest(key)}.json"


def _record(key: str, result: Any) -> dict[str, Any]:
    return {"format": _FORMAT, "key": key, "checksum": digest(result), "result": result}
