"""`analyze`, which gives bounds and how they were reached, and `prepare`."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from extdiam_igraph import jit
from extdiam_igraph.arguments import checked_call
from extdiam_igraph.engines.choice import is_small
from extdiam_igraph.graph.inputs.any_graph import as_prepared
from extdiam_igraph.graph.inputs.foreign import GraphLike, build_igraph
from extdiam_igraph.graph.prepared import PreparedGraph
from extdiam_igraph.graph.two_sided import own_side, read_with, side_of
from extdiam_igraph.measures.eccentricity.result import Result
from extdiam_igraph.run.settings import Settings, check_choice
from extdiam_igraph.runtime.progress import Progress
from extdiam_igraph.runtime.threads import Cluster

_GOALS = ("eccentricity", "diameter", "radius")


def prepare(
    g: GraphLike,
    *,
    nodes: Any = None,
    source_column: str | int | None = None,
    target_column: str | int | None = None,
) -> PreparedGraph:
    """Put a graph in the form that the searches use, once, for several calls.

    Parameters
    ----------
    g : graph
        One of igraph, NetworkX, NetworKit or rustworkx; a data frame, Arrow table or Arrow stream
        of edges; a list, (m, 2) array or view of pairs; or a square matrix, dense or sparse. Later
        changes to it do not reach the prepared graph.
    nodes : list or column, optional
        More ids, for vertices that a table's or list's edges do not mention.
    source_column, target_column : name, or number counted from 1, optional
        Where a table's endpoints are, if their names do not tell.

    Examples
    --------
    >>> import igraph, extdiam_igraph as xd
    >>> ring = xd.prepare(igraph.Graph.Ring(10))
    >>> xd.diameter(ring), xd.radius(ring)
    (5, 5)
    """
    graph = as_prepared(
        g, nodes=nodes, source_column=source_column, target_column=target_column, lasting=True
    )
    graph.is_for_many_calls = True
    if (project := own_side(g)) is not None:
        graph.side = side_of(g, graph, project)
    if is_small(graph.vcount(), graph.ecount()) or jit.is_disabled():
        graph.native = build_igraph(graph.vcount(), *graph.ends, graph.is_directed())
    else:
        graph.layout("all", None)
        graph.localize()
    return graph


@checked_call
def analyze(
    g: GraphLike,
    goal: str = "eccentricity",
    *,
    mode: str = "all",
    weights: Any = None,
    tolerance: float = 0,
    time_limit: float | None = None,
    method: str = "auto",
    engine: str = "auto",
    threads: int | None = None,
    progress: bool | Callable[[Progress], None] = False,
    cluster: Cluster | None = None,
    component: str = "all",
    components: bool = False,
    center: bool = False,
    path: bool = False,
    ids: bool | None = None,
    default_weight: float | None = None,
    project: Any = None,
) -> Result:
    """Bound every vertex's eccentricity until the goal is proved.

    Parameters
    ----------
    g : graph
        Anything that `prepare` takes, or gives.
    goal : {"eccentricity", "diameter", "radius"}
    mode : {"all", "out", "in"}
        Ignore direction, follow edges, or follow them backward.
    weights : sequence of numbers, name of an edge attribute, or function, optional
        A function is given the ids of an edge's ends and its data. None from it hides the edge.
    tolerance : float
        Stop once the goal's bounds are at most this far apart.
    time_limit : float, optional
        Stop searching after this many seconds, and return the bounds reached.
    method : {"auto", "bounds", "extremity", "dominating-target", "chordal", "exhaustive"}
    engine : {"auto", "igraph", "compiled"}
    threads : int, optional
        For the compiled engine. The default is every core that the process may use.
    progress : bool or callable
        Draw a bar on a terminal, or call this with each `Progress`.
    cluster : optional
        Where to run batches of searches, such as Spark's executors.
    component : {"all", "largest", "largest-strong"}
        Analyse only the largest weak or strong component, as a graph of its own.
    components : bool
        Prove each component's diameter and radius, whatever the goal, for `component_table`.
    center : bool
        After a radius, go on to the largest component's centre, unless that would cost much more.
    path : bool
        Also find `Result.diametral_path`.
    ids : bool, optional
        Give vertices by their ids, not their positions. If this is left out and the two could be
        confused, reading a vertex from the result warns.
    default_weight : float, optional
        The weight of the edges that have none. Without it they are refused.
    project : str, or a boolean for each vertex, optional
        Measure hops in the projection of a two-sided graph onto this side, without building it:
        "source", "target", or a vertex attribute that is true on the side. The default is the
        side that `read_graph` was given under this keyword.

    Examples
    --------
    >>> import igraph, extdiam_igraph as xd
    >>> result = xd.analyze(igraph.Graph([(0, 1), (1, 2), (2, 3)]))
    >>> result.lower.tolist(), result.diameter, result.exact
    ([3, 2, 2, 3], 3, True)
    """
    check_choice("goal", goal, _GOALS)
    settings = Settings(
        goal=goal,
        mode=mode,
        weights=weights,
        default_weight=default_weight,
        component=component,
        method=method,
        engine=engine,
        threads=threads,
        cluster=cluster,
        tolerance=tolerance,
        time_limit=time_limit,
        components=components,
        center=center,
        path=path,
        ids=ids,
        project=own_side(g) if project is None else project,
    )
    result = Result.of(g, settings, progress)
    if read_with(g, "show") and {"name", "label"} <= set(g.vertex_attributes()):
        result.show_as(dict(zip(g.vs["name"], g.vs["label"], strict=True)))
    return result
