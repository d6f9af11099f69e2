"""What is left of searches once their distances have been counted."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from extdiam_igraph.graph.arrays import Floats, Indices, Lengths

#: Weighted distances share a bin if their floats agree in the exponent and this many more bits.
#: So a bin is at most 1/4096 as wide as its distances, and whole numbers below 8192 have their own.
BIN_BITS = 12
DROPPED_BITS = 52 - BIN_BITS
#: A sum that rounding left this many units of its last place short of a bin still goes into it.
_SHORTFALL = 2**12


class Bins(NamedTuple):
    """The bins of weighted distances. Bin 0 is for the distance 0."""

    #: Added to a float's bits before the last are dropped, and subtracted afterward.
    nudge: int
    base: int
    size: int

    @classmethod
    def between(cls, lightest: float, total: float, inexact: bool) -> Bins:
        """For distances that are 0, or sums of weights from `lightest` up to `total`."""
        nudge = _SHORTFALL if inexact else 0
        first, last = (np.array([lightest, 2 * total]).view(np.int64) + nudge) >> DROPPED_BITS
        return cls(nudge, int(first) - 1, int(last - first) + 2)

    def of(self, distances: Floats) -> Indices:
        keys = (distances.view(np.int64) + self.nudge) >> DROPPED_BITS
        return np.where(distances > 0, keys - self.base, 0)


@dataclass(frozen=True, eq=False)
class Counting:
    """How to count the distances from some sources."""

    #: For weights. None asks for no histogram.
    bins: Bins | None = None
    #: Weighted distances are multiplied by this power of two, so that their sums cannot overflow.
    scale: float = 1.0
    #: Add up 1/d in place of each distance d, and nothing for a distance of 0. `scale` is then 1.
    inverse: bool = False


class Histogram(NamedTuple):
    """The rising bins that hold any pair, with their pairs and the greatest distance in each."""

    bins: Indices
    pairs: Indices
    longest: Lengths

    @classmethod
    def of_hops(cls, levels: Indices) -> Histogram:
        hops = np.flatnonzero(levels)
        return cls(hops, levels[hops], hops)

    @classmethod
    def merged(cls, parts: Sequence[Histogram]) -> Histogram:
        """Bins may be repeated and out of order in `parts`, and pairs may be taken away."""
        bins, pairs, longest = (np.concatenate(each) for each in zip(EMPTY, *parts, strict=True))
        order = bins.argsort(kind="stable")
        starts = np.flatnonzero(np.diff(bins[order], prepend=-1))
        pairs = np.add.reduceat(pairs[order], starts)
        longest = np.maximum.reduceat(longest[order], starts)
        return cls(bins[order[starts]][pairs != 0], pairs[pairs != 0], longest[pairs != 0])


EMPTY = Histogram(*np.empty((3, 0), np.int64))


@dataclass(frozen=True, eq=False)
class Tally:
    """For each source, how many other vertices it reaches, and the sum of their distances."""

    sources: Indices
    reached: Indices
    sums: Floats
    histogram: Histogram
    #: For inverse hops on the compiled engine: `sums` if every distance were one hop longer.
    one_hop_on: Floats = field(default_factory=lambda: np.empty(0))

    @classmethod
    def merged(cls, parts: Sequence[Tally]) -> Tally:
        return cls(
            np.concatenate([EMPTY.bins, *(part.sources for part in parts)]),
            np.concatenate([EMPTY.bins, *(part.reached for part in parts)]),
            np.concatenate([np.empty(0), *(part.sums for part in parts)]),
            Histogram.merged([part.histogram for part in parts]),
            np.concatenate([np.empty(0), *(part.one_hop_on for part in parts)]),
        )

    @classmethod
    def of_rows(cls, sources: Indices, rows: Lengths, leaves: Indices, how: Counting) -> Tally:
        """Count a row of distances for each source, with -1 where there is no path."""
        counted = rows >= 0
        counted[np.arange(sources.size), sources] = False
        reached, found = counted.sum(axis=1), rows[counted]
        if how.inverse:
            with np.errstate(over="ignore"):
                sums = (1 / np.where(rows > 0, rows, np.inf)).sum(axis=1)
        else:
            sums = (rows * how.scale).sum(axis=1, where=counted)
        if rows.dtype.kind != "f":
            levels = np.bincount(found, minlength=found.max(initial=0) + 2)
            levels[1:] += np.bincount(found, leaves.repeat(reached), 1).astype(np.int64)
            return cls(sources, reached, sums, Histogram.of_hops(levels))
        if how.bins is None:
            return cls(sources, reached, sums, EMPTY)
        values, pairs = np.unique(found, return_counts=True)
        histogram = Histogram.merged([Histogram(how.bins.of(values), pairs, values)])
        return cls(sources, reached, sums, histogram)
