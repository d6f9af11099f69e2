"""One thread's scratch arrays for weighted searches, and the kernel calls that use them.

A batch that is given up goes on as single searches, and a single search that is given up goes to
the heap. All three give the same distances, to the last bit.
"""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np

from extdiam_igraph.engines import costs
from extdiam_igraph.engines.compiled.simd.distance_rows import LANES
from extdiam_igraph.engines.compiled.simd.vectors import BLOCK, STAGED, vertex_list
from extdiam_igraph.engines.compiled.weights.dijkstra import HeapScratch, dijkstra_each
from extdiam_igraph.engines.compiled.weights.stepping import (
    GIVEN_UP,
    REPEATS,
    STEPS,
    VISITS,
    SteppingScratch,
    WeightedGraph,
    delta_step,
    search_each,
)
from extdiam_igraph.engines.compiled.weights.weighted_batches import batch_each, read_rows
from extdiam_igraph.graph.adjacency import Adjacency
from extdiam_igraph.graph.arrays import Floats, Indices, Lengths
from extdiam_igraph.runtime.aligned import aligned

#: Scratch bytes for each vertex of a batch, at most.
BATCH_BYTES = 8 * LANES + 26
#: "Unreached" in rows of 32-bit integers. Adding a weight below it cannot overflow.
UNREACHED = 2**31
#: The weights from which the first window is guessed.
_SAMPLE = 128
#: Up to this mean degree, the first window is a whole weight.
_SHORT_LIST = 4
#: Weights are tested this many at a time, so that the test needs no copy of them all.
_TESTED_AT_ONCE = 1 << 16
_NOTHING: Floats = np.empty(0)


class BatchRows(NamedTuple):
    """`rows[v, i]` is the distance from the batch's source `i` to `v`, or else `unreached`."""

    rows: Lengths
    unreached: float
    #: The vertices that some source reaches, and maybe others.
    touched: Indices
    steps: int


class RowSearcher(Protocol):
    """One thread's weighted searches. Each call also returns its steps, in those of a plain one."""

    def distances(self, source: int, /) -> tuple[Floats, int]:
        """-1 where there is no path."""

    def eccentricities(
        self, sources: Indices, farthest: Lengths, lanes: int, /
    ) -> tuple[Floats, int]:
        """If `lanes` is above 1, each run of `LANES` sources shares a search."""

    def batches(self, sources: Indices, /) -> Iterator[BatchRows]:
        """The rows of each run of `LANES` distinct sources. They last until the next is asked for.

        The searcher can do nothing else meanwhile.
        """


class WeightSearcher:
    """A `RowSearcher` along `forward`, whose arcs weigh 1 if it has no weights."""

    def __init__(self, forward: Adjacency, stop: Indices) -> None:
        self._n = n = forward.n
        self._weights = weights = np.ones(BLOCK) if forward.weights is None else forward.weights
        self.graph = WeightedGraph(*forward.unsigned(), weights, _first_window(forward, weights))
        self._stop, self._is_dense = stop, forward.arcs >= costs.DENSE_DEGREE * n
        keys, room = np.full(n, np.inf), STAGED + int(forward.degrees.max(initial=0)) + 2 * BLOCK
        self.scratch = SteppingScratch(
            keys=keys,
            key_bits=keys.view(np.int64),
            states=np.zeros(n, np.uint8),
            waiting=vertex_list(n),
            taken=vertex_list(n),
            history=vertex_list(n),
            counts=np.zeros(REPEATS + 1, np.int64),
            tails=vertex_list(room),
            heads=vertex_list(room),
            lengths=np.empty(room),
        )

    def distances(self, source: int) -> tuple[Floats, int]:
        distances = np.full(self._n, -1.0)
        return distances, self.eccentricities(np.array([source]), distances, 1)[1]

    def eccentricities(self, sources: Indices, farthest: Lengths, lanes: int) -> tuple[Floats, int]:
        sources = sources.astype(np.uint32)
        reach, steps = np.full(sources.size, GIVEN_UP), 0
        attempts = [self._on_a_heap] if self._is_dense else [self._in_rounds, self._on_a_heap]
        if lanes > 1:
            attempts.insert(0, self._in_batches)
        for attempt in attempts:
            left = np.flatnonzero(reach == GIVEN_UP)
            if not left.size or self._stop[0]:
                break
            found = np.full(left.size, GIVEN_UP)
            steps += attempt(sources[left], found, farthest)
            reach[left] = found
        return reach, steps

    def batches(self, sources: Indices) -> Iterator[BatchRows]:
        sources, scratch = sources.astype(np.uint32), self.scratch
        for batch in (sources[first : first + LANES] for first in range(0, sources.size, LANES)):
            while True:
                rows = self._rows
                finished = delta_step(self.graph, batch, rows, scratch, self._stop)
                if not finished or self._lanes_are_wide_enough(rows):
                    break
                read_rows(rows, _NOTHING, scratch, True)
            steps = int(scratch.counts[STEPS]) * costs.WEIGHTED_BATCH_STEPS
            if self._stop[0]:
                return
            try:
                if finished:
                    touched = scratch.history[: scratch.counts[VISITS]]
                    yield BatchRows(rows[:-2], rows[-1, 0].item(), touched, steps)
            finally:
                read_rows(rows, _NOTHING, scratch, True)
            if not finished:
                yield self._row_by_row(batch, steps)

    def _row_by_row(self, sources: Indices, steps: int) -> BatchRows:
        rows = np.full((self._n, LANES), np.inf)
        for lane, source in enumerate(sources):
            row, took = self.distances(source)
            np.copyto(rows[:, lane], row, where=row >= 0)
            steps += took
        touched = np.flatnonzero(rows.min(axis=1) < np.inf).astype(np.uint32)
        return BatchRows(rows, np.inf, touched, steps)

    def _in_batches(self, sources: Indices, reach: Floats, farthest: Floats) -> int:
        rows = self._rows
        steps = batch_each(self.graph, sources, reach, farthest, rows, self.scratch, self._stop)
        steps *= costs.WEIGHTED_BATCH_STEPS
        if rows.dtype == np.float64 or self._fits(reach.max()):
            return steps
        return steps + self._in_batches(sources, reach, farthest)

    def _in_rounds(self, sources: Indices, reach: Floats, farthest: Floats) -> int:
        bits = farthest.view(np.int64)
        return search_each(self.graph, sources, reach, bits, self.scratch, self._stop)

    def _on_a_heap(self, sources: Indices, reach: Floats, farthest: Floats) -> int:
        graph, lists = self.graph, self.scratch
        if graph.weights.size != graph.neighbors.size:
            graph = graph._replace(weights=np.ones(graph.neighbors.size))
        scratch = HeapScratch(
            distances=np.full(self._n, -1.0),
            keys=np.empty(self._n + 1),
            heap=lists.waiting,
            places=lists.taken,
            settled=lists.history,
        )
        steps = dijkstra_each(graph, sources, reach, farthest, scratch, self._stop)
        return steps // costs.DENSE_ARCS_PER_STEP if self._is_dense else steps * costs.HEAP_STEPS

    def _lanes_are_wide_enough(self, rows: Lengths) -> bool:
        if rows.dtype == np.float64 or self._heaviest * self._n < UNREACHED:
            return True
        read_rows(rows, _NOTHING, self.scratch, False)
        return self._fits(float(rows[-2].max()))

    def _fits(self, longest: float) -> bool:
        """Whether 32 bits held a search that saw nothing beyond `longest`. If not, go to floats.

        Every distance below `UNREACHED` is found. Had a vertex been missed, an arc would lead to
        one such from a vertex that was found, and bring it within `longest` and a weight.
        """
        if longest + self._heaviest < UNREACHED:
            return True
        del self._rows
        self._rows = aligned((self._n + 2, LANES), np.float64, np.inf)
        return False

    @cached_property
    def _heaviest(self) -> float:
        return float(self._weights.max(initial=0))

    @cached_property
    def _rows(self) -> Lengths:
        if self._heaviest < UNREACHED and are_whole(self._weights):
            return aligned((self._n + 2, LANES), np.uint32, UNREACHED)
        return aligned((self._n + 2, LANES), np.float64, np.inf)


def are_whole(weights: Floats) -> bool:
    blocks = np.array_split(weights, 1 + weights.size // _TESTED_AT_ONCE)
    return all((block == block.round()).all() for block in blocks)


def _first_window(forward: Adjacency, weights: Floats) -> float:
    """The median weight, and less where lists are long, since a search then follows light arcs."""
    sample = weights[:: 1 + weights.size // _SAMPLE]
    sample = np.sort(sample[sample > 0])
    typical = float(sample[sample.size // 2]) if sample.size else 1.0
    return typical * min(1, _SHORT_LIST * forward.n / max(1, forward.arcs))
