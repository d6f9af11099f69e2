"""Jobs so small that igraph's own function finishes them before any method could start."""

from typing import Any

import numpy as np

from extdiam_igraph.engines import costs
from extdiam_igraph.engines.choice import is_small
from extdiam_igraph.graph.arrays import Floats, Indices
from extdiam_igraph.graph.weights import SIGNIFICANT_DIGITS, doublings_for_igraph, rounded
from extdiam_igraph.run.request import Request


def igraph_will_do(request: Request, vertices: Indices | None = None) -> bool:
    graph, weights = request.graph, request.weights
    if (
        graph.native is None
        or request.settings.method != "auto"
        or request.settings.engine == "compiled"
    ):
        return False
    if weights is not None and weights.total >= 10**SIGNIFICANT_DIGITS:
        return False  # Such sums need the checks of the full path.
    few = vertices is not None and len(vertices) <= _searches_per_hand_over(request)
    return (few or is_small(graph.vcount(), graph.ecount())) and _doublings(request) is not None


def _searches_per_hand_over(request: Request) -> float:
    """The searches that igraph finishes in the time that taking its graph over would cost."""
    n, edges = request.graph.vcount(), request.graph.ecount()
    arcs = edges * (2 if request.mode == "all" else 1)
    search = costs.igraph_search(n, arcs, request.weights is not None) / costs.IGRAPH_ROW_PREMIUM
    return (costs.IGRAPH_RUN + (n + edges) * costs.IGRAPH_EDGE) / search


def igraph_sees_a_gap(request: Request) -> bool:
    """Whether igraph holds the graph, and finds that some vertex does not reach another."""
    native, weights = request.graph.native, request.weights
    if native is None or (weights is not None and weights.has_infinite):
        return False
    return not native.is_connected("weak" if request.mode == "all" else "strong")


def ask_igraph(request: Request, function: str, **arguments: Any) -> Any:
    """Call the `igraph.Graph` method of that name. Its distances go through `as_reported`."""
    weights, listed = request.weights, None
    if weights is not None and weights.values.size:
        listed = np.ldexp(weights.values, _doublings(request) or 0).tolist()
    return getattr(request.graph.native, function)(weights=listed, **arguments)


def as_reported(request: Request, lengths: Any) -> Floats:
    """igraph's distances, rounded as the full path rounds them."""
    values = np.ldexp(np.array(lengths, np.float64, ndmin=1), -(_doublings(request) or 0))
    if request.weights is not None and request.weights.inexact and np.isfinite(values).all():
        return rounded(values)
    return values


def _doublings(request: Request) -> int | None:
    weights = request.weights
    if weights is None or not weights.inexact:
        return 0
    return doublings_for_igraph(weights.values[weights.finite])
