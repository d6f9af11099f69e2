"""The engine for a graph whose edges stay on a cluster.

Searches run side by side, a bit for each, and a level of them is one job for the cluster. This
machine keeps the bits of every vertex, and never more arcs than a fixed number for each vertex.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import islice

import numpy as np

from extdiam_igraph.engines import costs
from extdiam_igraph.engines.base import Components, Engine
from extdiam_igraph.engines.tally import Counting, Histogram, Tally
from extdiam_igraph.graph.adjacency import Adjacency
from extdiam_igraph.graph.arrays import Indices, Ints, Lengths
from extdiam_igraph.graph.blocks import Lanes
from extdiam_igraph.graph.build.layout import Layout
from extdiam_igraph.graph.components.ranking import grouped, ranked_labels
from extdiam_igraph.graph.partitioned import PartitionedGraph
from extdiam_igraph.runtime.threads import Workers

#: The levels that a search is taken to have before the first has shown it.
_LIKELY_LEVELS = 10
#: A batch has as many 64-bit words for each vertex as fit in this many bytes, and at least one.
_BATCH_BYTES = 16 << 20
#: The words of the widest batch, which is of 1,024 searches.
_MOST_WORDS = 16
#: A frontier's lists are fetched if they hold at most one arc for this many vertices of the graph.
_FETCH_SHARE = 8
#: Lesser components are searched on this machine, which holds this many of their arcs at a time,
_HELD_ARCS = 2**20
#: and this many more for each vertex of the graph.
_HELD_ARCS_PER_VERTEX = 2


class PartitionedEngine(Engine):
    name = "partitioned"
    has_adjacency = False
    directed = weighted = False

    def __init__(
        self, graph: PartitionedGraph, workers: Workers, origin: Ints | None = None
    ) -> None:
        """`origin` rises and is whole components. By default it is all the vertices."""
        self._graph, self._lists, self._workers = graph, graph.lists, workers
        self.origin = np.arange(graph.vcount(), dtype=np.int32) if origin is None else origin
        #: The number that each vertex has in the lists.
        self._members = graph.members if origin is None else graph.members[origin]
        self.n, self.arcs = self.origin.size, int(self.degrees.sum(dtype=np.int64))
        words = min(_MOST_WORDS, max(1, _BATCH_BYTES // (8 * max(1, self._lists.n))))
        self.lanes = self.round_size = 64 * words
        self._levels = _LIKELY_LEVELS
        self.search_seconds = self.full_search_seconds = self._levels * self._level_seconds(1)
        self._held: Engine | None = None

    @cached_property
    def degrees(self) -> Ints:
        return self._lists.degrees[self._members]

    @property
    def adjacency(self) -> Adjacency:
        return self._graph.adjacency()

    def distances(self, sources: Sequence[int], *, backward: bool = False) -> list[Lengths]:
        rows: list[Lengths] = []
        for start in range(0, len(sources), self.lanes):
            batch = np.asarray(sources[start : start + self.lanes], np.intp)
            found = [np.full(self._lists.n, -1, np.int32) for _ in batch]
            for level, vertices, fresh in self._search(batch):
                in_bytes = fresh.view(np.uint8)
                for lane, row in enumerate(found):
                    byte, bit = divmod(lane, 8)
                    row[vertices[(in_bytes[:, byte] & (1 << bit)) > 0]] = level
            rows += [row if row.size == self.n else row[self._members] for row in found]
            self.search_seconds = self._levels * self._level_seconds(1)
        return rows

    def eccentricities(
        self, sources: Indices, *, backward: bool = False, farthest: Lengths | None = None
    ) -> Lengths:
        reach = np.zeros(sources.size, np.int32)
        last = np.zeros(self._lists.n, np.int32)
        for start in range(0, sources.size, self.lanes):
            batch = slice(start, start + self.lanes)
            for level, vertices, fresh in self._search(sources[batch]):
                last[vertices] = level
                advanced = np.bitwise_or.reduce(fresh).view(np.uint8)
                reach[batch][np.flatnonzero(np.unpackbits(advanced, bitorder="little"))] = level
            if farthest is not None:
                np.maximum(farthest, last[self._members], out=farthest)
        return reach

    def tally(self, sources: Indices, leaves: Indices, how: Counting) -> Tally:
        reached, sums = np.zeros(sources.size, np.int64), np.zeros(sources.size)
        levels = np.zeros(self.n + 2, np.int64)
        for start in range(0, sources.size, self.lanes):
            batch = slice(start, start + self.lanes)
            for level, _, fresh in islice(self._search(sources[batch]), 1, None):
                found = _lane_counts(fresh)[: reached[batch].size]
                reached[batch] += found
                sums[batch] += found / level if how.inverse else found * level
                levels[level : level + 2] += found.sum(), found @ leaves[batch]
        return Tally(sources, reached, sums, Histogram.of_hops(levels))

    def batch_seconds(self, count: int, width: float) -> float:
        batch = self._levels * self._level_seconds(min(count, self.lanes))
        return math.ceil(count / self.lanes) * batch

    def path(self, source: int, target: int) -> list[int]:
        """The vertices of a shortest path, which must exist."""
        (row,), steps = self.distances([target]), [source]
        while steps[-1] != target:
            self._workers.check_clock()
            neighbors = self._members.searchsorted(self._lists.of(self._members[steps[-1:]]))
            steps.append(int(neighbors[row[neighbors].argmin()]))
        return steps

    def restricted(self, vertices: slice | Indices) -> Engine:
        origin = self.origin[vertices]
        if origin.size == self.n:
            return self
        most = _HELD_ARCS_PER_VERTEX * self.n + _HELD_ARCS
        first = int(self._labels[vertices].min())
        has_the_largest = first == 0
        if has_the_largest or self.degrees[vertices].sum(dtype=np.int64) > most:
            return PartitionedEngine(self._graph, self._workers, origin)
        if self._held is None or not np.isin(origin, self._held.origin).all():
            self._held = self._fetched(vertices, first, most)
        return self._held.restricted(self._held.origin.searchsorted(origin))

    def components(self) -> Components:
        return Components(*grouped(self._labels))

    def strong_components(self) -> Ints:
        return self._labels

    @cached_property
    def _labels(self) -> Ints:
        """The component of each vertex, numbered by falling size."""
        return ranked_labels(self._lists.lowest_connected[self._members])

    def _fetched(self, needed: slice | Indices, first: int, most: int) -> Engine:
        """A local engine for `needed`, and for the components from `first` on up to `most` arcs."""
        from extdiam_igraph.engines.compiled.engine import CompiledEngine

        totals = np.bincount(self._labels, self.degrees)[first:].cumsum()
        last = first + int(totals.searchsorted(most, "right"))
        chosen = (self._labels >= first) & (self._labels < last)
        chosen[needed] = True
        members = self._members[chosen]
        tails = np.arange(members.size, dtype=np.int32).repeat(self.degrees[chosen])
        heads = members.searchsorted(self._lists.of(members)) if tails.size else tails
        local = Adjacency.from_edges(members.size, tails, heads, symmetric=False)
        span = np.array([0, members.size], np.int32)
        return CompiledEngine(Layout(local, local, self.origin[chosen], span), self._workers)

    def _level_seconds(self, sources: int) -> float:
        return costs.partitioned_level(self.n, self.arcs, sources)

    def _search(self, sources: Indices) -> Iterator[tuple[int, Indices, Lanes]]:
        """Each level: the vertices that it reaches, as the lists number them, and their new bits.

        A small frontier offers its bits to its neighbours, which needs only the blocks that hold
        it. Otherwise the vertices that still lack a search gather from theirs.
        """
        lists, unfinished = self._lists, self._members
        own = _own_lanes(sources.size)
        # Vertices of other components count as reached, so that no block looks at their lists.
        seen = np.full((lists.n, own.shape[1]), ~own.dtype.type(0))
        seen[self._members] = 0
        level, (vertices, fresh) = 0, _united(self._members[sources], own)
        while vertices.size:
            seen[vertices] |= fresh
            yield level, vertices, fresh
            running = np.bitwise_or.reduce(fresh)
            unfinished = unfinished[(running & ~seen[unfinished]).any(axis=1)]
            if not unfinished.size:
                break
            self._workers.check_clock()
            self.spent += self._level_seconds(sources.size)
            level += 1
            places, degrees = lists.places_of(unfinished), lists.degrees[vertices]
            is_small = _FETCH_SHARE * degrees.sum(dtype=np.int64) <= lists.n
            if is_small and len(lists.places_of(vertices)) <= len(places):
                vertices, fresh = _united(lists.of(vertices), fresh.repeat(degrees, axis=0))
                fresh &= ~seen[vertices]
                gained = fresh.any(axis=1)
                vertices, fresh = vertices[gained], fresh[gained]
            else:
                vertices, fresh = lists.advance(seen, running, places)
        self._levels = max(1, level)


def _own_lanes(count: int) -> Lanes:
    """Row `i` has bit `i` alone. A few searches share a byte, which is less to send."""
    bits = np.eye(count, 8 if count <= 8 else 64 * math.ceil(count / 64), dtype=np.bool_)
    packed = np.packbits(bits, axis=1, bitorder="little")
    return packed if count <= 8 else packed.view(np.uint64)


def _lane_counts(rows: Lanes) -> Indices:
    """How many rows have each bit."""
    bits = np.unpackbits(np.arange(256, dtype=np.uint8)[:, None], axis=1, bitorder="little")
    columns = rows.view(np.uint8).T
    return np.concatenate([np.bincount(column, minlength=256) @ bits for column in columns])


def _united(vertices: Indices, lanes: Lanes) -> tuple[Indices, Lanes]:
    """Each of `vertices` once, in rising order, with the bits of all its rows."""
    order = vertices.argsort()
    distinct, starts = np.unique(vertices[order], return_index=True)
    return distinct, np.bitwise_or.reduceat(lanes[order], starts)
