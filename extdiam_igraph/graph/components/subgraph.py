"""Some of a graph's vertices as a graph of their own, and where they lie in the whole."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from extdiam_igraph.graph.arrays import Indices, Ints, Mask
from extdiam_igraph.graph.build.layout import Layout
from extdiam_igraph.graph.build.streaming import ListedGraph
from extdiam_igraph.graph.prepared import Mode, PreparedGraph
from extdiam_igraph.graph.two_sided import Side
from extdiam_igraph.graph.weights import Weights

if TYPE_CHECKING:
    import pyarrow as pa


@dataclass(frozen=True, eq=False)
class Scope:
    """The part of the caller's graph that is analysed. It keeps no edges alive."""

    #: The value of `component`.
    name: str
    #: The vertex count and the ids of the caller's graph.
    whole_count: int
    read_whole_ids: Callable[[], pa.Array]
    #: The rising positions of the vertices kept, or None if all are.
    kept: Ints | None = None
    #: The side of the caller's graph that is projected onto, if any.
    side: Side | None = None

    def on_side(self) -> Mask | None:
        """For each vertex of the part, whether it is on that side."""
        if self.side is None:
            return None
        return self.side.members if self.kept is None else self.side.members[self.kept]

    def positions(self, vertices: Any) -> Any:
        """Where the part's `vertices`, an array or a list, are in the caller's graph."""
        if self.kept is None:
            return vertices
        found = self.kept[vertices]
        return found if isinstance(vertices, np.ndarray) else found.tolist()

    def numbers(self, positions: Indices) -> Indices:
        """The part's number for each position in the caller's graph; -1 outside the part."""
        if self.kept is None:
            return positions
        places = np.minimum(self.kept.searchsorted(positions), self.kept.size - 1)
        return np.where(self.kept[places] == positions, places, -1)


def subgraph(
    graph: PreparedGraph, inside: Mask, mode: Mode, weights: Weights | None
) -> tuple[PreparedGraph, Weights | None]:
    """The graph on the vertices `inside`, which are connected. They keep their order."""
    number = np.cumsum(inside, dtype=np.int32) - 1
    if isinstance(graph, ListedGraph):
        layout = _cut(graph.layouts["all"], inside)
        return graph.part(inside, replace(layout, origin=number[layout.origin])), None
    edges = inside[graph.sources] & inside[graph.targets]
    ends = number[graph.sources[edges]], number[graph.targets[edges]]
    part = PreparedGraph.unchecked(int(number[-1]) + 1, ends, graph.is_directed(), None, {})
    if weights is not None:
        return part, _some_weights(weights, edges)
    if mode in graph.layouts:
        layout = _cut(graph.layouts[mode], inside)
        part.layouts[mode] = replace(layout, origin=number[layout.origin])
    return part, None


def _cut(layout: Layout, inside: Mask) -> Layout:
    """The largest weak component comes first in a layout, and shares its memory."""
    members = np.flatnonzero(inside[layout.origin])
    is_first = members[-1] + 1 == members.size == layout.starts[1]
    return layout.restricted(slice(0, members.size) if is_first else members)


def _some_weights(weights: Weights, edges: Mask) -> Weights:
    values = weights.values[edges]
    some = Weights.check(values, values.size)
    return replace(some, integer_typed=True, inexact=False) if weights.integer_typed else some
