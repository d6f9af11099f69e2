"""Strong components, by Tarjan's algorithm with an explicit stack."""

from typing import NamedTuple

import numpy as np

from extdiam_igraph.graph.adjacency import Adjacency
from extdiam_igraph.graph.arrays import Ints, Offsets
from extdiam_igraph.jit import kernel


class _Tarjan(NamedTuple):
    #: The preorder number of each vertex, or -1.
    found_at: Ints
    #: Its low-link: the least such number among the pending vertices that it is known to reach.
    lowest: Ints
    next_arc: Offsets
    #: The stack of the depth-first search.
    path: Ints
    #: The stack of vertices that are found and not yet labelled.
    pending: Ints


def strong_components(adjacency: Adjacency) -> Ints:
    """A label for each vertex's strong component; no arc leads to a higher label."""
    labels, found_at = np.full((2, adjacency.n), -1, np.int32)
    lowest, path, pending = np.empty((3, adjacency.n), np.int32)
    state = _Tarjan(found_at, lowest, adjacency.offsets[:-1].copy(), path, pending)
    _tarjan(adjacency.offsets, adjacency.neighbors, labels, state)
    return np.asarray(labels)


@kernel
def _tarjan(offsets: Offsets, neighbors: Ints, labels: Ints, state: _Tarjan) -> None:
    found_at, lowest, next_arc, path, pending = state
    clock = label = pending_count = 0
    for root in range(labels.size):
        if found_at[root] >= 0:
            continue
        path[0] = root
        depth = 0
        while depth >= 0:
            vertex = path[depth]
            if found_at[vertex] < 0:
                found_at[vertex] = lowest[vertex] = clock
                pending[pending_count] = vertex
                clock += 1
                pending_count += 1
            if next_arc[vertex] < offsets[vertex + 1]:
                neighbor = neighbors[next_arc[vertex]]
                if found_at[neighbor] < 0:  # Descend, and look at this arc again on the way back.
                    depth += 1
                    path[depth] = neighbor
                    continue
                next_arc[vertex] += 1
                if labels[neighbor] < 0:
                    lowest[vertex] = min(lowest[vertex], lowest[neighbor])
                continue
            depth -= 1
            if lowest[vertex] == found_at[vertex]:
                while labels[vertex] < 0:
                    pending_count -= 1
                    labels[pending[pending_count]] = label
                label += 1
