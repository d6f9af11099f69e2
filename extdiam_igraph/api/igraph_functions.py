"""igraph's distance functions, with the same arguments, defaults and values.

Each takes any graph that `prepare` does, and its keywords are those of `analyze`. Vertices are
positions in the graph that was given, or with `ids=True` their ids.
"""

import math
from functools import partial
from typing import Any

from extdiam_igraph.arguments import checked_call, path_mode
from extdiam_igraph.engines.choice import sparing_compiles
from extdiam_igraph.graph.inputs.foreign import GraphLike
from extdiam_igraph.methods.state import Goal
from extdiam_igraph.run.component import for_vertices, request_for
from extdiam_igraph.run.extremes import farthest, lower_bounds, tied
from extdiam_igraph.run.request import Request
from extdiam_igraph.run.settings import Settings
from extdiam_igraph.run.solver import solving
from extdiam_igraph.run.tiny_graphs import (
    as_reported,
    ask_igraph,
    igraph_will_do,
)


@checked_call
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
        mode=path_mode(directed),
        weights=weights,
        default_weight=default_weight,
        component=component,
        method=method,
        engine=engine,
        threads=threads,
    )
    request = request_for(g, settings)
    return _plain(farthest(request, unconn, "length")[1])


@checked_call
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
        mode=path_mode(directed),
        weights=weights,
        default_weight=default_weight,
        component=component,
        method=method,
        engine=engine,
        threads=threads,
        ids=ids,
    )
    request = request_for(g, settings)
    ends, length = farthest(request, unconn, "ends")
    source, target = request.naming.named(request.scope.positions(ends)) if ends else (None, None)
    return source, target, length


@checked_call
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
        mode=path_mode(directed),
        weights=weights,
        default_weight=default_weight,
        component=component,
        method=method,
        engine=engine,
        threads=threads,
        ids=ids,
    )
    request = request_for(g, settings)
    path, length = farthest(request, unconn, "path")
    return (
        list(request.naming.named(request.scope.positions(path))) if math.isfinite(length) else []
    )


@checked_call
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
    return _solved_radius(request)


@sparing_compiles
def _solved_radius(request: Request) -> float:
    with solving(request, Goal.RADIUS) as solver:
        if solver.whole.upper.all():  # Else a vertex is isolated, and the radius is 0.
            solver.solve()
        return _plain(solver.whole.upper.min()) if solver.whole.n else math.nan


@checked_call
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
    return for_vertices(request, vertices, partial(lower_bounds, request, Goal.ECCENTRICITY))


@checked_call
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
    values = lower_bounds(request, Goal.CENTER)
    return list(request.naming.named(tied(request, values, values.min(initial=math.inf))))


@checked_call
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
    values = lower_bounds(request, Goal.PERIPHERY)
    return list(request.naming.named(tied(request, values, values.max(initial=0))))


def _plain(length: Any) -> float:
    """A whole number as an `int`, as igraph returns it."""
    return int(length) if float(length).is_integer() else float(length)
