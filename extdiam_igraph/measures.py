"""igraph's distance functions, with the same arguments, defaults and values.

Each takes any graph that `prepare` does, and `method`, `engine` and `threads` as `analyze` does.
"""

import math
from typing import Any

import numpy as np

from extdiam_igraph.graph.arrays import Floats
from extdiam_igraph.graph.foreign import GraphLike
from extdiam_igraph.graph.inputs import as_prepared
from extdiam_igraph.graph.weights import tied_with
from extdiam_igraph.methods.run import Goal
from extdiam_igraph.request import Request
from extdiam_igraph.selection import select_vertices
from extdiam_igraph.shortcut import as_reported, ask_igraph, igraph_will_do
from extdiam_igraph.solver import solving


def diameter(
    g: GraphLike,
    directed: bool = True,
    unconn: bool = True,
    weights: Any = None,
    *,
    method: str = "auto",
    engine: str = "auto",
    threads: int | None = None,
) -> float:
    """The greatest distance between two vertices; NaN if there are no vertices.

    Parameters
    ----------
    directed : bool
        Whether paths follow the direction of edges.
    unconn : bool
        Skip pairs that no path joins. If false, such a pair makes the diameter infinite.
    weights : sequence of numbers, or the name of an edge attribute, optional

    Examples
    --------
    >>> import igraph, extdiam_igraph as xd
    >>> xd.diameter(igraph.Graph.Lattice([30, 20], circular=False))
    48
    """
    request = _path_request(g, directed, weights, method, engine, threads)
    return _plain(_farthest(request, unconn, with_ends=False)[2])


def farthest_points(
    g: GraphLike,
    directed: bool = True,
    unconn: bool = True,
    weights: Any = None,
    *,
    method: str = "auto",
    engine: str = "auto",
    threads: int | None = None,
) -> tuple[int | None, int | None, float]:
    """Two vertices as far apart as any, and their distance. Arguments are as for `diameter`.

    Examples
    --------
    >>> import igraph, extdiam_igraph as xd
    >>> xd.farthest_points(igraph.Graph([(0, 1), (1, 2)], directed=True))
    (0, 2, 2.0)
    """
    request = _path_request(g, directed, weights, method, engine, threads)
    return _farthest(request, unconn, with_ends=True)


def get_diameter(
    g: GraphLike,
    directed: bool = True,
    unconn: bool = True,
    weights: Any = None,
    *,
    method: str = "auto",
    engine: str = "auto",
    threads: int | None = None,
) -> list[int]:
    """The vertices of a longest shortest path, in order. Arguments are as for `diameter`.

    Examples
    --------
    >>> import igraph, extdiam_igraph as xd
    >>> xd.get_diameter(igraph.Graph([(0, 1), (1, 2)], directed=True))
    [0, 1, 2]
    """
    request = _path_request(g, directed, weights, method, engine, threads)
    source, target, length = _farthest(request, unconn, with_ends=True)
    if source is None or target is None or length == math.inf:
        return []
    from extdiam_igraph.engines.native import IgraphEngine

    return IgraphEngine.for_graph(request.graph, request.mode, request.weights).path(source, target)


def radius(
    g: GraphLike,
    mode: Any = "out",
    weights: Any = None,
    *,
    method: str = "auto",
    engine: str = "auto",
    threads: int | None = None,
) -> float:
    """The least eccentricity; NaN if there are no vertices. Arguments are as for `eccentricity`.

    Examples
    --------
    >>> import igraph, extdiam_igraph as xd
    >>> xd.radius(igraph.Graph.Lattice([30, 20], circular=False))
    25
    """
    request = Request.check(as_prepared(g), mode, weights, method, engine, threads)
    if igraph_will_do(request):
        return _plain(as_reported(request, ask_igraph(request, "radius", mode=request.mode))[0])
    with solving(request, Goal.RADIUS) as solver:
        if solver.whole.upper.all():  # Else a vertex is isolated, and the radius is 0.
            solver.solve()
        return _plain(solver.whole.upper.min()) if solver.whole.n else math.nan


def eccentricity(
    g: GraphLike,
    vertices: Any = None,
    mode: Any = "out",
    weights: Any = None,
    *,
    method: str = "auto",
    engine: str = "auto",
    threads: int | None = None,
) -> Any:
    """The distance from each vertex to the farthest one that it reaches.

    Parameters
    ----------
    vertices : index, name, list of those, or VertexSeq, optional
        The default is every vertex.
    mode : {"out", "in", "all"}
        Follow edges, follow them backward, or ignore direction.
    weights : sequence of numbers, or the name of an edge attribute, optional

    Returns
    -------
    list of float, or one float for a single index or name

    Examples
    --------
    >>> import igraph, extdiam_igraph as xd
    >>> xd.eccentricity(igraph.Graph([(0, 1), (1, 2)]), weights=[1.5, 2])
    [3.5, 2.0, 3.5]
    """
    request = Request.check(as_prepared(g), mode, weights, method, engine, threads)
    chosen, single = (None, False) if vertices is None else select_vertices(request.graph, vertices)
    values = _lower_bounds(request, Goal.ECCENTRICITY, chosen).tolist()
    return values[0] if single else values


def center(
    g: GraphLike,
    mode: Any = "out",
    weights: Any = None,
    *,
    method: str = "auto",
    engine: str = "auto",
    threads: int | None = None,
) -> list[int]:
    """The vertices of least eccentricity. Floats within one part in 10**9 tie.

    Examples
    --------
    >>> import igraph, extdiam_igraph as xd
    >>> xd.center(igraph.Graph([(0, 1), (1, 2), (2, 3)]))
    [1, 2]
    """
    request = Request.check(as_prepared(g), mode, weights, method, engine, threads)
    values = _lower_bounds(request, Goal.CENTER)
    return _tied(request, values, values.min(initial=math.inf))


def periphery(
    g: GraphLike,
    mode: Any = "out",
    weights: Any = None,
    *,
    method: str = "auto",
    engine: str = "auto",
    threads: int | None = None,
) -> list[int]:
    """The vertices of greatest eccentricity. Floats within one part in 10**9 tie.

    Examples
    --------
    >>> import igraph, extdiam_igraph as xd
    >>> xd.periphery(igraph.Graph([(0, 1), (1, 2), (2, 3)]), weights=[0.1, 0.2, 0.3])
    [0, 3]
    """
    request = Request.check(as_prepared(g), mode, weights, method, engine, threads)
    values = _lower_bounds(request, Goal.PERIPHERY)
    return _tied(request, values, values.max(initial=0))


def _path_request(g: GraphLike, directed: bool, *arguments: Any) -> Request:
    return Request.check(as_prepared(g), "out" if directed else "all", *arguments)


def _farthest(request: Request, unconn: bool, with_ends: bool) -> tuple[Any, Any, float]:
    if not request.graph.vcount():
        return None, None, math.nan
    if igraph_will_do(request):
        directed = request.mode == "out"
        *ends, length = ask_igraph(request, "farthest_points", directed=directed, unconn=unconn)
        return ends[0], ends[1], float(as_reported(request, length)[0])
    with solving(request, Goal.DIAMETER) as solver:
        # igraph's diameter, unlike its eccentricities, follows an infinite edge if it must.
        if (pair := solver.pair_only_infinite_edges_join()) is not None:
            return *pair, math.inf
        if not unconn and not solver.is_connected():
            return None, None, math.inf
        solver.solve()
        pair = solver.diametral_pair() if with_ends else (0, 0)
        return *pair, float(solver.whole.lower.max())


def _lower_bounds(request: Request, goal: Goal, chosen: list[int] | None = None) -> Floats:
    """Lower bounds for the `chosen` vertices, or all; exact wherever `goal` depends on them."""
    if igraph_will_do(request, chosen):
        values = ask_igraph(request, "eccentricity", vertices=chosen, mode=request.mode)
        return as_reported(request, values)
    wanted = None if chosen is None else np.array(chosen, np.intp)
    with solving(request, goal, wanted) as solver:
        solver.solve()
        lower = solver.by_vertex(solver.whole.lower).astype(np.float64)
    return lower if wanted is None else lower[wanted]


def _tied(request: Request, values: Floats, extreme: float) -> list[int]:
    inexact = request.weights is not None and request.weights.inexact
    return list(np.flatnonzero(tied_with(values, extreme, inexact)).tolist())


def _plain(length: Any) -> float:
    """A whole number as an `int`, as igraph returns it."""
    return int(length) if float(length).is_integer() else float(length)
