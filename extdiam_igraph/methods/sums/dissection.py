"""Nested dissection: cut a graph in two at few vertices, and then each side in the same way.

Two far-apart vertices give the graph an axis, and a maximum flow finds the fewest vertices that
part one end of it from the other. This is Schild and Sommer's Inertial Flow, with hop distances in
place of coordinates. A poor cut costs time and cannot change an answer.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from extdiam_igraph.engines.compiled.simd.vectors import at, signed
from extdiam_igraph.graph.adjacency import Adjacency
from extdiam_igraph.graph.arrays import Indices, Ints, Mask, Offsets
from extdiam_igraph.jit import compiled
from extdiam_igraph.structure.traversal import components, distances_from

#: A piece of fewer vertices is left to the elimination by degree, which does about as well there.
_SMALL_PIECE = 1000
#: Each end of the axis is this share of the vertices, which is the least that a side can have.
_END_SHARE = 0.25
#: The axes that are tried. Each more costs as much again, and seldom finds a smaller cut.
_AXES = 2
#: In `_Flow.previous`: no path passes the vertex, or one starts there.
_UNUSED, _START = -1, -2
#: In `_Flow.parents`: the search has not come here.
_UNSEEN = -1


class _Flow(NamedTuple):
    """Paths that share no vertex, and a search for more.

    The search has two nodes for a vertex v: 2v is the way into it, and 2v + 1 the way out.
    """

    #: The vertex before each on its path.
    previous: Ints
    #: For each node: the one that the search came from, and the source that it started at.
    parents: Ints
    roots: Ints
    queue: Ints
    #: The sources from which this search has found a path.
    has_path: Mask


def dissection_ranks(graph: Adjacency, widest: int, check: Callable[[], None]) -> Ints | None:
    """For each vertex a rank: highest in the first separator, and 0 if it is in none.

    None if a cut needs more than `widest` vertices. `check` is called often, and may raise.
    """
    levels = np.zeros(graph.n, np.int32)
    waiting = [(graph, np.arange(graph.n), 1)]
    while waiting:
        whole, names, level = waiting.pop()
        labels = components(whole)
        for label in np.flatnonzero(np.bincount(labels) >= _SMALL_PIECE):
            members = np.flatnonzero(labels == label)
            piece = whole.induced(members)
            in_cut = _best_cut(piece, widest, check)
            if in_cut is None:
                return None
            levels[names[members[in_cut]]] = level
            sides = np.flatnonzero(~in_cut)
            waiting.append((piece.induced(sides), names[members[sides]], level + 1))
    return np.where(levels > 0, levels.max(initial=0) + 1 - levels, 0).astype(np.int32)


def _best_cut(graph: Adjacency, widest: int, check: Callable[[], None]) -> Mask | None:
    """The smallest of the cuts across some axes, each of which starts far from the one before."""
    best = None
    from_ends = distances_from(graph, np.zeros(1, np.int32))
    for _ in range(_AXES):
        from_start = distances_from(graph, np.array([from_ends.argmax()]))
        from_finish = distances_from(graph, np.array([from_start.argmax()]))
        from_ends = np.minimum(from_start, from_finish)
        count = max(1, int(_END_SHARE * graph.n))
        order = np.argpartition(from_start - from_finish, [count, graph.n - count])
        in_cut = _least_cut(graph, order[:count], order[-count:], widest, check)
        if in_cut is not None:
            best, widest = in_cut, int(in_cut.sum()) - 1
    return best


def _least_cut(
    graph: Adjacency, sources: Indices, sinks: Indices, widest: int, check: Callable[[], None]
) -> Mask | None:
    """By Menger's theorem, it has one vertex on each of the most paths that share none."""
    is_sink = np.zeros(graph.n, np.bool_)
    is_sink[sinks] = True
    parents, roots, queue = np.empty((3, 2 * graph.n), np.int32)
    flow = _Flow(np.full(graph.n, _UNUSED, np.int32), parents, roots, queue, np.zeros_like(is_sink))
    paths = 0
    while paths <= widest:
        check()
        parents[:], flow.has_path[:] = _UNSEEN, False
        found = _add_paths(graph.offsets, graph.neighbors, sources, is_sink, flow)
        if not found:
            return np.asarray((parents[::2] != _UNSEEN) & (parents[1::2] == _UNSEEN))
        paths += found
    return None


@compiled
def _add_paths(
    offsets: Offsets, neighbors: Ints, sources: Indices, is_sink: Mask, flow: _Flow
) -> int:
    """Search from all the sources at once, and return how many found an augmenting path.

    Their trees share no node, so each may add one path.
    """
    previous, parents, roots, queue, has_path = flow
    done = queued = found = 0
    for source in sources:
        queue[queued] = parents[2 * source] = 2 * source
        roots[2 * source] = source
        queued += 1
    while done < queued:
        node = signed(queue[at(done)])
        done += 1
        vertex, root = node // 2, roots[at(node)]
        if has_path[at(root)]:
            continue
        before = previous[at(vertex)]
        if node % 2 == 0:  # Go through a free vertex, or back along the path that has it.
            step = node + 1 if before == _UNUSED else 2 * before + 1
            if before != _START and parents[at(step)] == _UNSEEN:
                parents[at(step)], roots[at(step)], queue[at(queued)] = node, root, step
                queued += 1
        elif is_sink[at(vertex)]:
            _augment(previous, parents, node)
            has_path[at(root)] = True
            found += 1
        else:  # Go on to the neighbours, and last back through the vertex itself.
            last = offsets[at(vertex + 1)]
            for arc in range(offsets[at(vertex)], last + 1):
                step = 2 * neighbors[at(arc)] if arc < last else node - 1
                if parents[at(step)] == _UNSEEN:
                    parents[at(step)], roots[at(step)], queue[at(queued)] = node, root, step
                    queued += 1
    return found


@compiled
def _augment(previous: Ints, parents: Ints, node: int) -> None:
    """Walk back from the way out of a sink, and note how each vertex is now entered."""
    while parents[node] != node:
        parent = signed(parents[node])
        if node % 2 == 0:
            previous[node // 2] = _UNUSED if parent == node + 1 else parent // 2
        node = parent
    previous[node // 2] = _START
