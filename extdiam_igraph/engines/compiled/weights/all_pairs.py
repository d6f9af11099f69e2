"""All distances of a dense graph at once, by Floyd and Warshall's method in blocks.

The table is cut into *panels* of `LANES` columns, each laid out like the rows of a batch. For each
block of `LANES` vertices, paths may newly pass through those: first in their own panel, and then in
the others, which need only that one and so share the threads (Venkataraman, Sahni and
Mukhopadhyaya, 2003). Of a symmetric table, only the blocks on and below the diagonal are kept up to
date, and the others are copied when they are needed.
"""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from extdiam_igraph.engines import costs
from extdiam_igraph.engines.compiled.simd.distance_rows import (
    LANES,
    load_row,
    shorter_via,
    store_row,
)
from extdiam_igraph.engines.compiled.simd.vectors import at
from extdiam_igraph.engines.compiled.weights.weighted_searchers import BatchRows
from extdiam_igraph.graph.adjacency import Adjacency
from extdiam_igraph.graph.arrays import Floats, Indices, Lengths
from extdiam_igraph.jit import compiled
from extdiam_igraph.runtime.aligned import aligned
from extdiam_igraph.runtime.threads import Workers, spans


def table_bytes(n: int) -> int:
    return 8 * (LANES * math.ceil(n / LANES)) ** 2


def all_distances(graph: Adjacency, workers: Workers, *, symmetric: bool) -> Floats:
    """`panels[w // LANES, v, w % LANES]` is the distance from v to w, or infinite."""
    assert graph.weights is not None
    count = math.ceil(graph.n / LANES)
    panels = aligned((count, count * LANES, LANES), np.float64, np.inf)
    _enter_arcs(*graph.unsigned(), graph.weights, panels)
    shares = min(workers.threads, count)
    seconds = costs.all_pairs(graph.n, symmetric) / count / shares
    for block in range(count):
        workers.check_clock()
        _pass_through_own(panels, block, symmetric)
        others = partial(_pass_through, panels, block, symmetric)
        workers.run([partial(others, first, shares) for first in range(shares)], seconds)
    if symmetric:
        _mirror_all(panels)
    return panels


class TableReader:
    """A `RowSearcher` that looks its distances up in the table of `all_distances`."""

    def __init__(self, panels: Floats, n: int, *, backward: bool) -> None:
        self._panels, self._n, self._backward = panels, n, backward

    def distances(self, source: int) -> tuple[Floats, int]:
        row = self._columns(np.array([source]))[:, 0]
        return np.where(row < np.inf, row, -1.0), self._n

    def eccentricities(self, sources: Indices, farthest: Lengths, _: int) -> tuple[Floats, int]:
        reach = np.empty(sources.size)
        for span in spans(sources.size, LANES):
            rows = self._columns(sources[span])
            rows[rows == np.inf] = -1
            np.maximum(farthest, rows.max(axis=1), out=farthest)
            reach[span] = rows.max(axis=0)
        return reach, sources.size * self._n // LANES

    def batches(self, sources: Indices) -> Iterator[BatchRows]:
        for span in spans(sources.size, LANES):
            rows = np.full((self._n, LANES), np.inf)
            rows[:, : span.stop - span.start] = self._columns(sources[span])
            yield BatchRows(rows, np.inf, np.arange(self._n, dtype=np.uint32), self._n)

    def _columns(self, sources: Indices) -> Floats:
        """A new array with a row for each vertex, and a column for each source."""
        if self._backward:
            rows = self._panels[sources // LANES, :, sources % LANES]
        else:
            rows = self._panels[:, sources].swapaxes(0, 1).reshape(sources.size, -1)
        return rows[:, : self._n].T


@compiled
def _enter_arcs(offsets: Indices, neighbors: Indices, weights: Floats, panels: Floats) -> None:
    for tail in range(offsets.size - 1):
        panels[tail // LANES, tail, tail % LANES] = 0
        for arc in range(offsets[tail], offsets[tail + 1]):
            head = at(neighbors[at(arc)])
            panels[head // at(LANES), tail, head % at(LANES)] = weights[at(arc)]


@compiled
def _pass_through_own(panels: Floats, block: int, symmetric: bool) -> None:
    """Let paths to the vertices of `block` pass through them."""
    panel, first = panels[block], block * LANES
    if symmetric:
        for other in range(block):
            _mirror(panels, block, other)
    for middle in range(LANES):
        onward = load_row(panel, first + middle)
        for row in range(first, first + LANES):
            store_row(panel, row, shorter_via(load_row(panel, row), onward, panel[row, middle]))
    _shorten_rows(panel, panel, first, 0)
    if symmetric:
        for other in range(block + 1, panels.shape[0]):
            _mirror(panels, other, block)


@compiled
def _pass_through(panels: Floats, block: int, symmetric: bool, first: int, stride: int) -> None:
    """Let paths in some of the other panels pass through `block`.

    A path splits at its last vertex in the block, whose own panel has all the ways there.
    """
    for index in range(first, panels.shape[0], stride):
        if index != block:
            first_row = index * LANES if symmetric else 0
            _shorten_rows(panels[index], panels[block], block * LANES, first_row)


@compiled
def _shorten_rows(panel: Floats, to_block: Floats, first: int, first_row: int) -> None:
    """A min-plus product, through the vertices from `first` on. A row stays in registers."""
    for row in range(first_row, panel.shape[0]):
        best = load_row(panel, row)
        for middle in range(LANES):
            best = shorter_via(best, load_row(panel, first + middle), to_block[at(row), middle])
        store_row(panel, row, best)


@compiled
def _mirror(panels: Floats, tails: int, heads: int) -> None:
    """Copy the distances from the block `tails` to the block `heads` to those the other way."""
    for tail in range(LANES):
        for head in range(LANES):
            distance = panels[heads, at(tails * LANES + tail), head]
            panels[tails, at(heads * LANES + head), tail] = distance


@compiled
def _mirror_all(panels: Floats) -> None:
    for tails in range(panels.shape[0]):
        for heads in range(tails):
            _mirror(panels, tails, heads)
