"""Whether the tail of each of many pairs reaches its head, without a search for each."""

import numpy as np

from extdiam_igraph.graph.adjacency import Adjacency
from extdiam_igraph.graph.arrays import Indices, Ints, Offsets
from extdiam_igraph.jit import kernel

#: The pairs that share a pass: a bit each, short of the sign.
_LANES = 63


def first_unreached(graph: Adjacency, labels: Ints, tails: Indices, heads: Indices) -> int | None:
    """The place of a pair that no path joins, if there is one.

    `labels` are the strong components, and no arc leads to a higher one. So a pair that rises is
    not joined, and a pair that follows a spanning forest is. The rest are tried in batches.
    """
    tails, heads = labels[tails], labels[heads]
    if (tails < heads).any():
        return int((tails < heads).argmax())
    count = int(labels.max()) + 1
    between = Adjacency.from_edges(
        count, labels[graph.tails()], labels[graph.neighbors], symmetric=False
    )
    parent, depth, first, size = np.zeros((4, count), np.int32)
    _number_forest(between.offsets, between.neighbors, parent, depth, first, size)
    below = first[heads] - first[tails]
    left = np.flatnonzero((below < 0) | (below >= size[tails]))
    left = left[np.argsort(tails[left], kind="stable")]
    bits = np.zeros(count, np.int64)
    for start in range(0, left.size, _LANES):
        batch = left[start : start + _LANES]
        lane = _first_missed(between.offsets, between.neighbors, tails[batch], heads[batch], bits)
        if lane >= 0:
            return int(batch[lane])
    return None


@kernel
def _number_forest(
    offsets: Offsets, neighbors: Ints, parent: Ints, depth: Ints, first: Ints, size: Ints
) -> None:
    """Number a forest of longest paths so that v's subtree is `size[v]` numbers from `first[v]`."""
    n = parent.size
    for vertex in range(n - 1, -1, -1):
        for arc in range(offsets[vertex], offsets[vertex + 1]):
            if depth[vertex] >= depth[neighbors[arc]]:
                parent[neighbors[arc]], depth[neighbors[arc]] = vertex, depth[vertex] + 1
    used = 0
    for vertex in range(n):  # Here `first` is counted from the parent's.
        size[vertex] += 1
        if depth[vertex]:
            first[vertex] = size[parent[vertex]] + 1
            size[parent[vertex]] += size[vertex]
        else:
            first[vertex] = used
            used += size[vertex]
    for vertex in range(n - 1, -1, -1):
        if depth[vertex]:
            first[vertex] += first[parent[vertex]]


@kernel
def _first_missed(
    offsets: Offsets, neighbors: Ints, tails: Ints, heads: Ints, bits: Indices
) -> int:
    """Pass each tail's bit down, as far as the lowest head. `bits` is 0 before and after."""
    highest, lowest, missed = 0, bits.size, -1
    for lane in range(tails.size):
        bits[tails[lane]] |= 1 << lane
        highest, lowest = max(highest, tails[lane]), min(lowest, heads[lane])
    for vertex in range(highest, lowest, -1):
        if bits[vertex]:
            for arc in range(offsets[vertex], offsets[vertex + 1]):
                if neighbors[arc] >= lowest:
                    bits[neighbors[arc]] |= bits[vertex]
    for lane in range(tails.size):
        if not bits[heads[lane]] >> lane & 1:
            missed = lane
    for vertex in range(lowest, highest + 1):
        bits[vertex] = 0
    return missed
