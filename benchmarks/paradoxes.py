"""The five paradoxes in each Scottish ward, beside those that were known."""

import argparse
import statistics
from collections import Counter

from common import data, reference, timed, warm_up

import swapcheck


def missed(row, results):
    bloc, known = results["losing-bloc"].to_json()["ballots"], row["losing_bloc_ballots"]
    if known and not (bloc and bloc <= int(known)):
        yield f"losing-bloc: {bloc} for {known}"
    by_size = results["committee-monotonicity"].verdict == "found"
    if by_size != (row["committee_size_paradox"] == "yes"):
        yield "committee-monotonicity"


def dublin_north(options):
    election = swapcheck.read_ballots(data("preflib/00001-00000001.soi")).election
    found, seconds = timed(
        swapcheck.paradoxes, options.rule, election, 4, time_limit=options.seconds
    )
    print({each.property: each.verdict for each in found.results}, f"{seconds:.1f} s")
    checked, seconds = timed(swapcheck.verify, found.proof, election)
    print(f"{checked.reason or 'verified'}: {list(found.proof['arguments'])}, {seconds:.1f} s")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rule", default="stv-scottish")
    parser.add_argument("--seconds", type=float, help="for each ward, if not the default limit")
    parser.add_argument("--only", nargs="*", default=[], help="parts of the names of the files")
    parser.add_argument("--verify", action="store_true", help="check each proof too, and time that")
    parser.add_argument("--dublin", action="store_true", help="Dublin North, and not the wards")
    options = parser.parse_args()
    warm_up()
    if options.dublin:
        dublin_north(options)
        return
    verdicts, times, misses, new, checks = Counter(), [], [], [], Counter()
    checking = {}
    for row, read in reference("wards/known.tsv", options.only):
        found, seconds = timed(
            swapcheck.paradoxes, options.rule, read.election, read.seats, time_limit=options.seconds
        )
        results = {each.property: each for each in found.results}
        verdicts.update((name, each.verdict) for name, each in results.items())
        times.append(seconds)
        misses += [f"{row['file']} {text}" for text in missed(row, results)]
        if results["losing-bloc"].verdict == "found" and not row["losing_bloc_ballots"]:
            new.append(row["file"])
        if options.verify:
            checked, checking[row["file"]] = timed(
                swapcheck.verify, proof := found.proof, read.election
            )
            reason = checked.reason
            checks[f"{row['file']}: {reason}" if reason else "verified"] += len(proof["arguments"])
        answers = (each.to_json()["ballots"] or each.verdict for each in found.results)
        print(f"{row['file']:42}", *(f"{a:>8}" for a in answers), f"{seconds:5.1f} s", flush=True)
    for name in results:
        print(
            name, {verdict: verdicts[name, verdict] for verdict in ("found", "absent", "unknown")}
        )
    decided = sum(n for (_, verdict), n in verdicts.items() if verdict != "unknown")
    print(f"decided: {decided} of {verdicts.total()}")
    print(f"seconds: median {statistics.median(times):.1f}, worst {max(times):.1f}")
    if checking:
        slowest = max(checking, key=checking.get)
        print(f"proofs of absence: {dict(checks)}; seconds to verify: median ", end="")
        print(
            f"{statistics.median(checking.values()):.1f}, worst {checking[slowest]:.1f} ({slowest})"
        )
    print(f"known and missed: {misses}\nlosing blocs that were not known: {new}")


if __name__ == "__main__":
    main()
