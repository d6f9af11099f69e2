"""Bounds for any digraph.

The triangle bounds of an undirected graph fail between strong components, because their vertices
reach different sets. So each large strong component is bounded on its own, together with the
vertices that lead into it. For the rest, bounds flow backward along the arcs between components
(Akiba, Iwata and Kawata, SEA 2015), and batches settle what stays open.
"""

from typing import NamedTuple

import numpy as np

from extdiam_igraph.graph.arrays import Floats, Ints, Lengths, Mask
from extdiam_igraph.jit import kernel
from extdiam_igraph.methods.bounding.schedule import Bounding
from extdiam_igraph.methods.directed.forward import ForwardSearches
from extdiam_igraph.methods.part import Part
from extdiam_igraph.methods.state import Goal

#: A strong component of fewer vertices is searched sooner than it is bounded.
_LARGE = 8
#: Each large one costs searches of the whole graph, so it must have this share of the vertices.
_LARGE_SHARE = 1 / 64
#: Batches run for at least this many searches' time between two flows of the bounds.
_SEARCHES_PER_FLOW = 24
#: ... and for this share of their time so far, so that a long run has few flows.
_SHARE_PER_FLOW = 1 / 8


class _Condensation(NamedTuple):
    """The strong components of a digraph."""

    #: The component of each vertex. No arc leads to a higher one.
    labels: Ints
    #: The vertices, by rising label.
    sinks_first: Ints


def solve(part: Part) -> None:
    """Settle a weakly connected digraph."""
    labels = part.engine.strong_components()
    strong = _Condensation(labels, np.argsort(labels, kind="stable").astype(np.int32))
    _flow_bounds(part, strong)
    if part.is_settled():
        return
    sizes = np.bincount(labels)
    large = np.flatnonzero(sizes >= max(_LARGE, _LARGE_SHARE * part.n))
    # Each vertex goes with the last large component that it reaches, which reaches the most.
    owner = np.full(part.n, -1, np.int32)
    for label in large:
        (to_it,) = part.search_each([int((labels == label).argmax())], backward=True)
        owner[to_it >= 0] = label
    for label in large:
        _bound_through(part, labels == label, owner == label)
    _search_the_rest(part, strong)


def _bound_through(part: Part, pivots: Mask, upstream: Mask) -> None:
    """Settle the `upstream` vertices, all of which reach the strong component `pivots`.

    They all reach what it reaches, so those are the targets. No path leaves that set, so the
    distances to anything else can be found in the rest of the graph, which is usually cheap.
    """
    sources = np.flatnonzero(upstream & part.is_open())
    if not sources.size:
        return
    reached = part.search(int(pivots.argmax())) >= 0
    rest = np.flatnonzero(~reached)
    leading_in = sources[~reached[sources]]
    if leading_in.size:
        engine, places = part.engine.restricted(rest), np.searchsorted(rest, leading_in)
        searches = ForwardSearches(part, engine, places, part.upper[leading_in].max())
        for batch, reach in searches.rounds(places):
            part.lower[rest[batch]] = np.maximum(part.lower[rest[batch]], reach)
            part.note_extremes(rest[batch])
    for _ in Bounding(part, sources, np.flatnonzero(reached), pivots).steps():
        pass


def _search_the_rest(part: Part, strong: _Condensation) -> None:
    """Search from the open vertices, downstream ones first, since their values bound the others."""
    engine = part.engine
    _flow_bounds(part, strong)
    waiting = part.open_vertices()
    if not waiting.size:
        return
    searches = ForwardSearches(part, engine, waiting, part.upper[waiting].max(), strong.labels)
    if part.goal is not Goal.RADIUS:
        # A double sweep finds a long path, which is what lets upper bounds close anything.
        end = int(part.search(int(waiting[part.upper[waiting].argmax()])).argmax())
        (to_end,) = part.search_each([end], backward=True)
        part.search(int(to_end.argmax()))
    waiting, size = strong.sinks_first, engine.round_size
    while (waiting := waiting[part.is_open(waiting)]).size:
        before = searches.spent
        for batch, reach in searches.rounds(waiting[:size]):
            part.record(batch, reach)
        least = max(_SEARCHES_PER_FLOW * engine.full_search_seconds, _SHARE_PER_FLOW * before)
        if searches.spent - before < least:
            size *= 2
        _flow_bounds(part, strong)
        part.note_extremes()


def _flow_bounds(part: Part, strong: _Condensation) -> None:
    adjacency = part.adjacency
    weights = np.empty(0) if adjacency.weights is None else adjacency.weights
    lower, upper = part.lower.copy(), part.upper.copy()  # The time limit may abandon the kernel.
    _flow(adjacency.offsets, adjacency.neighbors, weights, strong, lower, upper)
    part.lower[:], part.upper[:] = lower, upper


@kernel
def _flow(
    offsets: Ints,
    neighbors: Ints,
    weights: Floats,
    strong: _Condensation,
    lower: Lengths,
    upper: Lengths,
) -> None:
    """Bound each strong component by those that its arcs lead to.

    A shortest path takes each vertex of the component at most once, leaving it by one arc, and
    after an arc to u outside it goes on for at most e(u). If a vertex has only one arc, and that
    leads outside, all its paths start so.
    """
    labels, sinks_first = strong
    first = 0
    while first < sinks_first.size:
        label, last = labels[sinks_first[first]], first
        heaviest_inside = longest_outside = 0.0
        while last < sinks_first.size and labels[sinks_first[last]] == label:
            vertex = sinks_first[last]
            last += 1
            for arc in range(offsets[vertex], offsets[vertex + 1]):
                head, weight = neighbors[arc], weights[arc] if weights.size else 1.0
                if labels[head] == label:
                    heaviest_inside = max(heaviest_inside, weight)
                    continue
                longest_outside = max(longest_outside, weight + upper[head])
                if offsets[vertex + 1] - offsets[vertex] == 1:
                    lower[vertex] = max(lower[vertex], weight + lower[head])
        bound = (last - first - 1) * heaviest_inside + longest_outside
        for place in range(first, last):
            upper[sinks_first[place]] = min(upper[sinks_first[place]], bound)
        first = last
