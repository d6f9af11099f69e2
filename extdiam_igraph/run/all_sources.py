"""Count the distances from all the vertices, or from some, in rounds that report their progress."""

from __future__ import annotations

import math
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Protocol

import numpy as np

from extdiam_igraph.engines.base import Engine
from extdiam_igraph.engines.tally import EMPTY, Bins, Counting, Histogram, Tally
from extdiam_igraph.errors import InputError
from extdiam_igraph.graph.arrays import Floats, Indices, Mask
from extdiam_igraph.graph.weights import Weights
from extdiam_igraph.methods.state import Goal
from extdiam_igraph.methods.sums.acyclic import sweeps_if_cheaper
from extdiam_igraph.methods.sums.separator_choice import separators_if_cheaper
from extdiam_igraph.run.pace import Pace
from extdiam_igraph.run.request import Request
from extdiam_igraph.run.solver import Solver, solving
from extdiam_igraph.run.source_order import NO_LEAVES, Leaves, alike_together, drawn
from extdiam_igraph.runtime.threads import OutOfTime

if TYPE_CHECKING:
    from extdiam_igraph.methods.sums.nested import Separators

#: Rounds grow by this factor, until one takes `_ROUND_SECONDS`: the bar should keep moving.
_GROWTH = 4
_ROUND_SECONDS = 0.15
#: Under a time limit, the sources of the first sample. Two are the fewest that show a spread.
_FIRST_SAMPLE = 2
#: Each later sample is sized for this share of the time left, since one cut short is lost.
_TIME_SHARE = 0.6
#: The searches that putting the sources in order may take.
_ORDERING_SEARCHES = 8
#: The hops between the sources of a batch in a small world, where batches are cheapest.
_SMALL_WORLD_HOPS = 4
#: Weights that add up to more are scaled down, to leave room for a sum of 2**100 distances.
_HUGE_TOTAL, _SCALE_DOWN = 2.0**900, 2.0**-124


class _Tallier(Protocol):
    """An engine, or a topological sweeper."""

    round_size: int

    def tally(self, sources: Indices, leaves: Indices, how: Counting) -> Tally: ...


@contextmanager
def counting_distances(request: Request, sources: int | None) -> Iterator[DistanceCounter]:
    """A counter on the engine, and the numbering, that suit so many `sources`; None for all."""
    n = request.graph.vcount()
    searches = (n if sources is None else min(n, sources)) + _ORDERING_SEARCHES
    # No bounds are closed. The goal only tells the solver whether many searches are coming.
    with solving(request, Goal.ECCENTRICITY if sources is None else Goal.DIAMETER) as solver:
        solver.expect(solver.whole.engine.batch_seconds(searches, _SMALL_WORLD_HOPS))
        with solver.on_this_engine():
            yield DistanceCounter(request, solver)


def scale_for(weights: Weights | None) -> float:
    """The power of two by which distances are multiplied before they are added up."""
    return 1.0 if weights is None or weights.total < _HUGE_TOTAL else _SCALE_DOWN


def check_scale(weights: Weights | None) -> None:
    """Refuse weights so far apart in size that scaling the sums would lose a vertex's small one."""
    if weights is None or scale_for(weights) == 1:
        return
    lightest = weights.values.min(where=weights.values > 0, initial=weights.total)
    if lightest * _SCALE_DOWN < sys.float_info.min:
        raise InputError(
            f"The weights run from {lightest:.3g} to {weights.heaviest:.3g}, which is too wide a "
            "range to add up each vertex's distances. Give the tiny ones 0, or drop the huge ones."
        )


def mean_distance(reached: Indices, sums: Floats, weights: Weights | None) -> float:
    """NaN without a pair. `fsum` rounds once, so the order of the sums does not show."""
    pairs = int(reached.sum())
    if not pairs:
        return math.nan
    mean = math.fsum(sums) / pairs / scale_for(weights)
    return mean if weights is None else weights.reported(np.array([mean])).item()


@dataclass
class DistanceCounter:
    """What is counted never depends on the rounds, so their sizes may follow the clock."""

    request: Request
    solver: Solver

    @property
    def engine(self) -> Engine:
        return self.solver.whole.engine

    def count_all(self) -> Tally:
        """From every vertex that an edge leaves, with the histogram."""
        engine, how = self.engine, self._with_histogram()
        leaves, sources = self._folded(engine.degrees > 0, how)
        pace = Pace(self.request, self.solver.run, sources.size, self._mean_takes_under)
        return self._with_leaves(engine, alike_together(engine, sources), leaves, how, pace)

    def add_up(self, wanted: Mask, *, inverse: bool) -> Tally:
        """The sums of the `wanted` vertices, or of those that time allows, in the cheapest way."""
        engine, run = self.engine, self.solver.run
        how = Counting(scale=1.0 if inverse else scale_for(self.request.weights), inverse=inverse)
        wanted = wanted & (engine.degrees > 0)
        plan = None if inverse else self._separators(int(np.count_nonzero(wanted)))
        if plan is None:
            return self._search_from(wanted, how)
        parts = [plan.run(wanted, how.scale, Pace(self.request, run, engine.n).advance)]
        del plan  # Its memory is free for the searches, should it have left any vertices.
        wanted[parts[0].sources] = False
        if wanted.any():
            with suppress(OutOfTime):
                run.workers.check_clock()
                parts.append(self._search_from(wanted, how))
        return Tally.merged(parts)

    def _separators(self, sources: int) -> Separators | None:
        if self.request.settings.method != "auto":
            return None
        workers = self.solver.run.workers
        return separators_if_cheaper(self.engine, sources, self.request.weights, workers)

    def _search_from(self, wanted: Mask, how: Counting) -> Tally:
        engine, run = self.engine, self.solver.run
        leaves, sources = self._folded(wanted, how)
        sources, pace = alike_together(engine, sources), Pace(self.request, run, sources.size)
        is_free = self.request.settings.method == "auto"
        if is_free and (sweeps := sweeps_if_cheaper(engine, sources, how, run)):
            return self._with_leaves(sweeps.sweeper, sweeps.sources, leaves, how, pace)
        return self._with_leaves(engine, sources, leaves, how, pace)

    def count_drawn(self, count: int, seed: int) -> Tally:
        """From `count` vertices drawn uniformly, or the first of them that time allows."""
        engine, how = self.engine, self._with_histogram()
        no_leaves, pace = np.zeros(engine.n, np.int64), Pace(self.request, self.solver.run, count)
        samples = self._samples(drawn(engine, count, seed))
        tallies = (
            _merged(self._rounds(engine, alike_together(engine, sample), no_leaves, how, pace))
            for sample in samples
        )
        return _merged(_until_out_of_time(tallies))

    def _mean_takes_under(self, seconds: float) -> bool:
        """Whether `add_up` has a way to every vertex's sum within so many modelled seconds."""
        engine, how = self.engine, Counting(scale=scale_for(self.request.weights))
        if (plan := self._separators(engine.n)) is not None:
            return plan.seconds < seconds
        sources = alike_together(engine, np.flatnonzero(engine.degrees > 0))
        sweeps = sweeps_if_cheaper(engine, sources, how, self.solver.run)
        return sweeps is not None and sweeps.seconds < seconds

    def _with_histogram(self) -> Counting:
        weights = self.request.weights
        return Counting(None if weights is None else _bins_for(weights), scale_for(weights))

    def _folded(self, wanted: Mask, how: Counting) -> tuple[Leaves, Indices]:
        """The `wanted` leaves whose counts follow from a neighbour's, and the other sources."""
        engine = self.engine
        follows = not (engine.weighted and (how.inverse or how.bins is not None))
        can_fold = follows and engine.has_adjacency and not engine.directed and engine.lanes > 1
        leaves = Leaves.of(engine, wanted) if can_fold else NO_LEAVES
        needed = wanted.copy()
        needed[leaves.vertices] = False
        return leaves, np.flatnonzero(needed)

    def _with_leaves(
        self, way: _Tallier, sources: Indices, leaves: Leaves, how: Counting, pace: Pace
    ) -> Tally:
        hanging = np.bincount(leaves.parents, minlength=self.engine.n)
        searched = _merged(_until_out_of_time(self._rounds(way, sources, hanging, how, pace)))
        return Tally.merged([searched, leaves.tally(searched, how, not self.engine.weighted)])

    def _samples(self, sources: Indices) -> Iterator[Indices]:
        """`sources` in growing runs. Each is sorted, so one that the limit cuts short is lost."""
        run, limit = self.solver.run, self.request.settings.time_limit
        if limit is None:
            yield sources
            return
        done, size = 0, _FIRST_SAMPLE
        while done < sources.size:
            started = run.seconds
            yield sources[done : done + size]
            done += size
            each = (run.seconds - started) / size
            fitting = _TIME_SHARE * (limit - run.seconds) / each if each else math.inf
            size = int(max(1, min(size * _GROWTH, fitting)))

    def _rounds(
        self, way: _Tallier, sources: Indices, leaves: Indices, how: Counting, pace: Pace
    ) -> Iterator[Tally]:
        run, size = self.solver.run, way.round_size
        while sources.size:
            if pace.done:
                run.workers.check_clock()
            batch, sources, started = sources[:size], sources[size:], run.seconds
            yield way.tally(batch, leaves[batch], how)
            if run.seconds - started < _ROUND_SECONDS:
                size *= _GROWTH
            pace.advance(batch.size)


def _until_out_of_time(tallies: Iterator[Tally]) -> Iterator[Tally]:
    with suppress(OutOfTime):
        yield from tallies


def _merged(tallies: Iterable[Tally]) -> Tally:
    """Histograms are added up as they come, since each may be long."""
    parts, histogram = [], EMPTY
    for tally in tallies:
        parts.append(replace(tally, histogram=EMPTY))
        histogram = Histogram.merged([histogram, tally.histogram])
    return replace(Tally.merged(parts), histogram=histogram)


def _bins_for(weights: Weights) -> Bins:
    lightest = weights.values.min(where=weights.values > 0, initial=weights.total)
    return Bins.between(float(lightest), weights.total, weights.inexact)
