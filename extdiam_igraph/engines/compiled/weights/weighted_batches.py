"""Weighted searches, `LANES` at a time, and the reading of their rows.

`rows` has two spare rows: one for a batch's eccentricities, and last one that is all "unreached".
"""

import numpy as np

from extdiam_igraph.engines.compiled.simd.distance_rows import (
    LANES,
    filled_like,
    load_row,
    longer_of,
    longest,
    reached,
    store_row,
)
from extdiam_igraph.engines.compiled.simd.vectors import at, signed
from extdiam_igraph.engines.compiled.weights.stepping import (
    GIVEN_UP,
    STEPS,
    VISITS,
    SteppingScratch,
    WeightedGraph,
    delta_step,
)
from extdiam_igraph.graph.arrays import Floats, Indices, Lengths
from extdiam_igraph.jit import compiled

#: A batch that reached one vertex in this many is read out in the order of memory.
_IN_ORDER_SHARE = 4


@compiled
def batch_each(
    graph: WeightedGraph,
    sources: Indices,
    eccentricities: Floats,
    farthest: Floats,
    rows: Lengths,
    scratch: SteppingScratch,
    stop: Indices,
) -> int:
    """What `search_each` does, for each run of `LANES` sources at once."""
    steps = 0
    for first in range(0, sources.size, LANES):
        if stop[0]:
            break
        batch = sources[first : first + LANES]
        finished = delta_step(graph, batch, rows, scratch, stop)
        steps += scratch.counts[STEPS]
        read_rows(rows, farthest if finished else farthest[:0], scratch, True)
        for lane in range(batch.size):
            eccentricities[first + lane] = rows[farthest.size, lane] if finished else GIVEN_UP
    return steps


@compiled
def read_rows(rows: Lengths, farthest: Floats, scratch: SteppingScratch, clear: bool) -> None:
    """Find the last batch's eccentricities, and if `clear`, make ready for the next.

    Unless it is empty, `farthest[v]` rises to the greatest distance from a source to `v`.
    """
    keys, states, history = scratch.keys, scratch.states, scratch.history
    n, visits = keys.size, scratch.counts[VISITS]
    unreached = load_row(rows, n + 1)
    reaches = reached(unreached, unreached)
    in_order = visits * _IN_ORDER_SHARE > n
    for place in range(n if in_order else visits):
        vertex = at(place if in_order else signed(history[place]))
        if not states[vertex]:
            continue
        distances = reached(load_row(rows, vertex), unreached)
        reaches = longer_of(reaches, distances)
        if farthest.size:
            farthest[vertex] = max(farthest[vertex], longest(distances))
        if clear:
            store_row(rows, vertex, unreached)
            keys[vertex], states[vertex] = np.inf, 0
    store_row(rows, n, reaches)


@compiled
def raise_extremes(
    rows: Lengths, unreached: float, touched: Indices, reach: Floats, farthest: Floats
) -> None:
    """Raise `reach` to the greatest distance in each column, and `farthest` to that in each row."""
    first = load_row(rows, touched[0])
    nowhere = filled_like(first, rows.dtype.type(unreached))
    reaches = reached(first, nowhere)
    for vertex in touched:
        distances = reached(load_row(rows, vertex), nowhere)
        reaches = longer_of(reaches, distances)
        farthest[vertex] = max(farthest[vertex], longest(distances))
    store_row(rows, touched[0], reaches)  # A row is read lane by lane only from memory.
    for lane in range(LANES):
        reach[lane] = max(reach[lane], rows[touched[0], lane])
    store_row(rows, touched[0], first)


@compiled
def copy_rows(
    rows: Lengths, unreached: float, vertices: Indices, table: Lengths, first_column: int
) -> None:
    """Put the rows of `vertices` into `table` from `first_column` on, with -1 for `unreached`."""
    none, count = rows.dtype.type(unreached), min(LANES, table.shape[1] - first_column)
    for place in range(vertices.size):
        row, into = rows[at(vertices[place])], table[place, first_column:]
        for lane in range(count):
            into[lane] = row[lane] if row[lane] < none else -1
