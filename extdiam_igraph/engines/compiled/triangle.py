"""The triangle bounds of one search, in one vectorised pass."""

import numpy as np

from extdiam_igraph.graph.arrays import Floats, Ints
from extdiam_igraph.jit import compiled


@compiled
def tighten_by_hops(lower: Ints, upper: Ints, row: Ints, reach: int) -> None:
    """See `Engine.tighten`. The sums stay in 32 bits, so that a register holds more of them."""
    for vertex in range(row.size):
        distance = row[vertex]
        lower[vertex] = max(lower[vertex], max(distance, np.int32(reach - distance)))
        upper[vertex] = min(upper[vertex], np.int32(reach + distance))


@compiled
def tighten_by_weights(lower: Floats, upper: Floats, row: Floats, reach: float) -> None:
    """See `Engine.tighten`."""
    for vertex in range(row.size):
        distance, least, most = row[vertex], lower[vertex], upper[vertex]
        lower[vertex] = distance if distance > least else least
        upper[vertex] = reach + distance if reach + distance < most else most
