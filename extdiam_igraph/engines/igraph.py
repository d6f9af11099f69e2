"""The engine in which every distance query is one of igraph's C searches."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import igraph
import numpy as np

from extdiam_igraph.engines import costs
from extdiam_igraph.engines.base import Components, Engine
from extdiam_igraph.engines.choice import Allowance
from extdiam_igraph.graph.adjacency import Adjacency
from extdiam_igraph.graph.arrays import Indices, Ints, Lengths
from extdiam_igraph.graph.components.ranking import grouped, ranked_labels
from extdiam_igraph.graph.inputs.foreign import build_igraph
from extdiam_igraph.graph.inputs.igraph_edges import edge_arrays
from extdiam_igraph.graph.prepared import Mode, PreparedGraph
from extdiam_igraph.graph.weights import Weights, doublings_for_igraph

#: A round of searches should take about this long, since igraph reports no progress within one.
_ROUND_SECONDS = 0.1
#: ... and have at most this many, which bounds the rows that are held as Python lists.
_LARGEST_ROUND = 256
_OPPOSITE: dict[Mode, Mode] = {"all": "all", "out": "in", "in": "out"}


class IgraphEngine(Engine):
    name = "igraph"
    row_premium = costs.IGRAPH_ROW_PREMIUM

    def __init__(
        self, graph: igraph.Graph, mode: Mode, weighted: bool, origin: Ints, allowance: Allowance
    ) -> None:
        self._graph, self._mode, self._allowance = graph, mode, allowance
        self._weights = graph.es["weight"] if weighted and graph.ecount() else None
        self.directed, self.weighted, self.origin = mode != "all", weighted, origin
        self.n, self.arcs = graph.vcount(), graph.ecount() * (1 if self.directed else 2)
        self.search_seconds = self.full_search_seconds = costs.igraph_search(
            self.n, self.arcs, weighted
        )
        self.round_size = min(_LARGEST_ROUND, 1 + int(_ROUND_SECONDS / self.search_seconds))

    @classmethod
    def for_graph(
        cls,
        graph: PreparedGraph,
        mode: Mode,
        weights: Weights | None,
        allowance: Allowance | None = None,
    ) -> IgraphEngine:
        allowance = allowance or Allowance(np.inf)
        origin = np.arange(graph.vcount(), dtype=np.int32)
        if weights is None and graph.native is not None:
            return cls(graph.native, mode, False, origin, allowance)
        tails, heads, lengths = graph.arcs(mode, weights)
        built = build_igraph(graph.vcount(), tails, heads, directed=mode != "all")
        if weights is not None:
            built.es["weight"] = lengths.tolist()
        return cls(built, "all" if mode == "all" else "out", weights is not None, origin, allowance)

    @cached_property
    def degrees(self) -> Ints:
        return np.array(self._graph.degree(mode=self._mode), np.int32)

    @cached_property
    def adjacency(self) -> Adjacency:
        tails, heads = edge_arrays(self._graph)
        if self._mode == "in":
            tails, heads = heads, tails
        weights = np.array(self._weights or [], np.float64) if self.weighted else None
        return Adjacency.from_edges(self.n, tails, heads, weights, symmetric=not self.directed)

    def distances(self, sources: Sequence[int], *, backward: bool = False) -> list[Lengths]:
        self._spend(len(sources) * self.search_seconds)
        mode = _OPPOSITE[self._mode] if backward else self._mode
        rows = self._graph.distances(
            [int(source) for source in sources],
            mode=mode,
            weights=self._weights,
            algorithm="dijkstra" if self._weights else "auto",
        )
        table = np.array(rows, np.float64)
        table[table == np.inf] = -1
        return list(table if self.weighted else table.astype(np.int32))

    def eccentricities(
        self, sources: Indices, *, backward: bool = False, farthest: Lengths | None = None
    ) -> Lengths:
        if farthest is not None or (self._weights and self._doubled_weights is None):
            table = np.array(self.distances(sources.tolist(), backward=backward))
            if farthest is not None:
                np.maximum(farthest, table.max(axis=0), out=farthest)
            return np.asarray(table.max(axis=1))
        self._spend(sources.size * self.search_seconds * self._largest_share / self.row_premium)
        mode = _OPPOSITE[self._mode] if backward else self._mode
        if not self._weights or self._doubled_weights is None:
            values = self._graph.eccentricity(sources.tolist(), mode)
            return np.array(values, np.float64 if self.weighted else np.int32)
        doublings, doubled = self._doubled_weights
        values = self._graph.eccentricity(sources.tolist(), mode, doubled)
        return np.ldexp(np.array(values, np.float64), -doublings)

    def expect(self, seconds: float) -> None:
        self._allowance.require(seconds)

    def path(self, source: int, target: int) -> list[int]:
        """The vertices of a shortest path, which must exist."""
        paths = self._graph.get_shortest_paths(source, target, self._weights, self._mode)
        return list(paths[0])

    def restricted(self, vertices: slice | Indices) -> IgraphEngine:
        kept = np.arange(self.n)[vertices] if isinstance(vertices, slice) else vertices
        if kept.size == self.n:
            return self
        graph = self._graph.induced_subgraph(kept.tolist())
        return IgraphEngine(graph, self._mode, self.weighted, self.origin[kept], self._allowance)

    def components(self) -> Components:
        return Components(*grouped(ranked_labels(self._labels("weak"))))

    def strong_components(self) -> Ints:
        labels = self._labels("strong")
        tails, heads = (labels[ends] for ends in edge_arrays(self._graph))
        crossing = tails != heads
        between = build_igraph(int(labels.max()) + 1, tails[crossing], heads[crossing], True)
        sinks_first = between.topological_sorting(_OPPOSITE[self._mode])
        return np.argsort(sinks_first).astype(np.int32)[labels]

    @cached_property
    def _doubled_weights(self) -> tuple[int, list[float]] | None:
        weights = np.array(self._weights)
        doublings = doublings_for_igraph(weights)
        return None if doublings is None else (doublings, np.ldexp(weights, doublings).tolist())

    @cached_property
    def _largest_share(self) -> float:
        """The most of the graph that one search can cover."""
        return float(np.bincount(self._labels("weak")).max() / self.n)

    def _labels(self, kind: str) -> Ints:
        return np.array(igraph.GraphBase.connected_components(self._graph, kind), np.int32)

    def _spend(self, seconds: float) -> None:
        self._allowance.spend(seconds)
        self.spent += seconds
