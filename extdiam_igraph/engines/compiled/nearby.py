"""Searches in groups of sources that lie close together, since only those share their work.

In an undirected graph without weights, a group takes a byte for each source (`hops.hop_rows`),
unless it is so tight that bits do better. Other groups go to the engine's own batches.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import partial
from itertools import islice

import numpy as np

from extdiam_igraph.engines import costs
from extdiam_igraph.engines.base import Engine
from extdiam_igraph.engines.compiled import cells
from extdiam_igraph.engines.compiled.gathering import Gatherer
from extdiam_igraph.engines.compiled.hops.bfs import HopGraph
from extdiam_igraph.engines.compiled.hops.hop_rows import Findings, RingScratch, search_in_bytes
from extdiam_igraph.engines.compiled.weights.weighted_searchers import BATCH_BYTES
from extdiam_igraph.graph.arrays import Indices, Lengths, Mask
from extdiam_igraph.graph.build.layout import Layout
from extdiam_igraph.runtime.aligned import LINE_BYTES, aligned
from extdiam_igraph.runtime.threads import Workers

#: The most sources in a row of bytes, and the fewest that are worth one.
_LANES, _FEWEST = 256, 4
#: A group of hops has at most this radius, so that differences of distance fit a byte.
_RADIUS = 120
#: Up to this radius, bits do better than bytes.
_TIGHT = 2
#: At first, a group of more than this radius is kept to one cache line.
_FIRST_LOOSE = 24
#: That radius doubles after a search of fewer scans a vertex than this.
_FEW_SCANS = 1.4
#: It halves after one of more than this.
_MANY_SCANS = 3
#: Rows are lowered the more often, the larger the ball that their sources are spread over. It has
#: at most this many vertices, or one in this many.
_BALL, _BALL_SHARE = 4096, 48
#: A group is given up after this many scans a vertex.
_PATIENCE = 10
#: A scan of rows costs this many single searches, so a small group is given up sooner.
_SCAN_SEARCHES = 3
#: What a search in bytes is likely to cost, and could cost at worst, in single searches.
_LIKELY_SEARCHES, _WORST_SEARCHES = 4, 40
#: The share of the run's budget for the rows of two threads.
_MEMORY_SHARE = 0.4
#: What else a thread needs for each vertex.
_VERTEX_BYTES = 16
#: A ring holds at least two rows for each source.
_LEAST_RING_BYTES = 2 * _LANES * _LANES
#: The columns of a table that the engine is asked for at once.
_COLUMNS = 64

_NONE: Indices = np.empty(0, np.int32)
_NO_TABLE = _NONE, np.empty((0, 0), np.uint8), 0, 0


class CompiledNearby:
    """`base.Nearby` for the connected graph of `engine`."""

    def __init__(self, engine: Engine, layout: Layout, workers: Workers, is_remote: bool) -> None:
        self._engine, self._workers = engine, workers
        self._graph = HopGraph(*layout.forward.unsigned(), *layout.backward.unsigned())
        self._gatherer = Gatherer(self._graph, both_ways=engine.directed)
        self._memory = engine.budget.reservation(_MEMORY_SHARE)
        self._has_bytes = not (is_remote or engine.weighted or engine.directed)
        self._has_bytes &= self._affordable_ring() >= _LEAST_RING_BYTES
        self._ring_bytes = 0
        self.can_fill = (
            self._has_bytes or engine.weighted or 2 * BATCH_BYTES * engine.n < engine.budget.free
        )
        self._lanes, self._loose = _LANES, _FIRST_LOOSE
        self._rings: dict[int, Indices] = {}

    def seconds(self, count: int, width: float) -> float:
        if not self._has_bytes:
            return self._engine.batch_seconds(count, width)
        searches = min(count, costs.STRAY_SEARCHES + count * costs.GROUPED_SEARCHES)
        return searches * self._engine.search_seconds

    def eccentricities(
        self, waiting: Mask, seeds: Iterator[int], farthest: Lengths | None
    ) -> Iterator[tuple[Indices, Lengths]]:
        engine, rest, backward = self._engine, [], farthest is not None
        if engine.weighted:
            groups = self._weighted_round(waiting, seeds)
        else:
            count = engine.round_size // engine.lanes
            groups = list(islice(self._groups(waiting, seeds, engine.lanes), count))
        size = 0 if farthest is None else engine.n
        blanks = [Findings(_zeros(group.size), _zeros(size), *_NO_TABLE) for group in groups]
        for group, found in zip(groups, self._in_bytes(groups, blanks), strict=True):
            if found is None:
                rest.append(group)
                continue
            if farthest is not None:
                np.maximum(farthest, found.farthest, out=farthest)
            yield group, found.reach
        if rest:
            sources = np.concatenate(rest)
            yield (
                sources,
                engine.eccentricities(sources, backward=backward, farthest=farthest),
            )

    def fill(
        self, table: Lengths, sources: Indices, vertices: Indices, backward: bool
    ) -> Iterator[int]:
        engine, column = self._engine, 0
        waiting = np.zeros(engine.n, np.bool_)
        waiting[sources] = True
        if self._has_bytes:
            yield from self._fill_in_bytes(table, vertices, waiting, iter(sources.tolist()))
            return
        for group in self._groups(waiting, iter(sources.tolist()), _COLUMNS):
            cells.copy_into(table, column, engine.table(group, vertices, backward=backward))
            column += group.size
            yield group.size

    def _fill_in_bytes(
        self, table: Lengths, vertices: Indices, waiting: Mask, seeds: Iterator[int]
    ) -> Iterator[int]:
        engine, column, top = self._engine, 0, int(cells.unreached(table.dtype))
        table_rows = np.full(engine.n, -1, np.int32)
        table_rows[vertices] = np.arange(vertices.size, dtype=np.int32)
        while groups := list(
            islice(self._groups(waiting, seeds, self._lanes), self._workers.threads)
        ):
            blanks = []
            for group in groups:
                blanks.append(Findings(_zeros(group.size), _NONE, table_rows, table, column, top))
                column += group.size
            for group, blank, found in zip(
                groups, blanks, self._in_bytes(groups, blanks), strict=True
            ):
                if found is None:
                    for done in range(0, group.size, _FEWEST):
                        rows = engine.table(group[done : done + _FEWEST], vertices)  # One by one.
                        cells.copy_into(table, blank.first_column + done, rows)
                        yield 0
                yield group.size

    def _weighted_round(self, waiting: Mask, seeds: Iterator[int]) -> list[Indices]:
        """One group, which the engine cuts into batches; or so few strays that it batches none.

        Where closeness gains nothing, the group is simply the next seeds.
        """
        engine, size = self._engine, self._engine.round_size
        batches_pay = engine.batch_seconds(size, math.inf) < size * engine.search_seconds
        if not (batches_pay and engine.batches_close_sources):
            strays = np.fromiter(islice((seed for seed in seeds if waiting[seed]), size), np.int64)
            waiting[strays] = False
            return [strays] if strays.size else []
        groups: list[Indices] = []
        for group in self._groups(waiting, seeds, size):
            if groups and sum(map(len, groups)) + group.size > _FEWEST:
                waiting[group] = True
                break
            groups.append(group)
            if sum(map(len, groups)) >= _FEWEST:
                break
        return groups

    def _groups(self, waiting: Mask, seeds: Iterator[int], most: int) -> Iterator[Indices]:
        engine = self._engine
        has_rows = self._has_bytes or engine.weighted
        visits = max(_BALL, engine.n // _BALL_SHARE) if has_rows else engine.n
        wanted = np.full(_RADIUS + 2, most)
        if self._has_bytes:
            wanted[_TIGHT + 1 :] = self._lanes
            wanted[self._loose + 1 :] = LINE_BYTES
        if not engine.weighted:
            wanted[-1] = 0
        for seed in seeds:
            if waiting[seed]:
                group, steps = self._gatherer.group(seed, waiting, wanted, visits)
                engine.spent += steps * costs.HOP_STEP[1] + costs.CALL
                yield group

    def _affordable_ring(self) -> int:
        """The bytes for the rows of each of two threads. One row for each vertex is plenty."""
        n = self._engine.n
        plenty = _LANES << max(n, _LANES).bit_length()
        return min(self._memory.room // 2 - _VERTEX_BYTES * n, plenty)

    def _in_bytes(self, groups: list[Indices], blanks: list[Findings]) -> list[Findings | None]:
        """Search the groups that suit, a thread each. The others get None, as do those given up."""
        engine, most = self._engine, self._lanes if self._has_bytes else 0
        suited = [slot for slot, group in enumerate(groups) if _FEWEST <= group.size <= most]
        if suited and not self._ring_bytes:
            self._ring_bytes = max(self._affordable_ring(), _LEAST_RING_BYTES)
            self._memory.held = 2 * (self._ring_bytes + _VERTEX_BYTES * self._engine.n)
        jobs = [partial(self._search, slot, groups[slot], blanks[slot]) for slot in suited]
        outcomes: list[Findings | None] = [None] * len(groups)
        single = engine.full_search_seconds
        ends = self._workers.run(jobs, _LIKELY_SEARCHES * single, _WORST_SEARCHES * single)
        for slot, (finished, steps) in zip(suited, ends, strict=True):
            lines = math.ceil(groups[slot].size / LINE_BYTES)
            engine.spent += steps * (costs.BYTE_ROW + costs.BYTE_LINE * lines) + costs.CALL
            if finished:
                outcomes[slot] = blanks[slot]
            self._adapt(finished, steps / (engine.n + engine.arcs), lines)
        return outcomes

    def _adapt(self, finished: bool, scans: float, lines: int) -> None:
        """Shape the next groups by how a search with rows of that many `lines` went."""
        if finished and scans < _FEW_SCANS:
            self._loose = min(2 * self._loose, _RADIUS)
        elif lines > 1 and (not finished or scans >= _MANY_SCANS):
            self._loose = max(self._loose // 2, _FIRST_LOOSE // 2)
        ran_out_of_rows = not finished and scans < _MANY_SCANS
        if ran_out_of_rows and lines > 1:  # Shorter rows make the ring longer.
            self._lanes = lines // 2 * LINE_BYTES

    def _search(self, slot: int, sources: Indices, findings: Findings) -> tuple[bool, int]:
        """Whether a search in bytes was finished, and the steps that it took."""
        n, byte = self._engine.n, np.dtype(np.uint8)
        if slot not in self._rings:
            self._rings[slot] = aligned((self._ring_bytes,), byte)
        lanes = cells.row_bytes(sources.size, byte)
        # The greatest power of two that fits, or the first that has a row for every vertex.
        count = 1 << min((self._ring_bytes // lanes).bit_length() - 1, max(n, _LANES).bit_length())
        rows = self._rings[slot][: count * lanes].reshape(count, lanes)
        scratch = RingScratch(
            place_of=np.zeros(n, np.uint32),
            vertices=np.empty(n + 2, np.uint32),
            levels=np.empty(n + 2, np.uint32),
            again=np.empty(count, np.uint32),
            is_waiting=np.zeros(count, byte),
            peaks=np.zeros((1, lanes), byte),
            steps=np.zeros(1, np.int64),
        )
        padded, stop = np.resize(sources, lanes).astype(np.uint32), self._workers.stop
        scans = min(_PATIENCE, 1 + sources.size // _SCAN_SEARCHES)
        patience = scans * (n + self._engine.arcs) + 1
        finished = search_in_bytes(self._graph, padded, patience, rows, scratch, findings, stop)
        return finished, int(scratch.steps[0])


def _zeros(size: int) -> Indices:
    return np.zeros(size, np.int32)
