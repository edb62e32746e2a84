"""The hard problems that the paper reduces from, solved by brute force."""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from itertools import combinations, product

from swapcheck.spec.errors import InputError
from swapcheck.spec.time_limits import spend


@dataclass(frozen=True, init=False)
class Graph:
    """A simple graph, given by its edges, so that no vertex is isolated."""

    edges: tuple[tuple[str, str], ...]
    vertices: tuple[str, ...]

    def __init__(self, edges: Iterable[Sequence[str]]) -> None:
        pairs = tuple(tuple(edge) for edge in edges)
        distinct = {frozenset(pair) for pair in pairs if len(pair) == len(set(pair)) == 2}
        if not pairs or len(distinct) < len(pairs):
            raise InputError("a graph needs edges, all different and each between two vertices")
        vars(self).update(edges=pairs, vertices=tuple(sorted({v for e in pairs for v in e})))

    @property
    def degrees(self) -> Counter[str]:
        return Counter(v for edge in self.edges for v in edge)

    def common_degree(self) -> int:
        degree, *others = set(self.degrees.values())
        if others:
            raise InputError("the graph must be regular: its vertices differ in degree")
        return degree


def has_exact_cover(triples: Sequence[Collection[str]]) -> bool:
    """Whether some of the triples hold each element exactly once."""
    elements = sorted({x for triple in triples for x in triple})
    for chosen in combinations(triples, len(elements) // 3):
        spend(1)
        if sorted(x for triple in chosen for x in triple) == elements:
            return True
    return False


def has_colourful_independent_set(graph: Graph, colours: Sequence[Collection[str]]) -> bool:
    """Whether one vertex can be taken from each colour, with no two of them adjacent."""
    for chosen in product(*colours):
        spend(1)
        if not any(u in chosen and v in chosen for u, v in graph.edges):
            return True
    return False


def minimum_covers(graph: Graph) -> set[frozenset[str]]:
    """All the smallest sets of vertices that touch every edge."""

    def smallest(edges: Sequence[tuple[str, str]]) -> set[frozenset[str]]:
        spend(1)
        if not edges:
            return {frozenset()}
        # A cover holds this vertex, or else all of its neighbours.
        [(v, _)] = Counter(end for edge in edges for end in edge).most_common(1)
        neighbours = frozenset(end for edge in edges if v in edge for end in edge) - {v}
        covers = {
            taken | rest
            for taken in (frozenset([v]), neighbours)
            for rest in smallest([edge for edge in edges if taken.isdisjoint(edge)])
        }
        size = min(map(len, covers))
        return {cover for cover in covers if len(cover) == size}

    return smallest(graph.edges)
