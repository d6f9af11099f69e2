"""Forward sweeps of a digraph in topological order, for where it has few cycles or none."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from extdiam_igraph.engines import costs
from extdiam_igraph.engines.compiled import cells
from extdiam_igraph.engines.compiled.downstream import (
    BLOCK_BITS,
    RowPool,
    SortedGraph,
    bound_distances,
    note_first_needs,
    sweep_downstream,
)
from extdiam_igraph.engines.compiled.timetables import split_counters, times_of
from extdiam_igraph.engines.compiled.weights.weighted_counts import Totals
from extdiam_igraph.engines.tally import EMPTY, Counting, Tally
from extdiam_igraph.graph.adjacency import Adjacency
from extdiam_igraph.graph.arrays import Indices, Ints, Lengths, inverse_permutation
from extdiam_igraph.runtime.aligned import LINE_BYTES
from extdiam_igraph.runtime.memory import Budget
from extdiam_igraph.runtime.threads import Workers

#: The cache lines in a row, if memory allows. Long rows spread the cost of walking the graph.
_LINES = 16
#: The share of the run's budget for the rows of two threads.
_MEMORY_SHARE = 0.3
#: Batches in a round. Fixed, so that the choices of a run do not depend on its threads.
_ROUND_BATCHES = 4


class TopologicalSweeper:
    """Sweeps any of `sources`, from which no distance exceeds `longest`.

    With None for `longest` it is a sweeper for `tally` alone.

    `labels` are those of `Engine.strong_components`. Use it only if `is_fit`.
    """

    def __init__(
        self,
        adjacency: Adjacency,
        labels: Ints,
        sources: Indices,
        longest: float | None,
        whole: bool,
        workers: Workers,
        budget: Budget,
    ) -> None:
        n, order = adjacency.n, np.argsort(-labels, kind="stable")
        self._n, self._workers = n, workers
        self._place = inverse_permutation(order)
        sizes = np.bincount(labels)[::-1]
        ends = np.repeat(np.cumsum(sizes, dtype=np.int32), sizes)
        in_order, self._weighted = adjacency.induced(order), adjacency.weights is not None
        weights = np.empty(0) if in_order.weights is None else in_order.weights
        times = times_of(in_order) if longest is None and whole else None
        if times is None:
            self._graph = SortedGraph(*in_order.unsigned(), weights, ends, np.empty(0))
        else:
            self._graph = SortedGraph(*in_order.unsigned(), np.zeros(weights.size), ends, times)
        if longest is None:
            bounds = np.empty(n)
            bound_distances(self._graph, bounds)
            longest = float(bounds.max())
        self._cell = cells.cell_type(longest, whole)
        self._pools: dict[int, RowPool] = {}

        self._widest, cycle_steps = self._worst_case(self._place[sources])
        self._memory = budget.reservation(_MEMORY_SHARE)
        lines = min(_LINES, self._memory.room // (2 * LINE_BYTES * self._widest))
        self.lanes = max(1, lines) * LINE_BYTES // self._cell.itemsize
        table_bytes = self._widest * self.lanes * self._cell.itemsize
        self._slots = self._memory.threads_with(table_bytes, workers.threads)
        self._memory.hold_for_threads(table_bytes)
        self._step_seconds = costs.DOWNSTREAM_ROW + costs.DOWNSTREAM_LINE * max(1, lines)
        self._most_steps = n + adjacency.arcs + cycle_steps
        #: The rows fit, and at worst its cycles cost a batch no more than single searches would.
        self.is_fit = self._slots > 0 and cycle_steps <= self.lanes * (n + adjacency.arcs)
        self.round_size = _ROUND_BATCHES * self.lanes
        self.spent = 0.0

    def in_order(self, sources: Indices) -> Indices:
        """`sources` from upstream down, so that those of a batch reach much the same vertices."""
        return sources[self._place[sources].argsort()]

    def eccentricities(self, sources: Indices) -> Lengths:
        """The greatest distance from each of the distinct `sources`."""
        places, reach, stop = self._place[sources], np.empty(sources.size), self._workers.stop

        def sweep(slot: int, own: slice) -> int:
            return sweep_downstream(
                self._graph, places[own], reach[own], None, self._pool(slot), stop
            )

        self._share_out(sweep, sources.size, self._step_seconds)
        return reach if self._weighted else reach.astype(np.int32)

    def tally(self, sources: Indices, leaves: Indices, how: Counting) -> Tally:
        """As an engine's, but with no histogram. The kernel counts each source itself: hence -1."""
        places, stop = self._place[sources], self._workers.stop
        reached, sums = np.zeros(sources.size, np.int64), np.zeros(sources.size)

        def sweep(slot: int, own: slice) -> int:
            totals = Totals(reached[own], sums[own], how.scale, how.inverse)
            return sweep_downstream(self._graph, places[own], None, totals, self._pool(slot), stop)

        adding = costs.DOWNSTREAM_SUM * self.lanes * self._n / self._most_steps
        self._share_out(sweep, sources.size, self._step_seconds + adding)
        if self._graph.times.size and not how.inverse:
            reached, lengths = split_counters(reached, self._graph.times[places], self._n)
            sums = lengths * how.scale
        return Tally(sources, reached - 1, sums, EMPTY)

    def _share_out(
        self, sweep: Callable[[int, slice], int], count: int, step_seconds: float
    ) -> None:
        """Give each thread whole batches of `count` sources, and book the steps that they take."""
        batches = math.ceil(count / self.lanes)
        share = self.lanes * math.ceil(batches / self._slots)
        starts = range(0, count, share)
        jobs = [partial(sweep, slot, slice(at, at + share)) for slot, at in enumerate(starts)]
        most = self._most_steps * step_seconds * batches / len(jobs)
        self.spent += costs.CALL + sum(self._workers.run(jobs, most)) * step_seconds

    def _worst_case(self, places: Ints) -> tuple[int, float]:
        """The most rows that are borrowed at once, and the most steps that cycles cost a batch."""
        n = self._n
        needed_from, inner_arcs = np.full(n, n, np.int32), np.zeros(n)
        needed_from[places] = places
        note_first_needs(self._graph, needed_from, inner_arcs)
        reached = needed_from < n
        change = np.bincount(needed_from[reached], minlength=n + 1)
        change -= np.bincount(self._graph.ends[reached], minlength=n + 1)
        passes = self._graph.ends - np.arange(n)
        return int(change.cumsum().max()), float((passes * inner_arcs).sum())

    def _pool(self, slot: int) -> RowPool:
        if slot not in self._pools:
            count = self._widest + self.lanes
            self._pools[slot] = RowPool(
                rows=cells.new_table(count + 1, self.lanes, self._cell),
                unreached=float(cells.unreached(self._cell)),
                row_of=np.zeros(self._n, np.uint32),
                free=np.arange(1, count + 1, dtype=np.uint32),
                borrowers=np.zeros((self._n >> BLOCK_BITS) + 1, np.uint8),
                departures=np.zeros(self.lanes),
            )
        return self._pools[slot]
