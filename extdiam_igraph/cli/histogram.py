"""Eccentricities in bins of a round width."""

import math
from typing import NamedTuple

import numpy as np

from extdiam_igraph.graph.arrays import Lengths


class Bin(NamedTuple):
    """The vertices with `start <= eccentricity < stop`."""

    start: float
    stop: float
    vertices: int


def histogram(values: Lengths, most_bins: int) -> list[Bin]:
    """Bins from the least value to the greatest. Whole numbers get whole widths."""
    if not values.size:
        return []
    least, most = values.min().item(), values.max().item()
    whole = values.dtype.kind != "f" or (most < 2**53 and bool((values == values.round()).all()))
    rough = max(most - least, most * 1e-6, 1e-300) / (most_bins - 1)
    exponent = math.floor(math.log10(max(rough, 1) if whole else rough))
    step = next(step for step in (1, 2, 5, 10) if step * 10.0**exponent >= rough)

    def edge(index: int) -> float:
        return index * step * 10**exponent if whole else float(f"{index * step}e{exponent}")

    # One bin more on each side, in case the division rounds; those left empty are dropped.
    edges = [edge(i) for i in range(int(least // edge(1)) - 1, int(most // edge(1)) + 3)]
    counts = np.bincount(np.searchsorted(edges, values, "right") - 1)
    first = int(np.flatnonzero(counts)[0])
    return [Bin(edges[i], edges[i + 1], int(counts[i])) for i in range(first, counts.size)]
