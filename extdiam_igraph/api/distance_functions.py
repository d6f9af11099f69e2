"""`distance_distribution`, and igraph's two functions of all the distances."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from contextlib import ExitStack
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from extdiam_igraph.engines.tally import Tally
from extdiam_igraph.graph.foreign import GraphLike
from extdiam_igraph.graph.inputs import as_prepared
from extdiam_igraph.measures.distribution import Distribution
from extdiam_igraph.measures.interval import relative_margins
from extdiam_igraph.run.all_sources import Survey, surveying
from extdiam_igraph.run.component import narrowed
from extdiam_igraph.run.request import Request, check_count
from extdiam_igraph.run.tiny_graphs import igraph_will_do
from extdiam_igraph.runtime.progress import SourceProgress
from extdiam_igraph.runtime.progress_bar import listener_for
from extdiam_igraph.runtime.threads import Cluster

if TYPE_CHECKING:
    import igraph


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
    samples = None if samples is None else check_count("samples", samples, 1)
    seed, started = check_count("seed", seed, 0), time.perf_counter()
    arguments = mode, weights, "auto", engine, threads, 0, time_limit, cluster, default_weight
    request = narrowed(Request.check(as_prepared(g, weights), *arguments), component)
    n = request.graph.vcount()
    wanted = min(n, samples or n)
    is_drawn = wanted < n or (time_limit is not None and n > 0)
    with ExitStack() as stack:
        listener = stack.enter_context(listener_for(progress))
        report = partial(listener.searches, not is_drawn)
        survey = stack.enter_context(surveying(request, samples, report))
        if is_drawn:
            tally = survey.count_drawn(wanted, seed)
        else:
            tally = survey.count_all(with_histogram=True)
    sources = tally.sources.size if is_drawn else n
    mean = _mean(survey, tally)
    return Distribution(
        mean=mean,
        mean_interval=None if math.isnan(mean) else _interval(request, tally, mean, sources == n),
        distances=_reported(request, tally.histogram.longest),
        sources=sources,
        vertices=n,
        edges=request.graph.ecount(),
        scope=request.scope.name,
        graph_vertices=request.scope.whole_count,
        mode=request.mode,
        weighted=request.weights is not None,
        timed_out=sources < wanted,
        engine=survey.engine.name,
        seconds=time.perf_counter() - started,
        _within=tally.histogram.pairs.cumsum(),
    )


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
    arguments = "out" if directed else "all", weights, "auto", engine, threads
    request = Request.check(as_prepared(g, weights), *arguments, default_weight=default_weight)
    request = narrowed(request, component)
    if request.graph._native is not None and weights is None and igraph_will_do(request):
        return float(request.graph._native.average_path_length(bool(directed), bool(unconn)))
    with surveying(request, None) as survey:
        if not unconn and not survey.solver.is_connected():
            return math.inf
        return _mean(survey, survey.count_all(with_histogram=False))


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

    mode = "out" if directed else "all"
    found = distance_distribution(g, mode, component=component, engine=engine, threads=threads)
    hist = igraph.Histogram(bin_width=1)
    for hops, pairs in zip(found.distances.tolist(), found.pairs.tolist(), strict=True):
        hist.add(hops, pairs)
    hist.unconnected = found.unconnected_pairs
    return hist


def _mean(survey: Survey, tally: Tally) -> float:
    """`fsum` rounds once, so the order in which the sources were done does not show."""
    pairs, weights = int(tally.reached.sum()), survey.request.weights
    if not pairs:
        return math.nan
    mean = math.fsum(tally.sums) / pairs / survey.scale
    return mean if weights is None else weights.reported(np.array([mean])).item()


def _interval(request: Request, tally: Tally, mean: float, exact: bool) -> tuple[float, float]:
    """Where the sample says too little, this is all that the mean could be."""
    if exact:
        return mean, mean
    n, weights = request.graph.vcount(), request.weights
    least, most = (1, n - 1) if weights is None else (0, weights.total)
    if not mean:
        return float(least), float(most)
    below, above = relative_margins(tally, n, mean)
    return float(max(least, mean * (1 - below))), float(min(most, mean * (1 + above)))


def _reported(request: Request, distances: Any) -> Any:
    weights = request.weights
    if weights is None:
        return distances
    weights.check_exact(distances.max(initial=0))
    lengths = weights.reported(distances.astype(np.float64))
    return lengths.astype(np.int64) if weights.integer_typed else lengths
