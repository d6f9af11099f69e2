"""Searches in groups of sources that lie close together, since only those share their work.

In an undirected graph without weights, a group takes a byte for each source (`kernels.hop_rows`),
unless it is so tight that bits do better. Other groups go to the engine's own batches.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property, partial
from itertools import islice
from typing import TYPE_CHECKING

import numpy as np

from extdiam_igraph.engines import costs
from extdiam_igraph.engines.compiled import cells
from extdiam_igraph.engines.compiled.gathering import gather
from extdiam_igraph.engines.compiled.hops.hop_rows import Findings, Scratch, spread_rows
from extdiam_igraph.engines.compiled.weights.weighted_searchers import BATCH_BYTES
from extdiam_igraph.graph.arrays import Indices, Lengths, Mask
from extdiam_igraph.graph.build.layout import Layout
from extdiam_igraph.runtime.aligned import LINE_BYTES
from extdiam_igraph.runtime.threads import Workers

if TYPE_CHECKING:
    from extdiam_igraph.engines.base import Engine

#: The most sources in a row of bytes, and the fewest that are worth one.
_LANES, _FEWEST = 256, 4
#: A group of hops has at most this radius, so that differences of distance fit a byte.
_RADIUS = 120
#: Up to this radius, bits do better than bytes.
_TIGHT = 2
#: At first, a group that is wider than this is kept to one cache line. The limit doubles after
#: fewer scans a vertex than the first of these, and halves after more than the second.
_FIRST_LOOSE, _FEW_SCANS, _MANY_SCANS = 24, 1.4, 3
#: Rows are lowered the more often, the larger the ball that their sources are spread over. It has
#: at most this many vertices, or one in this many.
_BALL, _BALL_SHARE = 4096, 48
#: A group is given up after this many scans a vertex, or once single searches cost less.
_PATIENCE = 10
#: The share of the run's budget for the rows of two threads.
_MEMORY_SHARE = 0.4
#: What else a thread needs for each vertex.
_VERTEX_BYTES = 16
#: The columns of a table that the engine is asked for at once.
_COLUMNS = 64

_NONE: Indices = np.empty(0, np.int32)
_NO_TABLE = _NONE, np.empty((0, 0), np.uint8), 0, 0


class Nearby:
    """Gathers groups in the connected graph of `engine`, and searches from them."""

    def __init__(self, engine: Engine, layout: Layout, workers: Workers, is_remote: bool) -> None:
        self._engine, self._layout, self._workers = engine, layout, workers
        self._memory = engine.budget.reservation(_MEMORY_SHARE)
        beside_ring = _VERTEX_BYTES * engine.n
        row_for_each_vertex = _LANES << max(engine.n, _LANES).bit_length()
        self._ring_bytes = min(self._memory.room // 2 - beside_ring, row_for_each_vertex)
        self._has_bytes = not (is_remote or engine.weighted or engine.directed)
        self._has_bytes &= self._ring_bytes >= _LANES * 2 * _LANES
        if self._has_bytes:
            self._memory.hold_for_threads(self._ring_bytes + beside_ring)
        #: Whether `fill` keeps to the memory that a run is promised.
        self.can_fill = (
            self._has_bytes or engine.weighted or 2 * BATCH_BYTES * engine.n < engine.budget.free
        )
        self._lanes, self._loose = _LANES, _FIRST_LOOSE
        self._rings: dict[int, Indices] = {}

    def seconds(self, count: int, width: float) -> float:
        """A guess at the cost of `count` sources, among which distances vary by `width`."""
        if not self._has_bytes:
            return self._engine.batch_seconds(count, width)
        searches = min(count, costs.STRAY_SEARCHES + count * costs.GROUPED_SEARCHES)
        return searches * self._engine.search_seconds

    def eccentricities(
        self, waiting: Mask, seeds: Iterator[int], farthest: Lengths | None
    ) -> Iterator[tuple[Indices, Lengths]]:
        """Search one round of groups, backward if there is a `farthest` to raise.

        The groups leave `waiting`, and lie around the next `seeds` that are still in it. Yield the
        sources, in one or more lots, each with the greatest distances that they see.
        """
        engine, rest = self._engine, []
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
                engine.eccentricities(sources, backward=farthest is not None, farthest=farthest),
            )

    def fill(
        self, table: Lengths, sources: Indices, vertices: Indices, backward: bool
    ) -> Iterator[int]:
        """Give `table` a row for each of the distinct `vertices`, and a column for each source.

        In a digraph, the order of the columns is the same both ways. Yield the number of searches
        as they end.
        """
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
                for done in range(0, group.size if found is None else 0, _FEWEST):
                    rows = engine.table(group[done : done + _FEWEST], vertices)  # One by one.
                    cells.copy_into(table, blank.first_column + done, rows)
                    yield 0
                yield group.size

    def _weighted_round(self, waiting: Mask, seeds: Iterator[int]) -> list[Indices]:
        """One group, which the engine cuts into batches; or so few strays that it batches none."""
        groups: list[Indices] = []
        for group in self._groups(waiting, seeds, self._engine.round_size):
            if groups and sum(map(len, groups)) + group.size > _FEWEST:
                waiting[group] = True
                break
            groups.append(group)
            if sum(map(len, groups)) >= _FEWEST:
                break
        return groups

    def _groups(self, waiting: Mask, seeds: Iterator[int], most: int) -> Iterator[Indices]:
        engine, layout = self._engine, self._layout
        has_rows = self._has_bytes or engine.weighted
        visits = max(_BALL, engine.n // _BALL_SHARE) if has_rows else engine.n
        wanted = np.full(_RADIUS + 2, most)
        if self._has_bytes:
            wanted[_TIGHT + 1 :] = self._lanes
            wanted[self._loose + 1 :] = LINE_BYTES
        if not engine.weighted:
            wanted[-1] = 0
        forward, backward = layout.forward.unsigned(), layout.backward.unsigned()
        lists = forward, backward if engine.directed else (forward[0], forward[1][:0])
        for seed in seeds:
            if waiting[seed]:
                group = np.empty(max(most, _LANES) + 1, np.int64)
                steps = gather(*lists, seed, waiting, wanted, visits, group, *self._walk_scratch)
                engine.spent += steps * costs.HOP_STEP[1] + costs.CALL
                yield group[: int((group == -1).argmax())]

    def _in_bytes(self, groups: list[Indices], blanks: list[Findings]) -> list[Findings | None]:
        """Search the groups that suit, a thread each. The others get None, as do those given up."""
        engine, most = self._engine, self._lanes * self._has_bytes
        suited = [slot for slot, group in enumerate(groups) if _FEWEST <= group.size <= most]
        jobs = [partial(self._spread, slot, groups[slot], blanks[slot]) for slot in suited]
        outcomes: list[Findings | None] = [None] * len(groups)
        seconds = engine.full_search_seconds
        for slot, scans in zip(
            suited, self._workers.run(jobs, 4 * seconds, 40 * seconds), strict=True
        ):
            lines = -(-groups[slot].size // LINE_BYTES)
            each = costs.BYTE_ROW + costs.BYTE_LINE * lines
            engine.spent += abs(scans) * (engine.n + engine.arcs) * each + costs.CALL
            outcomes[slot] = blanks[slot] if scans > 0 else None
            self._adapt(scans, lines)
        return outcomes

    def _adapt(self, scans: float, lines: int) -> None:
        if 0 < scans < _FEW_SCANS:
            self._loose = min(2 * self._loose, _RADIUS)
        elif lines > 1 and not 0 < scans < _MANY_SCANS:
            self._loose = max(self._loose // 2, _FIRST_LOOSE // 2)
        if lines > 1 and -_MANY_SCANS < scans < 0:  # Shorter rows make the ring longer.
            self._lanes = lines // 2 * LINE_BYTES

    def _spread(self, slot: int, sources: Indices, findings: Findings) -> float:
        """The scans that each vertex took, negated if the search was given up."""
        n, byte = self._engine.n, np.dtype(np.uint8)
        if slot not in self._rings:
            self._rings[slot] = cells.new_table(1, self._ring_bytes, byte)[0]
        lanes = cells.row_bytes(sources.size, byte)
        count = 1 << min(
            (self._rings[slot].size // lanes).bit_length() - 1, max(n, _LANES).bit_length()
        )
        rows = self._rings[slot][: count * lanes].reshape(count, lanes)
        scratch = Scratch(
            place_of=np.zeros(n, np.uint32),
            vertices=np.empty(n + 2, np.uint32),
            levels=np.empty(n + 2, np.uint32),
            again=np.empty(count, np.uint32),
            is_waiting=np.zeros(count, byte),
            peaks=np.zeros((1, lanes), byte),
        )
        one_scan, padded = n + self._engine.arcs, np.resize(sources, lanes).astype(np.uint32)
        patience = min(_PATIENCE, 1 + sources.size // 3) * one_scan + 1
        lists, stop = self._layout.forward.unsigned(), self._workers.stop
        return spread_rows(*lists, padded, patience, rows, scratch, findings, stop) / one_scan

    @cached_property
    def _walk_scratch(self) -> tuple[Indices, Indices]:
        return np.zeros(self._engine.n, np.uint8), np.empty(self._engine.n + 1, np.uint32)


def _zeros(size: int) -> Indices:
    return np.zeros(size, np.int32)
