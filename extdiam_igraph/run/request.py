"""A call's settings, applied to its graph."""

from __future__ import annotations

import math
import time
from dataclasses import dataclass

from extdiam_igraph.errors import InputError, option
from extdiam_igraph.graph.components.subgraph import Scope
from extdiam_igraph.graph.direction import warn_of_unstated_direction
from extdiam_igraph.graph.inputs.any_graph import as_prepared
from extdiam_igraph.graph.inputs.foreign import GraphLike
from extdiam_igraph.graph.partitioned import PartitionedGraph
from extdiam_igraph.graph.prepared import Mode, PreparedGraph
from extdiam_igraph.graph.two_sided import own_side, side_of
from extdiam_igraph.graph.weights import Weights
from extdiam_igraph.run.selection import Naming
from extdiam_igraph.run.settings import PAPER_METHODS, Settings, check_amount, check_mode
from extdiam_igraph.run.weighing import weighed
from extdiam_igraph.runtime.progress import Listener


@dataclass(frozen=True)
class Request:
    """The mode, the weights and the tolerance here are the settings' own, fitted to the graph."""

    graph: PreparedGraph
    settings: Settings
    #: Always "all" for an undirected graph.
    mode: Mode
    weights: Weights | None
    tolerance: float
    #: Where `graph` lies in the graph that the caller gave, and what the caller calls its vertices.
    scope: Scope
    naming: Naming
    listener: Listener
    #: When the call began, by `time.perf_counter`.
    started: float

    @classmethod
    def of_whole_graph(cls, g: GraphLike, settings: Settings, listener: Listener) -> Request:
        """`request_for` goes on from here to the component that the settings name."""
        started = time.perf_counter()
        if settings.project is None and own_side(g) is not None:
            raise InputError(
                "This graph was read with project=, which only analyze follows. Use analyze, or "
                "read the graph without it to measure both sides together."
            )
        graph = as_prepared(g, settings.weights)
        naming = Naming(graph, settings.ids)
        mode = check_mode(settings.mode) if graph.is_directed() else "all"
        if isinstance(graph, PartitionedGraph):
            graph.check_request(
                mode, settings.weights, settings.method, settings.engine, settings.component
            )
        if settings.method in PAPER_METHODS and (mode != "all" or settings.weights is not None):
            kind = "weighted" if mode == "all" else "directed"
            raise InputError(
                f"The method {settings.method!r} is for undirected, unweighted graphs, and this "
                f"input is {kind}. Use the method 'auto', or the mode 'all' without weights."
            )
        graph, weights = weighed(graph, settings.weights, settings.default_weight)
        # To ask for a strong component is to say that direction matters.
        if settings.unstated and settings.component != "largest-strong":
            warn_of_unstated_direction(graph, weights, settings.unstated)
        # No bounds start further apart than this, and a larger tolerance could overflow a sum.
        widest = graph.vcount() if weights is None else 2 * weights.total
        tolerance = min(check_amount("tolerance", settings.tolerance), widest)
        if weights is None or not weights.inexact:
            tolerance = math.floor(tolerance)
        side = None
        if settings.project is not None:
            if isinstance(graph, PartitionedGraph):
                raise InputError(
                    f"{option('project')} needs the edges on one machine, and these are "
                    "partitioned. Leave it out, and halve the side's eccentricities, rounding down."
                )
            side = side_of(g, graph, settings.project)
            # Eccentricities are halved. A diameter or a radius is always proved.
            tolerance = 2 * tolerance if settings.goal == "eccentricity" else 0
        scope = Scope(settings.component, graph.vcount(), graph.id_reader(), side=side)
        return cls(graph, settings, mode, weights, tolerance, scope, naming, listener, started)

    @property
    def inexact(self) -> bool:
        """Whether sums of the weights may round."""
        return self.weights is not None and self.weights.inexact
