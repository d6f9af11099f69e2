"""Bounds for any digraph.

The triangle bounds of an undirected graph fail between strong components, because their vertices
reach different sets. So each large strong component is bounded on its own, together with the
vertices that lead into it. For the rest, bounds flow backward along the arcs between components
(Akiba, Iwata and Kawata, SEA 2015), and batches settle what stays open.
"""

import numpy as np

from extdiam_igraph.graph.arrays import Floats, Indices, Ints, Lengths, Mask
from extdiam_igraph.jit import kernel
from extdiam_igraph.methods.bounding.schedule import Bounding
from extdiam_igraph.methods.directed.forward import ForwardSweeps
from extdiam_igraph.methods.part import Goal, Part

#: A strong component is large from this many vertices, if it also has this share of the graph.
_LARGE, _LARGE_SHARE = 8, 1 / 64
#: Batches run for at least this many searches' time between two flows of the bounds.
_SEARCHES_PER_FLOW = 24


def solve(part: Part) -> None:
    """Settle a weakly connected digraph."""
    labels = part.engine.strong_components()
    sinks_first = np.argsort(labels, kind="stable").astype(np.int32)
    _flow_bounds(part, labels, sinks_first)
    if part.is_settled():
        return
    sizes = np.bincount(labels)
    large = np.flatnonzero(sizes >= max(_LARGE, _LARGE_SHARE * part.n))
    # Each vertex goes with the last large component that it reaches, which reaches the most.
    owner = np.full(part.n, -1, np.int32)
    for label in large:
        owner[part.search_each([int((labels == label).argmax())], backward=True)[0] >= 0] = label
    for label in large:
        _bound_through(part, labels == label, owner == label)
    _sweep_the_rest(part, labels, sinks_first)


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
        sweeps = ForwardSweeps(part, engine, places, part.upper[leading_in].max())
        for batch, reach in sweeps.rounds(places):
            part.lower[rest[batch]] = np.maximum(part.lower[rest[batch]], reach)
            part.note_extremes(rest[batch])
    for _ in Bounding(part, sources, np.flatnonzero(reached), pivots).steps():
        pass


def _sweep_the_rest(part: Part, labels: Ints, sinks_first: Ints) -> None:
    """Search from the open vertices, downstream ones first, since their values bound the others."""
    engine = part.engine
    _flow_bounds(part, labels, sinks_first)
    waiting = part.open_vertices()
    if not waiting.size:
        return
    sweeps = ForwardSweeps(part, engine, waiting, part.upper[waiting].max(), labels)
    if part.goal is not Goal.RADIUS:
        # A double sweep finds a long path, which is what lets upper bounds close anything.
        end = int(part.search(int(waiting[part.upper[waiting].argmax()])).argmax())
        part.search(int(part.search_each([end], backward=True)[0].argmax()))
    waiting, size = sinks_first, engine.round_size
    while (waiting := waiting[part.is_open(waiting)]).size:
        before = sweeps.spent
        for batch, reach in sweeps.rounds(waiting[:size]):
            part.record(batch, reach)
        if sweeps.spent - before < max(_SEARCHES_PER_FLOW * engine.full_search_seconds, before / 8):
            size *= 2
        _flow_bounds(part, labels, sinks_first)
        part.note_extremes()


def _flow_bounds(part: Part, labels: Ints, sinks_first: Ints) -> None:
    adjacency = part.adjacency
    weights = np.empty(0) if adjacency.weights is None else adjacency.weights
    lower, upper = part.lower.copy(), part.upper.copy()  # The time limit may abandon the kernel.
    _flow(adjacency.offsets, adjacency.neighbors, weights, labels, sinks_first, lower, upper)
    part.lower[:], part.upper[:] = lower, upper


@kernel
def _flow(
    offsets: Ints,
    neighbors: Ints,
    weights: Floats,
    labels: Ints,
    sinks_first: Indices,
    lower: Lengths,
    upper: Lengths,
) -> None:
    """Bound each strong component by those that its arcs lead to.

    A shortest path takes each vertex of the component at most once, leaving it by one arc, and
    after an arc to u outside it goes on for at most e(u). If a vertex has only one arc, and that
    leads outside, all its paths start so.
    """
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
