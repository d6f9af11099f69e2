"""Count the distances from all the vertices, or from some, in rounds that report their progress."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace

import numpy as np

from extdiam_igraph.engines.base import Engine
from extdiam_igraph.engines.tally import EMPTY, Bins, Counting, Histogram, Tally
from extdiam_igraph.graph.arrays import Floats, Indices
from extdiam_igraph.graph.weights import Weights
from extdiam_igraph.methods.state import Goal
from extdiam_igraph.run.pace import Pace
from extdiam_igraph.run.request import Request
from extdiam_igraph.run.solver import Solver, solving
from extdiam_igraph.run.source_order import NO_LEAVES, Leaves, alike_together, drawn
from extdiam_igraph.runtime.threads import OutOfTime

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


@contextmanager
def counting_distances(request: Request) -> Iterator[DistanceCounter]:
    """A counter on the engine, and the numbering, that suit its number of searches."""
    n, samples = request.graph.vcount(), request.settings.samples
    searches = min(n, samples or n) + _ORDERING_SEARCHES
    # No bounds are closed. The goal only tells the solver whether many searches are coming.
    with solving(request, Goal.DIAMETER if samples else Goal.ECCENTRICITY) as solver:
        solver.expect(solver.whole.engine.batch_seconds(searches, _SMALL_WORLD_HOPS))
        with solver.on_this_engine():
            yield DistanceCounter(request, solver)


def scale_for(weights: Weights | None) -> float:
    """The power of two by which distances are multiplied before they are added up."""
    return 1.0 if weights is None or weights.total < _HUGE_TOTAL else _SCALE_DOWN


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

    def count_all(self, *, with_histogram: bool) -> Tally:
        """From every vertex that an edge leaves, or those that the time limit allows."""
        engine, how = self.engine, self._counting(with_histogram)
        can_fold = engine.has_adjacency and not engine.directed and how.bins is None
        leaves = Leaves.of(engine) if can_fold and engine.lanes > 1 else NO_LEAVES
        needed = engine.degrees > 0
        needed[leaves.vertices] = False
        sources = np.flatnonzero(needed)
        pace = Pace(self.request, self.solver.run, sources.size, can_sample=with_histogram)
        hanging = np.bincount(leaves.parents, minlength=engine.n)
        searched = _merged(_until_out_of_time(self._rounds(sources, hanging, how, pace)))
        return Tally.merged([searched, leaves.tally(searched, how.scale, not engine.weighted)])

    def count_drawn(self, count: int, seed: int) -> Tally:
        """From `count` vertices drawn uniformly, or the first of them that time allows."""
        engine, how = self.engine, self._counting(with_histogram=True)
        no_leaves, pace = np.zeros(engine.n, np.int64), Pace(self.request, self.solver.run, count)
        samples = self._samples(drawn(engine, count, seed))
        tallies = (_merged(self._rounds(sample, no_leaves, how, pace)) for sample in samples)
        return _merged(_until_out_of_time(tallies))

    def _counting(self, with_histogram: bool) -> Counting:
        weights = self.request.weights
        bins = _bins_for(weights) if weights is not None and with_histogram else None
        return Counting(bins, scale_for(weights))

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
        self, sources: Indices, leaves: Indices, how: Counting, pace: Pace
    ) -> Iterator[Tally]:
        engine, run = self.engine, self.solver.run
        sources, size = alike_together(engine, sources), engine.round_size
        while sources.size:
            if pace.done:
                run.workers.check_clock()
            batch, sources, started = sources[:size], sources[size:], run.seconds
            yield engine.tally(batch, leaves[batch], how)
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
