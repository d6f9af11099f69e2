"""Lexicographic breadth-first search (`alg:lexbfs`), in linear time."""

from typing import NamedTuple

import numpy as np

from extdiam_igraph.graph.adjacency import Adjacency
from extdiam_igraph.graph.arrays import Ints
from extdiam_igraph.jit import kernel
from extdiam_igraph.structure.partition import ALONE, SPARE_NONE, Partition, one_apart, refine


class LexOrder(NamedTuple):
    """The vertices in visiting order, which is the reverse of the paper's numbering.

    A *slice* is a vertex with all that were tied with it when it was picked. After the start, the
    largest slices cut the order into runs, each within one distance from the start; `slice_of`
    gives each vertex the position at which its run begins.
    """

    order: Ints
    position: Ints
    slice_of: Ints


def lex_order(adjacency: Adjacency, start: int) -> LexOrder:
    """Visit every vertex, beginning at `start`, and one component after another."""
    partition = one_apart(adjacency.n, start)
    slice_at = np.arange(adjacency.n, dtype=np.int32)
    _visit(adjacency.offsets, adjacency.neighbors, partition, slice_at)
    return LexOrder(partition.order, partition.position, slice_at[partition.position])


def last_visited(adjacency: Adjacency, start: int) -> int:
    """A vertex farthest from `start`.

    It is an extremity if the graph is prime (`lem:lexbfs`), and simplicial if the graph is
    chordal (`lem:peo`).
    """
    return int(lex_order(adjacency, start).order[-1])


@kernel
def _visit(offsets: Ints, neighbors: Ints, partition: Partition, slice_at: Ints) -> None:
    """Cells hold the vertices of equal label, highest first. With no tie left, the order is set."""
    order, cell, start, end = partition.order, partition.cell, partition.start, partition.end
    slice_end = 0
    for place in range(order.size):
        if partition.cells[0] == order.size:
            break
        vertex = order[place]
        tied = cell[vertex]
        if tied != ALONE and end[tied] - start[tied] > 1:
            if place >= slice_end:
                slice_end = end[tied]
                for later in range(place, slice_end):
                    slice_at[later] = place
            start[tied] += 1
            partition.cells[0] += 1
        cell[vertex] = ALONE
        refine(partition, neighbors, offsets[vertex], offsets[vertex + 1], np.int32(SPARE_NONE))
