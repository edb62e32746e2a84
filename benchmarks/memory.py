"""Audits of two elections with 80 candidates: what they settle, and their peak memory.

    python benchmarks/memory.py

Run it under `ulimit -v 3000000` as well, where the default limit is lower.
"""

import lzma
import tempfile
from pathlib import Path

from common import ROOT, warm_up
from peak import measured

CASES = ROOT / "tests/cases/large"


def audited(path, *options):
    run = measured("audit", path, "--rule", "stv-scottish", *options)
    found, margin = run.result, run.result["margin"] or {}
    unknown = sum(each["verdict"] == "unknown" for each in found["paradoxes"] or ())
    print(f"{' '.join([path.name, *options]):<30} {run}")
    print(
        f"  margin {margin.get('lower')} to {margin.get('upper')}, radius {found['lower']} to "
        f"{found['upper']}, {unknown} paradoxes unknown, "
        f"short of memory: {', '.join(found['parts_out_of_memory']) or 'nothing'}",
        flush=True,
    )


def main():
    warm_up()
    audited(CASES / "wide.blt")
    audited(CASES / "wide.blt", "--memory-limit", "400")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "wide-ten-seats.blt")
        path.write_bytes(lzma.decompress((CASES / f"{path.name}.xz").read_bytes()))
        audited(path)


if __name__ == "__main__":
    main()
