"""Sums of distances by nested separators, from start to end, within the run's time and memory."""

import math
from collections.abc import Callable

import numpy as np

from extdiam_igraph.engines import costs
from extdiam_igraph.engines.base import Engine
from extdiam_igraph.engines.tally import EMPTY, Tally
from extdiam_igraph.graph.adjacency import Adjacency
from extdiam_igraph.graph.arrays import Floats, Ints, Lengths, Mask
from extdiam_igraph.graph.weights import Weights
from extdiam_igraph.methods.sums.dissection import dissection_ranks
from extdiam_igraph.methods.sums.elimination import Elimination, Lists
from extdiam_igraph.methods.sums.passes import Passes
from extdiam_igraph.methods.sums.recursion import Sums
from extdiam_igraph.methods.sums.shortcuts import Hierarchy, hierarchy_of
from extdiam_igraph.methods.sums.workspace import scratch_bytes
from extdiam_igraph.runtime.memory import memory_available
from extdiam_igraph.runtime.threads import OutOfTime, Workers

#: Below this, 32-bit floats hold every whole number.
_EXACT_IN_32_BITS = 2**24
#: Float weights are rounded to this many bits, which moves no distance by more than 1e-11 of it.
#: Their sums are then mostly exact, so that patterns which should be equal are.
_WEIGHT_BITS = 37
#: The elimination is given up once it has taken this share of the time allowed for all.
_ELIMINATION_SHARE = 0.5
#: The most bytes for each vertex, which are taken while the tree is numbered.
_BUILDING_VERTEX_BYTES = 56
#: Those that stay: four numbers of the tree, two counts and a sum.
_KEPT_VERTEX_BYTES = 32
#: The bytes that name the ends of a shortcut while its lengths are found.
_SHORTCUT_BYTES = 8
#: The memory formula is for this many threads. Any more get stacks of the same size.
_PLANNED_THREADS = 2


class _TooDear(Exception):
    """The elimination has outgrown its time or its memory."""


class Separators:
    """Call `dissect`, and if it succeeds, `run`."""

    def __init__(
        self, engine: Engine, weights: Weights | None, workers: Workers, allowed: float
    ) -> None:
        """The sums may take `allowed` modelled seconds."""
        self._engine, self._workers, self._allowed = engine, workers, allowed
        #: The modelled cost, as far as it is known.
        self.seconds = costs.separators(engine.n, 0, engine.weighted)
        #: What the rounds of elimination may still take. A dense core can make them very slow.
        self._elimination_seconds = _ELIMINATION_SHARE * allowed
        self._memory = engine.budget.reservation()
        self._is_whole = weights is None or not weights.inexact
        is_short = (engine.n if weights is None else weights.total) < _EXACT_IN_32_BITS
        self._kind = np.dtype(np.float32 if is_short and self._is_whole else np.float64)

    def dissect(self) -> bool:
        """Find the separators. False if they would take too much time or memory."""
        engine = self._engine
        try:
            self._allow(scanned=0, held=engine.arcs)
            self._elimination = Elimination(_without_direction(engine), self._allow)
            self._elimination.shrink()
        except _TooDear:
            return False
        core = self._elimination.core
        core_seconds = costs.separators(engine.n, max(core.arcs, 1), engine.weighted) - self.seconds
        self.seconds += core_seconds
        if self.seconds > self._allowed:
            return False
        spare = self._allowed - self.seconds
        widest = costs.SEPARATORS_WIDE_CUT * math.sqrt(spare / core_seconds)
        ranks = dissection_ranks(core, int(widest), self._workers.check_clock)
        if ranks is None:
            return False
        self._ranks = ranks
        return True

    def run(self, wanted: Mask, scale: float, advance: Callable[[int], None]) -> Tally:
        """The sums, times `scale`, of the `wanted` vertices for which time and memory suffice.

        `advance` hears on the calling thread how many more vertices are done.
        """
        try:
            origin, hierarchy = self._hierarchy(scale)
        except _TooDear:
            return Tally.merged([])
        n = origin.size
        sums = Sums(np.zeros(n, np.int32), np.zeros(n, np.int32), np.zeros(n))
        try:
            self._add_up(hierarchy, sums, advance)
        except OutOfTime:
            self._workers.close()  # The kernels must have ended before their sums are read.
        done = np.flatnonzero((sums.targets == n) & wanted[origin])
        return Tally(origin[done], sums.reached[done] - 1, sums.distances[done], EMPTY)

    def _allow(self, scanned: int, held: int) -> None:
        """Raise unless a round may scan so many arcs, and the hierarchy hold so many."""
        self._workers.check_clock()
        self._elimination_seconds -= scanned * costs.ELIMINATION_ARC
        lengths = 2 if self._engine.directed else 1
        arc_bytes = _SHORTCUT_BYTES + lengths * self._kind.itemsize
        needed = _BUILDING_VERTEX_BYTES * self._engine.n + arc_bytes * held
        fits = needed <= self._memory.room and held < np.iinfo(np.int32).max
        if self._elimination_seconds < 0 or not fits:
            raise _TooDear

    def _hierarchy(self, scale: float) -> tuple[Ints, Hierarchy]:
        """The engine's number for each vertex of the hierarchy, and that."""
        graph, tree = self._engine.adjacency, self._elimination.finish(self._ranks)
        if scratch_bytes(int(tree.depths.max()) + 1, self._kind.itemsize) > self._memory.room:
            raise _TooDear
        arcs = Lists(graph.offsets.astype(np.int32, copy=False), graph.neighbors)
        hierarchy = hierarchy_of(
            tree,
            arcs,
            self._lengths(scale),
            self._workers.check_clock,
            directed=self._engine.directed,
        )
        return tree.origin, hierarchy

    def _lengths(self, scale: float) -> Lengths:
        graph = self._engine.adjacency
        if graph.weights is None:
            return np.ones(graph.arcs, self._kind)
        lengths = graph.weights if self._is_whole else _rounded(graph.weights)
        return (lengths * scale).astype(self._kind, copy=False)

    def _add_up(self, hierarchy: Hierarchy, sums: Sums, advance: Callable[[int], None]) -> None:
        n, workers = sums.reached.size, self._workers
        self._memory.held = (
            _KEPT_VERTEX_BYTES * n + hierarchy.upper_depths.nbytes + hierarchy.up.nbytes
        )
        if self._engine.directed:
            self._memory.held += hierarchy.down.nbytes
        stacks = self._engine.budget.reservation()
        available = memory_available()
        each = min(stacks.room, available) // _PLANNED_THREADS
        stack_bytes = each - scratch_bytes(int(hierarchy.depths.max()) + 1, self._kind.itemsize)
        if stack_bytes <= 0:
            return
        stacks.hold_for_threads(each)
        passes = Passes(hierarchy, sums, stack_bytes, workers, advance)
        passes.run(min(workers.threads, available // each))


def _without_direction(engine: Engine) -> Adjacency:
    graph = engine.adjacency
    if not engine.directed:
        return graph
    return Adjacency.from_edges(graph.n, graph.tails(), graph.neighbors)


def _rounded(weights: Floats) -> Floats:
    fractions, exponents = np.frexp(weights)
    rounded: Floats = np.ldexp(np.rint(fractions * 2.0**_WEIGHT_BITS), exponents - _WEIGHT_BITS)
    return rounded
