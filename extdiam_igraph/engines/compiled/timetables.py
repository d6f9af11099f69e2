"""Time-expanded networks: each vertex has a time, and each arc weighs the time that it takes.

There every path from u to v is as long as any other, t(v) - t(u). A search need only find out what
its source reaches, for which the narrowest cells will do.
"""

import numpy as np

from extdiam_igraph.engines.compiled.weights.weighted_counts import Totals
from extdiam_igraph.graph.adjacency import Adjacency
from extdiam_igraph.graph.arrays import Floats, Indices, Ints, Lengths
from extdiam_igraph.graph.weights import EXACT_BELOW
from extdiam_igraph.jit import compiled


def times_of(graph: Adjacency) -> Floats | None:
    """Such a time for each vertex, if there is one. The weights must be whole numbers."""
    if graph.weights is None or graph.weights.sum() >= EXACT_BELOW:
        return None
    into, times = graph.reversed(), np.full(graph.n, np.nan)
    assert into.weights is not None
    ways = (*graph.unsigned(), graph.weights), (*into.unsigned(), -into.weights)
    if not _spread_times(ways, times, np.empty(graph.n, np.int32)):
        return None
    times -= times.min()
    counters_fit = (int(times.max()) + 1) * (graph.n + 1) ** 2 < 2**63  # See `add_arrivals`.
    return times if counters_fit else None


@compiled
def _spread_times(
    ways: tuple[tuple[Indices, Indices, Floats], ...], times: Floats, queue: Ints
) -> bool:
    """Give the times by a BFS along and against the arcs. Return False if an arc disagrees."""
    head = tail = 0
    for root in range(times.size):
        if np.isnan(times[root]):
            times[root], queue[tail] = 0, root
            tail += 1
        while head < tail:
            vertex = queue[head]
            head += 1
            for offsets, neighbors, weights in ways:
                for arc in range(offsets[vertex], offsets[vertex + 1]):
                    neighbor, time = neighbors[arc], times[vertex] + weights[arc]
                    if np.isnan(times[neighbor]):
                        times[neighbor], queue[tail] = time, neighbor
                        tail += 1
                    elif times[neighbor] != time:
                        return False
    return True


@compiled
def add_arrivals(row: Lengths, time: float, departures: Floats, totals: Totals, n: int) -> None:
    """As `add_row`, for a vertex at this `time`. A source that reaches it has 0 in its cell.

    Adding is most of a sweep's work, so for plain sums one counter serves: each arrival adds
    time * (n + 1) + 1 to `reached`. `split_counters` takes the count and the sum apart.
    """
    reached, sums, _, inverse = totals
    if inverse:
        for lane in range(sums.size):
            arrives, distance = row[lane] == 0, time - departures[lane]
            reached[lane] += arrives
            sums[lane] += 1 / distance if arrives & (distance > 0) else 0.0
    else:
        arrival = int(time) * (n + 1) + 1
        for lane in range(sums.size):
            reached[lane] += arrival if row[lane] == 0 else 0


def split_counters(counters: Indices, departures: Floats, n: int) -> tuple[Indices, Indices]:
    """From `add_arrivals`' counters: each source's arrivals, and the sum of their distances."""
    arrival_times, arrivals = np.divmod(counters, n + 1)
    return arrivals, arrival_times - arrivals * departures.astype(np.int64)
