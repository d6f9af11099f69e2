"""Weighted searches, `LANES` at a time: pick sources that lie close, search, read the rows.

`rows` has two spare rows: one for a batch's eccentricities, and last one that is all "unreached".
"""

import numpy as np

from extdiam_igraph.engines.compiled.simd.distance_rows import (
    LANES,
    load_row,
    longer_of,
    longest,
    reached,
    store_row,
)
from extdiam_igraph.engines.compiled.simd.vectors import at
from extdiam_igraph.engines.compiled.weights.stepping import VISITS, Scratch, spread
from extdiam_igraph.graph.arrays import Floats, Indices, Lengths
from extdiam_igraph.jit import compiled


@compiled
def batch_each(
    offsets: Indices,
    neighbors: Indices,
    weights: Floats,
    window: float,
    sources: Indices,
    eccentricities: Floats,
    farthest: Floats,
    rows: Lengths,
    scratch: Scratch,
    stop: Indices,
) -> int:
    """What `search_each` does, for each run of `LANES` sources at once."""
    steps = 0
    for first in range(0, sources.size, LANES):
        if stop[0]:
            break
        batch = sources[first : first + LANES]
        took = spread(offsets, neighbors, weights, window, batch, rows, scratch, stop)
        steps += abs(took)
        read_rows(rows, farthest[: farthest.size * (took > 0)], scratch, True)
        for lane in range(batch.size):
            eccentricities[first + lane] = rows[farthest.size, lane] if took > 0 else -1.0
    return steps


@compiled
def read_rows(rows: Lengths, farthest: Floats, scratch: Scratch, clear: bool) -> None:
    """Find the last batch's eccentricities, and if `clear`, make ready for the next.

    Unless it is empty, `farthest[v]` rises to the greatest distance from a source to `v`.
    """
    keys, states, history = scratch.keys, scratch.states, scratch.history
    n, visits = keys.size, scratch.counts[VISITS]
    unreached = load_row(rows, n + 1)
    reaches = reached(unreached, unreached)
    in_order = visits * 4 > n
    for place in range(n if in_order else visits):
        vertex = at(place if in_order else history[place] + 0)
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
def copy_rows(
    rows: Lengths, unreached: float, vertices: Indices, table: Lengths, first_column: int
) -> None:
    """Put the rows of `vertices` into `table` from `first_column` on, with -1 for `unreached`."""
    none, count = rows.dtype.type(unreached), min(LANES, table.shape[1] - first_column)
    for place in range(vertices.size):
        row, into = rows[at(vertices[place])], table[place, first_column:]
        for lane in range(count):
            into[lane] = row[lane] if row[lane] < none else -1


@compiled
def gather_neighbors(
    offsets: Indices,
    neighbors: Indices,
    sources: Indices,
    order: Indices,
    places: Indices,
    marks: Indices,
    queue: Indices,
) -> int:
    """Fill `order` with the places of the distinct `sources`, so that each batch lies close.

    A batch takes the sources that are fewest hops from its first, and looks at the graph at most
    once to find them. `places` is -1 and `marks` is 0, on entry and on exit. Return the steps.
    """
    for place in range(sources.size):
        places[sources[place]] = place
    filled = steps = budget = 0
    for seed in sources:
        if places[seed] < 0:
            continue
        if filled % LANES == 0:
            budget = steps + neighbors.size
        end = min(sources.size, filled + LANES - filled % LANES)
        queue[0], marks[seed] = seed, 1
        head, tail = 0, 1
        while head < tail and filled < end:
            vertex = queue[at(head)]
            head += 1
            if places[vertex] >= 0:
                order[filled], places[vertex] = places[vertex], -1
                filled += 1
            if steps < budget:
                steps += offsets[vertex + 1] - offsets[vertex]
                for arc in range(offsets[vertex], offsets[vertex + 1]):
                    queue[at(tail)] = neighbor = neighbors[arc]
                    tail += 1 - marks[neighbor]
                    marks[neighbor] = 1
        for place in range(tail):
            marks[queue[place]] = 0
    return steps
