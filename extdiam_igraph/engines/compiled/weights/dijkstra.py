"""Dijkstra's search on an indexed heap with four children a node."""

from typing import NamedTuple

from extdiam_igraph.engines.compiled.simd.vectors import at, signed
from extdiam_igraph.engines.compiled.weights.stepping import WeightedGraph
from extdiam_igraph.graph.arrays import Floats, Indices
from extdiam_igraph.jit import compiled

#: Vertices between looks at the stop flag, less one.
_POLL_MASK = 0x3FFF


class HeapScratch(NamedTuple):
    #: For each vertex. They are -1 between searches, unless one was stopped.
    distances: Floats
    #: For each place in the heap, its key and its vertex; and for each vertex, its place.
    keys: Floats
    heap: Indices
    places: Indices
    settled: Indices


@compiled
def dijkstra_each(
    graph: WeightedGraph,
    sources: Indices,
    eccentricities: Floats,
    farthest: Floats,
    scratch: HeapScratch,
    stop: Indices,
) -> int:
    """Find the eccentricity of each of `sources`; return the arcs and vertices scanned.

    `farthest[v]` rises to the greatest distance from a source to `v`. Each arc needs a weight.
    """
    offsets, neighbors, weights, _ = graph
    distances, keys, heap, places, settled = scratch
    steps = 0
    for turn in range(sources.size):
        source = sources[turn]
        distances[source] = keys[0] = 0.0
        heap[0] = source
        size, count, distance = 1, 0, 0.0
        while size:
            if not count & _POLL_MASK and stop[0]:
                return steps
            vertex, distance = heap[0], keys[0]
            settled[at(count)] = vertex
            count += 1
            size -= 1
            _sink_last(keys, heap, places, size)
            steps += offsets[vertex + 1] - offsets[vertex] + 1
            for arc in range(offsets[vertex], offsets[vertex + 1]):
                neighbor = neighbors[arc]
                through, known = distance + weights[arc], distances[neighbor]
                if known < 0:
                    places[neighbor] = size
                    size += 1
                elif through >= known:
                    continue
                distances[neighbor] = through
                _float_up(keys, heap, places, neighbor, through)
        eccentricities[turn] = distance
        for place in range(count):
            vertex = settled[place]
            farthest[vertex] = max(farthest[vertex], distances[vertex])
            distances[vertex] = -1.0
    return steps


@compiled
def _float_up(keys: Floats, heap: Indices, places: Indices, vertex: int, key: float) -> None:
    """Give `vertex` a lower key."""
    place = signed(places[vertex])
    while place:
        parent = (place - 1) >> 2
        if keys[at(parent)] <= key:
            break
        keys[at(place)], heap[at(place)] = keys[at(parent)], heap[at(parent)]
        places[heap[at(place)]] = place
        place = parent
    keys[at(place)], heap[at(place)], places[vertex] = key, vertex, place


@compiled
def _sink_last(keys: Floats, heap: Indices, places: Indices, size: int) -> None:
    """Replace the root by the entry just past the first `size`."""
    key, vertex = keys[at(size)], heap[at(size)]
    place = 0
    while 4 * place + 1 < size:
        first = least = 4 * place + 1
        least_key = keys[at(first)]
        for ahead in range(1, 4):
            child = min(first + ahead, size - 1)
            child_key = keys[at(child)]
            least = child if child_key < least_key else least
            least_key = min(least_key, child_key)
        if key <= least_key:
            break
        keys[at(place)], heap[at(place)] = least_key, heap[at(least)]
        places[heap[at(place)]] = place
        place = least
    keys[at(place)], heap[at(place)], places[vertex] = key, vertex, place
