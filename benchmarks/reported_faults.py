"""The counters of `tests/cases/counters`, whose faults are modelled on public bug reports."""

from common import ROOT

_FOLDER = ROOT / "tests" / "cases" / "counters"

# name: (counter, the rule it should be, options, a word of the message that announces the finding)
REPORTED = {
    name: (f"{_FOLDER}/{counter}", spec.replace("./", f"{_FOLDER}/"), options, word)
    for name, counter, spec, options, word in [
        ("crash on a blank ballot", "blank_ballots.py:crash", "sntv", {"truncated": True}, "Index"),
        (
            "blank ballots in the quota",
            "stv_variants.py:plain",
            "stv-gregory[blanks=invalid]",
            {"truncated": True},
            "found: conformance",
        ),
        (
            "points on short ballots",
            "borda_convention.py:old",
            "k-borda[top=longest]",
            {},
            "short ballots: conformance",
        ),
        ("exhausted ballots win", "exhausted_ballots.py:elect", "irv", {}, "not-a-candidate"),
        ("punctuation in a name", "names.py:elect", "irv", {}, "real names: conformance"),
        (
            "tie rule backwards",
            "pairwise.py:civs65",
            "./pairwise.py:civs",
            {},
            "short ballots: conformance",
        ),
        ("tie of three", "pairwise.py:bv1469", "./pairwise.py:robin", {}, "found: conformance"),
        ("lot drawn at each call", "pairwise.py:bv825", "k-copeland", {}, "determinism"),
        ("crash on an unranked candidate", "pairwise.py:votekit309", "k-copeland", {}, "KeyError"),
        (
            "ties broken forwards",
            "stv_variants.py:forwards",
            "stv-gregory[ties=backwards]",
            {},
            "found: conformance",
        ),
        ("whole papers", "stv_variants.py:whole", "stv-gregory", {}, "found: conformance"),
        (
            "moving quota",
            "stv_variants.py:moving",
            "stv-gregory",
            {"truncated": True},
            "found: conformance",
        ),
        (
            "all the lowest excluded",
            "stv_variants.py:drop_tied",
            "stv-gregory",
            {},
            "found: conformance",
        ),
        ("the same in a runoff", "stv_variants.py:irv_drop_tied", "irv", {}, "found: conformance"),
    ]
}
