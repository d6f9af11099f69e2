"""Plain searches that the structure needs and an engine does not offer."""

from typing import NamedTuple

import numpy as np

from extdiam_igraph.graph.adjacency import Adjacency
from extdiam_igraph.graph.arrays import Indices, Ints, Mask
from extdiam_igraph.jit import kernel


class _Forest(NamedTuple):
    """The state of `search_forest`."""

    labels: Ints
    queue: Ints
    #: The flipped vertices that are not yet reached, in front.
    waiting: Ints
    #: The last vertex that each flipped one was found next to.
    seen_from: Ints


def distances_from(adjacency: Adjacency, sources: Indices) -> Ints:
    """Hops to the nearest of the distinct `sources`; -1 where there is no path."""
    distance = np.full(adjacency.n, -1, np.int32)
    distance[sources] = 0
    queue = np.empty(adjacency.n, np.int32)
    queue[: sources.size] = sources
    _spread(adjacency.offsets, adjacency.neighbors, queue, sources.size, distance)
    return distance


def components(adjacency: Adjacency) -> Ints:
    """The component of each vertex, numbered in order of their least vertices."""
    return search_forest(adjacency, flipped=np.zeros(adjacency.n, np.bool_))


def search_forest(adjacency: Adjacency, flipped: Mask, without: int | None = None) -> Ints:
    """Search from each vertex not yet reached, and label vertices by the search that got there.

    A `flipped` vertex is entered from its non-neighbours, any other from its neighbours. Linear
    time all the same. The vertex `without` is never entered, and gets the label 0.
    """
    labels = np.full(adjacency.n, -1, np.int32)
    if without is not None:
        labels[without] = 0
    forest = _Forest(
        labels=labels,
        queue=np.empty(np.count_nonzero(labels), np.int32),
        waiting=np.flatnonzero(flipped & (labels < 0)).astype(np.int32),
        seen_from=np.full(adjacency.n, -1, np.int32),
    )
    _grow_forest(adjacency.offsets, adjacency.neighbors, flipped, forest)
    return labels


@kernel
def _spread(offsets: Ints, neighbors: Ints, queue: Ints, queued: int, distance: Ints) -> None:
    done = 0
    while done < queued < queue.size:
        vertex = queue[done]
        done += 1
        for arc in range(offsets[vertex], offsets[vertex + 1]):
            other = neighbors[arc]
            if distance[other] < 0:
                distance[other] = distance[vertex] + 1
                queue[queued] = other
                queued += 1


@kernel
def _grow_forest(offsets: Ints, neighbors: Ints, flipped: Mask, forest: _Forest) -> None:
    """A flipped vertex that keeps `waiting` is a neighbour, so its edge pays for the look."""
    labels, queue, waiting, seen_from = forest
    trees = done = queued = 0
    waiting_count = waiting.size
    for root in range(labels.size):
        if labels[root] >= 0:
            continue
        labels[root] = trees
        queue[queued] = root
        queued += 1
        while done < queued < queue.size:
            vertex = queue[done]
            done += 1
            for arc in range(offsets[vertex], offsets[vertex + 1]):
                other = neighbors[arc]
                if labels[other] >= 0:
                    continue
                if flipped[other]:
                    seen_from[other] = vertex
                else:
                    labels[other] = trees
                    queue[queued] = other
                    queued += 1
            kept = 0
            for index in range(waiting_count):
                other = waiting[index]
                if seen_from[other] == vertex:
                    waiting[kept] = other
                    kept += 1
                elif labels[other] < 0:
                    labels[other] = trees
                    queue[queued] = other
                    queued += 1
            waiting_count = kept
        trees += 1
