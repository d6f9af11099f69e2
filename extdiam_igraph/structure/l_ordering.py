"""The L-ordering of a chordal graph with a dominating clique, and its two prunings (`thm:chordal`).

A simplicial vertex x has eccentricity 2, so C = N(x) is a dominating clique, the diameter is 2 or
3, and any vertex of eccentricity 3 is in S, the vertices outside N[x]. The *level* of a vertex of
S is its number of neighbours in C. L(v) is the level of v, then the levels of its neighbours in S,
highest first.
"""

from typing import NamedTuple

import numpy as np

from extdiam_igraph.graph.adjacency import Adjacency
from extdiam_igraph.graph.arrays import Indices, Ints, Mask
from extdiam_igraph.jit import kernel
from extdiam_igraph.structure.partition import SPARE_NONE, Partition, refine, single_cell


class CliqueView(NamedTuple):
    """A graph seen from C. The `level` is positive on S and zero elsewhere."""

    adjacency: Adjacency
    in_clique: Mask
    level: Ints


def view_from(adjacency: Adjacency, simplicial: int) -> CliqueView:
    in_clique = np.zeros(adjacency.n, np.bool_)
    in_clique[adjacency.of(simplicial)] = True
    level = np.add.reduceat(in_clique[adjacency.neighbors], adjacency.offsets[:-1], dtype=np.int32)
    level[in_clique] = level[simplicial] = 0
    return CliqueView(adjacency, in_clique, level)


def l_ordering(view: CliqueView) -> Ints:
    """S by rising L, a prefix ahead of what extends it, in linear time (`lem:l-order`)."""
    adjacency, _, level = view
    members = np.flatnonzero(level).astype(np.int32)
    members = members[np.argsort(-level[members], kind="stable")]
    borders = np.flatnonzero(np.diff(level[members], prepend=0, append=0)).astype(np.int32)
    partition = single_cell(adjacency.n)
    hits, active = np.zeros((2, adjacency.n), np.int32)
    _sort_by_falling_l(
        adjacency.offsets, adjacency.neighbors, members, borders, partition, hits, active
    )
    return partition.order[: members.size][::-1].copy()


def without_later_neighbors(view: CliqueView, ordering: Ints) -> Ints:
    """The first pruning: keep the vertices that come before all their neighbours in S.

    If u and v are adjacent and L(u) <= L(v), then e(u) >= e(v) (`claim:lex-chordal`): were v at
    distance 3 from some w and u at 2, the neighbour that u shares with w would be matched by a
    neighbour of v of as high a level, and that closes a cycle without a chord.
    """
    adjacency = view.adjacency
    place = np.full(adjacency.n, adjacency.n, np.int32)
    place[ordering] = np.arange(ordering.size, dtype=np.int32)
    earliest_neighbor = np.minimum.reduceat(place[adjacency.neighbors], adjacency.offsets[:-1])
    return ordering[place[ordering] < earliest_neighbor[ordering]]


def preceded_by(view: CliqueView, vertex: int, others: Ints) -> Mask:
    """The second pruning: which v of `others` are no more eccentric than `vertex`. Linear time.

    They are those such that each y of S, in N[vertex] but not in N(v), has all its neighbours in C
    adjacent to v. A path of two edges from `vertex` to w then shows a neighbour that w shares with
    v, because adjacent vertices have nested neighbourhoods in C (`lem:chordal-inclusion-proj`).
    """
    adjacency, in_clique, level = view
    around = np.append(adjacency.of(vertex), vertex).astype(np.int32)
    around = around[level[around] > 0]
    offsets, neighbors = adjacency.offsets, adjacency.neighbors
    credit, score = np.zeros(adjacency.n, np.int64), np.zeros(others.size, np.int64)
    _give_credit(offsets, neighbors, in_clique, level, around, credit)
    _collect_credit(offsets, neighbors, in_clique, others, credit, score)
    preceded: Mask = score == level[around].sum(dtype=np.int64)
    return preceded


@kernel
def _sort_by_falling_l(
    offsets: Ints,
    neighbors: Ints,
    members: Ints,
    borders: Ints,
    partition: Partition,
    hits: Ints,
    active: Ints,
) -> None:
    """Refine by each level; then, level by level, by having at least 1, 2, ... neighbours in it."""
    for group in range(borders.size - 1):
        refine(partition, members, borders[group], borders[group + 1], np.int32(SPARE_NONE))
    for group in range(borders.size - 1):
        count = 0
        for index in range(borders[group], borders[group + 1]):
            for arc in range(offsets[members[index]], offsets[members[index] + 1]):
                other = neighbors[arc]
                if hits[other] == 0:
                    active[count] = other
                    count += 1
                hits[other] += 1
        while count > 0:
            refine(partition, active, np.int32(0), np.int32(count), np.int32(SPARE_NONE))
            kept = 0
            for index in range(count):
                hits[active[index]] -= 1
                if hits[active[index]] > 0:
                    active[kept] = active[index]
                    kept += 1
            count = kept


@kernel
def _give_credit(
    offsets: Ints, neighbors: Ints, in_clique: Mask, level: Ints, around: Ints, credit: Indices
) -> None:
    """Each y gives v its level in credit if it passes, and less if not (`claim:prec-N`)."""
    for vertex in around:
        for arc in range(offsets[vertex], offsets[vertex + 1]):
            other = neighbors[arc]
            if in_clique[other]:
                credit[other] += 1
            elif level[other] < level[vertex]:
                credit[other] += level[vertex] - level[other]


@kernel
def _collect_credit(
    offsets: Ints, neighbors: Ints, in_clique: Mask, others: Ints, credit: Indices, score: Indices
) -> None:
    """The score of a vertex is its own credit and that of its neighbours in C."""
    for index in range(others.size):
        vertex = others[index]
        score[index] = credit[vertex]
        for arc in range(offsets[vertex], offsets[vertex + 1]):
            if in_clique[neighbors[arc]]:
                score[index] += credit[neighbors[arc]]
