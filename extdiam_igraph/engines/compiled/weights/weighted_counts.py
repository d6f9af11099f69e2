"""Count the weighted distances that a search, or a batch of them, has found."""

from typing import NamedTuple

import numpy as np

from extdiam_igraph.engines.compiled.simd.vectors import at
from extdiam_igraph.engines.tally import DROPPED_BITS
from extdiam_igraph.graph.arrays import Floats, Indices, Lengths
from extdiam_igraph.jit import compiled, prefetch

_AHEAD = 8


class Totals(NamedTuple):
    """For each source, its number of distances and their sum, which `Counting` describes."""

    reached: Indices
    sums: Floats
    scale: float
    inverse: bool


@compiled
def add_rows(rows: Lengths, unreached: float, touched: Indices, totals: Totals) -> None:
    """Add up the `touched` rows, in which each source has a column."""
    for place in range(touched.size):
        prefetch(rows, touched[at(min(place + _AHEAD, touched.size - 1))])
        add_row(rows[touched[place]], unreached, totals)


@compiled
def add_row(row: Lengths, unreached: float, totals: Totals) -> None:
    reached, sums, scale, inverse = totals
    if inverse:
        for lane in range(sums.size):
            distance = np.float64(row[lane])
            reached[lane] += distance < unreached
            sums[lane] += 1 / distance if (distance > 0) & (distance < unreached) else 0.0
    else:
        for lane in range(sums.size):
            distance = np.float64(row[lane])
            reached[lane] += distance < unreached
            sums[lane] += distance * scale if distance < unreached else 0.0


@compiled
def bin_rows(
    rows: Lengths,
    unreached: float,
    touched: Indices,
    lanes: int,
    nudge: int,
    base: int,
    bins: Indices,
) -> None:
    """Count the first `lanes` columns into `bins`, as `Bins.of` places them.

    A bin is a row of two: its pairs, and the bits of its greatest distance, which sort as it does.
    """
    for place in range(touched.size):
        prefetch(rows, touched[at(min(place + _AHEAD, touched.size - 1))])
        row = rows[touched[place]]
        for lane in range(lanes):
            distance = np.float64(row[lane])
            if distance < unreached:
                bits = np.float64(distance).view(np.int64)
                into = at(((bits + nudge) >> DROPPED_BITS) - base if bits > 0 else 0)
                bins[into, 0] += 1
                if bits > bins[into, 1]:
                    bins[into, 1] = bits
