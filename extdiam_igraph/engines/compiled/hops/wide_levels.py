"""The widest levels of one breadth-first search, in shares that threads take side by side.

During a step, `before` has a bit for each vertex that was seen when it began, and nobody writes to
it. Each share of the vertices lists those that it finds from its own start in `waiting`.
"""

from extdiam_igraph.engines.compiled.hops.bfs import LIST_STEPS, BfsScratch, HopGraph
from extdiam_igraph.engines.compiled.simd.vectors import at, signed
from extdiam_igraph.graph.arrays import Indices
from extdiam_igraph.jit import compiled, prefetch

#: How many vertices ahead a list is fetched.
_AHEAD = 16


@compiled
def _has(bits: Indices, vertex: int) -> int:
    found: int = bits[at(vertex >> 3)] >> (vertex & 7) & 1
    return found


@compiled
def mark_down(graph: HopGraph, before: Indices, seen: Indices, frontier: Indices) -> None:
    """Mark the neighbours of `frontier` as seen. Threads that race write the same byte."""
    offsets, neighbors, last = graph.offsets, graph.neighbors, frontier.size - 1
    for place in range(frontier.size):
        prefetch(offsets, frontier[at(min(place + 2 * _AHEAD, last))])
        prefetch(neighbors, offsets[frontier[at(min(place + _AHEAD, last))]])
        vertex = frontier[place]
        for arc in range(offsets[vertex], offsets[vertex + 1]):
            neighbor = neighbors[at(arc)]
            if not _has(before, neighbor):
                seen[neighbor] = 1


@compiled
def list_marked(before: Indices, scratch: BfsScratch, first: int, last: int) -> int:
    """List the vertices of a share that `mark_down` has reached. Return how many."""
    seen, found, end = scratch.seen, scratch.waiting, first
    for vertex in range(first, last):
        found[at(end)] = vertex
        end += seen[at(vertex)] - _has(before, vertex)
    return end - first


@compiled
def step_up(
    graph: HopGraph, before: Indices, scratch: BfsScratch, first: int, last: int, steps: Indices
) -> int:
    """List and mark the unseen vertices of a share that have a seen neighbour. Return how many."""
    offsets, neighbors = graph.back_offsets, graph.back_neighbors
    seen, found = scratch.seen, scratch.waiting
    waiting_end = end = first
    for vertex in range(first, last):
        found[at(waiting_end)] = vertex
        waiting_end += 1 - seen[at(vertex)]
    scanned = 0
    for place in range(first, waiting_end):
        prefetch(neighbors, offsets[found[at(min(place + _AHEAD, waiting_end - 1))]])
        waiter = found[at(place)]
        arc, stop = signed(offsets[waiter]), signed(offsets[waiter + 1])
        while arc < stop and not _has(before, neighbors[at(arc)]):
            arc += 1
        scanned += arc - offsets[waiter] + LIST_STEPS
        is_found = 1 if arc < stop else 0
        found[at(end)], seen[waiter] = waiter, is_found
        end += is_found
    steps[0] = scanned
    return end - first
