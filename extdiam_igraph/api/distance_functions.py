"""`distance_distribution`, and igraph's two functions of all the distances."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from extdiam_igraph.arguments import checked_call, path_mode
from extdiam_igraph.engines.choice import sparing_compiles
from extdiam_igraph.graph.inputs.foreign import GraphLike
from extdiam_igraph.measures.distribution import Distribution
from extdiam_igraph.methods.state import Goal
from extdiam_igraph.run.all_sources import mean_distance
from extdiam_igraph.run.component import request_for
from extdiam_igraph.run.distance_sums import distance_sums
from extdiam_igraph.run.request import Request
from extdiam_igraph.run.settings import Settings
from extdiam_igraph.run.solver import solving
from extdiam_igraph.run.tiny_graphs import igraph_will_do
from extdiam_igraph.runtime.progress import SourceProgress
from extdiam_igraph.runtime.threads import Cluster

if TYPE_CHECKING:
    import igraph


@checked_call
def distance_distribution(
    g: GraphLike,
    mode: str = "all",
    weights: Any = None,
    samples: int | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    *,
    component: str = "all",
    engine: str = "auto",
    threads: int | None = None,
    progress: bool | Callable[[SourceProgress], None] = False,
    cluster: Cluster | None = None,
    default_weight: float | None = None,
) -> Distribution:
    """Count the connected pairs at each distance: exactly, or from a sample of sources.

    The arguments not listed are as for `analyze`.

    Parameters
    ----------
    samples : int, optional
        Search from this many vertices, drawn uniformly, and give the mean an interval.
    seed : int
        Settles which vertices are drawn.
    time_limit : float, optional
        Search from vertices drawn uniformly, until all are done or this many seconds have passed.
    progress : bool or callable
        Draw a bar on a terminal, or call this with each `SourceProgress`.

    Examples
    --------
    >>> import igraph, extdiam_igraph as xd
    >>> d = xd.distance_distribution(igraph.Graph.Ring(9))
    >>> d.mean, d.effective_diameter, d.pairs.tolist()
    (2.5, 4, [9, 9, 9, 9])
    """
    settings = Settings(
        goal="distances",
        mode=mode,
        weights=weights,
        default_weight=default_weight,
        component=component,
        engine=engine,
        threads=threads,
        cluster=cluster,
        time_limit=time_limit,
        samples=samples,
        seed=seed,
    )
    return Distribution.of(g, settings, progress)


@checked_call
def average_path_length(
    g: GraphLike,
    directed: bool = True,
    unconn: bool = True,
    weights: Any = None,
    *,
    component: str = "all",
    engine: str = "auto",
    threads: int | None = None,
    default_weight: float | None = None,
) -> float:
    """The mean distance between two distinct vertices; NaN if no path joins any.

    Arguments are as for `diameter`.

    Examples
    --------
    >>> import igraph, extdiam_igraph as xd
    >>> xd.average_path_length(igraph.Graph.Ring(9))
    2.5
    """
    settings = Settings(
        mode=path_mode(directed),
        weights=weights,
        default_weight=default_weight,
        component=component,
        engine=engine,
        threads=threads,
    )
    request = request_for(g, settings)
    if request.graph.native is not None and weights is None and igraph_will_do(request):
        return float(request.graph.native.average_path_length(bool(directed), bool(unconn)))
    if not unconn and not _is_connected(request):
        return math.inf
    found = distance_sums(request)
    return mean_distance(found.reached, found.sums, request.weights)


@checked_call
def path_length_hist(
    g: GraphLike,
    directed: bool = True,
    *,
    component: str = "all",
    engine: str = "auto",
    threads: int | None = None,
) -> igraph.Histogram:
    """The pairs at each number of hops, and in `unconnected` those that no path joins.

    Examples
    --------
    >>> import igraph, extdiam_igraph as xd
    >>> hist = xd.path_length_hist(igraph.Graph(4, [(0, 1), (1, 2)]))
    >>> list(hist.bins()), hist.unconnected
    ([(1.0, 2.0, 2), (2.0, 3.0, 1)], 3)
    """
    import igraph

    mode = path_mode(directed)
    found = distance_distribution(g, mode, component=component, engine=engine, threads=threads)
    hist = igraph.Histogram(bin_width=1)
    for hops, pairs in zip(found.distances.tolist(), found.pairs.tolist(), strict=True):
        hist.add(hops, pairs)
    hist.unconnected = found.unconnected_pairs
    return hist


@sparing_compiles
def _is_connected(request: Request) -> bool:
    with solving(request, Goal.DIAMETER) as solver:
        return solver.is_connected()
