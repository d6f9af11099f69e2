"""A NetworkX graph with the lengths that NetworkX's own searches would give its edges."""

import numbers
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from extdiam_igraph.errors import InputError
from extdiam_igraph.graph.adjacency import Adjacency
from extdiam_igraph.graph.arrays import Indices, Ints
from extdiam_igraph.graph.inputs.foreign import build_igraph, plain_list
from extdiam_igraph.graph.inputs.libraries import networkx_arcs, networkx_entries
from extdiam_igraph.graph.prepared import PreparedGraph
from extdiam_igraph.graph.weights import EXACT_BELOW, Weights
from extdiam_igraph.run.component import request_for
from extdiam_igraph.run.request import Request
from extdiam_igraph.run.settings import Settings
from extdiam_igraph.structure.traversal import distances_from


@dataclass(frozen=True)
class Converted:
    nodes: list[Any]
    graph: PreparedGraph
    weights: NDArray[Any] | None
    #: Whether a weight of None took an edge away.
    hides_edges: bool = False

    @classmethod
    def of(cls, g: Any, weight: Any) -> "Converted":
        """Raises NotImplementedError for weights that NetworkX would add up differently."""
        nodes, tails, heads = networkx_arcs(g)
        directed, weights, hides_edges = g.is_directed(), None, False
        if weight is not None:
            lengths = _lengths(g, weight)
            shown = np.array([length is not None for length in lengths], np.bool_)
            if hides_edges := not shown.all():
                tails, heads = tails[shown], heads[shown]
                lengths = [length for length in lengths if length is not None]
            weights = _numbers(lengths)
            # A function may make an edge longer one way than the other.
            directed = directed or (callable(weight) and not _is_symmetric(tails, heads, weights))
        if not directed:
            once = tails <= heads
            tails, heads = tails[once], heads[once]
            weights = None if weights is None else weights[once]
        graph = PreparedGraph.from_indices(len(nodes), tails, heads, directed=directed)
        return cls(nodes, graph, weights, hides_edges)

    @property
    def has_floats(self) -> bool:
        return self.weights is not None and self.weights.dtype.kind == "f"

    @property
    def sums_may_round(self) -> bool:
        return self.has_floats and Weights.check(self.weights, self.graph.ecount()).inexact

    def positions(self, nodes: Iterable[Any]) -> Indices:
        number = {node: position for position, node in enumerate(self.nodes)}
        return np.array([number[node] for node in nodes], np.intp)

    def request(self, mode: str) -> Request:
        return request_for(self.graph, Settings(mode=mode, weights=self.weights))

    def plain(self, length: float) -> float:
        """A distance in the type of the weights."""
        return float(length) if self.has_floats else int(length)

    def unrounded(self, vertices: list[int]) -> list[float]:
        """Eccentricities to the last bit of NetworkX's, which adds weights up from the source."""
        graph = self.graph
        native = build_igraph(graph.vcount(), graph.sources, graph.targets, graph.is_directed())
        native.es["weight"] = plain_list(self.weights)
        return [max(native.distances(vertex, weights="weight")[0]) for vertex in vertices]

    def all_reached_from(self, sources: Sequence[int] | None = None) -> bool:
        """Whether each of `sources`, by default every vertex, has a path to every vertex."""
        graph, directed = self.graph, self.graph.is_directed()
        first = np.array([0] if sources is None else sources[:1], np.int32)
        arcs = Adjacency.from_edges(
            graph.vcount(), graph.sources, graph.targets, symmetric=not directed
        )
        if distances_from(arcs, first).min() < 0:
            return False
        if not directed:
            return True
        back = distances_from(arcs.reversed(), first)
        return bool((back if sources is None else back[sources]).min() >= 0)


def _lengths(g: Any, weight: Any) -> list[Any]:
    """One for each arc. An edge without the attribute counts 1, and parallel ones the least."""
    if callable(weight):
        return [weight(u, v, data) for u, near in g.adjacency() for v, data in near.items()]
    if not g.is_multigraph():
        return [data.get(weight, 1) for data in networkx_entries(g)]
    try:
        return [min(data.get(weight, 1) for data in keys.values()) for keys in networkx_entries(g)]
    except TypeError as error:
        raise NotImplementedError(f"The weights cannot be compared: {error}") from None


def _numbers(lengths: list[Any]) -> NDArray[Any]:
    kinds = set(map(type, lengths))
    if not all(issubclass(kind, numbers.Integral | float | np.floating) for kind in kinds):
        raise NotImplementedError("extdiam adds up only integers and floats.")
    try:
        checked = Weights.check(lengths or np.empty(0, np.int64), len(lengths))
    except InputError as error:
        raise NotImplementedError(str(error)) from None
    if checked.has_infinite or (checked.integer_typed and checked.total >= EXACT_BELOW - 1):
        raise NotImplementedError("The weights are infinite, or too large to add up exactly.")
    return checked.values.astype(np.int64) if checked.integer_typed else checked.values


def _is_symmetric(tails: Ints, heads: Ints, weights: NDArray[Any]) -> bool:
    there, back = np.lexsort((heads, tails)), np.lexsort((tails, heads))
    pairs = (tails, heads), (heads, tails), (weights, weights)
    return all(np.array_equal(one[there], other[back]) for one, other in pairs)
