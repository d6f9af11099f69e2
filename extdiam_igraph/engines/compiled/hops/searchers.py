"""One thread's scratch arrays for searches in hops, and the kernel calls that use them."""

from functools import cached_property

import numpy as np

from extdiam_igraph.engines.compiled.hops import bfs
from extdiam_igraph.engines.compiled.hops.bit_parallel import BitScratch, search_batches
from extdiam_igraph.engines.compiled.hops.hop_counts import PLANES, Counters, HopCounts, count_each
from extdiam_igraph.engines.compiled.simd.vectors import BLOCK, STAGED, WIDE_WORDS, vertex_list
from extdiam_igraph.graph.adjacency import Adjacency
from extdiam_igraph.graph.arrays import Indices, Ints, Lengths
from extdiam_igraph.runtime.aligned import aligned

NARROW_LANES = 64
WIDE_LANES = 64 * WIDE_WORDS
_STAGING = STAGED + 2 * BLOCK


class HopSearcher:
    """Breadth-first searches along `forward`. Each call also returns the steps that it took."""

    def __init__(self, forward: Adjacency, backward: Adjacency, stop: Indices) -> None:
        self._n = forward.n
        self.graph = bfs.HopGraph(*forward.unsigned(), *backward.unsigned())
        self._stop = stop
        #: For one width of batch at a time.
        self._bit_scratch: dict[int, BitScratch] = {}

    def distances(self, source: int) -> tuple[Ints, int]:
        distances = np.empty(self._n, np.int32)
        return distances, bfs.breadth_first(self.graph, source, distances, self.bfs_scratch)

    def eccentricities(self, sources: Indices, farthest: Lengths, lanes: int) -> tuple[Ints, int]:
        graph, sources, stop = self.graph, sources.astype(np.uint32), self._stop
        found = bfs.Extremes(np.empty(sources.size, np.int32), farthest)
        if lanes == 1:
            row = np.empty(self._n, np.int32)
            steps = bfs.breadth_first_each(graph, sources, found, row, self.bfs_scratch, stop)
        else:
            delays, scratch = np.zeros(sources.size, np.int32), self._scratch_for(lanes)
            steps = search_batches(graph, sources, delays, scratch, found, None, stop)
        return found.eccentricities, steps

    def count(
        self, sources: Indices, leaves: Indices, delays: Indices, lanes: int, inverse: bool
    ) -> tuple[HopCounts, int]:
        graph, sources, stop = self.graph, sources.astype(np.uint32), self._stop
        reached, sums = np.zeros((2, sources.size), np.int64)
        levels, inverses = (
            np.zeros(self._n + 2, np.int64),
            np.zeros((sources.size if inverse else 0, 2)),
        )
        counts = HopCounts(leaves.astype(np.int64), reached, sums, levels, inverses)
        if lanes == 1:
            row = np.empty(self._n, np.int32)
            return counts, count_each(graph, sources, counts, row, self.bfs_scratch, stop)
        planes, scratch = _zero_rows(PLANES, lanes), self._scratch_for(lanes)
        counters = Counters(counts, planes, planes.reshape(-1), np.zeros(lanes, np.int64))
        return counts, search_batches(graph, sources, delays, scratch, None, counters, stop)

    @cached_property
    def bfs_scratch(self) -> bfs.BfsScratch:
        return bfs.BfsScratch(
            seen=np.empty(self._n, np.uint8),
            queue=vertex_list(self._n),
            waiting=vertex_list(self._n),
            staging=vertex_list(_STAGING),
            state=np.zeros(bfs.STEPS + 1, np.int64),
        )

    def _scratch_for(self, lanes: int) -> BitScratch:
        if lanes not in self._bit_scratch:
            self._bit_scratch.clear()
            n, rows = self._n, _zero_rows(2 * (self._n + 1), lanes)
            self._bit_scratch[lanes] = BitScratch(
                seen=rows[: n + 1],
                incoming=rows[n + 1 :],
                seen_words=rows[: n + 1].reshape(-1),
                queued=np.zeros(n, np.uint8),
                visited=np.zeros(n, np.uint8),
                frontier=vertex_list(n),
                touched=vertex_list(n),
                unfinished=vertex_list(n),
                history=vertex_list(n),
                tails=vertex_list(_STAGING),
                heads=vertex_list(_STAGING),
            )
        return self._bit_scratch[lanes]


def _zero_rows(rows: int, lanes: int) -> Indices:
    """Rows of `lanes` bits. A wide row is exactly one cache line."""
    return aligned((rows,) if lanes == NARROW_LANES else (rows, WIDE_WORDS), np.uint64)
