"""`component=`: narrow a request to the largest weak or strong component."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from extdiam_igraph.engines.choice import sparing_compiles
from extdiam_igraph.graph.arrays import Floats, Indices, Mask
from extdiam_igraph.graph.components.ranking import in_largest
from extdiam_igraph.graph.components.subgraph import subgraph
from extdiam_igraph.graph.inputs.foreign import GraphLike
from extdiam_igraph.graph.partitioned import PartitionedGraph
from extdiam_igraph.graph.prepared import PreparedGraph
from extdiam_igraph.methods.state import Goal
from extdiam_igraph.run.request import Request
from extdiam_igraph.run.settings import Settings
from extdiam_igraph.run.solver import solving
from extdiam_igraph.runtime.progress import Listener


def request_for(g: GraphLike, settings: Settings, listener: Listener | None = None) -> Request:
    """A request about the component that the settings name. Its `scope` leads back to `g`."""
    request = Request.of_whole_graph(g, settings, listener or Listener())
    component = settings.component
    if component == "all" or not request.graph.vcount():
        return request
    inside = _largest(request, component == "largest-strong" and request.graph.is_directed())
    if inside.all():
        return request
    graph: PreparedGraph
    if isinstance(request.graph, PartitionedGraph):
        graph, weights = request.graph.part(inside), None
    else:
        graph, weights = subgraph(request.graph, inside, request.mode, request.weights)
    inexact = weights is not None and weights.inexact
    return replace(
        request,
        graph=graph,
        weights=weights,
        tolerance=request.tolerance if inexact else math.floor(request.tolerance),
        scope=replace(request.scope, kept=np.flatnonzero(inside).astype(np.int32)),
    )


@sparing_compiles
def _largest(request: Request, strong: bool) -> Mask:
    """Which vertices are in the largest component; of equal ones, that with the lowest vertex."""
    # Weights bear on the components only where they are infinite, and so are no edge.
    has_gaps = request.weights is not None and request.weights.has_infinite
    asked = replace(
        request,
        mode="out" if strong and request.mode == "all" else request.mode,
        weights=request.weights if has_gaps else None,
    )
    with solving(asked, Goal.DIAMETER) as solver:
        if not strong:
            labels, side = solver.by_vertex(solver.components.labels()), request.scope.on_side()
            if side is None or not side.any():
                return np.asarray(labels == 0)
            return np.asarray(labels == labels[side][in_largest(labels[side]).argmax()])
        labels = solver.by_vertex(solver.whole.engine.strong_components())
    return in_largest(labels)


def for_vertices(
    request: Request, vertices: Any, values_of: Callable[[Indices | None], Floats]
) -> Any:
    """The values of the `vertices` that a caller names, shaped as igraph would return them.

    `values_of` takes numbers in the request's graph, or None for all. Outside that graph it is NaN.
    """
    scope, naming = request.scope, request.naming
    if vertices is None:
        values = np.full(scope.whole_count, math.nan)
        values[slice(None) if scope.kept is None else scope.kept] = values_of(None)
        return naming.each(values.tolist())
    positions, is_single = naming.positions(vertices)
    numbers = scope.numbers(np.array(positions, np.intp))
    values = np.full(numbers.size, math.nan)
    values[numbers >= 0] = values_of(numbers[numbers >= 0])
    return values[0].item() if is_single else values.tolist()
