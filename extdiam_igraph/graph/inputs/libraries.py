"""The graphs of igraph, NetworkX, NetworKit and rustworkx."""

from collections.abc import Iterable, Iterator
from functools import partial
from itertools import chain
from typing import Any, cast

import numpy as np

from extdiam_igraph.arguments import ASSUMED
from extdiam_igraph.graph.arrays import Indices, Ints
from extdiam_igraph.graph.inputs.attributes import Columns, Payloads
from extdiam_igraph.graph.inputs.foreign import is_igraph, is_instance, is_networkx, split_pairs
from extdiam_igraph.graph.prepared import ASSUMED_ATTRIBUTE, PreparedGraph
from extdiam_igraph.runtime.memory import check_counts


def from_library(g: Any, lasting: bool) -> PreparedGraph | None:
    """None if `g` is none of these."""
    if isinstance(g, PreparedGraph):
        return g
    if is_igraph(g):
        return _from_igraph(g).detached() if lasting else _from_igraph(g)
    if is_networkx(g):
        return _from_networkx(g, lasting)
    if is_instance(g, "networkit", "Graph"):
        return _from_networkit(g)
    if is_instance(g, "rustworkx", "PyGraph") or is_instance(g, "rustworkx", "PyDiGraph"):
        return _from_rustworkx(g, lasting)
    return None


def networkx_arcs(g: Any) -> tuple[list[Any], Ints, Ints]:
    """The nodes, and an arc for each entry of `g.adjacency()`: both ways round if undirected."""
    nodes = list(g)
    number = dict(zip(nodes, range(len(nodes)), strict=True)).__getitem__
    adjacency = dict(g.adjacency())
    degrees = _sizes(list(adjacency.values()))
    check_counts(len(nodes), int(degrees.sum()) // (1 if g.is_directed() else 2))
    tails = np.repeat(np.fromiter(map(number, adjacency), np.int32, len(nodes)), degrees)
    heads = np.fromiter(map(number, chain.from_iterable(adjacency.values())), np.int32, tails.size)
    return nodes, tails, heads


def networkx_entries(g: Any) -> Iterator[Any]:
    """For each of `networkx_arcs`, its attributes; in a multigraph, those of each key."""
    return chain.from_iterable(neighbors.values() for _, neighbors in g.adjacency())


def _sizes(mappings: list[Any]) -> Indices:
    """The `len` of a filtered view can count entries that it does not yield."""
    are_dicts = set(map(type, mappings)) <= {dict}
    return np.fromiter(map(len, mappings if are_dicts else map(list, mappings)), np.int64)


def igraph_direction(g: Any) -> bool:
    """Whether `g` is directed, or `ASSUMED` if it was made from an input that did not say."""
    if g.is_directed() and ASSUMED_ATTRIBUTE in g.attributes() and g[ASSUMED_ATTRIBUTE]:
        return cast(bool, ASSUMED)
    return bool(g.is_directed())


def _from_igraph(g: Any) -> PreparedGraph:
    check_counts(g.vcount(), g.ecount())
    names = g.vs["name"] if "name" in g.vertex_attributes() else None
    id_type = g["id_type"] if "id_type" in g.attributes() else None
    attributes = Columns(g.edge_attributes(), g.es.get_attribute_values)
    return PreparedGraph.unchecked(g.vcount(), g, igraph_direction(g), names, attributes, id_type)


def _from_networkx(g: Any, lasting: bool) -> PreparedGraph:
    """The edges come in the order of `g.edges`, which a list of weights follows."""
    nodes, tails, heads = networkx_arcs(g)
    repeats = np.ones(tails.size, np.int64)
    if g.is_multigraph():
        repeats = _sizes(list(networkx_entries(g)))
    if not g.is_directed():  # An edge is listed at the end whose neighbours come first.
        rank = np.empty(len(nodes), np.int64)
        rank[tails] = np.cumsum(np.diff(tails, prepend=-1) != 0)
        repeats *= rank[tails] <= rank[heads]
    ends = np.repeat(tails, repeats), np.repeat(heads, repeats)
    data = Payloads(lambda: (data for _, _, data in g.edges(data=True)))
    attributes = data.copied() if lasting else data
    return PreparedGraph.unchecked(len(nodes), ends, g.is_directed(), nodes, attributes)


def _from_networkit(g: Any) -> PreparedGraph:
    check_counts(g.upperNodeIdBound(), g.numberOfEdges())
    pairs, attributes = g.iterEdges(), {}
    if g.isWeighted():
        edges = list(g.iterEdgesWeights())
        pairs = [edge[:2] for edge in edges]
        attributes["weight"] = np.array([edge[2] for edge in edges], np.float64)
    return _from_indices(g.iterNodes(), list(pairs), g.isDirected(), attributes)


def _from_rustworkx(g: Any, lasting: bool) -> PreparedGraph:
    check_counts(g.num_nodes(), g.num_edges())
    data = Payloads(partial(iter, g.edges()))
    directed = is_instance(g, "rustworkx", "PyDiGraph")
    attributes = data.copied() if lasting else data
    return _from_indices(g.node_indices(), g.edge_list(), directed, attributes)


def _from_indices(nodes: Iterable[int], pairs: Any, directed: bool, data: Any) -> PreparedGraph:
    """A graph whose nodes are rising integers, with gaps where some were removed."""
    nodes = list(nodes)
    tails, heads = split_pairs(chain.from_iterable(pairs), len(pairs))
    if not nodes or nodes[-1] == len(nodes) - 1:
        return PreparedGraph.unchecked(len(nodes), (tails, heads), directed, None, data)
    number = np.empty(nodes[-1] + 1, np.int32)
    number[nodes] = np.arange(len(nodes))
    ends = number[tails], number[heads]
    return PreparedGraph.unchecked(len(nodes), ends, directed, nodes, data)
