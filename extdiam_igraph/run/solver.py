"""One run from start to end: pick the engine, settle the components, round off the bounds."""

from __future__ import annotations

import math
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

import numpy as np

from extdiam_igraph import jit
from extdiam_igraph.engines import costs
from extdiam_igraph.engines.base import Components, Engine, in_original_order
from extdiam_igraph.engines.choice import Allowance, Outgrown, igraph_allowance
from extdiam_igraph.errors import InputError
from extdiam_igraph.graph.adjacency import Adjacency
from extdiam_igraph.graph.arrays import Indices, Lengths
from extdiam_igraph.graph.build.layout import Layout
from extdiam_igraph.graph.partitioned import PartitionedGraph
from extdiam_igraph.graph.weights import ROUNDING_NOISE, SIGNIFICANT_DIGITS, TIE
from extdiam_igraph.methods.components import settle
from extdiam_igraph.methods.part import Part
from extdiam_igraph.methods.state import Goal, Run
from extdiam_igraph.run.request import Request
from extdiam_igraph.runtime.progress import Progress
from extdiam_igraph.runtime.threads import OutOfTime, Workers, limited_to

#: The most, relative to their size, that rounding two bounds adds to the gap between them.
_DIGIT = 2 * 10.0 ** (1 - SIGNIFICANT_DIGITS)
#: Float bounds this close, relative to their size, have met.
_SLACK = 4 * ROUNDING_NOISE


class Solver:
    """Holds the bounds in the engine's own numbering, which many goals never need to leave."""

    def __init__(self, request: Request, run: Run, wanted: Indices | None = None) -> None:
        self._request, self.run, self._wanted = request, run, wanted
        self.timed_out = False
        if isinstance(request.graph, PartitionedGraph):
            from extdiam_igraph.engines.partitioned.partitioned_engine import PartitionedEngine

            self._allowance = None
            self._start_on(PartitionedEngine(request.graph, run.workers))
            return
        self._allowance = self._first_allowance()
        self._start_on(self._compiled() if self._allowance is None else self._igraph())

    def solve(self, plan: Callable[[Part, Components, str], None] = settle) -> None:
        """Carry out `plan`. If it outgrows this engine, go on with its bounds on the next."""
        outgrown = True
        try:
            with suppress(Outgrown):
                plan(self.whole, self.components, self._request.settings.method)
                outgrown = False
            # Outside the handler, whose traceback would keep all that the methods held.
            if outgrown:
                self._move_to_compiled()
                plan(self.whole, self.components, self._request.settings.method)
        except OutOfTime:
            self._give_up()
        self._round_off()

    def expect(self, seconds: float) -> None:
        """Move now to the engine that searches of this cost, on the present one, would lead to."""
        with suppress(Outgrown):
            self.whole.engine.expect(seconds)
            return
        self._move_to_compiled()

    @contextmanager
    def on_this_engine(self) -> Iterator[None]:
        """Searches in this block do not count toward leaving this engine."""
        allowance = self._allowance or Allowance(math.inf)
        left, allowance.seconds = allowance.seconds, math.inf
        try:
            yield
        finally:
            allowance.seconds = left

    def by_vertex(self, values: Lengths) -> Lengths:
        """`values` in the caller's order of vertices."""
        return in_original_order(values, self.whole.engine.origin)

    def diametral_pair(self) -> tuple[int, int]:
        """Two vertices as far apart as the diameter's lower bound. It may take a few searches."""
        whole, run = self.whole, self.run
        start, slack = int(whole.lower.argmax()), _SLACK if run.inexact else 0
        if run.witness is None or run.witness_distance < whole.lower[start] * (1 - slack):
            run.workers.check_clock()
            with self.on_this_engine():
                (row,) = whole.engine.distances([start])
            run.searches += 1
            return int(whole.engine.origin[start]), int(whole.engine.origin[row.argmax()])
        return run.witness

    def proved_pair(self) -> tuple[int, int] | None:
        """The diametral pair, if the diameter is proved and there is time to find its ends."""
        whole = self.whole
        if not whole.n or self.timed_out or whole.lower.max() != whole.upper.max():
            return None
        try:
            return self.diametral_pair()
        except OutOfTime:
            self._give_up()
            return None

    def is_connected(self) -> bool:
        """Whether every vertex reaches every other."""
        engine = self.whole.engine
        if self.components.count > 1:
            return False
        return not (engine.directed and engine.n and engine.strong_components().any())

    @property
    def _drift(self) -> float:
        """The most that rounding can leave between bounds that a finished run has proved to meet.

        Each weight on a path can move its sum by a last bit, according to the end it is added from.
        """
        return 0 if self.timed_out else 4 * self.whole.n * sys.float_info.epsilon

    def _met(self, goal: Goal) -> float:
        """The ratio within which the float bounds on `goal` have met."""
        is_proved = goal is self.run.goal and not self.run.tolerance
        return 1 + (max(_SLACK, self._drift) if is_proved else _SLACK)

    def _first_allowance(self) -> Allowance | None:
        request = self._request
        if request.settings.engine == "igraph":
            return Allowance(math.inf)
        if request.settings.engine == "compiled" or request.settings.cluster is not None:
            if jit.is_disabled():
                raise InputError(
                    "NUMBA_DISABLE_JIT is set, so there is no compiled engine. Unset it, or use "
                    "the engine 'auto' on this machine alone."
                )
            return None
        return igraph_allowance(request.graph, request.weights is not None)

    def _give_up(self) -> None:
        """Stop the kernels that are still running, since they write to the lower bounds."""
        self.timed_out = True
        self.run.workers.close()

    def _igraph(self) -> Engine:
        from extdiam_igraph.engines.igraph import IgraphEngine

        request = self._request
        return IgraphEngine.for_graph(request.graph, request.mode, request.weights, self._allowance)

    def _compiled(self, *, outgrown: bool = False) -> Engine:
        """A layout that has put off renumbering gets it now, or after an allowance of searches."""
        from extdiam_igraph.engines.compiled.engine import CompiledEngine

        request = self._request
        searches_many = outgrown or (self.run.goal is Goal.ECCENTRICITY and self._wanted is None)
        lazy = not searches_many or request.settings.time_limit is not None
        layout = request.graph.layout(request.mode, request.weights, lazy=lazy)
        if request.weights is not None:
            return self._weighted(layout, searches_many)
        if not layout.is_local:
            # The seconds of searching after which renumbering for the cache would have paid.
            patience = costs.searches_worth_renumbering(layout.forward.n, layout.forward.arcs)
            if request.settings.time_limit is not None and request.settings.time_limit < patience:
                patience = math.inf
            elif searches_many:
                request.graph.localize()
                layout, patience = request.graph.layout(request.mode, None), math.inf
            self._allowance = Allowance(patience)
        return CompiledEngine(layout, self.run.workers, request.settings.cluster, self._allowance)

    def _weighted(self, layout: Layout, searches_many: bool) -> Engine:
        """A graph from `prepare` is shrunk at once, for the calls to come."""
        from extdiam_igraph.engines.compiled.weighted_engine import WeightedEngine

        settings, patience = self._request.settings, costs.SHRINKING_PATIENCE
        if self._request.graph.is_for_many_calls and settings.time_limit is None:
            patience = 0
        elif searches_many:
            patience = 1
        return WeightedEngine(layout, self.run.workers, settings.cluster, patience)

    def _start_on(self, engine: Engine) -> None:
        """Begin with the bounds that the sizes of the components give."""
        self.components = engine.components()
        others, weights = self.components.sizes - 1, self._request.weights
        if weights is None:
            upper = self.components.spread(others)
            lower = np.zeros_like(upper) if engine.directed else np.minimum(upper, 1)
        else:
            with np.errstate(over="ignore"):
                most = np.minimum(others * weights.heaviest, weights.total)
            if engine.name == "compiled":
                most[1:] = np.minimum(
                    most[1:], _total_weights(engine.adjacency, self.components.starts[1:])
                )
            upper = self.components.spread(most * (1 + TIE) if weights.inexact else most)
            lower = np.zeros_like(upper)
        wanted = None if self._wanted is None else np.isin(engine.origin, self._wanted)
        self.whole = Part(self.run, engine, lower, upper, wanted)

    def _move_to_compiled(self) -> None:
        lower, upper = self.by_vertex(self.whole.lower), self.by_vertex(self.whole.upper)
        self._allowance = None
        del self.whole
        self._start_on(self._compiled(outgrown=True))
        origin = self.whole.engine.origin
        self.whole.lower[:], self.whole.upper[:] = lower[origin], upper[origin]

    def _round_off(self) -> None:
        """Make float bounds that have met, but for rounding, equal."""
        weights, lower, upper = self._request.weights, self.whole.lower, self.whole.upper
        if weights is None or not lower.size:
            return
        weights.check_exact(lower.max())
        if not weights.inexact:
            return
        for members in self.components.members(0, 1), slice(None):
            least, most = lower[members], upper[members]
            if most.max() <= least.max() * self._met(Goal.DIAMETER):
                upper[members] = most = np.minimum(most, least.max())
            if most.min() <= least.min() * self._met(Goal.RADIUS):
                lower[members] = np.maximum(least, most.min())
        np.copyto(upper, lower, where=upper <= lower * self._met(Goal.ECCENTRICITY))
        lower[:], upper[:] = weights.reported(lower), weights.reported(upper)
        if self.run.tolerance:
            self._keep_to_tolerance()

    def _keep_to_tolerance(self) -> None:
        """Narrow the gaps that only rounding has left wider than the tolerance."""
        lower, upper, tolerance = self.whole.lower, self.whole.upper, self.run.tolerance
        give = _DIGIT + self._drift
        for members in self.components.members(0, 1), slice(None):
            least, most = lower[members], upper[members]
            if self.run.goal is Goal.RADIUS:
                floor = _step(most.min(), -tolerance)
                lower[members] = np.where(
                    least >= floor - give * most.min(), np.maximum(least, floor), least
                )
            else:
                ceiling = _step(least.max() if self.run.goal is Goal.DIAMETER else least, tolerance)
                upper[members] = np.where(
                    most <= ceiling * (1 + give), np.minimum(most, ceiling), most
                )


def _total_weights(graph: Adjacency, starts: Indices) -> Lengths:
    """The weight of all arcs in each range of vertices. It spares most islands their searches."""
    assert graph.weights is not None
    arcs = graph.offsets[starts]
    totals, has_arcs = np.zeros(starts[1:].size), arcs[:-1] < arcs[1:]
    totals[has_arcs] = np.add.reduceat(graph.weights, arcs[:-1][has_arcs])
    return totals


def _step(start: Lengths, length: float) -> Lengths:
    """`start + length`, rounded so that the difference from `start` is no longer than that."""
    end = start + length
    return np.where(np.abs(end - start) > abs(length), np.nextafter(end, start), end)


@contextmanager
def solving(
    request: Request,
    goal: Goal,
    wanted: Indices | None = None,
    report: Callable[[Progress], None] | None = None,
) -> Iterator[Solver]:
    """A solver whose threads end with the block, however that ends."""
    workers = Workers(request.settings.threads, request.settings.time_limit)
    try:
        with limited_to(request.settings.threads):
            yield Solver(
                request, Run(goal, workers, request.tolerance, request.inexact, report), wanted
            )
    finally:
        workers.close()
