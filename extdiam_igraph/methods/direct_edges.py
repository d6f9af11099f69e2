"""Bounds for a weighted graph in which vertices have an edge to all others, without a search.

Let v have an edge to every vertex, and let the heaviest, to w, weigh h. Then e(v) <= h. Any other
path to w takes one edge out of v and another into w, so e(v) is at least h or the sum of the
lightest two such edges, whichever is less. Among weak correlations, the two bounds meet.
"""

import numpy as np

from extdiam_igraph.graph.arrays import Floats, Ints, Offsets
from extdiam_igraph.jit import kernel
from extdiam_igraph.methods.part import Part
from extdiam_igraph.methods.state import Goal

#: A graph is dense if it has this share of all possible arcs.
_DENSE = 0.1


def bound_if_dense(part: Part) -> None:
    """Apply the direct edges, and tell the engine if many searches are still to come."""
    engine = part.engine
    if engine.arcs < _DENSE * part.n**2:
        return
    if engine.degrees.max() >= part.n - 1:
        _apply_direct_edges(part)
    if part.goal is Goal.ECCENTRICITY:  # Distances are then alike, and a search closes few others.
        engine.expect(engine.batch_seconds(part.open_vertices().size, np.inf))


def _apply_direct_edges(part: Part) -> None:
    graph = part.adjacency
    assert graph.weights is not None
    complete = np.flatnonzero(graph.degrees == part.n - 1)
    lightest_out, lightest_in = np.full((2, part.n), np.inf)
    heaviest = np.zeros(part.n, np.int64)
    _scan(graph.offsets, graph.neighbors, graph.weights, lightest_out, lightest_in, heaviest)
    arcs = heaviest[complete]
    direct, detour = (
        graph.weights[arcs],
        lightest_out[complete] + lightest_in[graph.neighbors[arcs]],
    )
    part.upper[complete] = np.minimum(part.upper[complete], direct)
    part.lower[complete] = np.maximum(part.lower[complete], np.minimum(direct, detour))
    part.note_extremes()


@kernel
def _scan(
    offsets: Offsets,
    neighbors: Ints,
    weights: Floats,
    lightest_out: Floats,
    lightest_in: Floats,
    heaviest: Offsets,
) -> None:
    """For each vertex, find the least weight out of it and into it, and its heaviest arc out."""
    for vertex in range(heaviest.size):
        least, most = np.inf, -1.0
        for arc in range(offsets[vertex], offsets[vertex + 1]):
            head, weight = np.uint32(neighbors[np.uint64(arc)]), weights[np.uint64(arc)]
            if weight < lightest_in[head]:
                lightest_in[head] = weight
            if weight < least:
                least = weight
            if weight > most:
                most, heaviest[vertex] = weight, arc
        lightest_out[vertex] = least
