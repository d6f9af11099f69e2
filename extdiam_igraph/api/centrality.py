"""Closeness, harmonic centrality and global efficiency, with igraph's arguments and values.

Each takes any graph that `prepare` does, and the keywords that `eccentricity` has.
"""

import math
import numbers
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from extdiam_igraph.arguments import checked_call, path_mode
from extdiam_igraph.errors import InputError
from extdiam_igraph.graph.arrays import Floats, Indices
from extdiam_igraph.graph.inputs.foreign import GraphLike, build_igraph
from extdiam_igraph.graph.weights import Weights
from extdiam_igraph.measures.closeness import closeness_of
from extdiam_igraph.measures.harmonic import efficiency_of, harmonic_of
from extdiam_igraph.run.component import for_vertices, request_for
from extdiam_igraph.run.distance_sums import distance_sums
from extdiam_igraph.run.request import Request
from extdiam_igraph.run.settings import Settings
from extdiam_igraph.run.tiny_graphs import igraph_will_do

#: igraph adds 1 to each distance. Below this weight, that shows in a result's tenth digit.
_TOO_LIGHT = 2.0**-20
#: Weights are doubled only until their total has this many bits, which leaves room for the sums.
_MOST_TOTAL_BITS = 900


@checked_call
def closeness(
    g: GraphLike,
    vertices: Any = None,
    mode: Any = "all",
    cutoff: float | None = None,
    weights: Any = None,
    normalized: bool = True,
    *,
    ids: bool | None = None,
    component: str = "all",
    default_weight: float | None = None,
    method: str = "auto",
    engine: str = "auto",
    threads: int | None = None,
) -> Any:
    """The inverse of each vertex's mean distance to those that it reaches; NaN if there are none.

    Parameters
    ----------
    vertices : index, name, list of those, or VertexSeq, optional
        With `ids=True`, an id or a list of ids. The default is every vertex.
    mode : {"all", "out", "in"}
        Ignore direction, follow edges, or follow them backward.
    cutoff : float, optional
        Leave out longer paths. igraph computes this, at its own speed.
    weights : sequence of numbers, name of an edge attribute, or function, optional
    normalized : bool
        If false, the inverse of the sum of the distances.
    method : {"auto", "exhaustive"}
        "exhaustive" searches from every vertex.

    Returns
    -------
    list of float, or one float for a single index or name
        For every vertex with `ids=True`, a dict by id. NaN outside the `component` asked for.

    Examples
    --------
    >>> import igraph, extdiam_igraph as xd
    >>> xd.closeness(igraph.Graph(5, [(0, 1), (1, 2), (2, 3)]))
    [0.5, 0.75, 0.75, 0.5, nan]
    """
    settings = Settings(
        goal="closeness",
        mode="all" if mode is None else mode,
        weights=weights,
        default_weight=default_weight,
        component=component,
        method=method,
        engine=engine,
        threads=threads,
        ids=ids,
    )
    request = _request(g, settings)
    return for_vertices(
        request, vertices, partial(_closeness, request, _checked(cutoff), normalized)
    )


@checked_call
def harmonic_centrality(
    g: GraphLike,
    vertices: Any = None,
    mode: Any = "all",
    cutoff: float | None = None,
    weights: Any = None,
    normalized: bool = True,
    *,
    ids: bool | None = None,
    component: str = "all",
    default_weight: float | None = None,
    method: str = "auto",
    engine: str = "auto",
    threads: int | None = None,
) -> Any:
    """Each vertex's mean of 1/d over all the others, in which no path counts 0.

    Arguments and the result are as for `closeness`. If not `normalized`, it is the sum.

    Examples
    --------
    >>> import igraph, extdiam_igraph as xd
    >>> xd.harmonic_centrality(igraph.Graph(5, [(0, 1), (1, 2)]))
    [0.375, 0.5, 0.375, 0.0, 0.0]
    """
    settings = Settings(
        goal="harmonic",
        mode="all" if mode is None else mode,
        weights=weights,
        default_weight=default_weight,
        component=component,
        method=method,
        engine=engine,
        threads=threads,
        ids=ids,
    )
    request = _request(g, settings)
    return for_vertices(
        request, vertices, partial(_harmonic, request, _checked(cutoff), normalized)
    )


@checked_call
def global_efficiency(
    g: GraphLike,
    directed: bool = True,
    weights: Any = None,
    *,
    component: str = "all",
    default_weight: float | None = None,
    method: str = "auto",
    engine: str = "auto",
    threads: int | None = None,
) -> float:
    """The mean of 1/d over all ordered pairs, in which no path counts 0; NaN without a pair.

    Arguments are as for `diameter`.

    Examples
    --------
    >>> import igraph, extdiam_igraph as xd
    >>> xd.global_efficiency(igraph.Graph([(0, 1)]), weights=[4])
    0.25
    """
    settings = Settings(
        goal="harmonic",
        mode=path_mode(directed),
        weights=weights,
        default_weight=default_weight,
        component=component,
        method=method,
        engine=engine,
        threads=threads,
    )
    request = _request(g, settings)
    return efficiency_of(distance_sums(request, inverse=True), request.weights)


def _request(g: GraphLike, settings: Settings) -> Request:
    if settings.method not in ("auto", "exhaustive"):
        raise InputError(
            f"The method {settings.method!r} bounds eccentricities, and does not add up distances. "
            "Use the method 'auto' or 'exhaustive'."
        )
    return request_for(g, settings)


def _checked(cutoff: Any) -> float | None:
    """None if it leaves out nothing. As in igraph, a negative one does not."""
    if cutoff is None:
        return None
    if not isinstance(cutoff, numbers.Real) or cutoff != cutoff:
        raise InputError(f"cutoff must be a number or None, not {cutoff!r}.")
    return None if cutoff < 0 or cutoff == math.inf else float(cutoff)


def _closeness(
    request: Request, cutoff: float | None, normalized: bool, wanted: Indices | None
) -> Floats:
    if cutoff is not None or _igraph_will_do(request, wanted):
        return _by_igraph("closeness", request, cutoff, normalized, wanted)
    found, weights = distance_sums(request, wanted), request.weights
    values = closeness_of(found, weights, normalized=normalized)
    if weights is not None and weights.has_infinite:
        # igraph follows an edge of infinite weight where no other path leads, and the sum is lost.
        values[distance_sums(replace(request, weights=None), wanted).reached > found.reached] = 0
    return values if wanted is None else values[wanted]


def _harmonic(
    request: Request, cutoff: float | None, normalized: bool, wanted: Indices | None
) -> Floats:
    if cutoff is not None or _igraph_will_do(request, wanted):
        return _by_igraph("harmonic_centrality", request, cutoff, normalized, wanted)
    others = request.graph.vcount() - 1 if normalized else 1
    values = harmonic_of(distance_sums(request, wanted, inverse=True), request.weights, others)
    return values if wanted is None else values[wanted]


def _igraph_will_do(request: Request, wanted: Indices | None) -> bool:
    """igraph refuses a weight of 0, and adds 1 to each distance, which costs short ones digits."""
    weights = request.weights
    if weights is not None and (weights.inexact or not weights.values.all()):
        return False
    return igraph_will_do(request, wanted)


def _by_igraph(
    function: str, request: Request, cutoff: float | None, normalized: bool, wanted: Indices | None
) -> Floats:
    graph, weights = request.graph, request.weights
    if weights is not None and not weights.values.all():
        raise InputError(
            "A cutoff is left to igraph, which takes no weight of 0. Leave out the cutoff, or give "
            "those edges a small weight."
        )
    native = graph.native
    if native is None:
        native = build_igraph(graph.vcount(), graph.sources, graph.targets, graph.is_directed())
    listed, doublings = None, 0
    if weights is not None and weights.values.size:
        doublings = _doublings(weights)
        listed = np.ldexp(weights.values, doublings).tolist()
        if cutoff is not None and doublings:
            cutoff = math.ldexp(min(cutoff, 2 * weights.total), doublings)
    values = getattr(native, function)(
        None if wanted is None else wanted.tolist(),
        mode=request.mode,
        cutoff=cutoff,
        weights=listed,
        normalized=bool(normalized),
    )
    with np.errstate(over="ignore"):
        return np.ldexp(np.array(values, np.float64), doublings)


def _doublings(weights: Weights) -> int:
    """How often to double the weights for igraph, so that the lightest is about 1.

    Ordinary weights stay as they are, so that a path as long as the cutoff fares as in igraph.
    """
    lightest = weights.values.min()
    if lightest >= _TOO_LIGHT:
        return 0
    room = _MOST_TOTAL_BITS - math.frexp(weights.total)[1]
    return max(0, min(-math.frexp(lightest)[1], room))
