"""Number a graph so that components are ranges and, if it pays, searches run through memory."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from extdiam_igraph.graph.adjacency import Adjacency
from extdiam_igraph.graph.arrays import Floats, Indices, Ints, Offsets
from extdiam_igraph.graph.components.walk import outside_core, walk
from extdiam_igraph.jit import kernel
from extdiam_igraph.runtime.memory import spare_bytes
from extdiam_igraph.runtime.system_memory import releases_pages

#: From this many arcs on, renumbering costs enough to be put off where a few searches may do.
LAZY_ARCS = 1 << 22


@dataclass(frozen=True, eq=False)
class Layout:
    """A graph whose weak components come largest first."""

    forward: Adjacency
    #: The arcs turned round. The same object as `forward` if that changes nothing.
    backward: Adjacency
    #: The number that each vertex had before.
    origin: Ints
    #: Component `i` is the vertices `starts[i] .. starts[i + 1] - 1`.
    starts: Ints
    #: Whether near vertices are numbered close. If not, the largest component keeps its order.
    is_local: bool = True

    @classmethod
    def build(
        cls,
        n: int,
        tails: Ints,
        heads: Ints,
        weights: Floats | None,
        *,
        directed: bool,
        lazy: bool = False,
        consume: bool = False,
    ) -> Layout:
        """`lazy` lets a large small world keep its order.

        `consume` gives up the edges of an undirected graph, which is then never held twice.
        """
        both_ways = Adjacency.from_edges(
            n, tails, heads, None if directed else weights, consume=consume and not directed
        )
        if not directed:
            may_wait = lazy and weights is None and both_ways.arcs >= max(LAZY_ARCS, 1)
            waiting = _core_first(both_ways) if may_wait else None
            return waiting or _walked(both_ways, consume)
        origin, starts = walk(both_ways)
        arcs_both_ways = both_ways.arcs
        del both_ways
        forward = Adjacency.from_edges(n, tails, heads, weights, symmetric=False).induced(origin)
        mirrored = forward.arcs == arcs_both_ways
        backward = forward if mirrored and weights is None else forward.reversed()
        if mirrored and _weigh_the_same(forward, backward):
            backward = forward
        return cls(forward, backward, origin, starts)

    def localized(self, *, consume: bool = False) -> Layout:
        """The same graph with near vertices numbered close. `consume` gives up this one."""
        if self.is_local:
            return self
        local = _walked(self.forward, consume, self.origin)
        return Layout(local.forward, local.forward, self.origin[local.origin], local.starts)

    def restricted(self, vertices: slice | Indices) -> Layout:
        """The subgraph on `vertices`, taken as one component. A slice must be whole components."""
        is_everything = isinstance(vertices, slice) and vertices == slice(0, self.forward.n)
        if is_everything and self.starts.size == 2:
            return self

        def cut(lists: Adjacency) -> Adjacency:
            return (
                lists.window(vertices) if isinstance(vertices, slice) else lists.induced(vertices)
            )

        forward = cut(self.forward)
        backward = forward if self.backward is self.forward else cut(self.backward)
        starts = np.array([0, forward.n], np.int32)
        return Layout(forward, backward, self.origin[vertices], starts, self.is_local)


def _weigh_the_same(left: Adjacency, right: Adjacency) -> bool:
    """For two graphs with the same arcs, which their lists may hold in another order."""
    if left.weights is None or right.weights is None:
        return True
    lists = left.neighbors, left.weights, right.neighbors, right.weights
    return _lists_agree(left.offsets, *lists, np.empty(left.n))


@kernel
def _lists_agree(
    offsets: Offsets, heads: Ints, weights: Floats, others: Ints, theirs: Floats, noted: Floats
) -> bool:
    for vertex in range(noted.size):
        for arc in range(offsets[vertex], offsets[vertex + 1]):
            noted[heads[arc]] = weights[arc]
        for arc in range(offsets[vertex], offsets[vertex + 1]):
            if noted[others[arc]] != theirs[arc]:
                return False
    return True


def _walked(adjacency: Adjacency, consume: bool, names: Ints | None = None) -> Layout:
    """Renumber in the order of a walk: by a copy, or more slowly in place if none fits."""
    order, starts = walk(adjacency, names=names)
    has_room = adjacency.neighbors.nbytes <= spare_bytes(adjacency.n, adjacency.arcs)
    if has_room or not (consume and releases_pages()) or adjacency.weights is not None:
        forward = adjacency.induced(order)
    else:
        forward = adjacency.rebuilt(order)
    return Layout(forward, forward, order, starts)


def _core_first(adjacency: Adjacency) -> Layout | None:
    """Move what lies outside the core behind it, in place. None if there is no such core."""
    outside = outside_core(adjacency)
    if outside is None:
        return None
    rest, starts = walk(adjacency, outside)
    size = adjacency.n - rest.size
    if starts.size > 1 and starts[1] >= size:
        return None
    inside = ~outside
    origin = np.concatenate([np.arange(adjacency.n, dtype=np.int32)[inside], rest])
    forward = adjacency.moved_back(inside, rest) if rest.size else adjacency
    return Layout(forward, forward, origin, np.insert(starts + size, 0, 0), is_local=False)
