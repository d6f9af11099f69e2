"""Renumber a graph so that searches run through memory in order and components are ranges."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from extdiam_igraph.graph.adjacency import Adjacency
from extdiam_igraph.graph.arrays import Floats, Indices, Ints, Mask
from extdiam_igraph.jit import kernel, prefetch

#: The vertices that leave the stack together, so that their lists are fetched side by side.
_GROUP = 16


@dataclass(frozen=True, eq=False)
class Layout:
    """A graph whose weak components come largest first, with near vertices numbered close."""

    forward: Adjacency
    #: The arcs turned round. The same object as `forward` if the graph is undirected.
    backward: Adjacency
    #: The number that each vertex had before.
    origin: Ints
    #: Component `i` is the vertices `starts[i] .. starts[i + 1] - 1`.
    starts: Ints

    @classmethod
    def build(
        cls, n: int, tails: Ints, heads: Ints, weights: Floats | None, *, directed: bool
    ) -> Layout:
        both_ways = Adjacency.from_edges(n, tails, heads, None if directed else weights)
        origin, starts = _largest_first(*_walk(both_ways))
        if not directed:
            forward = both_ways.induced(origin)
            return cls(forward, forward, origin, starts)
        del both_ways
        forward = Adjacency.from_edges(n, tails, heads, weights, symmetric=False).induced(origin)
        return cls(forward, forward.reversed(), origin, starts)

    def restricted(self, vertices: slice | Indices) -> Layout:
        """The subgraph on `vertices`, taken as one component. A slice must be whole components."""
        cut = Adjacency.window if isinstance(vertices, slice) else Adjacency.induced
        forward = cut(self.forward, vertices)  # type: ignore[arg-type]
        same = self.backward is self.forward
        backward = forward if same else cut(self.backward, vertices)  # type: ignore[arg-type]
        return Layout(forward, backward, self.origin[vertices], np.array([0, forward.n], np.int32))


def _walk(adjacency: Adjacency) -> tuple[Ints, Ints]:
    """The vertices component by component, and where each component starts.

    The walk starts at the best-connected vertex and goes depth first, numbering all the new
    neighbours of a vertex in a row. On meshes, searches run faster in this order than in
    breadth-first order; on other kinds of graph they run as fast.
    """
    n = adjacency.n
    order, starts, stack = (np.empty(n + 1 + _GROUP, np.int32) for _ in range(3))
    first = int(adjacency.degrees.argmax()) if n else 0
    unseen = np.ones(n, np.bool_)
    count = _visit_all(adjacency.offsets, adjacency.neighbors, first, unseen, order, starts, stack)
    return order[:n], starts[: count + 1].copy()


def _largest_first(order: Ints, starts: Ints) -> tuple[Ints, Ints]:
    """Sort the components by falling size, and equal ones by their lowest vertex."""
    if starts.size <= 2:
        return order, starts
    sizes = np.diff(starts)
    ranked = np.lexsort((np.minimum.reduceat(order, starts[:-1]), -sizes))
    new_starts = np.zeros_like(starts)
    np.cumsum(sizes[ranked], out=new_starts[1:])
    places = np.repeat(starts[ranked] - new_starts[:-1], sizes[ranked])
    places += np.arange(order.size, dtype=np.int32)
    return order[places], new_starts


@kernel
def _visit_all(
    offsets: Ints, neighbors: Ints, first: int, unseen: Mask, order: Ints, starts: Ints, stack: Ints
) -> int:
    n = unseen.size
    count = tail = 0
    group = stack[n + 1 :]
    for place in range(first, first + n):
        root = place if place < n else place - n
        if not unseen[root]:
            continue
        starts[count] = tail
        count += 1
        unseen[root] = False
        order[tail] = stack[0] = root
        tail += 1
        height = 1
        while height and tail < n:
            size = min(height, _GROUP)
            height -= size
            for member in range(size):
                group[member] = stack[height + member]
                prefetch(neighbors, offsets[group[member]])
            for vertex in group[:size]:
                for arc in range(offsets[vertex], offsets[vertex + 1]):
                    neighbor = neighbors[arc]
                    order[tail] = stack[height] = neighbor
                    new = 1 if unseen[neighbor] else 0
                    unseen[neighbor] = False
                    tail += new
                    height += new
    starts[count] = n
    return count
