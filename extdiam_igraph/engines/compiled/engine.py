"""The engine of Numba kernels over compact arrays."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, TypeAlias

import numpy as np

from extdiam_igraph.engines import costs
from extdiam_igraph.engines.base import Components, Engine, Nearby, in_original_order
from extdiam_igraph.engines.choice import Allowance
from extdiam_igraph.engines.compiled.batch_memory import BatchMemory
from extdiam_igraph.engines.compiled.gathering import Gatherer
from extdiam_igraph.engines.compiled.hops import shared_search
from extdiam_igraph.engines.compiled.hops.bfs import HopGraph
from extdiam_igraph.engines.compiled.hops.searchers import NARROW_LANES, WIDE_LANES, HopSearcher
from extdiam_igraph.engines.compiled.hops.shared_search import SharedSearch
from extdiam_igraph.engines.compiled.nearby import CompiledNearby
from extdiam_igraph.engines.compiled.simd.distance_rows import LANES
from extdiam_igraph.engines.compiled.tallying import staggered, tally_share
from extdiam_igraph.engines.compiled.triangle import tighten_by_hops, tighten_by_weights
from extdiam_igraph.engines.compiled.weights.weighted_batches import copy_rows
from extdiam_igraph.engines.compiled.weights.weighted_searchers import (
    BATCH_BYTES,
    RowSearcher,
    WeightSearcher,
)
from extdiam_igraph.engines.tally import Counting, Tally
from extdiam_igraph.graph.adjacency import Adjacency
from extdiam_igraph.graph.arrays import Indices, Ints, Lengths
from extdiam_igraph.graph.build.layout import Layout
from extdiam_igraph.graph.components.strong import strong_components
from extdiam_igraph.runtime.threads import Cluster, Workers

#: Weighted searches in a round. Fixed, so that float results do not depend on the threads.
_WEIGHTED_ROUND = 2 * LANES
#: A table for fewer sources than this is filled one by one.
_FEWEST_IN_BATCH = 5
#: Batches that each slot of a cluster gets in a round, which has a far higher overhead.
_BATCHES_PER_TASK = 8
#: After a batch that cost more than single searches, this many times its sources go one by one.
_ONE_BY_ONE_FACTOR = 16
#: What a batch is likely to cost at most, in single searches.
_LIKELY_SEARCHES = 8
#: Scratch bytes for each vertex of a batch of hops: two rows of bits, and the lists and flags.
_LIST_BYTES = 22
_NARROW_BYTES = 2 * NARROW_LANES // 8 + _LIST_BYTES
_WIDE_BYTES = 2 * WIDE_LANES // 8 + _LIST_BYTES

#: Makes a thread's searcher, given whether it goes backward, and the stop flag.
NewSearcher: TypeAlias = Callable[[bool, Indices], Any]


class CompiledEngine(Engine):
    name = "compiled"

    def __init__(
        self,
        layout: Layout,
        workers: Workers,
        cluster: Cluster | None = None,
        allowance: Allowance | None = None,
    ) -> None:
        """`allowance` is what searches may take before a renumbering would repay."""
        self._allowance = allowance
        self._shared: dict[bool, SharedSearch] = {}
        self._layout, self._workers, self._cluster = layout, workers, cluster
        self._searchers: dict[tuple[int, bool, bool], Any] = {}
        self._new_searcher: NewSearcher = partial(_plain_searcher, layout)
        self._remote: Callable[[list[Any]], list[Any]] | None = None
        #: The sources still to be searched without batching, after a batch that did not pay.
        self._one_by_one = 0
        self.n, self.arcs, self.origin = layout.forward.n, layout.forward.arcs, layout.origin
        self.directed = layout.backward is not layout.forward
        self.weighted = layout.forward.weights is not None
        self.full_search_seconds = (
            self._seconds(costs.search_steps(self.n, self.arcs), 1) + costs.CALL
        )
        self.search_seconds = self.full_search_seconds
        #: What a search that reaches everything costs, and a weighted batch in such searches.
        self._lone_search_seconds = self.full_search_seconds
        self._batch_searches: float = costs.WEIGHTED_BATCH_SEARCHES
        self.lanes = LANES if self.weighted else WIDE_LANES
        self._batch = batch = _WEIGHTED_ROUND if self.weighted else WIDE_LANES
        if cluster is not None:
            self.round_size = batch * _BATCHES_PER_TASK * cluster.slots
        else:
            self.round_size = batch * (1 if self.weighted else workers.threads)

    @property
    def degrees(self) -> Ints:
        return self._layout.forward.degrees

    @property
    def adjacency(self) -> Adjacency:
        return self._layout.forward

    def distances(self, sources: Sequence[int], *, backward: bool = False) -> list[Lengths]:
        self._before_searches()
        rows: list[Lengths] = []
        while len(rows) < len(sources):
            for row, steps in self._next_rows(sources[len(rows) :], backward):
                rows.append(row)
                self.search_seconds = self._seconds(steps, 1) + costs.CALL
                self.spent += self.search_seconds
        return rows

    def eccentricities(
        self, sources: Indices, *, backward: bool = False, farthest: Lengths | None = None
    ) -> Lengths:
        self._before_searches()
        if farthest is None:
            farthest = np.zeros(self.n, np.float64 if self.weighted else np.int32)
        lanes, slots = self._batch_shape(sources.size)
        order, steps = None, 0
        if self.weighted and self.batches_close_sources and sources.size > lanes > 1:
            order, steps = self._gatherer(backward).in_batches(sources, lanes)
            sources = sources[order]
        if self._cluster is not None and sources.size > self._batch:
            outcomes = self._run_remotely(
                [
                    (backward, partial(_search_afresh, share, lanes, self.n, farthest.dtype))
                    for share in _split(sources, lanes, self._cluster.slots)
                ]
            )
        else:
            jobs = [
                partial(_search_into, self._searcher(slot, backward), share, lanes, farthest, slot)
                for slot, share in enumerate(_split(sources, lanes, slots))
            ]
            outcomes = self._run_shares(jobs, sources.size, lanes)
        for _, reached, took in outcomes:
            if reached is not farthest:
                np.maximum(farthest, reached, out=farthest)
            steps += took
        self._charge(sources.size, lanes, steps)
        reach = np.concatenate([eccentricities for eccentricities, _, _ in outcomes])
        return reach if order is None else in_original_order(reach, order)

    def table(self, sources: Indices, vertices: Indices, *, backward: bool = False) -> Lengths:
        self._before_searches()
        if sources.size < _FEWEST_IN_BATCH or not self._slots(LANES):
            return super().table(sources, vertices, backward=backward)
        table = np.empty((vertices.size, sources.size), np.float64 if self.weighted else np.int32)

        def fill(searcher: RowSearcher, columns: Indices) -> int:
            steps = 0
            for first, batch in zip(
                columns[::LANES], searcher.batches(sources[columns]), strict=False
            ):
                copy_rows(batch.rows, batch.unreached, vertices, table, first)
                steps += batch.steps
            return steps

        shares = _split(np.arange(sources.size), LANES, self._slots(LANES))
        jobs = [
            partial(fill, self._searcher(slot, backward, with_rows=True), columns)
            for slot, columns in enumerate(shares)
        ]
        steps = sum(self._run_shares(jobs, sources.size, LANES))
        self.spent += steps * costs.WEIGHTED_STEP + table.size * costs.TABLE_CELL + costs.CALL
        return table

    def tally(self, sources: Indices, leaves: Indices, how: Counting) -> Tally:
        self._before_searches()
        lanes, slots = self._batch_shape(sources.size)
        delays = np.zeros(sources.size, np.int32)
        if lanes > 1 and not self.weighted:
            delays, width = staggered(self._to_hub[sources], lanes)
            if self.batch_seconds(sources.size, width) > sources.size * self.search_seconds:
                lanes, slots = 1, self._workers.threads
        cluster = self._cluster if sources.size > min(self._batch, lanes * NARROW_LANES) else None
        works = [
            partial(tally_share, sources[share], leaves[share], delays[share], lanes, how)
            for share in _dealt(sources.size, lanes, cluster.slots if cluster else slots)
        ]
        if cluster:
            outcomes = self._run_remotely([(False, work) for work in works])
        else:
            jobs = [partial(work, self._searcher(slot, False)) for slot, work in enumerate(works)]
            outcomes = self._run_shares(jobs, sources.size, lanes)
        self._charge(sources.size, lanes, sum(steps for _, steps in outcomes))
        return Tally.merged([tally for tally, _ in outcomes])

    def tighten(self, lower: Lengths, upper: Lengths, row: Lengths, reach: float) -> None:
        if self.weighted:
            tighten_by_weights(lower, upper, row, reach)
        else:
            tighten_by_hops(lower, upper, row, int(reach))

    def nearby(self) -> Nearby:
        return CompiledNearby(self, self._layout, self._workers, self._cluster is not None)

    def expect(self, seconds: float) -> None:
        if self._allowance is not None:
            self._allowance.require(self.spent + seconds)

    def batch_seconds(self, count: int, width: float) -> float:
        lanes, _ = self._batch_shape(count)
        if lanes == 1:
            return count * self.search_seconds
        if self.weighted:
            return math.ceil(count / lanes) * self._batch_searches * self.search_seconds
        # A vertex is handled once for each distinct distance that it has from the sources.
        passes = min(count, lanes, width + 1) * costs.HOP_PASS_SEARCHES[lanes]
        return math.ceil(count / lanes) * passes * self.search_seconds

    def restricted(self, vertices: slice | Indices) -> CompiledEngine:
        layout = self._layout.restricted(vertices)
        part = CompiledEngine(layout, self._workers, self._cluster, self._allowance)
        part.budget = self.budget
        return part

    def components(self) -> Components:
        return Components(self._layout.starts)

    def strong_components(self) -> Ints:
        return strong_components(self.adjacency)

    def _before_searches(self) -> None:
        self.expect(0)

    def _next_rows(self, sources: Sequence[int], backward: bool) -> list[tuple[Lengths, int]]:
        """The distances and steps of the first few `sources`: on a thread each, or one on all.

        Either way gives the same steps. Wide levels share so well that they need no second source.
        """
        if self.n >= shared_search.SHARED_VERTICES and not self.weighted:
            way = backward and self.directed
            if way not in self._shared:
                self._shared[way] = SharedSearch(self._searcher(0, way), self._workers)
            if len(sources) == 1 or self._shared[way].was_wide:
                return [self._shared[way].distances(int(sources[0]))]
        jobs: list[Callable[[], tuple[Lengths, int]]] = [
            partial(self._searcher(slot, backward).distances, int(source))
            for slot, source in enumerate(sources[: self._workers.threads])
        ]
        return self._workers.run(jobs, self.search_seconds - costs.CALL, self.full_search_seconds)

    def _seconds(self, steps: float, lanes: int) -> float:
        return steps * (costs.WEIGHTED_STEP if self.weighted else costs.HOP_STEP[lanes])

    def _charge(self, count: int, lanes: int, steps: int) -> None:
        """Book the searches from `count` sources, and note if batching them did not pay."""
        seconds = self._seconds(steps, lanes) + costs.CALL
        self.spent += seconds
        self._one_by_one -= count
        if lanes > 1 and seconds > count * self._lone_search_seconds:
            self._one_by_one = _ONE_BY_ONE_FACTOR * count

    def _run_shares(self, jobs: Sequence[Callable[[], Any]], count: int, lanes: int) -> list[Any]:
        """Run `jobs` that share `count` sources, in batches of `lanes`."""
        if lanes > 1:
            self._batch_memory[lanes].take()
        batches = math.ceil(count / lanes) / len(jobs)
        likely = batches * min(lanes, _LIKELY_SEARCHES) * self.search_seconds
        # On a long path or ring the sources share nothing, and each costs a whole search.
        at_worst = count / len(jobs) * self.full_search_seconds
        return self._workers.run(jobs, likely, at_worst)

    def _batch_shape(self, count: int) -> tuple[int, int]:
        """The sources in a batch, and the batches that may run at once."""
        if self._one_by_one > 0:
            return 1, self._workers.threads
        if self.weighted:
            pays = count > self._batch_searches and self._slots(LANES)
            return (LANES, self._slots(LANES)) if pays else (1, self._workers.threads)
        if count <= NARROW_LANES * min(2, self._workers.threads) or not self._slots(WIDE_LANES):
            return NARROW_LANES, max(1, self._slots(NARROW_LANES))
        return WIDE_LANES, self._slots(WIDE_LANES)

    @cached_property
    def _to_hub(self) -> Lengths:
        return self.distances([int(self.degrees.argmax())], backward=True)[0]

    @cached_property
    def _batch_memory(self) -> dict[int, BatchMemory]:
        """By the number of lanes. A digraph has a searcher for each direction."""
        row_bytes = BATCH_BYTES if self.weighted else BATCH_BYTES - 4 * LANES  # Hops take 32 bits.
        vertex_bytes = {LANES: row_bytes, NARROW_LANES: _NARROW_BYTES, WIDE_LANES: _WIDE_BYTES}
        vertices = 2 * self.n if self.directed else self.n
        return {
            lanes: BatchMemory(
                each * vertices,
                self._workers.threads,
                None if self.weighted else self.budget.reservation(),
            )
            for lanes, each in vertex_bytes.items()
        }

    def _gatherer(self, backward: bool) -> Gatherer:
        along = (self._layout.backward if backward else self._layout.forward).unsigned()
        return Gatherer(HopGraph(*along, *along), both_ways=False)

    def _slots(self, lanes: int) -> int:
        return self._batch_memory[lanes].slots

    def _searcher(self, slot: int, backward: bool, with_rows: bool = False) -> Any:
        """The searcher of a thread. Only a `RowSearcher` gives batches with their rows."""
        key = slot, backward and self.directed, with_rows or self.weighted
        if key not in self._searchers:
            new = self._new_searcher
            if with_rows and not self.weighted:
                new = partial(_plain_searcher, self._layout, with_rows=True)
            self._searchers[key] = new(backward, self._workers.stop)
        return self._searchers[key]

    def _run_remotely(self, tasks: list[Any]) -> list[Any]:
        assert self._cluster is not None
        self._remote = self._remote or self._cluster.bind(_RemoteGraph(self._new_searcher))
        return self._remote(tasks)


@dataclass(frozen=True)
class _RemoteGraph:
    """The graph as a cluster receives it. A task is a direction, and work for a searcher."""

    new_searcher: NewSearcher

    def __call__(self, task: tuple[bool, Callable[[Any], Any]]) -> Any:
        backward, work = task
        return work(self.new_searcher(backward, np.zeros(1, np.uint8)))


def _plain_searcher(
    layout: Layout, backward: bool, stop: Indices, with_rows: bool = False
) -> HopSearcher | RowSearcher:
    along, against = layout.forward, layout.backward
    if backward:
        along, against = against, along
    if with_rows or along.weights is not None:
        return WeightSearcher(along, stop)
    return HopSearcher(along, against, stop)


def _search_afresh(
    sources: Indices, lanes: int, n: int, kind: Any, searcher: HopSearcher | RowSearcher
) -> tuple[Lengths, Lengths, int]:
    return _search_into(searcher, sources, lanes, np.zeros(n, kind), 0)


def _search_into(
    searcher: HopSearcher | RowSearcher,
    sources: Indices,
    lanes: int,
    farthest: Lengths,
    slot: int,
) -> tuple[Lengths, Lengths, int]:
    """Only the first slot writes to `farthest` itself; the others fill arrays of their own."""
    reached = np.zeros(farthest.size, farthest.dtype) if slot else farthest
    eccentricities, steps = searcher.eccentricities(sources, reached, lanes)
    return eccentricities, reached, steps


def _dealt(count: int, lanes: int, slots: int) -> list[Indices]:
    """The places of `count` sources, dealt batch by batch, so that each slot gets like work."""
    turns = np.arange(count) // lanes % slots
    return [np.flatnonzero(turns == slot) for slot in range(min(slots, math.ceil(count / lanes)))]


def _split(sources: Indices, lanes: int, slots: int) -> list[Indices]:
    """At most `slots` runs of whole batches."""
    share = lanes * math.ceil(sources.size / (lanes * slots))
    return [sources[start : start + share] for start in range(0, sources.size, share)]
