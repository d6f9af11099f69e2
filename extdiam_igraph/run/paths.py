"""A shortest path between two vertices, on the engine that a run already has."""

import numpy as np

from extdiam_igraph.graph.arrays import Floats, Ints, Lengths
from extdiam_igraph.jit import kernel
from extdiam_igraph.run.solver import Solver
from extdiam_igraph.runtime.threads import OutOfTime


def shortest_path(solver: Solver, source: int, target: int) -> list[int]:
    """The vertices of a shortest path, which must exist. All numbers are the caller's."""
    engine = solver.whole.engine
    start, end = (int((engine.origin == vertex).argmax()) for vertex in (source, target))
    if hasattr(engine, "path"):
        return list(engine.origin[engine.path(start, end)].tolist())
    with solver.on_this_engine():
        adjacency, row = engine.adjacency, engine.row_along_arcs(start)
    weights = np.empty(0) if adjacency.weights is None else adjacency.weights
    parents, queue = np.full(engine.n, -1, np.int32), np.empty(engine.n, np.int32)
    size = _trace(adjacency.offsets, adjacency.neighbors, weights, row, start, end, parents, queue)
    return list(engine.origin[queue[:size][::-1]].tolist())


def path_in_time(solver: Solver, source: int, target: int) -> list[int] | None:
    """That path, or None if the time limit passes first."""
    try:
        return shortest_path(solver, source, target)
    except OutOfTime:
        solver.timed_out = True
        return None


@kernel
def _trace(
    offsets: Ints,
    neighbors: Ints,
    weights: Floats,
    row: Lengths,
    start: int,
    end: int,
    parents: Ints,
    queue: Ints,
) -> int:
    """Leave the path in `queue`, from `end` back to `start`, and return its number of vertices.

    The search follows only arcs that lie on shortest paths. Walking back by distances alone could
    go round a cycle of zero weights for ever.
    """
    parents[start] = queue[0] = start
    head, tail = 0, 1
    while head < tail and parents[end] < 0:
        vertex = queue[head]
        head += 1
        for arc in range(offsets[vertex], offsets[vertex + 1]):
            neighbor = neighbors[arc]
            length = weights[arc] if weights.size else 1.0
            if parents[neighbor] < 0 and row[vertex] + length <= row[neighbor]:
                parents[neighbor] = vertex
                queue[tail] = neighbor
                tail += 1
    queue[0] = end
    size = 1
    while queue[size - 1] != start and size < queue.size:
        queue[size] = parents[queue[size - 1]]
        size += 1
    return size
