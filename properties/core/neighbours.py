"""The elections that one swap leads to, and their outcomes."""

from collections.abc import Iterator

from swapcheck.properties.core.oracle import Oracle
from swapcheck.spec.changes import Change, apply_changes, single_swaps
from swapcheck.spec.domains import domain_test
from swapcheck.spec.election import Election
from swapcheck.spec.errors import Unsupported
from swapcheck.spec.outcome import Outcome


def swaps_within(election: Election, domain: str) -> Iterator[Change]:
    """The single swaps that keep an election in the domain."""
    if domain == "unrestricted":
        return single_swaps(election)
    inside = domain_test(domain)
    return (swap for swap in single_swaps(election) if inside(apply_changes(election, [swap])))


def outcomes_around(oracle: Oracle, election: Election, k: int) -> Iterator[tuple[Change, Outcome]]:
    if oracle.neighbours and not oracle.bounds.restricted:
        yield from oracle.neighbours(election, k)
        return
    for swap in swaps_within(election, oracle.bounds.domain):
        try:
            yield swap, oracle.winners(apply_changes(election, [swap]), k)
        except Unsupported:
            continue
