"""One thread's scratch arrays for searches of a folded graph, and the calls that use them."""

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from extdiam_igraph.engines import costs
from extdiam_igraph.engines.compiled.shrinking.folded_search import FoldedGraph, search_folded
from extdiam_igraph.engines.compiled.shrinking.folding import Fold
from extdiam_igraph.engines.compiled.simd.distance_rows import LANES
from extdiam_igraph.engines.compiled.weights.stepping import STEPS
from extdiam_igraph.engines.compiled.weights.weighted_batches import raise_extremes
from extdiam_igraph.engines.compiled.weights.weighted_searchers import (
    UNREACHED,
    BatchRows,
    WeightSearcher,
)
from extdiam_igraph.graph.adjacency import Adjacency
from extdiam_igraph.graph.arrays import Floats, Indices, Lengths, Mask
from extdiam_igraph.runtime.aligned import aligned, fresh_floats


class Folded(NamedTuple):
    """The first vertices of a graph, which no arc joins to the others, for searches one way."""

    fold: Fold
    core: Adjacency
    #: The distances to a hub, or -1 for the vertices that reach too little to fill in all others.
    to_hub: Floats | None = None
    #: Whether every vertex is known to reach every other.
    is_connected: bool = False
    #: Whether 32-bit integers hold every distance.
    is_narrow: bool = False

    @property
    def filling_steps(self) -> int:
        parents = self.fold.parents
        return costs.filling_steps(self.fold.order.size, parents.neighbors.size)

    @property
    def steps(self) -> int:
        """Of one search."""
        return costs.search_steps(self.core.n, self.core.arcs) + self.filling_steps


class FoldedSearcher:
    """A `RowSearcher` along `forward`, by way of its fold.

    Sources that reach little, and searches that are given up, go to a plain searcher.
    """

    def __init__(self, folded: Folded, forward: Adjacency, stop: Indices) -> None:
        self._folded, self._forward, self._stop = folded, forward, stop
        self._size, core = folded.fold.order.size, WeightSearcher(folded.core, stop)
        climbed = np.zeros(self._size - folded.core.n, np.uint8)
        self._graph = FoldedGraph(folded.fold, core.graph, core.scratch, climbed, np.zeros(LANES))

    def distances(self, source: int) -> tuple[Floats, int]:
        sources, steps = np.array([source], np.uint32), 0
        if self._reach_far(sources)[0]:
            row = fresh_floats(self._forward.n)
            finished = search_folded(self._graph, sources, row[:, None], None, np.inf, self._stop)
            steps = int(self._graph.scratch.counts[STEPS]) + self._folded.filling_steps
            if finished:
                row[self._size :] = -1
                if not self._folded.is_connected:
                    row[row == np.inf] = -1
                return row, steps
        row, more = self._plain.distances(source)
        return row, steps + more

    def eccentricities(self, sources: Indices, farthest: Lengths, lanes: int) -> tuple[Floats, int]:
        reach, is_far, steps = np.empty(sources.size), self._reach_far(sources), 0
        if not is_far.all():
            reach[~is_far], steps = self._plain.eccentricities(sources[~is_far], farthest, lanes)
        places = np.flatnonzero(is_far)
        for first in range(0, places.size, lanes):
            if self._stop[0]:
                break
            some = places[first : first + lanes]
            reach[some], took = self._extremes(sources[some], farthest)
            steps += took
        return reach, steps

    def batches(self, sources: Indices) -> Iterator[BatchRows]:
        for first in range(0, sources.size, LANES):
            batch, steps = sources[first : first + LANES].astype(np.uint32), 0
            if batch.max() < self._size and self._reach_far(batch).any():
                rows, core_rows = self._rows
                unreached, graph = float(core_rows[-1, 0]), self._staggered(batch)
                finished = search_folded(graph, batch, rows, core_rows, unreached, self._stop)
                each = (
                    costs.WEIGHTED_BATCH_STEPS if self._folded.is_narrow else costs.FLOAT_ROW_STEPS
                )
                steps = int(self._graph.scratch.counts[STEPS]) * each
                steps += self._folded.filling_steps * costs.BATCH_FILLINGS
                if finished:
                    yield BatchRows(rows, unreached, self._everyone, steps)
                    continue
            for found in self._plain.batches(batch):
                yield found._replace(steps=found.steps + steps)

    def _extremes(self, sources: Indices, farthest: Lengths) -> tuple[Floats, int]:
        """The eccentricities of one batch, or of one source, and the steps."""
        if sources.size == 1:
            row, steps = self.distances(int(sources[0]))
            np.maximum(farthest, row, out=farthest)
            return row.max(keepdims=True), steps
        reach, steps = np.zeros(LANES), 0
        for rows, unreached, touched, took in self.batches(sources):
            raise_extremes(rows, float(unreached), touched, reach, farthest)
            steps += took
        return reach[: sources.size], steps

    def _staggered(self, batch: Indices) -> FoldedGraph:
        """Searches that get to the hub at the same key go on from there together."""
        if self._folded.to_hub is None:
            return self._graph
        to_hub = self._folded.to_hub[batch]
        return self._graph._replace(delays=to_hub.max() - to_hub)

    def _reach_far(self, sources: Indices) -> Mask:
        inside, to_hub = sources < self._size, self._folded.to_hub
        return inside if to_hub is None else inside & (to_hub.take(sources, mode="clip") >= 0)

    @cached_property
    def _plain(self) -> WeightSearcher:
        return WeightSearcher(self._forward, self._stop)

    @cached_property
    def _everyone(self) -> Indices:
        return np.arange(self._size, dtype=np.uint32)

    @cached_property
    def _rows(self) -> tuple[Lengths, Lengths]:
        """For the whole graph, and for the core."""
        kind, unreached = (np.uint32, UNREACHED) if self._folded.is_narrow else (np.float64, np.inf)
        rows = aligned((self._forward.n, LANES), kind)
        rows[self._size :] = unreached
        return rows, aligned((self._folded.core.n + 1, LANES), kind, unreached)
