"""The npm package meeks-prf-js. Node must be able to find it from the current folder."""

import shlex
import subprocess
from typing import Any

from swapcheck._loading.programs import Program, crash
from swapcheck.spec.election import Election
from swapcheck.spec.errors import InputError, Unsupported

__all__ = ["stv"]

_SCRIPT = """
const { tabulate } = require("meeks-prf-js/run/meek.js");
require("node:readline").createInterface({ input: process.stdin }).on("line", (line) => {
  const { election: { candidates, ballots }, k } = JSON.parse(line);
  const lines = ballots.map(({ ranking, count }) => [count, ranking]);
  const places = Math.max(3, candidates.length);
  try {
    const result = tabulate(k, candidates, lines, places, candidates, "", "", {}, null);
    console.log(JSON.stringify({ committees: [[...result.elected]] }));
  } catch (error) {
    // To start Node again would take far longer than a count.
    const thrown = error.priorErrorDescription || error.stack || String(error);
    console.log(JSON.stringify({ committees: [], thrown }));
  }
});
"""
_MOST_VOTERS = 9_000_000  # it refuses more, since it keeps billionths in a double

try:
    _asking = ["node", "-p", "require('meeks-prf-js/package.json').version"]
    _version = subprocess.run(_asking, capture_output=True, text=True, check=True).stdout.strip()
except (OSError, subprocess.CalledProcessError):
    raise InputError("meeks-prf-js is not installed; run: npm install meeks-prf-js") from None
_program = Program(shlex.join(["node", "-e", _SCRIPT]))


def stv(election: Election, k: int) -> Any:
    if election.voters > _MOST_VOTERS:
        raise Unsupported("too many voters")
    reply = _program(election, k)
    if "thrown" in reply:
        raise crash("threw an error", reply["thrown"])
    return reply


vars(stv)["library"] = f"meeks-prf-js {_version}"
