"""NetworkX's functions of sums of distances. `orig_func` answers what needs no search."""

import math
from collections.abc import Iterator
from typing import Any

import networkx as nx
import numpy as np

from extdiam_igraph.graph.arrays import Floats, Indices, inverse_permutation
from extdiam_igraph.graph.weights import EXACT_BELOW, tied_with
from extdiam_igraph.networkx_backend.conversion import Converted
from extdiam_igraph.run.all_sources import check_scale, counting_distances, scale_for
from extdiam_igraph.run.distance_sums import distance_sums
from extdiam_igraph.run.request import Request


def closeness_centrality(
    G: Any, u: Any = None, distance: Any = None, wf_improved: bool = True
) -> Any:
    if len(G) < 2 or (u is not None and u not in G):
        return nx.closeness_centrality.orig_func(G, u, distance, wf_improved)
    converted, request = _reversed(G, distance)
    wanted = None if u is None else converted.positions([u])
    reached, sums = _sums(request, wanted)
    values = reached / np.where(sums > 0, sums, np.inf)
    if wf_improved:
        values *= reached / (len(G) - 1)
    if wanted is not None:
        return values[wanted].item()
    return dict(zip(converted.nodes, values.tolist(), strict=True))


def harmonic_centrality(
    G: Any, nbunch: Any = None, distance: Any = None, sources: Any = None
) -> dict[Any, float]:
    """Like NetworkX, this searches from whichever of the two sets of nodes is smaller."""
    targets, sources = set(G.nbunch_iter(nbunch)), set(G.nbunch_iter(sources))
    if not (targets and sources):
        return dict.fromkeys(targets, 0)
    from_targets = len(targets) < len(sources)
    if from_targets:
        converted, request = _reversed(G, distance)
    else:
        converted = Converted.of(G, distance)
        request = converted.request("in" if len(sources) == len(G) else "out")
    ends = converted.positions(targets)
    if len(sources) == len(G):
        values = distance_sums(request, ends if from_targets else None, inverse=True).sums[ends]
    elif from_targets:
        starts = converted.positions(sources)
        values = np.array([row[starts].sum() for row in _inverse_rows(request, ends)])
    else:
        values = np.zeros(ends.size)
        for row in _inverse_rows(request, converted.positions(sources)):
            values += row[ends]
    return dict(zip(targets, values.tolist(), strict=True))


def global_efficiency(G: Any) -> float:
    n = len(G)
    if n < 2:
        return 0
    found = distance_sums(Converted.of(G, None).request("all"), inverse=True)
    return math.fsum(found.sums) / (n * (n - 1))


def wiener_index(G: Any, weight: Any = None) -> Any:
    if len(G) < 2:
        return nx.wiener_index.orig_func(G, weight)
    converted = Converted.of(G, weight)
    # Edges that a weight of None hides still count for whether the graph is connected.
    if not (Converted.of(G, None) if converted.hides_edges else converted).all_reached_from():
        return math.inf
    sums = _plain_sums(converted)
    total = math.fsum(sums) if converted.has_floats else sum(sums)
    return total if G.is_directed() else total / 2


def barycenter(G: Any, weight: Any = None, attr: Any = None, sp: None = None) -> Any:
    is_plain = weight is None and attr is None and not G.is_directed()
    if not len(G) or (is_plain and hasattr(nx.tree, "centroid") and nx.is_tree(G)):
        return nx.barycenter.orig_func(G, weight, attr)
    converted = Converted.of(G, weight)
    if not converted.all_reached_from():
        raise nx.NetworkXNoPath(
            f"Input graph {G} is disconnected, so every induced subgraph has infinite "
            "barycentricity."
        )
    by_node = dict(zip(converted.nodes, _plain_sums(converted), strict=True))
    if attr is not None:
        nx.set_node_attributes(G, by_node, attr)
    sums, may_round = np.array(list(by_node.values())), converted.sums_may_round
    least = [converted.nodes[v] for v in np.flatnonzero(tied_with(sums, sums.min(), may_round))]
    if len(least) == 1 or not may_round:
        return least
    # This library lets floats tie that differ by rounding, and NetworkX does not.
    own = [sum(nx.shortest_path_length(G, node, weight=weight).values()) for node in least]
    smallest = min(own)
    return [node for node, total in zip(least, own, strict=True) if total == smallest]


def _reversed(g: Any, weight: Any) -> tuple[Converted, Request]:
    """For NetworkX's searches in `g.reverse()`, where a weight function sees the ends swapped."""
    is_swapped = g.is_directed() and callable(weight)
    converted = Converted.of(g.reverse(copy=False) if is_swapped else g, weight)
    return converted, converted.request("in" if g.is_directed() and not is_swapped else "out")


def _sums(request: Request, wanted: Indices | None = None) -> tuple[Indices, Floats]:
    """For each vertex, how many others it reaches, and the sum of their distances."""
    check_scale(request.weights)
    found = distance_sums(request, wanted)
    with np.errstate(over="ignore"):
        return found.reached, found.sums / scale_for(request.weights)


def _plain_sums(converted: Converted) -> list[float]:
    """The sum of the distances from each node, in the type of the weights."""
    _, sums = _sums(converted.request("out"))
    if not converted.has_floats and sums.max() >= EXACT_BELOW:
        raise NotImplementedError("The distances are too large to add up exactly.")
    return list(map(converted.plain, sums.tolist()))


def _inverse_rows(request: Request, sources: Indices) -> Iterator[Floats]:
    """From each of the `sources`, 1/d for every vertex; 0 where d is 0 or there is no path."""
    with counting_distances(request, sources.size) as counter:
        for source in inverse_permutation(counter.engine.origin)[sources].tolist():
            row = counter.solver.by_vertex(counter.engine.distances([source])[0])
            yield 1 / np.where(row > 0, row, np.inf)
