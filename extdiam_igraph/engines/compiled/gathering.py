"""Find the vertices of a set that lie nearest one of them, so that they can share a search."""

from typing import NamedTuple

import numpy as np

from extdiam_igraph.engines.compiled.hops.bfs import HopGraph
from extdiam_igraph.engines.compiled.simd.vectors import at, signed, vertex_list
from extdiam_igraph.graph.arrays import Indices, Mask
from extdiam_igraph.jit import compiled


class _Walk(NamedTuple):
    #: Zero between walks.
    seen: Indices
    queue: Indices
    #: One number: the steps of all walks so far.
    steps: Indices


class Gatherer:
    """Walks along the arcs of `graph`, and against them too if `both_ways`."""

    def __init__(self, graph: HopGraph, *, both_ways: bool) -> None:
        self._n = n = graph.offsets.size - 1
        self._graph = graph
        if not both_ways:
            self._graph = graph._replace(back_neighbors=graph.back_neighbors[:0])
        self._walk = _Walk(np.zeros(n, np.uint8), vertex_list(n), np.zeros(1, np.int64))

    def group(
        self, seed: int, waiting: Mask, wanted: Indices, most_visits: int
    ) -> tuple[Indices, int]:
        """Take the `waiting` vertices nearest `seed`. Return them, and the steps taken.

        Those k hops away are taken until the group has `wanted[k]`; the last entry goes for all
        further ones. Only the `most_visits` nearest vertices are looked at.
        """
        group, self._walk.steps[0] = np.empty(wanted.max(), np.int64), 0
        count = _gather(self._graph, seed, waiting, wanted, most_visits, group, self._walk)
        return group[:count], int(self._walk.steps[0])

    def in_batches(self, sources: Indices, lanes: int) -> tuple[Indices, int]:
        """An order of the distinct `sources` in which each run of `lanes` lies close; the steps."""
        waiting, places = np.zeros(self._n, np.bool_), np.empty(self._n, np.int32)
        waiting[sources], places[sources] = True, np.arange(sources.size)
        grouped, self._walk.steps[0] = np.empty(sources.size, np.int64), 0
        room = np.empty(1, np.int64)
        _fill_batches(
            self._graph, sources.astype(np.int64), lanes, waiting, room, grouped, self._walk
        )
        return places[grouped], int(self._walk.steps[0])


@compiled
def _gather(
    graph: HopGraph,
    seed: int,
    waiting: Mask,
    wanted: Indices,
    most_visits: int,
    group: Indices,
    walk: _Walk,
) -> int:
    """See `Gatherer.group`. Return the size of the group."""
    seen, queue = walk.seen, walk.queue
    ways = (graph.offsets, graph.neighbors), (graph.back_offsets, graph.back_neighbors)
    queue[0], seen[seed] = seed, 1
    head, level_end, tail, hops, count, steps = 0, 1, 1, 0, 0, 0
    while head < min(tail, most_visits) and count < wanted[hops]:
        vertex = queue[at(head)]
        head += 1
        if waiting[vertex]:
            group[count], waiting[vertex] = vertex, False
            count += 1
        for offsets, neighbors in ways:
            if neighbors.size:
                steps += offsets[vertex + 1] - offsets[vertex] + 1
                for arc in range(offsets[vertex], offsets[vertex + 1]):
                    queue[at(tail)] = neighbor = neighbors[at(arc)]
                    tail += 1 - seen[neighbor]
                    seen[neighbor] = 1
        if head == level_end:
            level_end, hops = tail, min(hops + 1, wanted.size - 1)
    for place in range(tail):
        seen[queue[place]] = 0
    walk.steps[0] += steps
    return count


@compiled
def _fill_batches(
    graph: HopGraph,
    sources: Indices,
    lanes: int,
    waiting: Mask,
    room: Indices,
    grouped: Indices,
    walk: _Walk,
) -> None:
    """Gather around one source after another. A batch looks at the graph about once in all."""
    n, one_pass = waiting.size, graph.neighbors.size + waiting.size
    filled = last_step = 0
    for seed in sources:
        if waiting[seed]:
            if filled % lanes == 0:
                last_step = walk.steps[0] + one_pass
            room[0] = lanes - filled % lanes
            visits = max(1, int((last_step - walk.steps[0]) / one_pass * n))
            filled += _gather(graph, signed(seed), waiting, room, visits, grouped[filled:], walk)
