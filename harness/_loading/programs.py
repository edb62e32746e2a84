"""`cmd:` rules: a program that reads one JSON line and writes one."""

import contextlib
import json
import os
import re
import select
import shlex
import shutil
import subprocess
import sys
import tempfile
from typing import Any

from swapcheck._runtime.child import both_ends
from swapcheck.spec.election import Election
from swapcheck.spec.errors import InputError, RuleFault, Unsupported

_PATIENCE = 0.5  # seconds of silence before trying whether the program waits for end of input


_ERROR = re.compile(r"^\s*(?:Exception in thread \S+ )?([\w.]*(?:Error|Exception))(?::.*|$)", re.M)


def _without_folders(text: str) -> str:
    """A finding is archived and shared, so it should not depend on where the program lies."""
    return re.sub(r"(?<![\w.])/(?:[^\s/:()]+/)+", "…/", text)


def crash(message: str, errors: str) -> RuleFault:
    """The name of the error, if the program's text has one, tells one crash from another."""
    named = _ERROR.search(errors)
    kind, cause = (f"exit: {named[1]}", f": {named[0].strip()[:200]}") if named else ("exit", "")
    return RuleFault(kind, message + cause, _without_folders(errors.strip()))


class _Copy:
    """One running copy of the program."""

    def __init__(self, argv: list[str], folder: str) -> None:
        self._log, self._logged = tempfile.TemporaryFile(buffering=0), 0  # noqa: SIM115
        try:
            self.process = subprocess.Popen(
                argv, cwd=folder, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=self._log
            )
        except OSError as error:
            raise InputError(f"cannot run {argv[0]}: {error.strerror}") from None
        self.reply: dict[str, Any] | None = None
        self.noise, self._pending, self.ended, self.answers = "", b"", False, 0

    def ask(self, request: bytes, *, last: bool = False) -> "_Copy":
        assert self.process.stdin
        self.reply, self.noise = None, ""
        with contextlib.suppress(BrokenPipeError):
            self.process.stdin.write(request)
            self.process.stdin.close() if last else self.process.stdin.flush()
        return self

    @property
    def done(self) -> bool:
        return self.ended or self.reply is not None

    def fileno(self) -> int:
        assert self.process.stdout
        return self.process.stdout.fileno()

    def read(self) -> None:
        chunk = os.read(self.fileno(), 1 << 16)
        *lines, self._pending = (self._pending + (chunk or b"\n")).split(b"\n")
        self.ended = not chunk
        for line in filter(None, lines):
            with contextlib.suppress(ValueError):
                reply = json.loads(line)
                if isinstance(reply, dict) and reply.keys() & {"committees", "unsupported"}:
                    self.reply, self.answers = self.reply or reply, self.answers + 1
                    continue
            self.noise = (self.noise + line.decode(errors="replace") + "\n")[:200]

    def errors(self) -> str:
        """What it has written to standard error since the last call."""
        start, self._logged = self._logged, self._log.tell()
        return both_ends(self._log.fileno(), start, self._logged)

    def finish(self) -> int:
        with contextlib.suppress(BrokenPipeError), self.process:  # closes the pipes
            with contextlib.suppress(subprocess.TimeoutExpired):
                self.process.wait(_PATIENCE)
            self.process.kill()
        return self.process.returncode


def _first_done(copies: list[_Copy], patience: float | None = None) -> _Copy | None:
    """The copy that answers or ends first, unless all are silent for `patience` seconds."""
    while not (done := [copy for copy in copies if copy.done]):
        if not (ready := select.select(copies, [], [], patience)[0]):
            return None
        for copy in ready:
            copy.read()
    return done[0]


class Program:
    """Kept running between elections if it allows that, and started for each one if not.

    Silence may mean a slow start, or that the program reads to the end of its input. So a silent
    copy is left waiting while others, whose input is closed, do the work. If it ever answers, it
    takes over.
    """

    def __init__(self, command: str) -> None:
        try:
            self._argv = shlex.split(command)
        except ValueError as error:
            raise InputError(f"cannot read the command {command!r}: {error}") from None
        if not self._argv or not shutil.which(self._argv[0]):
            raise InputError(f"cannot run {command!r}: no such program, or it is not executable")
        self._folder = os.getcwd()  # its paths keep their meaning if the caller moves on
        self._kept: _Copy | None = None

    def __call__(self, election: Election, k: int) -> Any:
        request = json.dumps({"election": election.to_json(), "k": k}).encode() + b"\n"
        copy = self._exchange(request)
        if copy.reply is None and copy.answers:  # it may simply have ended after its last answer
            copy.finish()
            copy = self._exchange(request)
        status = 0 if copy is self._kept and copy.reply else copy.finish()
        errors = copy.errors()
        if copy.reply is None and status:
            raise crash(f"exited with status {status} and no answer", errors)
        if copy.reply is None:
            shown = copy.noise[:80]
            raise RuleFault(
                "not-a-committee", f'wrote no line with "committees": {shown!r}', errors.strip()
            )
        sys.stdout.write(copy.noise + errors)
        if "committees" not in copy.reply:
            raise Unsupported(str(copy.reply["unsupported"]))
        return copy.reply

    def _exchange(self, request: bytes) -> _Copy:
        kept, rivals = self._kept, []
        if kept is None or _first_done([kept], 0):
            if kept is None or kept.ended:
                kept = _Copy(self._argv, self._folder)
            self._kept = kept.ask(request)
            while not _first_done([kept], _PATIENCE):
                if kept.noise or not kept.answers:  # the noise may have been its whole answer
                    break
            else:
                return kept
            rivals = [kept]
        once = _Copy(self._argv, self._folder).ask(request, last=True)
        if (first := _first_done([*rivals, once])) is not once:
            once.process.kill()
            once.finish()
        elif (
            once.reply is None and rivals
        ):  # it is waiting for another election, not this one's end
            self._kept = None
            kept.process.kill()
            kept.finish()
        assert first
        return first
