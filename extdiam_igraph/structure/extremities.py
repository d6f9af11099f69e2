"""Extremities: vertices whose closed neighbourhood can be removed without cutting the graph.

A set S is *u-transitive* (`def:transitive`) when it holds every vertex y such that removing N[y]
separates u from a member of S. Balls around u are, and so is N[H] for a connected H that holds u
(`lem:transitive`), and so is any union of such sets.
"""

from typing import NamedTuple

import numpy as np

from extdiam_igraph.graph.adjacency import Adjacency
from extdiam_igraph.graph.arrays import Ints, Mask
from extdiam_igraph.jit import helper, kernel
from extdiam_igraph.structure.traversal import components

#: The states of a vertex while candidates are narrowed down.
_OUTSIDE, _CANDIDATE, _PIVOTED = 0, 1, 2


class _SecondEdges(NamedTuple):
    """The edges from depth 1 to depth 2 of a shortest-path tree."""

    #: For a vertex at depth 2, the other end of its edge; else -1.
    upper_end: Ints
    #: For a vertex at depth 1, the number of its edges.
    edges_below: Ints
    total: int


def is_extremity(adjacency: Adjacency, vertex: int) -> bool:
    """Whether what is left of the component of `vertex`, without N[vertex], is in one piece."""
    labels = components(adjacency)
    left = labels == labels[vertex]
    left[vertex] = left[adjacency.of(vertex)] = False
    return not components(adjacency.induced(np.flatnonzero(left))).any()


def farthest_extremity_outside(adjacency: Adjacency, layer: Ints, discarded: Mask) -> int:
    """An extremity that is farthest from u among the vertices not discarded (`lem:next-extrem`).

    The graph is prime, and `discarded` is u-transitive and leaves a vertex outside N[u]. `layer` is
    the distance from u, or `slice_of` of a LexBFS from u: one serves every call. Linear time.

    The candidates are the last layer. Whatever a candidate v cuts off from u is no nearer than v
    and, by transitivity, not discarded: so it is among the candidates. That stays true on dropping
    the neighbours of an outside vertex s, since if s touches what v cuts off then s touches v.
    Once nothing splits the candidates they are a module, so one vertex, which cuts nothing off.
    """
    remaining = np.where(discarded, np.int32(-1), layer)
    is_candidate = remaining == remaining.max()
    candidates = np.flatnonzero(is_candidate).astype(np.int32)
    if candidates.size > 1:
        state, dropped = is_candidate.view(np.int8), np.empty_like(candidates)
        _narrow_to_module(adjacency.offsets, adjacency.neighbors, layer, candidates, state, dropped)
        candidates = candidates[state[candidates] == _CANDIDATE]
    return int(candidates[0])


def discard_stood_for(
    adjacency: Adjacency, far: int, from_u: Ints, from_far: Ints, watched: Ints, discarded: Mask
) -> None:
    """Discard vertices of F(u) that are no farther than `far` from any of `watched` (`lem:clean`).

    `far` is in F(u), the vertices farthest from u. `watched` is part of N[u], within e(u) >= 2 of
    `far`. `discarded` holds all but F(u), and stays u-transitive. Linear time.

    A watched x at e(u) - 1 from `far` is reached through a neighbour of `far` nearer to u, so it is
    as near to any y adjacent to all those neighbours; that is why `lem:clean-2` is not needed. One
    at e(u) is as near to any y that touches the second edge of a shortest path from `far` to x.
    """
    offsets, neighbors = adjacency.offsets, adjacency.neighbors
    discarded[far] = True
    rivals = np.flatnonzero(~discarded).astype(np.int32)
    gates = adjacency.of(far)[from_u[adjacency.of(far)] < from_u[far]]
    seen_from = np.full(adjacency.n, -1, np.int32)
    rivals = rivals[: _keep_adjacent_to_all(offsets, neighbors, gates, seen_from, rivals)]
    if rivals.size == 0:
        return
    parent, edges_below = np.full(adjacency.n, -1, np.int32), np.zeros(adjacency.n, np.int32)
    targets = watched[from_far[watched] == from_u[far]]
    edges = _find_second_edges(offsets, neighbors, from_far, targets, parent, edges_below)
    parent[from_far != 2] = -1
    second_edges = _SecondEdges(upper_end=parent, edges_below=edges_below, total=edges)
    _discard_touching_all(offsets, neighbors, rivals, second_edges, seen_from, discarded)


@kernel
def _narrow_to_module(
    offsets: Ints, neighbors: Ints, layer: Ints, candidates: Ints, state: Ints, dropped: Ints
) -> None:
    """Let each outside vertex next to a candidate pivot once, and then each dropped candidate.

    Nearer layers go first. That leaves a vertex with few ways back to u, which stands for many.
    """
    gone = 0
    for nearer_only in (True, False):
        for vertex in candidates:
            for arc in range(offsets[vertex], offsets[vertex + 1]):
                if state[vertex] != _CANDIDATE or gone == candidates.size - 1:
                    break
                pivot = neighbors[arc]
                if state[pivot] == _OUTSIDE and (not nearer_only or layer[pivot] < layer[vertex]):
                    gone += _drop_neighbors(offsets, neighbors, pivot, state, dropped[gone:])
    done = 0
    while done < gone < candidates.size - 1:
        if state[dropped[done]] == _OUTSIDE:
            gone += _drop_neighbors(offsets, neighbors, dropped[done], state, dropped[gone:])
        done += 1


@helper
def _drop_neighbors(offsets: Ints, neighbors: Ints, pivot: int, state: Ints, room: Ints) -> int:
    """Drop the candidates next to `pivot` into `room`, unless they fill it: then it splits none."""
    state[pivot] = _PIVOTED
    count = 0
    for arc in range(offsets[pivot], offsets[pivot + 1]):
        if state[neighbors[arc]] == _CANDIDATE:
            room[count] = neighbors[arc]
            count += 1
    if count == room.size:
        return 0
    for index in range(count):
        state[room[index]] = _OUTSIDE
    return count


@kernel
def _keep_adjacent_to_all(
    offsets: Ints, neighbors: Ints, gates: Ints, seen_from: Ints, rivals: Ints
) -> int:
    """Move the `rivals` adjacent to every gate to the front, and count them."""
    count = rivals.size
    for gate in gates:
        if count == 0:
            break
        for arc in range(offsets[gate], offsets[gate + 1]):
            seen_from[neighbors[arc]] = gate
        kept = 0
        for index in range(count):
            if seen_from[rivals[index]] == gate:
                rivals[kept] = rivals[index]
                kept += 1
        count = kept
    return count


@kernel
def _find_second_edges(
    offsets: Ints, neighbors: Ints, depth: Ints, targets: Ints, parent: Ints, edges_below: Ints
) -> int:
    """Grow a shortest-path tree up from `targets`, and count its edges from depth 1 to depth 2."""
    edges = 0
    for vertex in targets:
        while depth[vertex] >= 2 and parent[vertex] < 0:
            arc = offsets[vertex]
            while depth[neighbors[arc]] >= depth[vertex]:
                arc += 1
            parent[vertex] = neighbors[arc]
            vertex = neighbors[arc]
            if depth[vertex] == 1:
                edges_below[vertex] += 1
                edges += 1
    return edges


@kernel
def _discard_touching_all(
    offsets: Ints,
    neighbors: Ints,
    rivals: Ints,
    second_edges: _SecondEdges,
    seen_from: Ints,
    discarded: Mask,
) -> None:
    """Count each second edge at its upper end if the rival touches that, else at its lower end."""
    upper_end, edges_below, total = second_edges
    for rival in rivals:
        seen_from[rival] = rival
        touched = edges_below[rival]
        for arc in range(offsets[rival], offsets[rival + 1]):
            seen_from[neighbors[arc]] = rival
            touched += edges_below[neighbors[arc]]
        for arc in range(offsets[rival], offsets[rival + 1]):
            above = upper_end[neighbors[arc]]
            if above >= 0 and seen_from[above] != rival:
                touched += 1
        discarded[rival] = touched == total
