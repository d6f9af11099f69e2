"""Which engine to start on, and when to leave igraph. Neither engine is loaded to decide.

Over all its calls, a process lets igraph spend what loading the kernels would cost, and then loads
them. So it takes at most about twice as long as the better choice would have.
"""

import math
import sys
from dataclasses import dataclass
from typing import ClassVar

from extdiam_igraph import jit
from extdiam_igraph.engines import costs
from extdiam_igraph.graph.prepared import PreparedGraph

#: Up to this many vertices, searching from all of them costs less than the Python of any method.
#: `auto` does that in igraph, and loads no kernel
SMALL_GRAPH = 200
#: ... unless the edges are repeated so often that it has more than this many.
_SMALL_GRAPH_EDGES = 2 * SMALL_GRAPH**2
#: The searches that even an easy graph takes.
_FEWEST_SEARCHES = 10


class Outgrown(Exception):
    """The searches still to come would repay a move to the compiled engine, or a renumbering."""


@dataclass
class Allowance:
    """The modelled seconds that one run may still spend in igraph, or before it renumbers."""

    seconds: float
    #: What this process has spent in igraph for want of the kernels.
    forgone: ClassVar[float] = 0.0

    def require(self, seconds: float) -> None:
        if seconds > self.seconds:
            raise Outgrown

    def spend(self, seconds: float) -> None:
        self.require(seconds)
        self.seconds -= seconds
        if self.seconds < math.inf:
            Allowance.forgone += seconds


def is_small(vertices: int, edges: int) -> bool:
    return vertices <= SMALL_GRAPH and edges <= _SMALL_GRAPH_EDGES


def loading_seconds(weighted: bool = False) -> float:
    """What this process must still pay before its first compiled search."""
    from extdiam_igraph.engines.compiled.hops.bfs import breadth_first
    from extdiam_igraph.engines.compiled.weights.stepping import search_each

    if jit.is_disabled():
        return math.inf
    if not jit.is_ready(search_each if weighted else breadth_first):
        return costs.COMPILING
    return 0.0 if jit.is_linked() else costs.LOADING


def igraph_allowance(graph: PreparedGraph, weighted: bool) -> Allowance | None:
    """What `auto` lets igraph spend, or None to go straight to the compiled engine."""
    n, edges = graph.vcount(), graph.ecount()
    if is_small(n, edges):
        return Allowance(math.inf)
    allowance = Allowance(loading_seconds(weighted) - Allowance.forgone)
    entering = costs.IGRAPH_RUN
    if weighted or graph.native is None:
        entering += edges * costs.IGRAPH_EDGE
    if "igraph" not in sys.modules:
        entering += costs.IGRAPH_IMPORT
    searching = _FEWEST_SEARCHES * costs.igraph_search(n, 2 * edges, weighted)
    if entering + searching > allowance.seconds:
        return None
    allowance.spend(entering)
    return allowance
