"""Lengths in bins of a round width."""

import math
from typing import NamedTuple

import numpy as np

from extdiam_igraph.graph.arrays import Indices, Lengths

#: The most rows of a histogram in a terminal or a notebook.
BARS = 20
#: The bins span at least this share of the values, so that their edges differ when printed.
_FINEST_SHARE = 1e-6
#: Stands in for a span of 0, which has no logarithm.
_TINY = 1e-300


class Bin(NamedTuple):
    """How many lengths are at least `start` and less than `stop`."""

    start: float
    stop: float
    size: int


def histogram(values: Lengths, most_bins: int, counts: Indices | None = None) -> list[Bin]:
    """Bins from the least value to the greatest. Whole numbers get whole widths.

    `counts` says how often each value occurs, if not once.
    """
    if not values.size:
        return []
    least, most = values.min().item(), values.max().item()
    whole = values.dtype.kind != "f" or (most < 2**53 and bool((values == values.round()).all()))
    rough = max(most - least, most * _FINEST_SHARE, _TINY) / (most_bins - 1)
    exponent = math.floor(math.log10(max(rough, 1) if whole else rough))
    step = next(step for step in (1, 2, 5, 10) if step * 10.0**exponent >= rough)

    def edge(index: int) -> float:
        return index * step * 10**exponent if whole else float(f"{index * step}e{exponent}")

    # One bin more on each side, in case the division rounds; those left empty are dropped.
    edges = [edge(i) for i in range(int(least // edge(1)) - 1, int(most // edge(1)) + 3)]
    places = np.searchsorted(edges, values, "right") - 1
    sizes = np.zeros(places.max() + 1, np.int64)
    np.add.at(sizes, places, 1 if counts is None else counts)
    return [Bin(edges[i], edges[i + 1], int(sizes[i])) for i in range(places.min(), sizes.size)]
