"""Drop the edges that are longer than a detour through a hub.

Such an edge lies on no shortest path, since the detour would shorten that path. So all shortest
paths stay, however many edges are dropped at once. An edge that only ties with a detour must stay:
the detour may run along it.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from extdiam_igraph.engines import costs
from extdiam_igraph.engines.compiled import cells
from extdiam_igraph.engines.compiled.simd.lines import any_sum_within, line_cells
from extdiam_igraph.engines.compiled.simd.vectors import at
from extdiam_igraph.engines.compiled.weights.stepping import WeightedGraph
from extdiam_igraph.engines.compiled.weights.weighted_searchers import WeightSearcher
from extdiam_igraph.graph.adjacency import Adjacency
from extdiam_igraph.graph.arrays import Floats, Indices
from extdiam_igraph.graph.weights import TIE
from extdiam_igraph.jit import compiled
from extdiam_igraph.runtime.threads import Workers

#: The hubs of each round. The first is a trial; later ones search what the earlier ones left.
_HUBS = (2, 6, 8, 16)
#: Bytes for each vertex, at most: the distances to and from the hubs of a round, and a search.
VERTEX_BYTES = 2 * 8 * max(_HUBS) + 40
#: The rounds end with one whose hubs beat no more than this share of this many sampled arcs.
_LEAST_DROPPED, _ROUND_SAMPLE = 0.05, 1024
#: With fewer arcs a vertex, most of them are needed to connect the graph at all.
_FEWEST_ARCS = 6
#: The arcs that are sampled before any search, and the share of them that must be long.
_SAMPLE, _LEAST_LONG = 64, 0.3


def has_long_edges(forward: Adjacency, backward: Adjacency) -> bool:
    """Whether many arcs of a sample outweigh the lightest two that a detour could take."""
    if forward.arcs < _FEWEST_ARCS * forward.n:
        return False
    tails, heads, weights = _sampled_arcs(forward, _SAMPLE)
    detours = _lightest(forward, tails) + _lightest(backward, heads)
    return bool(np.mean(weights > detours) >= _LEAST_LONG)


def without_long_edges(
    forward: Adjacency, backward: Adjacency, workers: Workers
) -> tuple[Adjacency, Adjacency]:
    """The lists out of each vertex and into it, which stay one object if they were."""
    ranked = np.argsort(-np.minimum(forward.degrees, backward.degrees), kind="stable")
    for count in _HUBS:
        hubs, ranked = ranked[:count], ranked[count:]
        if not hubs.size:
            break
        from_hubs = _distances(forward, hubs, workers)
        to_hubs = from_hubs if backward is forward else _distances(backward, hubs, workers)
        tails, heads, weights = _sampled_arcs(forward, _ROUND_SAMPLE)
        if np.mean(weights > (to_hubs[tails] + from_hubs[heads]).min(axis=1)) <= _LEAST_DROPPED:
            break
        kept = _without_longer(forward, to_hubs, from_hubs)
        backward = kept if backward is forward else _without_longer(backward, from_hubs, to_hubs)
        forward = kept
    return forward, backward


def _sampled_arcs(graph: Adjacency, count: int) -> tuple[Indices, Indices, Floats]:
    """Tails, heads and weights, from all over a graph that has arcs."""
    assert graph.weights is not None
    arcs = np.linspace(0, graph.arcs - 1, count).astype(graph.offsets.dtype)
    tails = np.searchsorted(graph.offsets, arcs, side="right") - 1
    return tails, graph.neighbors[arcs], graph.weights[arcs]


def _lightest(graph: Adjacency, vertices: Indices) -> Floats:
    assert graph.weights is not None
    return np.array([graph.weights[slice(*graph.offsets[v : v + 2])].min() for v in vertices])


def _distances(graph: Adjacency, hubs: Indices, workers: Workers) -> Floats:
    """A column for each hub, infinite where there is no path and in the columns left over."""
    workers.check_clock()
    table = cells.new_table(graph.n, hubs.size, np.dtype(np.float64))
    table.fill(np.inf)

    def search(columns: range) -> None:
        searcher = WeightSearcher(graph, workers.stop)
        for column in columns:
            cells.copy_into(table, column, searcher.distances(int(hubs[column]))[0][:, None])

    shares = min(workers.threads, hubs.size)
    jobs: list[Callable[[], None]] = [
        partial(search, range(first, hubs.size, shares)) for first in range(shares)
    ]
    each = costs.WEIGHTED_STEP * costs.search_steps(graph.n, graph.arcs)
    workers.run(jobs, each * hubs.size / shares)
    return table


def _without_longer(graph: Adjacency, to_hubs: Floats, from_hubs: Floats) -> Adjacency:
    assert graph.weights is not None
    kept = Adjacency(*map(np.empty_like, (graph.offsets, graph.neighbors, graph.weights)))
    assert kept.weights is not None
    old = WeightedGraph(*graph.unsigned(), graph.weights, window=0.0)
    new = WeightedGraph(*kept.unsigned(), kept.weights, window=0.0)
    arcs = _copy_needed(old, to_hubs, from_hubs, new)
    return Adjacency(kept.offsets, kept.neighbors[:arcs].copy(), kept.weights[:arcs].copy())


@compiled
def _copy_needed(old: WeightedGraph, to_hubs: Floats, from_hubs: Floats, new: WeightedGraph) -> int:
    """Copy the arcs that no detour beats by more than rounding could explain. Return how many."""
    end = new.offsets[0] = 0
    for tail in range(old.offsets.size - 1):
        for arc in range(old.offsets[tail], old.offsets[tail + 1]):
            head, weight = old.neighbors[at(arc)], old.weights[at(arc)]
            limit, is_beaten = weight * (1 - TIE), False
            for column in range(0, to_hubs.shape[1], line_cells(to_hubs)):
                is_beaten |= any_sum_within(to_hubs, tail, from_hubs, head, column, limit)
            new.neighbors[at(end)], new.weights[at(end)] = head, weight
            # The margin is lost on a weight of zero, and on one that is next to it.
            end += 0 if is_beaten & (limit < weight) else 1
        new.offsets[tail + 1] = end
    return end
