"""Far vertices that another one stands for.

If N(v) lies within N[w], a shortest path from any x to v enters v from a neighbour of w or from w
itself, so d(x,w) <= d(x,v) unless x is v, when d(x,w) <= 2. Such a w need never be searched as a
far end. This is the test of Ducoffe's `lem:clean`, made for all x at once; it also removes twins,
and the vertices within two steps of a leaf.
"""

import numpy as np

from extdiam_igraph.graph.adjacency import Adjacency
from extdiam_igraph.graph.arrays import Indices, Ints, Mask
from extdiam_igraph.jit import kernel

#: Only vertices of up to this degree are tried as stand-ins: others seldom stand for anyone.
_MOST_NEIGHBORS = 8
#: Steps allowed for each arc of the graph.
_EFFORT = 4


def undominated(adjacency: Adjacency, targets: Indices) -> Mask:
    """Marks some of `targets`, so that each one left out has a stand-in that is marked."""
    live = np.zeros(adjacency.n, np.bool_)
    live[targets] = True
    degrees = adjacency.degrees[targets]
    few = np.flatnonzero(degrees <= _MOST_NEIGHBORS)
    stand_ins = targets[few[np.argsort(degrees[few].astype(np.uint8), kind="stable")]]
    marks = np.full(adjacency.n, -1, np.int32)
    budget = _EFFORT * adjacency.arcs
    _drop_dominated(adjacency.offsets, adjacency.neighbors, stand_ins, live, marks, budget)
    return live[targets]


@kernel
def _drop_dominated(
    offsets: Ints, neighbors: Ints, stand_ins: Indices, live: Mask, marks: Ints, budget: int
) -> None:
    for vertex in stand_ins:
        if budget < 0:
            break
        if not live[vertex]:
            continue
        # Whoever `vertex` stands for touches all its neighbours, so also the least connected.
        degree = offsets[vertex + 1] - offsets[vertex]
        pivot, pivot_degree = 0, neighbors.size + 1
        for arc in range(offsets[vertex], offsets[vertex + 1]):
            neighbor = neighbors[arc]
            marks[neighbor] = vertex
            if offsets[neighbor + 1] - offsets[neighbor] < pivot_degree:
                pivot, pivot_degree = neighbor, offsets[neighbor + 1] - offsets[neighbor]
        budget -= pivot_degree
        for arc in range(offsets[pivot], offsets[pivot + 1] + 1):  # Its neighbours, then itself.
            other = neighbors[arc] if arc < offsets[pivot + 1] else pivot
            if other == vertex or not live[other]:
                continue
            shared = 1 if marks[other] == vertex or degree == 1 else 0
            if degree > 1:
                budget -= offsets[other + 1] - offsets[other]
                for other_arc in range(offsets[other], offsets[other + 1]):
                    shared += 1 if marks[neighbors[other_arc]] == vertex else 0
            if shared == degree:
                live[other] = False
