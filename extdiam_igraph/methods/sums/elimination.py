"""The elimination tree of a graph, in which every subtree has a small separator around it.

To *eliminate* a vertex is to remove it and join all its neighbours to each other. Those are its
*upper* neighbours, and the first of them to go is its parent in the *elimination tree*. They are
all its ancestors, and they separate its subtree from the rest of the graph.

Each round eliminates many vertices, of which no two are adjacent (Liu's multiple elimination). So a
chain or a tree goes in a logarithmic number of rounds, and no vertex lies deeper than there are
rounds.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from extdiam_igraph.engines.compiled.simd.vectors import at
from extdiam_igraph.graph.adjacency import Adjacency
from extdiam_igraph.graph.arrays import Indices, Ints, Mask, inverse_permutation
from extdiam_igraph.jit import compiled

#: A round tries this share of the vertices, those of least degree. Fewer would give slightly
#: smaller separators, for more rounds.
_TRIED_SHARE = 0.1
#: Up to this degree, eliminating a vertex adds few edges, and spoils no cut of a map.
_SMALL_DEGREE = 5
#: The core is reached once a round removes less than this share of the vertices.
_LEAST_SHRINKING = 0.05


class Lists(NamedTuple):
    """List `i` is `entries[offsets[i] : offsets[i + 1]]`."""

    offsets: Ints
    entries: Ints


class EliminationTree(NamedTuple):
    """A forest whose vertices are numbered in preorder, with the largest child first."""

    #: The graph's number for each vertex.
    origin: Ints
    #: The subtree of `v` is `v .. ends[v] - 1`.
    ends: Ints
    depths: Ints
    upper: Lists


class Elimination:
    """An undirected graph that loses its vertices round by round."""

    def __init__(self, graph: Adjacency, allow: Callable[[int, int], None]) -> None:
        """Before each round, `allow` hears how many arcs it will scan, and hold. It may raise."""
        self._allow = allow
        self._upper_arcs = 0
        self._left = Lists(graph.offsets.astype(np.int32, copy=False), graph.neighbors)
        #: The graph's number for each vertex that is left.
        self._names = np.arange(graph.n, dtype=np.int32)
        #: For each round: who went, their degrees, and their upper neighbours, list after list.
        self._gone: list[Ints] = []
        self._degrees: list[Ints] = []
        self._upper: list[Ints] = []

    @property
    def core(self) -> Adjacency:
        """What is left. Its separators are separators of the whole graph too."""
        return Adjacency(*self._left)

    def shrink(self) -> None:
        """Eliminate vertices of small degree for as long as that makes the core much smaller."""
        while self._names.size:
            before, degrees = self._names.size, np.diff(self._left.offsets)
            tried = _by_rising_degree(degrees, np.flatnonzero(degrees <= _SMALL_DEGREE))
            if tried.size < _LEAST_SHRINKING * before:
                return
            self._round(tried)
            if self._names.size > (1 - _LEAST_SHRINKING) * before:
                return

    def finish(self, ranks: Ints) -> EliminationTree:
        """Eliminate the core: by rising `ranks` of its vertices, and within each rank by degree."""
        while self._names.size:
            degrees = np.diff(self._left.offsets)
            tried = np.flatnonzero(ranks == ranks.min())
            if ranks.min() == 0:
                with_at_most = np.bincount(degrees[tried]).cumsum()
                most = max(_SMALL_DEGREE, with_at_most.searchsorted(_TRIED_SHARE * tried.size))
                tried = tried[degrees[tried] <= most]
            ranks = ranks[self._round(_by_rising_degree(degrees, tried))]
        order = _emptied(self._gone)
        upper = Lists(
            _offsets_of(_emptied(self._degrees)), inverse_permutation(order)[_emptied(self._upper)]
        )
        return _tree_of(order, upper)

    def _round(self, tried: Indices) -> Mask:
        """Eliminate each of `tried` that is not next to an earlier one, and mark who stays."""
        stays = np.ones(self._names.size, np.bool_)
        _pick_nonadjacent(self._left, tried, stays, np.zeros_like(stays))
        picked = np.flatnonzero(~stays).astype(np.int32)
        upper = _gathered(self._left, picked, self._names)
        degrees = np.diff(upper.offsets)
        self._gone.append(self._names[picked])
        self._degrees.append(degrees)
        self._upper.append(upper.entries)
        most_new_arcs = int(np.square(degrees, dtype=np.int64).sum())
        self._names = self._names[stays]
        self._upper_arcs += upper.entries.size
        scanned = self._left.entries.size + most_new_arcs
        room = min(scanned, self._names.size**2)
        self._allow(scanned, self._upper_arcs + room)
        self._left = _eliminated(self._left, stays, room)
        return stays


def _tree_of(order: Ints, upper: Lists) -> EliminationTree:
    """In `upper`, a vertex is known by its turn in `order`. All roots get vertex n as a parent."""
    n = order.size
    parents, sizes = np.full(n, n, np.int32), np.ones(n + 1, np.int32)
    _find_parents(upper, parents, sizes)
    places, depths, next_place = np.zeros((3, n + 1), np.int32)
    depths[n] = -1
    largest_first = np.argsort(-sizes[:n], kind="stable").astype(np.int32)
    _number_in_preorder(largest_first, parents, sizes, places, depths, next_place)

    turns = inverse_permutation(places[:n])
    ends = np.arange(n, dtype=np.int32) + sizes[turns]
    return EliminationTree(order[turns], ends, depths[turns], _gathered(upper, turns, places))


def _by_rising_degree(degrees: Ints, vertices: Indices) -> Indices:
    keys = degrees[vertices]
    narrow = keys.astype(np.min_scalar_type(keys.max(initial=0)))  # NumPy sorts those by counting.
    return vertices[narrow.argsort(kind="stable")]


def _emptied(parts: list[Ints]) -> Ints:
    """`parts` as one array. They are dropped, so that nothing is held twice."""
    whole = np.concatenate(parts)
    parts.clear()
    return whole


def _offsets_of(sizes: Ints) -> Ints:
    offsets = np.zeros(sizes.size + 1, np.int32)
    np.cumsum(sizes, out=offsets[1:])
    return offsets


def _gathered(lists: Lists, chosen: Ints, names: Ints) -> Lists:
    """The `chosen` lists, with `names[entry]` for each entry."""
    offsets = _offsets_of(lists.offsets[chosen + 1] - lists.offsets[chosen])
    entries = np.empty(offsets[-1], np.int32)
    _copy_lists(lists, chosen, names, entries)
    return Lists(offsets, entries)


def _eliminated(graph: Lists, stays: Mask, room: int) -> Lists:
    """What is left of `graph`, renumbered in order. It has at most `room` arcs."""
    numbers = np.cumsum(stays, dtype=np.int32) - 1
    count = int(numbers[-1]) + 1
    numbers[~stays] = -1
    left = Lists(np.zeros(count + 1, np.int32), np.empty(room + 1, np.int32))
    _join_neighbors(graph, numbers, np.full(count, -1, np.int32), left)
    return Lists(left.offsets, left.entries[: left.offsets[-1]])


@compiled
def _pick_nonadjacent(graph: Lists, tried: Indices, stays: Mask, blocked: Mask) -> None:
    offsets, neighbors = graph
    for vertex in tried:
        if not blocked[vertex]:
            stays[vertex] = False
            for arc in range(offsets[vertex], offsets[vertex + 1]):
                blocked[at(neighbors[at(arc)])] = True


@compiled
def _copy_lists(lists: Lists, chosen: Ints, names: Ints, into: Ints) -> None:
    filled = 0
    for index in chosen:
        for place in range(lists.offsets[index], lists.offsets[index + 1]):
            into[at(filled)] = names[at(lists.entries[at(place)])]
            filled += 1


@compiled
def _join_neighbors(graph: Lists, numbers: Ints, listed_by: Ints, left: Lists) -> None:
    """In each list, replace an eliminated vertex by its own neighbours, which all stay.

    Every neighbour is written, and counted only if it is new. That spares a branch.
    """
    offsets, neighbors = graph
    filled = 0
    for vertex in range(numbers.size):
        own = numbers[vertex]
        if own < 0:
            continue
        listed_by[own] = own
        for arc in range(offsets[vertex], offsets[vertex + 1]):
            other = at(neighbors[at(arc)])
            first, last = arc, arc + 1
            if numbers[other] < 0:
                first, last = offsets[other], offsets[other + at(1)]
            for place in range(first, last):
                head = numbers[at(neighbors[at(place)])]
                left.entries[at(filled)] = head
                filled += listed_by[at(head)] != own
                listed_by[at(head)] = own
        left.offsets[own + 1] = filled


@compiled
def _find_parents(upper: Lists, parents: Ints, sizes: Ints) -> None:
    for vertex in range(parents.size):
        for arc in range(upper.offsets[vertex], upper.offsets[vertex + 1]):
            parents[vertex] = min(parents[vertex], upper.entries[at(arc)])
        sizes[parents[vertex]] += sizes[vertex]


@compiled
def _number_in_preorder(
    largest_first: Ints, parents: Ints, sizes: Ints, places: Ints, depths: Ints, next_place: Ints
) -> None:
    """A parent is larger than its children, so it has its place before they take theirs."""
    for vertex in largest_first:
        parent = parents[vertex]
        places[vertex], depths[vertex] = next_place[parent], depths[parent] + 1
        next_place[parent] += sizes[vertex]
        next_place[vertex] = places[vertex] + 1
