"""Count the distances from all the vertices, or from some, in rounds that report their progress."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace

import numpy as np

from extdiam_igraph.engines.base import Engine
from extdiam_igraph.engines.tally import EMPTY, Bins, Counting, Histogram, Tally
from extdiam_igraph.graph.arrays import Indices
from extdiam_igraph.graph.weights import Weights
from extdiam_igraph.methods.state import Goal
from extdiam_igraph.run.request import Request
from extdiam_igraph.run.solver import Solver, solving
from extdiam_igraph.run.source_order import NO_LEAVES, Leaves, alike_together, drawn
from extdiam_igraph.runtime.progress import SourceProgress
from extdiam_igraph.runtime.threads import OutOfTime

#: Rounds grow by this factor while they take less than this many seconds.
_GROWTH, _ROUND_SECONDS = 4, 0.15
#: Under a time limit: the first sample, and the share of the time left that each later one is for.
_FIRST_FEW, _TIME_SHARE = 2, 0.6
#: The searches that choosing the sources may take, and how far apart a small world's sources lie.
_SPARE_SEARCHES, _SMALL_WORLD = 8, 4


@contextmanager
def surveying(
    request: Request, samples: int | None, report: Callable[[SourceProgress], None] | None = None
) -> Iterator[Survey]:
    """A survey on the engine, and the numbering, that suit its number of searches."""
    searches = min(request.graph.vcount(), samples or request.graph.vcount()) + _SPARE_SEARCHES
    with solving(request, Goal.DIAMETER if samples else Goal.ECCENTRICITY) as solver:
        solver.expect(solver.whole.engine.batch_seconds(searches, _SMALL_WORLD))
        with solver.on_this_engine():
            yield Survey(request, solver, report)


@dataclass
class Survey:
    """What is counted never depends on the rounds, so their sizes may follow the clock."""

    request: Request
    solver: Solver
    report: Callable[[SourceProgress], None] | None
    #: The searches made and to be made, and the time and that count after the first round.
    _done: int = 0
    _total: int = 0
    _paced_from: tuple[float, int] | None = None

    @property
    def engine(self) -> Engine:
        return self.solver.whole.engine

    @property
    def scale(self) -> float:
        """The factor in the tallies' sums, which leaves room to add up 2**100 distances."""
        weights = self.request.weights
        return 1.0 if weights is None or weights.total < 2.0**900 else 2.0**-124

    def count_all(self, *, with_histogram: bool) -> Tally:
        """Vertices that no edge leaves have nothing to count, and are left out."""
        engine, how = self.engine, self._counting(with_histogram)
        can_fold = engine.has_adjacency and not engine.directed and how.bins is None
        leaves = Leaves.of(engine) if can_fold and engine.lanes > 1 else NO_LEAVES
        needed = engine.degrees > 0
        needed[leaves.vertices] = False
        self._total = int(np.count_nonzero(needed))
        hanging = np.bincount(leaves.parents, minlength=engine.n)
        searched = self._search(np.flatnonzero(needed), hanging, how)
        return Tally.merged([searched, leaves.tally(searched, how.scale, not engine.weighted)])

    def count_drawn(self, count: int, seed: int) -> Tally:
        """From `count` vertices drawn uniformly, or the first of them that time allows."""
        engine, how = self.engine, self._counting(with_histogram=True)
        sources, no_leaves = drawn(engine, count, seed), np.zeros(engine.n, np.int64)
        self._total, tally = count, Tally.merged([])
        with suppress(OutOfTime):
            for sample in self._samples(sources):
                tally = Tally.merged([tally, self._search(sample, no_leaves, how)])
        return tally

    def mean(self, tally: Tally) -> float:
        """The mean distance, or NaN. `fsum` rounds once, so the order of the sums does not show."""
        pairs, weights = int(tally.reached.sum()), self.request.weights
        if not pairs:
            return math.nan
        mean = math.fsum(tally.sums) / pairs / self.scale
        return mean if weights is None else weights.reported(np.array([mean])).item()

    def _counting(self, with_histogram: bool) -> Counting:
        weights = self.request.weights
        bins = _bins_for(weights) if weights is not None and with_histogram else None
        return Counting(bins, self.scale)

    def _samples(self, sources: Indices) -> Iterator[Indices]:
        """`sources` in growing runs. Each is sorted, so one that the limit cuts short is lost."""
        run, limit = self.solver.run, self.request.settings.time_limit
        if limit is None:
            yield sources
            return
        done, size = 0, _FIRST_FEW
        while done < sources.size:
            started = run.seconds
            yield sources[done : done + size]
            done += size
            pace = (run.seconds - started) / size
            fitting = _TIME_SHARE * (limit - run.seconds) / pace if pace else math.inf
            size = int(max(1, min(size * _GROWTH, fitting)))

    def _search(self, sources: Indices, leaves: Indices, how: Counting) -> Tally:
        engine, run = self.engine, self.solver.run
        sources = alike_together(engine, sources)
        rounds, histogram, size = [], EMPTY, engine.round_size
        while sources.size:
            if self._done:
                run.workers.check_clock()
            batch, sources, started = sources[:size], sources[size:], run.seconds
            tally = engine.tally(batch, leaves[batch], how)
            rounds.append(replace(tally, histogram=EMPTY))
            histogram = Histogram.merged([histogram, tally.histogram])
            size *= _GROWTH if run.seconds - started < _ROUND_SECONDS else 1
            self._advance(batch.size)
        return replace(Tally.merged(rounds), histogram=histogram)

    def _advance(self, searches: int) -> None:
        """The first round may have waited for a compile, and sets no pace."""
        now, limit, left = self.solver.run.seconds, self.request.settings.time_limit, None
        self._done += searches
        if self._paced_from is None:
            self._paced_from = now, self._done
        else:
            pace = (now - self._paced_from[0]) / (self._done - self._paced_from[1])
            left = pace * (self._total - self._done)
            left = left if limit is None else min(left, max(0, limit - now))
        if self.report is not None:
            self.report(SourceProgress(now, self._done, self._total, left))


def _bins_for(weights: Weights) -> Bins:
    lightest = weights.values.min(where=weights.values > 0, initial=weights.total)
    return Bins.between(float(lightest), weights.total, weights.inexact)
