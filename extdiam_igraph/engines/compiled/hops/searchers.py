"""One thread's scratch arrays for searches in hops, and the kernel calls that use them."""

from functools import cached_property

import numpy as np

from extdiam_igraph.engines.compiled.hops.bfs import breadth_first, breadth_first_each
from extdiam_igraph.engines.compiled.hops.bit_parallel import sweep_batches
from extdiam_igraph.engines.compiled.hops.hop_counts import PLANES, count_batches, count_each
from extdiam_igraph.engines.compiled.simd.vectors import BLOCK, STAGED, WIDE_WORDS
from extdiam_igraph.graph.adjacency import Adjacency
from extdiam_igraph.graph.arrays import Indices, Ints, Lengths

NARROW_LANES = 64
WIDE_LANES = 64 * WIDE_WORDS
_CACHE_LINE = 64


class HopSearcher:
    """Breadth-first searches along `forward`. Each call also returns the steps that it took."""

    def __init__(self, forward: Adjacency, backward: Adjacency, stop: Indices) -> None:
        self._n = forward.n
        self.graph = (*forward.unsigned(), *backward.unsigned())
        self._stop = stop
        self._rows: dict[int, tuple[Indices, Indices, Indices]] = {}

    def distances(self, source: int) -> tuple[Ints, int]:
        distances = np.empty(self._n, np.int32)
        return distances, breadth_first(*self.graph, source, distances, *self.single_scratch)

    def eccentricities(self, sources: Indices, farthest: Lengths, lanes: int) -> tuple[Ints, int]:
        eccentricities = np.empty(sources.size, np.int32)
        arguments = (*self.graph, sources.astype(np.uint32), eccentricities, farthest)
        scratch: tuple[Indices, ...]
        if lanes == 1:
            scratch = (np.empty(self._n, np.int32), *self.single_scratch, self._stop)
            return eccentricities, breadth_first_each(*arguments, *scratch)
        scratch = (*self._rows_of(lanes), *self._batch_scratch, self._stop)
        return eccentricities, sweep_batches(*arguments, *scratch)

    def count(
        self, sources: Indices, leaves: Indices, delays: Indices, lanes: int
    ) -> tuple[Indices, Indices, Indices, int]:
        """`reached`, `sums` and `levels`, as `hop_counts` describes them."""
        reached, sums = np.zeros((2, sources.size), np.int64)
        levels = np.zeros(self._n + 2, np.int64)
        counts = leaves.astype(np.int64), reached, sums, levels
        arguments = self.graph, sources.astype(np.uint32), counts
        if lanes == 1:
            distances = np.empty(self._n, np.int32)
            steps = count_each(*arguments, distances, self.single_scratch, self._stop)
        else:
            planes = _zero_rows(PLANES, lanes)
            counters = planes, planes.reshape(-1), np.zeros(lanes, np.int64)
            scratch = self._rows_of(lanes), self._batch_scratch, counters
            steps = count_batches(*arguments, delays, *scratch, self._stop)
        return reached, sums, levels, steps

    def _rows_of(self, lanes: int) -> tuple[Indices, Indices, Indices]:
        if lanes not in self._rows:
            seen, incoming = np.split(_zero_rows(2 * (self._n + 1), lanes), 2)
            self._rows = {lanes: (seen, incoming, seen.reshape(-1))}
        return self._rows[lanes]

    @cached_property
    def single_scratch(self) -> tuple[Indices, ...]:
        seen = np.empty(self._n, np.uint8)
        return seen, *vertex_lists(2, self._n), *vertex_lists(1, STAGED + 2 * BLOCK)

    @cached_property
    def _batch_scratch(self) -> tuple[Indices, ...]:
        flags = np.zeros(self._n, np.uint8), np.zeros(self._n, np.uint8)
        return *flags, *vertex_lists(4, self._n), *vertex_lists(2, STAGED + 2 * BLOCK)


def vertex_lists(count: int, n: int) -> list[Indices]:
    """Room for every vertex, and for the one that a branch-free append writes past the end."""
    return list(np.empty((count, n + 1), np.uint32))


def cache_aligned(rows: int, columns: int, kind: type, value: float = 0) -> Lengths:
    """A table of `value` that starts on a cache line."""
    size = rows * columns * np.dtype(kind).itemsize
    memory = (np.empty if value else np.zeros)(size + _CACHE_LINE, np.uint8)
    skip = -memory.ctypes.data % _CACHE_LINE
    table: Lengths = memory[skip : skip + size].view(kind).reshape(rows, columns)
    if value:
        table.fill(value)
    return table


def _zero_rows(rows: int, lanes: int) -> Indices:
    """Rows of `lanes` bits. A wide row is exactly one cache line."""
    table = cache_aligned(rows, lanes // 64, np.uint64)
    return table.reshape(-1) if lanes == NARROW_LANES else table
