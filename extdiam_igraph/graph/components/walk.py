"""Find the weak components: by a walk that also orders their vertices, or by a few sweeps.

A sweep is a bottom-up step of a search: one pass over all the vertices not yet reached.
"""

import numpy as np

from extdiam_igraph.graph.adjacency import Adjacency
from extdiam_igraph.graph.arrays import Ints, Mask, Offsets
from extdiam_igraph.graph.components.ranking import largest_first
from extdiam_igraph.jit import compiled, kernel, prefetch

#: The vertices that leave the stack together, so that their lists are fetched side by side.
_GROUP = 16
#: A list of up to this many neighbours is read without a branch.
_SHORT_LIST = 8
#: This share of all arcs is scanned from the hub before the sweeps begin.
_SEED_SHARE = 1 / 128
#: This share of them is few enough to be left to a plain search.
_LAST_SHARE = 1 / 32
#: If more than this share lies outside, there is no core.
_OUTSIDE_SHARE = 1 / 8
#: In a small world, the frontier of a young search is at least this share of what lies behind it.
_FRONTIER_SHARE = 1 / 4


def walk(
    adjacency: Adjacency, among: Mask | None = None, names: Ints | None = None
) -> tuple[Ints, Ints]:
    """The vertices of all components, or of those `among`, and where each component starts.

    The walk starts at the best-connected vertex and goes depth first, numbering all the new
    neighbours of a vertex in a row. On meshes, searches run faster in this order than in
    breadth-first order; on other kinds of graph they run as fast.

    Components come by falling size, and equal ones by their lowest vertex, or lowest of `names`.
    """
    n = adjacency.n if among is None else int(np.count_nonzero(among))
    order, starts, stack = (np.empty(n + 1 + _GROUP, np.int32) for _ in range(3))
    first = int(adjacency.degrees.argmax()) if n else 0
    unseen = np.ones(n, np.bool_) if among is None else among.copy()
    count = _visit_all(adjacency.offsets, adjacency.neighbors, first, unseen, order, starts, stack)
    return _in_rank_order(order[:n], starts[: count + 1].copy(), names)


def _in_rank_order(order: Ints, starts: Ints, names: Ints | None) -> tuple[Ints, Ints]:
    if starts.size <= 2:
        return order, starts
    sizes = np.diff(starts)
    lowest = np.minimum.reduceat(order if names is None else names[order], starts[:-1])
    ranked = largest_first(sizes, lowest)
    new_starts = np.zeros_like(starts)
    np.cumsum(sizes[ranked], out=new_starts[1:])
    places = np.repeat(starts[ranked] - new_starts[:-1], sizes[ranked])
    places += np.arange(order.size, dtype=np.int32)
    return order[places], new_starts


@kernel
def _visit_all(
    offsets: Offsets,
    neighbors: Ints,
    first: int,
    unseen: Mask,
    order: Ints,
    starts: Ints,
    stack: Ints,
) -> int:
    n, total = unseen.size, order.size - 1 - _GROUP
    count = tail = 0
    group = stack[total + 1 :]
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
        while height and tail < total:
            size = min(height, _GROUP)
            height -= size
            for member in range(size):
                group[member] = stack[height + member]
                prefetch(neighbors, offsets[group[member]])
            for vertex in group[:size]:
                # Nearly all of a long list has been seen. In a short one no branch is predictable.
                is_long = offsets[vertex + 1] - offsets[vertex] > _SHORT_LIST
                for arc in range(offsets[vertex], offsets[vertex + 1]):
                    neighbor = np.uint32(neighbors[np.uint64(arc)])
                    if is_long and not unseen[neighbor]:
                        continue
                    order[tail] = stack[height] = neighbor
                    new = 1 if unseen[neighbor] else 0
                    unseen[neighbor] = False
                    tail += new
                    height += new
    starts[count] = total
    return count


def outside_core(adjacency: Adjacency) -> Mask | None:
    """The vertices that the best-connected one does not reach, if a few sweeps can tell.

    They can in a small world that holds most of the arcs, where a sweep reads only the start of
    each list. They give up on a mesh, which repays a walk in any case.
    """
    graph, arcs = (adjacency.offsets, adjacency.neighbors), adjacency.arcs
    outside, queue = np.ones(adjacency.n, np.bool_), np.empty(adjacency.n, np.int32)
    queue[0] = adjacency.degrees.argmax()
    outside[queue[0]] = False
    if not _flood(*graph, outside, queue, 1, int(_SEED_SHARE * arcs) + 1):
        return None
    left = int(adjacency.degrees.sum(where=outside, dtype=np.int64))
    while True:
        joined = _sweep(*graph, outside, queue)
        gain = _degree_sum(adjacency.offsets, queue[:joined])
        is_slow = 2 * gain < min(arcs - left, left)
        if is_slow and left - gain > _OUTSIDE_SHARE * arcs:
            return None
        if is_slow or left <= _LAST_SHARE * arcs:
            # Whoever is next to a vertex that was inside before the sweep has joined in it.
            _flood(*graph, outside, queue, joined, arcs)
            return outside
        left -= gain


@compiled
def _flood(
    offsets: Offsets, neighbors: Ints, outside: Mask, queue: Ints, tail: int, budget: int
) -> bool:
    """Search on from `queue[:tail]` until `budget` arcs are scanned. Tell if it still fans out."""
    head = 0
    while head < tail and budget > 0:
        vertex = queue[head]
        head += 1
        budget -= offsets[vertex + 1] - offsets[vertex]
        for arc in range(offsets[vertex], offsets[vertex + 1]):
            neighbor = np.uint32(neighbors[np.uint64(arc)])
            if outside[neighbor]:
                outside[neighbor] = False
                queue[tail] = neighbor
                tail += 1
    return tail - head > _FRONTIER_SHARE * head


@compiled
def _sweep(offsets: Offsets, neighbors: Ints, outside: Mask, joined: Ints) -> int:
    """Take in each vertex that has a neighbour inside by its turn. Return how many those are."""
    count, last = 0, outside.size - 1
    for vertex in range(outside.size):
        if not outside[vertex]:
            continue
        prefetch(neighbors, offsets[np.uint64(min(vertex + _GROUP, last))])
        for arc in range(offsets[vertex], offsets[vertex + 1]):
            if not outside[np.uint32(neighbors[np.uint64(arc)])]:
                outside[vertex] = False
                joined[count] = vertex
                count += 1
                break
    return count


@compiled
def _degree_sum(offsets: Offsets, vertices: Ints) -> int:
    total = 0
    for vertex in vertices:
        total += offsets[vertex + 1] - offsets[vertex]
    return total
