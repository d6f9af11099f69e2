"""Count the weighted distances that a search, or a batch of them, has found."""

import numpy as np

from extdiam_igraph.engines.compiled.simd.vectors import at
from extdiam_igraph.engines.tally import DROPPED_BITS
from extdiam_igraph.graph.arrays import Floats, Indices, Lengths
from extdiam_igraph.jit import compiled, prefetch

_AHEAD = 8


@compiled
def add_rows(
    rows: Lengths, unreached: float, touched: Indices, scale: float, reached: Indices, sums: Floats
) -> None:
    """Give each source, a column of `rows`, its number of distances and their sum times `scale`."""
    for place in range(touched.size):
        prefetch(rows, touched[at(min(place + _AHEAD, touched.size - 1))])
        row = rows[touched[place]]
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
