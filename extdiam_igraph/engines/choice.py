"""Which engine to start on, and when to leave igraph. Neither engine is loaded to decide.

Over all its calls, a process lets igraph spend what loading the kernels would cost, and then loads
them. So it takes at most about twice as long as the better choice would have.

Which kernels a run will need shows only as it goes. So it expects them to be stored, and if one is
not, it starts again, knowing that leaving igraph costs a compile.
"""

import functools
import math
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from contextvars import ContextVar
from dataclasses import dataclass
from typing import ClassVar, ParamSpec, TypeVar

from extdiam_igraph.engines import costs
from extdiam_igraph.graph.prepared import PreparedGraph
from extdiam_igraph.jit import loading, store

Arguments = ParamSpec("Arguments")
Outcome = TypeVar("Outcome")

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


class _KernelMissing(Exception):
    """The run would have to wait for a compile, and igraph may be done sooner."""


@dataclass
class _Attempt:
    """One try at a run."""

    lacks_kernel: bool
    #: The processor time at which `auto` chose the engine, if igraph could take the graph instead.
    chosen_at: float | None = None
    #: The part of `Allowance.forgone` that went on importing igraph, and not on searches.
    importing: float = 0.0

    def before_compile(self) -> None:
        if self.lacks_kernel or self.chosen_at is None:
            return
        if time.process_time() - self.chosen_at < costs.COMPILING:  # Else too much would be lost.
            raise _KernelMissing


_attempt: ContextVar[_Attempt | None] = ContextVar("attempt", default=None)


def sparing_compiles(run: Callable[Arguments, Outcome]) -> Callable[Arguments, Outcome]:
    """Mark a function that does a whole run, and may be called again if it meets no stored code."""

    @functools.wraps(run)
    def sparing(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Outcome:
        call = functools.partial(run, *arguments, **keywords)
        with suppress(_KernelMissing):
            return _try(call, _Attempt(lacks_kernel=False))
        return _try(call, _Attempt(lacks_kernel=True))

    return sparing


def _try(call: Callable[[], Outcome], attempt: _Attempt) -> Outcome:
    forgone, compiles = Allowance.forgone, loading.compiles
    ours, theirs = _attempt.set(attempt), loading.before_compile.set(attempt.before_compile)
    try:
        outcome = call()
    finally:
        _attempt.reset(ours)
        loading.before_compile.reset(theirs)
    # A job that igraph does in less than a compile's time would else be left to it in every run.
    if attempt.lacks_kernel and loading.compiles == compiles:
        lost = Allowance.forgone - forgone - attempt.importing
        if lost > costs.LOADING:
            store.set_seconds_lost(store.seconds_lost() + lost)
    return outcome


def igraph_allowance(graph: PreparedGraph, weighted: bool) -> Allowance | None:
    """What `auto` lets igraph spend, or None to go straight to the compiled engine."""
    n, edges = graph.vcount(), graph.ecount()
    if is_small(n, edges) or loading.is_disabled():
        return Allowance(math.inf)
    attempt = _attempt.get() or _Attempt(lacks_kernel=False)
    attempt.importing = 0.0 if "igraph" in sys.modules else costs.IGRAPH_IMPORT
    entering = costs.IGRAPH_RUN + attempt.importing
    if weighted or graph.native is None:
        entering += edges * costs.IGRAPH_EDGE
    least = entering + _FEWEST_SEARCHES * costs.igraph_search(n, 2 * edges, weighted)
    if least > costs.COMPILING - Allowance.forgone:
        return None
    attempt.chosen_at = time.process_time()
    attempt.lacks_kernel = attempt.lacks_kernel or not loading.has_kernels()
    allowance = Allowance(_seconds_to_leave_igraph(attempt) - Allowance.forgone)
    if least > allowance.seconds:
        return None
    allowance.spend(entering)
    return allowance


def _seconds_to_leave_igraph(attempt: _Attempt) -> float:
    if attempt.lacks_kernel:
        return costs.COMPILING - store.seconds_lost()
    return 0.0 if loading.is_linked() else costs.LOADING
