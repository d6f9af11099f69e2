"""NetworkX's distance functions, with its conventions, return types and exceptions.

Raising NotImplementedError declines a call, and NetworkX then tries its next backend.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import networkx as nx

import extdiam_igraph as xd
from extdiam_igraph.networkx_backend.conversion import Converted
from extdiam_igraph.networkx_backend.sums import barycenter as barycenter
from extdiam_igraph.networkx_backend.sums import closeness_centrality as closeness_centrality
from extdiam_igraph.networkx_backend.sums import global_efficiency as global_efficiency
from extdiam_igraph.networkx_backend.sums import harmonic_centrality as harmonic_centrality
from extdiam_igraph.networkx_backend.sums import wiener_index as wiener_index

#: NetworkX searches a smaller graph from every node before this library has been imported.
_FEW_NODES = 200
#: The position of the argument that gives distances which the caller has already computed.
_GIVEN_DISTANCES = {
    "eccentricity": (2, "sp"),
    "barycenter": (3, "sp"),
    **dict.fromkeys(("diameter", "radius", "center", "periphery"), (1, "e")),
}
#: The argument, second in place, that can ask for a single node.
_ONE_NODE = {"eccentricity": "v", "closeness_centrality": "u"}
_SEARCHES = (None, "unweighted", "dijkstra", "bellman-ford")
_ALL_PAIRS = ("floyd-warshall", "floyd-warshall-numpy")


def convert_from_nx(graph: Any, *_: Any, **__: Any) -> Any:
    """Each call converts for itself, so there is nothing for NetworkX to keep.

    A kept graph would miss such changes as `G[u][v]["weight"] = 2`. NetworkX is about to store the
    result under this backend's name; taking the entry away spares the user its warning of that.
    """
    (getattr(graph, "__networkx_cache__", None) or {}).get("backends", {}).pop("extdiam", None)
    return graph


def convert_to_nx(result: Any, **_: Any) -> Any:
    return result


def can_run(name: str, args: Sequence[Any], kwargs: Mapping[str, Any]) -> bool | str:
    given = _GIVEN_DISTANCES.get(name)
    if given is not None and _argument(args, kwargs, *given) is not None:
        return f"{given[1]} is given, so there is nothing to search"
    return True


def should_run(name: str, args: Sequence[Any], kwargs: Mapping[str, Any]) -> bool | str:
    """Asked only where the backend is chosen by `nx.config.backend_priority`."""
    graph = _argument(args, kwargs, 0, "G")
    if len(graph) < _FEW_NODES:
        return "the graph is small"
    if name in _ONE_NODE and _argument(args, kwargs, 1, _ONE_NODE[name]) in graph:
        return "one search costs less than the conversion"
    return True


def eccentricity(G: Any, v: Any = None, sp: None = None, weight: Any = None) -> Any:
    nodes = list(G.nbunch_iter(v))
    if not nodes:
        return {}
    converted = Converted.of(G, weight)
    chosen = None if v is None else converted.positions(nodes).tolist()
    _require_paths(G, converted, chosen)
    values = xd.eccentricity(converted.graph, chosen, weights=converted.weights)
    by_node = dict(zip(nodes, map(converted.plain, values), strict=True))
    return by_node[v] if v in G else by_node


def diameter(G: Any, e: None = None, usebounds: bool = False, weight: Any = None) -> Any:
    return _extreme(xd.diameter, G, usebounds, weight)


def radius(G: Any, e: None = None, usebounds: bool = False, weight: Any = None) -> Any:
    return _extreme(xd.radius, G, usebounds, weight)


def center(G: Any, e: None = None, usebounds: bool = False, weight: Any = None) -> Any:
    return _extreme(xd.center, G, usebounds, weight)


def periphery(G: Any, e: None = None, usebounds: bool = False, weight: Any = None) -> Any:
    return _extreme(xd.periphery, G, usebounds, weight)


def average_shortest_path_length(G: Any, weight: Any = None, method: str | None = None) -> Any:
    if len(G) < 2 or method not in _SEARCHES + _ALL_PAIRS:
        return nx.average_shortest_path_length.orig_func(G, weight, method)
    if method in _ALL_PAIRS and callable(weight):
        raise NotImplementedError("NetworkX's Floyd-Warshall methods take no weight function.")
    converted = Converted.of(G, None if method == "unweighted" else weight)
    is_connected = converted.all_reached_from()
    if converted.hides_edges and (method in _ALL_PAIRS or not is_connected):
        raise NotImplementedError("NetworkX has its own count for pairs that hidden edges part.")
    if not is_connected:
        raise nx.NetworkXError(f"Graph is not {'strongly ' if G.is_directed() else ''}connected.")
    return float(xd.average_path_length(converted.graph, weights=converted.weights))


def _extreme(function: Callable[..., Any], g: Any, usebounds: bool, weight: Any) -> Any:
    if not len(g):  # What this raises depends on the function and on NetworkX's version.
        return getattr(nx, function.__name__).orig_func(g, None, usebounds, weight)
    converted = Converted.of(g, weight)
    _require_paths(g, converted, None)
    found = function(converted.graph, weights=converted.weights)
    if not isinstance(found, list):
        return converted.plain(found)
    if len(found) > 1 and converted.sums_may_round:
        # This library lets floats tie that differ by rounding, and NetworkX does not.
        values = converted.unrounded(found)
        extreme = min(values) if function is xd.center else max(values)
        found = [vertex for vertex, value in zip(found, values, strict=True) if value == extreme]
    return [converted.nodes[vertex] for vertex in found]


def _require_paths(g: Any, converted: Converted, sources: list[int] | None) -> None:
    if not converted.all_reached_from(sources):
        fault = "digraph is not strongly" if g.is_directed() else "graph is not"
        raise nx.NetworkXError(f"Found infinite path length because the {fault} connected")


def _argument(args: Sequence[Any], kwargs: Mapping[str, Any], position: int, name: str) -> Any:
    return args[position] if position < len(args) else kwargs.get(name)
