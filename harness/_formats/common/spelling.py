"""The ranks of each ballot, as a writer spells them."""

from collections.abc import Callable, Iterable, Iterator, Mapping

from swapcheck.spec.election import Election


def spelt_lines(
    election: Election, label: Mapping[str, str], tie: Callable[[list[str]], str]
) -> Iterator[tuple[Iterable[str], int]]:
    """`tie` joins the labels of equals, which come in the order of the candidates."""
    if election.kind.is_ranking:
        return ((map(label.__getitem__, ranking), n) for ranking, n in election.ballots)
    place = {c: i for i, c in enumerate(election.candidates)}

    def spelt(tier: frozenset[str]) -> str:
        labels = [label[c] for c in sorted(tier, key=place.__getitem__)]
        return tie(labels) if len(labels) > 1 else labels[0]

    return ((map(spelt, election.kind.tiers(ballot)), n) for ballot, n in election.lines)
