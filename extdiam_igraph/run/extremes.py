"""Exact diameters and eccentricities as plain values, for the functions named after igraph's."""

import math
from typing import Literal

import numpy as np

from extdiam_igraph.engines.choice import sparing_compiles
from extdiam_igraph.graph.arrays import Floats, Indices
from extdiam_igraph.graph.weights import tied_with
from extdiam_igraph.methods.state import Goal
from extdiam_igraph.run.infinite_edges import pair_only_infinite_edges_join
from extdiam_igraph.run.paths import shortest_path
from extdiam_igraph.run.request import Request
from extdiam_igraph.run.solver import solving
from extdiam_igraph.run.tiny_graphs import (
    as_reported,
    ask_igraph,
    igraph_sees_a_gap,
    igraph_will_do,
)


@sparing_compiles
def farthest(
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


@sparing_compiles
def lower_bounds(request: Request, goal: Goal, wanted: Indices | None = None) -> Floats:
    """Lower bounds for the `wanted` vertices, or all; exact wherever `goal` depends on them."""
    if igraph_will_do(request, wanted):
        chosen = None if wanted is None else wanted.tolist()
        values = ask_igraph(request, "eccentricity", vertices=chosen, mode=request.mode)
        return as_reported(request, values)
    with solving(request, goal, wanted) as solver:
        solver.solve()
        lower = solver.by_vertex(solver.whole.lower).astype(np.float64)
    return lower if wanted is None else lower[wanted]


def tied(request: Request, values: Floats, extreme: float) -> list[int]:
    """Where in the caller's graph the vertices are whose value is `extreme`."""
    vertices = np.flatnonzero(tied_with(values, extreme, request.inexact))
    return list(request.scope.positions(vertices).tolist())
