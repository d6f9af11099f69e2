"""The top level of the modular decomposition (`thm:modular-dec`, `lem:red-mod`).

A module is a set whose members have the same neighbours outside it. A vertex *splits* a set when
it is adjacent to some members and not to others, so a module is a set that nothing outside splits.
"""

from typing import Literal, NamedTuple

import numpy as np

from extdiam_igraph.graph.adjacency import Adjacency
from extdiam_igraph.graph.arrays import Indices, Ints, Mask
from extdiam_igraph.jit import helper, kernel
from extdiam_igraph.structure.partition import Partition, one_apart, refine
from extdiam_igraph.structure.traversal import components, search_forest

#: The quotient has no edge, has every edge, or has no module but its vertices and itself.
Kind = Literal["parallel", "series", "prime"]
#: The vertices that `seems_modular` tries.
_SAMPLE = 24
#: Its marks: on a neighbour of the tried vertex alone, and on a neighbour of that vertex's hub.
_OUTSIDE, _BESIDE_HUB = 1, 2


class Modules(NamedTuple):
    """The module of each vertex, numbered `0 .. count-1` in order of their least vertices."""

    labels: Ints
    count: int  # type: ignore[assignment]  # Hides `tuple.count`.
    kind: Kind

    def representatives(self) -> Ints:
        """The least vertex of each module. These induce the quotient graph."""
        highest_so_far = np.maximum.accumulate(self.labels)
        return np.flatnonzero(np.diff(highest_so_far, prepend=-1)).astype(np.int32)


class _Expulsion(NamedTuple):
    """The lists with which a set is shrunk to a module."""

    #: Those who may still be inside, in front.
    members: Ints
    #: A queue that starts with one outsider.
    expelled: Ints
    #: The last pivot that each vertex was found next to.
    seen_from: Ints


def maximal_strong_modules(adjacency: Adjacency) -> Modules:
    """Partition an undirected graph into its maximal strong modules, in O(n + m log n) time.

    These are the components, if there are several; else those of the complement, if there are
    several; else the maximal proper modules, which are then disjoint. A graph of under two
    vertices counts as parallel.
    """
    n = adjacency.n
    labels = components(adjacency)
    if n < 2 or labels.any():
        return Modules(labels, int(labels.max(initial=-1)) + 1, "parallel")
    # In a join, each vertex of the smaller side is adjacent to half the graph.
    if 2 * int(adjacency.degrees.max()) >= n:
        labels = search_forest(adjacency, flipped=np.ones(n, np.bool_))
        if labels.any():
            return Modules(labels, int(labels.max()) + 1, "series")

    # Every maximal module that avoids the anchor is final, but for those in the anchor's own.
    anchor = int(adjacency.degrees.argmin())
    labels = _maximal_modules_avoiding(adjacency, anchor)
    labels[_maximal_module_of(adjacency, anchor)] = labels[anchor]
    least = np.full(n, n, np.int32)
    vertices = np.arange(n, dtype=np.int32)
    np.minimum.at(least, labels, vertices)
    leader = least[labels]
    rank = np.cumsum(leader == vertices, dtype=np.int32)
    return Modules(rank[leader] - 1, int(rank[-1]), "prime")


def seems_modular(adjacency: Adjacency) -> bool:
    """A guess, from a sample, at whether most vertices of a connected graph share their module."""
    sample = np.linspace(0, adjacency.n - 1, _SAMPLE).astype(np.int32)
    marks = np.zeros(adjacency.n, np.uint8)
    found = _count_with_fellow(adjacency.offsets, adjacency.neighbors, sample, marks)
    return 2 * found >= _SAMPLE


def _maximal_modules_avoiding(adjacency: Adjacency, anchor: int) -> Ints:
    partition = one_apart(adjacency.n, anchor)
    pivoted_size = np.zeros(adjacency.n, np.int32)
    _split_into_modules(adjacency.offsets, adjacency.neighbors, partition, pivoted_size)
    opens_cell = np.zeros(adjacency.n, np.int32)
    opens_cell[partition.start[: partition.cells[0]]] = 1
    return np.cumsum(opens_cell, dtype=np.int32)[partition.position] - 1


def _maximal_module_of(adjacency: Adjacency, anchor: int) -> Mask:
    """The maximal proper module that holds `anchor`, when the quotient is prime. Linear time.

    A module holding the anchor and y holds whatever splits the two: the neighbours of y, but with
    the anchor's neighbours flipped. So each search of that forest grows a module around the
    anchor, the last grows it to the whole graph, and the root of the last is an outsider.
    """
    beside_anchor = np.zeros(adjacency.n, np.bool_)
    beside_anchor[adjacency.of(anchor)] = True
    trees = search_forest(adjacency, flipped=beside_anchor, without=anchor)
    trees[anchor] = -1
    outsider = int(trees.argmax())

    inside = np.ones(adjacency.n, np.bool_)
    inside[outsider] = False
    members = np.flatnonzero(inside).astype(np.int32)
    expelled = np.full(members.size, outsider, np.int32)
    seen_from = np.full(adjacency.n, -1, np.int32)
    expulsion = _Expulsion(members, expelled, seen_from)
    _expel_until_module(adjacency.offsets, adjacency.neighbors, beside_anchor, expulsion, inside)
    return inside


@kernel
def _count_with_fellow(offsets: Ints, neighbors: Ints, sample: Ints, marks: Indices) -> int:
    """How many vertices v of `sample` pass a test that those in a module are likely to pass.

    The best-connected neighbour h likely lies outside the module, and then touches all of it. So
    another member u is a neighbour of h, and so is every vertex that tells u from v. The least
    connected neighbour of v is a member, or touches them all.
    """
    found = 0
    for vertex in sample:
        hub = pivot = neighbors[offsets[vertex]]
        for arc in range(offsets[vertex], offsets[vertex + 1]):
            other = neighbors[arc]
            degree = offsets[other + 1] - offsets[other]
            hub = other if degree > offsets[hub + 1] - offsets[hub] else hub
            pivot = other if degree < offsets[pivot + 1] - offsets[pivot] else pivot
        _mark_neighbors(offsets, neighbors, vertex, marks, _OUTSIDE)
        _mark_neighbors(offsets, neighbors, hub, marks, _BESIDE_HUB)
        budget = neighbors.size // sample.size + offsets[vertex + 1] - offsets[vertex]
        outside = 0
        for arc in range(offsets[vertex], offsets[vertex + 1]):
            outside += 1 if marks[neighbors[arc]] == _OUTSIDE else 0
        for arc in range(offsets[pivot] - 1, offsets[pivot + 1]):  # The pivot, then its neighbours.
            other = neighbors[arc] if arc >= offsets[pivot] else pivot
            if other == vertex or marks[other] != _BESIDE_HUB or budget < 0:
                continue
            shared, place = 0, np.int64(offsets[other])
            while place < offsets[other + 1] and marks[neighbors[place]]:
                shared += 1 if marks[neighbors[place]] == _OUTSIDE else 0
                place += 1
            budget -= place - offsets[other]
            if place == offsets[other + 1] and shared == outside:
                found += 1
                break
        _mark_neighbors(offsets, neighbors, vertex, marks, 0)
        _mark_neighbors(offsets, neighbors, hub, marks, 0)
    return found


@helper
def _mark_neighbors(offsets: Ints, neighbors: Ints, vertex: int, marks: Indices, mark: int) -> None:
    for arc in range(offsets[vertex], offsets[vertex + 1]):
        marks[neighbors[arc]] = mark


@kernel
def _split_into_modules(
    offsets: Ints, neighbors: Ints, partition: Partition, pivoted_size: Ints
) -> None:
    """Split cells until each is a module, given cell 0 and a smaller cell 1.

    Every vertex of a new cell is a pivot: it splits the other cells. A new cell is at most half
    of an old one, so that is log n times a vertex. When all have had their turn, the oldest cell
    not yet closed is a module: later cells pivoted after parting from it, and earlier ones are
    closed. So one pivot speaks for it, and closes it.
    """
    cells, order, start, end = partition.cells, partition.order, partition.start, partition.end
    pivoted, closed = 1, 0
    while closed < cells[0] < order.size:
        if pivoted < cells[0]:
            own = pivoted
            pivoted += 1
            pivots = pivoted_size[own] = end[own] - start[own]
        else:
            own = closed
            closed += 1
            pivots = 0 if pivoted_size[own] == end[own] - start[own] else 1
        for place in range(start[own], start[own] + pivots):
            pivot = order[place]
            refine(partition, neighbors, offsets[pivot], offsets[pivot + 1], np.int32(own))


@kernel
def _expel_until_module(
    offsets: Ints, neighbors: Ints, beside_anchor: Mask, expulsion: _Expulsion, inside: Mask
) -> None:
    """Expel from `inside` each vertex that an expelled one tells apart from the anchor."""
    members, expelled, seen_from = expulsion
    done, expelled_count, member_count = 0, 1, members.size
    while done < expelled_count < expelled.size:
        pivot = expelled[done]
        done += 1
        if beside_anchor[pivot]:
            for arc in range(offsets[pivot], offsets[pivot + 1]):
                seen_from[neighbors[arc]] = pivot
            kept = 0
            for index in range(member_count):
                vertex = members[index]
                if seen_from[vertex] == pivot:
                    members[kept] = vertex
                    kept += 1
                elif inside[vertex]:
                    inside[vertex] = False
                    expelled[expelled_count] = vertex
                    expelled_count += 1
            member_count = kept
        else:
            for arc in range(offsets[pivot], offsets[pivot + 1]):
                vertex = neighbors[arc]
                if inside[vertex]:
                    inside[vertex] = False
                    expelled[expelled_count] = vertex
                    expelled_count += 1
