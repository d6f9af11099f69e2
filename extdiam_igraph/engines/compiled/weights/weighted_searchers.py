"""One thread's scratch arrays for weighted searches, and the kernel calls that use them.

A batch that is given up goes on as single searches, and a single search that is given up goes to
the heap. All three give the same distances, to the last bit.
"""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from extdiam_igraph.engines import costs
from extdiam_igraph.engines.compiled.hops.searchers import cache_aligned, vertex_lists
from extdiam_igraph.engines.compiled.simd.distance_rows import LANES
from extdiam_igraph.engines.compiled.simd.vectors import BLOCK, STAGED
from extdiam_igraph.engines.compiled.weights.dijkstra import dijkstra_each
from extdiam_igraph.engines.compiled.weights.stepping import VISITS, Scratch, search_each, spread
from extdiam_igraph.engines.compiled.weights.weighted_batches import (
    batch_each,
    gather_neighbors,
    read_rows,
)
from extdiam_igraph.graph.adjacency import Adjacency
from extdiam_igraph.graph.arrays import Floats, Indices, Lengths

#: Scratch bytes for each vertex of a batch, at most.
BATCH_BYTES = 8 * LANES + 26
#: "Unreached" in rows of 32-bit integers. Adding a weight below it cannot overflow.
_UNREACHED = 2**31
#: The weights from which the first window is guessed.
_SAMPLE = 128
_NOTHING: Floats = np.empty(0)


class Batch(NamedTuple):
    """`rows[v, i]` is the distance from the batch's source `i` to `v`, or else `unreached`."""

    rows: Lengths
    unreached: float
    #: The vertices that some source reaches.
    touched: Indices
    steps: int


class WeightSearcher:
    """Searches along `forward`, whose arcs weigh 1 if it has no weights.

    Each call also returns the steps that it took, in those of a single search.
    """

    def __init__(self, forward: Adjacency, stop: Indices) -> None:
        self._n = n = forward.n
        self._weights = weights = np.ones(BLOCK) if forward.weights is None else forward.weights
        self._lists, self._stop = forward.unsigned(), stop
        sample = weights[:: 1 + weights.size // _SAMPLE]
        sample = np.sort(sample[sample > 0])
        typical = float(sample[sample.size // 2]) if sample.size else 1.0
        self._graph = *self._lists, weights, typical * min(1, 4 * n / max(1, forward.arcs))
        keys, room = np.full(n, np.inf), STAGED + int(forward.degrees.max(initial=0)) + 2 * BLOCK
        self._scratch = Scratch._make(
            [
                *(keys, keys.view(np.int64), np.zeros(n, np.uint8), *vertex_lists(3, n)),
                *(np.zeros(2, np.int64), *vertex_lists(2, room), np.empty(room)),
            ]
        )

    def distances(self, source: int) -> tuple[Floats, int]:
        distances = np.full(self._n, -1.0)
        return distances, self.eccentricities(np.array([source]), distances, 1)[1]

    def eccentricities(self, sources: Indices, farthest: Lengths, lanes: int) -> tuple[Floats, int]:
        """If `lanes` is above 1, each run of `LANES` sources shares a search."""
        sources = sources.astype(np.uint32)
        reach, steps = np.full(sources.size, -1.0), 0
        for attempt in (self._in_batches, self._in_rounds, self._on_a_heap)[lanes == 1 :]:
            left = np.flatnonzero(reach < 0)
            if not left.size or self._stop[0]:
                break
            found = np.full(left.size, -1.0)
            steps += attempt(sources[left], found, farthest)
            reach[left] = found
        return reach, steps

    def close_together(self, sources: Indices) -> tuple[Indices, int]:
        """An order of the distinct `sources` in which each run of `LANES` makes a good batch."""
        order, scratch = np.empty(sources.size, np.int64), self._scratch
        working = self._places, scratch.states, scratch.waiting
        return order, gather_neighbors(*self._lists, sources.astype(np.uint32), order, *working)

    def batches(self, sources: Indices) -> Iterator[Batch]:
        """The rows of each run of `LANES` distinct sources. They last until the next is asked for.

        The searcher can do nothing else meanwhile.
        """
        sources, scratch = sources.astype(np.uint32), self._scratch
        for batch in (sources[first : first + LANES] for first in range(0, sources.size, LANES)):
            while True:
                rows = self._rows
                took = spread(*self._graph, batch, rows, scratch, self._stop)
                if took < 0 or self._lanes_are_wide_enough(rows):
                    break
                read_rows(rows, _NOTHING, scratch, True)
            steps = abs(took) * costs.WEIGHTED_BATCH_STEPS
            if self._stop[0]:
                return
            try:
                if took > 0:
                    touched = scratch.history[: scratch.counts[VISITS]]
                    yield Batch(rows[:-2], rows[-1, 0].item(), touched, steps)
            finally:
                read_rows(rows, _NOTHING, scratch, True)
            if took < 0:
                yield self._row_by_row(batch, steps)

    def _row_by_row(self, sources: Indices, steps: int) -> Batch:
        rows = np.full((self._n, LANES), np.inf)
        for lane, source in enumerate(sources):
            row, took = self.distances(source)
            np.copyto(rows[:, lane], row, where=row >= 0)
            steps += took
        return Batch(rows, np.inf, np.flatnonzero(rows.min(axis=1) < np.inf).astype("u4"), steps)

    def _in_batches(self, sources: Indices, reach: Floats, farthest: Floats) -> int:
        rows = self._rows
        steps = batch_each(*self._graph, sources, reach, farthest, rows, self._scratch, self._stop)
        steps *= costs.WEIGHTED_BATCH_STEPS
        if rows.dtype == np.float64 or self._fits(reach.max()):
            return steps
        return steps + self._in_batches(sources, reach, farthest)

    def _in_rounds(self, sources: Indices, reach: Floats, farthest: Floats) -> int:
        bits = farthest.view(np.int64)
        return search_each(*self._graph, sources, reach, bits, self._scratch, self._stop)

    def _on_a_heap(self, sources: Indices, reach: Floats, farthest: Floats) -> int:
        n, scratch = self._n, self._scratch
        heap = np.full(n, -1.0), np.empty(n + 1), scratch.waiting, scratch.taken, scratch.history
        arcs = self._lists[1].size
        graph = *self._lists, self._weights if self._weights.size == arcs else np.ones(arcs)
        steps = dijkstra_each(*graph, sources, reach, farthest, *heap, self._stop)
        return steps * costs.HEAP_STEPS

    def _lanes_are_wide_enough(self, rows: Lengths) -> bool:
        if rows.dtype == np.float64 or self._heaviest * self._n < _UNREACHED:
            return True
        read_rows(rows, _NOTHING, self._scratch, False)
        return self._fits(float(rows[-2].max()))

    def _fits(self, longest: float) -> bool:
        """Whether 32 bits held a search that saw nothing beyond `longest`. If not, go to floats.

        Every distance below `_UNREACHED` is found. Had a vertex been missed, an arc would lead to
        one such from a vertex that was found, and bring it within `longest` and a weight.
        """
        if longest + self._heaviest < _UNREACHED:
            return True
        del self._rows
        self._rows = cache_aligned(self._n + 2, LANES, np.float64, np.inf)
        return False

    @cached_property
    def _heaviest(self) -> float:
        return float(self._weights.max(initial=0))

    @cached_property
    def _rows(self) -> Lengths:
        blocks = np.array_split(self._weights, 1 + self._weights.size // 65536)
        if self._heaviest < _UNREACHED and all((b == b.round()).all() for b in blocks):
            return cache_aligned(self._n + 2, LANES, np.uint32, _UNREACHED)
        return cache_aligned(self._n + 2, LANES, np.float64, np.inf)

    @cached_property
    def _places(self) -> Indices:
        return np.full(self._n, -1, np.int32)
