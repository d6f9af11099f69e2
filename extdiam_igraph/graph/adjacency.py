"""Adjacency lists in two flat arrays (compressed sparse rows)."""

from __future__ import annotations

from contextlib import closing
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from extdiam_igraph.graph.arrays import Floats, Indices, Ints, Mask, Offsets
from extdiam_igraph.graph.build import direct
from extdiam_igraph.graph.build.grouping import (
    NO_WEIGHTS,
    Csr,
    close_up,
    group_by_tail,
    tasks,
    zero_offsets,
)
from extdiam_igraph.graph.numbering.ranks import rank_among
from extdiam_igraph.jit import kernel, prefetch
from extdiam_igraph.runtime.pages import release
from extdiam_igraph.runtime.threads import in_order

#: How many turns of a loop ahead its scattered memory is fetched.
_AHEAD = 12


@dataclass(frozen=True, eq=False)
class Adjacency:
    """The arcs out of each vertex `0 .. n-1`, in no set order, without loops or repeats.

    An undirected graph holds each edge as two arcs.
    """

    offsets: Offsets
    neighbors: Ints
    weights: Floats | None = None

    @classmethod
    def from_edges(
        cls,
        n: int,
        tails: Indices,
        heads: Indices,
        weights: Floats | None = None,
        *,
        symmetric: bool = True,
        consume: bool = False,
    ) -> Adjacency:
        """Group edges by tail, and by head too if `symmetric`. Of repeats, the lightest stays.

        `consume` gives up `tails` and `heads`, so that the graph is never held twice.
        """
        tails, heads = (np.ascontiguousarray(ends, np.int32) for ends in (tails, heads))
        given = NO_WEIGHTS if weights is None else np.ascontiguousarray(weights)
        if tails.size * (2 if symmetric else 1) < direct.DIRECT_ARCS:
            lists = direct.group_directly(n, tails, heads, given, symmetric=symmetric)
        else:
            lists = group_by_tail(n, tails, heads, given, symmetric=symmetric, consume=consume)
        return cls(lists.offsets, lists.neighbors, None if weights is None else lists.weights)

    @property
    def n(self) -> int:
        return self.offsets.size - 1

    @property
    def arcs(self) -> int:
        return self.neighbors.size

    @cached_property
    def degrees(self) -> Ints:
        degrees = np.empty(self.n, np.int32)
        np.subtract(self.offsets[1:], self.offsets[:-1], out=degrees, casting="unsafe")
        return degrees

    def unsigned(self) -> tuple[Offsets, Indices]:
        """Offsets and neighbours as the fastest kernels take them, with no sign to test.

        Wide offsets stay signed: Numba makes a float of a variable that is given both kinds.
        """
        offsets = self.offsets.view(np.uint32) if self.offsets.itemsize == 4 else self.offsets
        return offsets, self.neighbors.view(np.uint32)

    def of(self, vertex: int) -> Ints:
        """The neighbours of `vertex`."""
        return self.neighbors[self.offsets[vertex] : self.offsets[vertex + 1]]

    def tails(self) -> Ints:
        """The vertex that each arc leaves."""
        return np.repeat(np.arange(self.n, dtype=np.int32), self.degrees)

    def reversed(self) -> Adjacency:
        """The same graph with every arc turned round."""
        return self.from_edges(self.n, self.neighbors, self.tails(), self.weights, symmetric=False)

    def window(self, span: slice) -> Adjacency:
        """The subgraph on a range of vertices that no arc leaves. From 0, it shares all memory."""
        offsets = self.offsets[span.start : span.stop + 1]
        arcs = slice(offsets[0], offsets[-1])
        weights = None if self.weights is None else self.weights[arcs]
        if not span.start:
            return Adjacency(offsets, self.neighbors[arcs], weights)
        return Adjacency(offsets - offsets[0], self.neighbors[arcs] - span.start, weights)

    def induced(self, vertices: Indices) -> Adjacency:
        """The subgraph on the distinct `vertices`, in which `vertices[i]` is numbered `i`."""
        vertices = np.ascontiguousarray(vertices, np.int32)
        before = np.zeros(vertices.size + 1, np.int64)
        np.cumsum(self.degrees[vertices], out=before[1:])
        room = int(before[-1])
        offsets, neighbors = zero_offsets(vertices.size + 1, room), np.empty(room, np.int32)
        lengths = NO_WEIGHTS if self.weights is None else np.empty(room)
        number = _positions(vertices, self.n)
        old = Csr(
            self.offsets, self.neighbors, NO_WEIGHTS if self.weights is None else self.weights
        )

        def copy(task: tuple[int, int]) -> tuple[int, int]:
            first, last = task
            start = int(before[first])
            new = Csr(offsets[first + 1 : last + 1], neighbors[start:], lengths[start:])
            return start, _copy_lists(old, vertices[first:last], number, new)

        with closing(in_order(copy, tasks(before))) as copied:
            arcs = close_up(copied, neighbors, lengths)
        np.cumsum(offsets, out=offsets)
        weights = None if self.weights is None else lengths[:arcs]
        return Adjacency(offsets, neighbors[:arcs], weights)

    def moved_back(self, staying: Mask, others: Ints) -> Adjacency:
        """`induced` on the vertices `staying` and then all `others`, made in this graph's memory.

        This graph is unusable afterwards. Both are whole components, and there are no weights.
        """
        behind, kept = self.induced(others), self.n - others.size
        offsets = np.zeros_like(self.offsets)
        np.cumsum(self.degrees[staying], out=offsets[1 : kept + 1])
        arcs = int(offsets[kept])
        # The runs of arcs between one of the others and the next.
        borders = np.flatnonzero(np.diff(staying, prepend=False, append=False))
        _move_down(self.neighbors, self.offsets[borders])
        rank_among(staying, self.neighbors[:arcs])
        np.add(behind.neighbors, kept, out=self.neighbors[arcs:])
        offsets[kept:] = behind.offsets
        offsets[kept:] += arcs
        return Adjacency(offsets, self.neighbors)

    def rebuilt(self, order: Ints) -> Adjacency:
        """`induced(order)` for all vertices of an undirected, unweighted graph. This one is lost.

        The lists turn back into edges and those into lists, so the graph is never held twice.
        """
        number = _positions(order, self.n)
        tails, heads = (np.empty(self.arcs // 2 + 1, np.int32) for _ in range(2))
        count = 0
        for first, last in tasks(self.offsets):
            ends = tails[count:], heads[count:]
            count += _list_edges(self.offsets, self.neighbors, first, last, number, *ends)
            release(self.neighbors[: self.offsets[last]])
        return self.from_edges(self.n, tails[:count], heads[:count], consume=True)


def _positions(vertices: Ints, n: int) -> Ints:
    """Where each of `0 .. n-1` is among `vertices`, or -1."""
    number = np.full(n, -1, np.int32)
    number[vertices] = np.arange(vertices.size, dtype=np.int32)
    return number


@kernel
def _move_down(neighbors: Ints, borders: Offsets) -> None:
    """Put the runs `borders[0] .. borders[1] - 1`, `borders[2] ..` and so on end to end."""
    filled = 0
    for run in range(0, borders.size, 2):
        start, count = borders[run], borders[run + 1] - borders[run]
        if start > filled:
            for arc in range(count):
                neighbors[np.uint64(filled + arc)] = neighbors[np.uint64(start + arc)]
        filled += count


@kernel
def _list_edges(
    offsets: Offsets, neighbors: Ints, first: int, last: int, number: Ints, tails: Ints, heads: Ints
) -> int:
    """Write one arc of each edge, under the new numbers, and return how many.

    Parity picks the arc, so that each list gives about half of its own, wherever it lies.
    """
    count = 0
    for vertex in range(first, last):
        for arc in range(offsets[vertex], offsets[vertex + 1]):
            head = neighbors[np.uint64(arc)]
            tails[np.uint64(count)], heads[np.uint64(count)] = number[vertex], head
            count += ((vertex ^ head) & 1) ^ (1 if vertex < head else 0)
    for edge in range(count):
        heads[edge] = number[np.uint32(heads[edge])]
    return count


@kernel
def _copy_lists(old: Csr, vertices: Ints, number: Ints, new: Csr) -> int:
    """Copy the lists of `vertices` under their new numbers, leaving out heads numbered -1.

    `new.offsets` gets the length of each list.
    """
    offsets, neighbors, weights = old
    new_degrees, new_neighbors, new_weights = new
    # The heads are looked up in a loop of their own, where no address waits for a cache miss.
    filled = 0
    for place in range(vertices.size):
        if place + 2 * _AHEAD < vertices.size:
            prefetch(offsets, vertices[place + 2 * _AHEAD])
            prefetch(neighbors, offsets[vertices[place + _AHEAD]])
            prefetch(neighbors, offsets[vertices[place + _AHEAD] + 1])
        first, last = offsets[vertices[place]], offsets[vertices[place] + 1]
        for arc in range(first, last):
            new_neighbors[np.uint64(filled)] = neighbors[np.uint64(arc)]
            if weights.size:
                new_weights[np.uint64(filled)] = weights[np.uint64(arc)]
            filled += 1
        new_degrees[place] = last - first
    lowest = 0
    for arc in range(filled):
        new_neighbors[arc] = number[np.uint32(new_neighbors[arc])]
        lowest = min(lowest, new_neighbors[arc])
    if lowest >= 0:
        return filled
    kept = start = 0
    for place in range(vertices.size):
        before, end = kept, start + int(new_degrees[place])
        for arc in range(start, end):
            head = new_neighbors[np.uint64(arc)]
            new_neighbors[np.uint64(kept)] = head
            if weights.size:
                new_weights[np.uint64(kept)] = new_weights[np.uint64(arc)]
            kept += 1 if head >= 0 else 0
        new_degrees[place], start = kept - before, end
    return kept
