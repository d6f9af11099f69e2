"""Edges into lists of neighbours by one counting sort, for a graph that the cache holds.

It gives the same lists as `grouping`, several times sooner.
"""

import numpy as np

from extdiam_igraph.graph.arrays import Floats, Ints
from extdiam_igraph.graph.build.grouping import Csr, zero_offsets
from extdiam_igraph.jit import kernel

#: With more arcs, writes to scattered lists miss the cache, and buckets on threads are faster.
DIRECT_ARCS = 3_000_000


def group_directly(n: int, tails: Ints, heads: Ints, weights: Floats, *, symmetric: bool) -> Csr:
    """Offsets, neighbours and their weights, without loops and with the lightest of repeats."""
    arcs = 2 * tails.size if symmetric else tails.size
    lengths = np.empty(arcs if weights.size else 0)
    lists = Csr(zero_offsets(n + 2, arcs), np.empty(arcs, np.int32), lengths)
    _scatter(tails, heads, weights, symmetric, lists)
    kept = _drop_repeats(lists, np.full(n, -1, np.int32))
    return Csr(lists.offsets[:-1], lists.neighbors[:kept], lengths[:kept])


@kernel
def _scatter(tails: Ints, heads: Ints, weights: Floats, symmetric: bool, into: Csr) -> None:
    """Counts sit two places up, so the write cursors, one place up, end as the offsets."""
    offsets, neighbors, lengths = into
    counts, cursors = offsets[2:], offsets[1:]
    for edge in range(tails.size):
        counts[np.uint32(tails[edge])] += 1
        if symmetric:
            counts[np.uint32(heads[edge])] += 1
    for place in range(2, offsets.size):
        offsets[place] += offsets[place - 1]
    for edge in range(tails.size):
        tail, head = np.uint32(tails[edge]), np.uint32(heads[edge])
        for _ in range(2 if symmetric else 1):
            arc = np.uint32(cursors[tail])
            cursors[tail] += 1
            neighbors[arc] = head
            if weights.size:
                lengths[arc] = weights[edge]
            tail, head = head, tail


@kernel
def _drop_repeats(lists: Csr, written_at: Ints) -> int:
    """Close the lists up without their loops and repeats, and return the arcs that are left.

    `written_at` has where each head was last kept, which tells whether that was in this list.
    """
    offsets, neighbors, lengths = lists
    kept = first = 0
    for vertex in range(written_at.size):
        start, last = kept, int(offsets[vertex + 1])
        for arc in range(first, last):
            head = np.uint32(neighbors[np.uint64(arc)])
            earlier = written_at[head]
            if earlier >= start:
                if lengths.size:
                    lengths[earlier] = min(lengths[earlier], lengths[arc])
            elif head != vertex:
                written_at[head] = kept
                neighbors[np.uint64(kept)] = head
                if lengths.size:
                    lengths[np.uint64(kept)] = lengths[np.uint64(arc)]
                kept += 1
        offsets[vertex + 1], first = kept, last
    return kept
