"""A graph from batches of edges, each read once and none kept."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from extdiam_igraph.graph.adjacency import Adjacency
from extdiam_igraph.graph.arrays import Indices, Ints, Mask
from extdiam_igraph.graph.build.layout import Layout
from extdiam_igraph.graph.numbering.stream import Numbering
from extdiam_igraph.graph.prepared import PreparedGraph
from extdiam_igraph.jit import is_disabled, kernel
from extdiam_igraph.runtime.memory import check_size

#: Fewer edges are kept in any case: they take little room, and igraph may be the one to search.
LISTED_EDGES = 1 << 21


@dataclass(frozen=True)
class Purpose:
    """What a graph is read for, which decides how much of it is held. By default, for anything."""

    #: Whether nothing will be asked but hops with direction ignored, of the compiled engine.
    hops_only: bool = False
    #: Whether edges will be followed one way.
    directed: bool = False
    #: Whether the largest component will be taken as a graph of its own.
    largest: bool = False

    @classmethod
    def of(cls, settings: Any) -> Purpose:
        """The purpose of one run with these `Settings`."""
        weighted, component = settings.weights is not None, settings.component
        directed = settings.mode != "all" or component == "largest-strong"
        in_igraph = settings.engine == "igraph" or is_disabled()
        return cls(
            # A projection checks the ends of every edge, so it needs them as they were given.
            hops_only=not (weighted or directed or in_igraph) and settings.project is None,
            directed=directed,
            largest=component == "largest",
        )

    def check_size(self, vertices: int, edges: int, *, weighted: bool) -> None:
        keeps = not self.hops_only
        check_size(vertices, edges, weighted=weighted, directed=self.directed, keeps_edges=keeps)


class GraphBuilder(Numbering):
    """Takes batches of edges, and makes the form of graph that their purpose needs."""

    def graph(
        self, purpose: Purpose, attributes: Mapping[str, Any], *, directed: bool
    ) -> PreparedGraph:
        """Finish. Any `attributes` are weights."""
        ids, (sources, targets, _) = self.finish()
        purpose.check_size(len(ids), sources.size, weighted=bool(attributes))
        if not purpose.hops_only or sources.size < LISTED_EDGES:
            return PreparedGraph.unchecked(len(ids), (sources, targets), directed, ids, attributes)
        leaving = np.zeros(len(ids) if purpose.largest else 0, np.int64)
        if purpose.largest:
            _count_each(sources, leaving)
        layout = Layout.build(
            len(ids), sources, targets, None, directed=False, lazy=True, consume=True
        )
        return ListedGraph(layout, sources.size, ids, leaving)


class ListedGraph(PreparedGraph):
    """An undirected graph that holds only its lists of neighbours, and the count of its edges.

    `sources` and `targets` are worked out on request, and have each distinct edge once.
    """

    def __init__(self, layout: Layout, edges: int, ids: Any, leaving: Indices) -> None:
        self._n, self._directed, self.native = layout.forward.n, False, None
        self.labels, self._id_type, self._attributes = ids, None, {}
        self.layouts, self._count = {"all": layout}, edges
        #: The edges that were given with each vertex as their source, if `part` is to be called.
        self._leaving = leaving
        #: The graph that this one was cut from, and shares its lists with.
        self._whole: ListedGraph | None = None

    def ecount(self) -> int:
        return self._count

    @cached_property
    def _edges(self) -> tuple[Ints, Ints]:  # type: ignore[override]
        adjacency = self.adjacency()
        tails = adjacency.tails()
        rising = tails < adjacency.neighbors
        return tails[rising], adjacency.neighbors[rising]

    def adjacency(self) -> Adjacency:
        check_size(self._n, self._count, keeps_edges=True)
        layout = self.layouts["all"]
        return layout.forward.induced(np.argsort(layout.origin))

    def localize(self) -> None:
        """The old lists may be spent, and no graph is left holding them."""
        if self._whole is not None:
            self._whole.layouts.clear()
        self.layouts["all"] = self.layouts.pop("all").localized(consume=True)

    def part(self, inside: Mask, layout: Layout) -> ListedGraph:
        """The component `inside`, given its `layout`."""
        leaving = self._leaving[inside]
        part = ListedGraph(layout, int(leaving.sum()), None, leaving)
        part._whole = self
        return part


@kernel
def _count_each(vertices: Ints, counts: Indices) -> None:
    for vertex in vertices:
        counts[vertex] += 1
