"""One thread's share of a tally on the compiled engine."""

from collections.abc import Iterator

import numpy as np

from extdiam_igraph.engines.compiled.hops.searchers import HopSearcher
from extdiam_igraph.engines.compiled.weights.weighted_counts import Totals, add_rows, bin_rows
from extdiam_igraph.engines.compiled.weights.weighted_searchers import BatchRows, RowSearcher
from extdiam_igraph.engines.tally import EMPTY, Counting, Histogram, Tally
from extdiam_igraph.graph.arrays import Indices


def staggered(to_hub: Indices, lanes: int) -> tuple[Indices, float]:
    """A delay for each source, given its hops to a hub, and how far apart a batch's sources lie.

    In a small world most shortest paths pass near the hubs. Searches that get there at the same
    level go on together, so that a vertex is handled at about half as many levels.
    """
    starts = np.arange(0, to_hub.size, lanes)
    farthest = np.maximum.reduceat(to_hub, starts).repeat(lanes)[: to_hub.size]
    delays = np.where(to_hub < 0, 0, farthest - to_hub)
    return delays, float(np.maximum.reduceat(delays, starts).mean())


def tally_share(
    sources: Indices,
    leaves: Indices,
    delays: Indices,
    lanes: int,
    how: Counting,
    searcher: HopSearcher | RowSearcher,
) -> tuple[Tally, int]:
    """Search in batches of `lanes`. Also return the steps taken."""
    if not isinstance(searcher, HopSearcher):
        return _by_weights(searcher, sources, lanes, how)
    counts, steps = searcher.count(sources, leaves, delays, lanes, how.inverse)
    histogram = Histogram.of_hops(counts.levels)
    if how.inverse:
        sums, one_hop_on = counts.inverses.T
        return Tally(sources, counts.reached, sums, histogram, one_hop_on), steps
    return Tally(sources, counts.reached, counts.sums.astype(np.float64), histogram), steps


def _by_weights(
    searcher: RowSearcher, sources: Indices, lanes: int, how: Counting
) -> tuple[Tally, int]:
    """The kernels count each source's distance to itself, which is taken off again."""
    reached, sums = np.full(sources.size, -1, np.int64), np.zeros(sources.size)
    bins = np.zeros((1 if how.bins is None else how.bins.size, 2), np.int64)
    batches = searcher.batches(sources) if lanes > 1 else _one_by_one(searcher, sources)
    steps = 0
    for turn, batch in enumerate(batches):
        own = slice(turn * lanes, (turn + 1) * lanes)
        found = batch.rows, float(batch.unreached), batch.touched
        add_rows(*found, Totals(reached[own], sums[own], how.scale, how.inverse))
        if how.bins is not None:
            bin_rows(*found, sums[own].size, how.bins.nudge, how.bins.base, bins)
        steps += batch.steps
    if how.bins is None:
        return Tally(sources, reached, sums, EMPTY), steps
    bins[0, 0] -= sources.size
    used = np.flatnonzero(bins[:, 0])
    histogram = Histogram(used, bins[used, 0], bins[used, 1].view(np.float64))
    return Tally(sources, reached, sums, histogram), steps


def _one_by_one(searcher: RowSearcher, sources: Indices) -> Iterator[BatchRows]:
    for source in sources:
        row, steps = searcher.distances(int(source))
        if row[source] < 0:  # The search was stopped.
            return
        yield BatchRows(row[:, None], np.inf, np.flatnonzero(row >= 0).astype(np.uint32), steps)
