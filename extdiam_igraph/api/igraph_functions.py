"""igraph's distance functions, with the same arguments, defaults and values.

Each takes any graph that `prepare` does, and its keywords are those of `analyze`. Vertices are
positions in the graph that was given, or with `ids=True` their ids.
"""

import math
from typing import Any, Literal

import numpy as np

from extdiam_igraph.graph.arrays import Floats
from extdiam_igraph.graph.inputs.foreign import GraphLike
from extdiam_igraph.graph.weights import tied_with
from extdiam_igraph.methods.state import Goal
from extdiam_igraph.run.component import request_for
from extdiam_igraph.run.infinite_edges import pair_only_infinite_edges_join
from extdiam_igraph.run.paths import shortest_path
from extdiam_igraph.run.request import Request
from extdiam_igraph.run.settings import Settings
from extdiam_igraph.run.solver import solving
from extdiam_igraph.run.tiny_graphs import (
    as_reported,
    ask_igraph,
    igraph_sees_a_gap,
    igraph_will_do,
)


def diameter(
    g: GraphLike,
    directed: bool = True,
    unconn: bool = True,
    weights: Any = None,
    *,
    component: str = "all",
    default_weight: float | None = None,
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
    weights : sequence of numbers, name of an edge attribute, or function, optional

    Examples
    --------
    >>> import igraph, extdiam_igraph as xd
    >>> xd.diameter(igraph.Graph.Lattice([30, 20], circular=False))
    48
    """
    settings = Settings(
        mode=_path_mode(directed),
        weights=weights,
        default_weight=default_weight,
        component=component,
        method=method,
        engine=engine,
        threads=threads,
    )
    request = request_for(g, settings)
    return _plain(_farthest(request, unconn, "length")[1])


def farthest_points(
    g: GraphLike,
    directed: bool = True,
    unconn: bool = True,
    weights: Any = None,
    *,
    ids: bool | None = None,
    component: str = "all",
    default_weight: float | None = None,
    method: str = "auto",
    engine: str = "auto",
    threads: int | None = None,
) -> tuple[Any, Any, float]:
    """Two vertices as far apart as any, and their distance. Arguments are as for `diameter`.

    Examples
    --------
    >>> import igraph, extdiam_igraph as xd
    >>> xd.farthest_points(igraph.Graph([(0, 1), (1, 2)], directed=True))
    (0, 2, 2.0)
    """
    settings = Settings(
        mode=_path_mode(directed),
        weights=weights,
        default_weight=default_weight,
        component=component,
        method=method,
        engine=engine,
        threads=threads,
        ids=ids,
    )
    request = request_for(g, settings)
    ends, length = _farthest(request, unconn, "ends")
    source, target = request.naming.named(request.scope.positions(ends)) if ends else (None, None)
    return source, target, length


def get_diameter(
    g: GraphLike,
    directed: bool = True,
    unconn: bool = True,
    weights: Any = None,
    *,
    ids: bool | None = None,
    component: str = "all",
    default_weight: float | None = None,
    method: str = "auto",
    engine: str = "auto",
    threads: int | None = None,
) -> list[Any]:
    """The vertices of a longest shortest path, in order. Arguments are as for `diameter`.

    Examples
    --------
    >>> import igraph, extdiam_igraph as xd
    >>> xd.get_diameter(igraph.Graph([(0, 1), (1, 2)], directed=True))
    [0, 1, 2]
    """
    settings = Settings(
        mode=_path_mode(directed),
        weights=weights,
        default_weight=default_weight,
        component=component,
        method=method,
        engine=engine,
        threads=threads,
        ids=ids,
    )
    request = request_for(g, settings)
    path, length = _farthest(request, unconn, "path")
    return (
        list(request.naming.named(request.scope.positions(path))) if math.isfinite(length) else []
    )


def radius(
    g: GraphLike,
    mode: Any = "out",
    weights: Any = None,
    *,
    component: str = "all",
    default_weight: float | None = None,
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
    settings = Settings(
        mode=mode,
        weights=weights,
        default_weight=default_weight,
        component=component,
        method=method,
        engine=engine,
        threads=threads,
    )
    request = request_for(g, settings)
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
    ids: bool | None = None,
    component: str = "all",
    default_weight: float | None = None,
    method: str = "auto",
    engine: str = "auto",
    threads: int | None = None,
) -> Any:
    """The distance from each vertex to the farthest one that it reaches.

    Parameters
    ----------
    vertices : index, name, list of those, or VertexSeq, optional
        With `ids=True`, an id or a list of ids. The default is every vertex.
    mode : {"out", "in", "all"}
        Follow edges, follow them backward, or ignore direction.
    weights : sequence of numbers, name of an edge attribute, or function, optional

    Returns
    -------
    list of float, or one float for a single index or name
        For every vertex with `ids=True`, a dict by id. NaN outside the `component` asked for.

    Examples
    --------
    >>> import igraph, extdiam_igraph as xd
    >>> xd.eccentricity(igraph.Graph([(0, 1), (1, 2)]), weights=[1.5, 2])
    [3.5, 2.0, 3.5]
    >>> xd.eccentricity([("Oslo", "Bergen"), ("Oslo", "Bodø")], mode="all", ids=True)
    {'Oslo': 1.0, 'Bergen': 2.0, 'Bodø': 2.0}
    """
    settings = Settings(
        mode=mode,
        weights=weights,
        default_weight=default_weight,
        component=component,
        method=method,
        engine=engine,
        threads=threads,
        ids=ids,
    )
    request = request_for(g, settings)
    if vertices is None:
        return request.naming.each(_eccentricities(request, None).tolist())
    chosen, single = request.naming.positions(vertices)
    values = _eccentricities(request, chosen).tolist()
    return values[0] if single else values


def center(
    g: GraphLike,
    mode: Any = "out",
    weights: Any = None,
    *,
    ids: bool | None = None,
    component: str = "all",
    default_weight: float | None = None,
    method: str = "auto",
    engine: str = "auto",
    threads: int | None = None,
) -> list[Any]:
    """The vertices of least eccentricity. Floats within one part in 10**9 tie.

    Examples
    --------
    >>> import igraph, extdiam_igraph as xd
    >>> xd.center(igraph.Graph([(0, 1), (1, 2), (2, 3)]))
    [1, 2]
    """
    settings = Settings(
        mode=mode,
        weights=weights,
        default_weight=default_weight,
        component=component,
        method=method,
        engine=engine,
        threads=threads,
        ids=ids,
    )
    request = request_for(g, settings)
    values = _lower_bounds(request, Goal.CENTER)
    return list(request.naming.named(_tied(request, values, values.min(initial=math.inf))))


def periphery(
    g: GraphLike,
    mode: Any = "out",
    weights: Any = None,
    *,
    ids: bool | None = None,
    component: str = "all",
    default_weight: float | None = None,
    method: str = "auto",
    engine: str = "auto",
    threads: int | None = None,
) -> list[Any]:
    """The vertices of greatest eccentricity. Floats within one part in 10**9 tie.

    Examples
    --------
    >>> import igraph, extdiam_igraph as xd
    >>> xd.periphery(igraph.Graph([(0, 1), (1, 2), (2, 3)]), weights=[0.1, 0.2, 0.3])
    [0, 3]
    """
    settings = Settings(
        mode=mode,
        weights=weights,
        default_weight=default_weight,
        component=component,
        method=method,
        engine=engine,
        threads=threads,
        ids=ids,
    )
    request = request_for(g, settings)
    values = _lower_bounds(request, Goal.PERIPHERY)
    return list(request.naming.named(_tied(request, values, values.max(initial=0))))


def _path_mode(directed: bool) -> str:
    return "out" if directed else "all"


def _farthest(
    request: Request, unconn: bool, wanted: Literal["length", "ends", "path"]
) -> tuple[list[int], float]:
    """The `wanted` vertices of a diametral path, if there is one, and its length."""
    if not request.graph.vcount():
        return [], math.nan
    if igraph_will_do(request):
        asked = {"directed": request.mode == "out", "unconn": unconn}
        *ends, length = ask_igraph(request, "farthest_points", **asked)
        if wanted == "path" and math.isfinite(length):
            with solving(request, Goal.DIAMETER) as solver:
                ends = shortest_path(solver, *ends)
        return [] if None in ends else ends, float(as_reported(request, length)[0])
    if not unconn and igraph_sees_a_gap(request):
        return [], math.inf
    with solving(request, Goal.DIAMETER) as solver:
        pair = pair_only_infinite_edges_join(request, solver.whole.engine, solver.components)
        if pair is not None:
            return list(pair), math.inf
        if not unconn and not solver.is_connected():
            return [], math.inf
        solver.solve()
        ends = [] if wanted == "length" else list(solver.diametral_pair())
        vertices = shortest_path(solver, *ends) if wanted == "path" else ends
        return vertices, float(solver.whole.lower.max())


def _eccentricities(request: Request, chosen: list[int] | None) -> Floats:
    """Of the `chosen` vertices of the caller's graph, or all; NaN outside the request's scope."""
    scope = request.scope
    if scope.kept is None:
        return _lower_bounds(request, Goal.ECCENTRICITY, chosen)
    positions = np.arange(scope.whole_count) if chosen is None else np.array(chosen, np.intp)
    numbers = scope.numbers(positions)
    inside, values = numbers >= 0, np.full(numbers.size, math.nan)
    wanted = None if chosen is None else numbers[inside].tolist()
    values[inside] = _lower_bounds(request, Goal.ECCENTRICITY, wanted)
    return values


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
    tied = np.flatnonzero(tied_with(values, extreme, request.inexact))
    return list(request.scope.positions(tied).tolist())


def _plain(length: Any) -> float:
    """A whole number as an `int`, as igraph returns it."""
    return int(length) if float(length).is_integer() else float(length)
