"""Many searches in one pass over a digraph whose strong components are in topological order.

A vertex's row has a cell for each source. Every path to a strong component comes through earlier
ones, so once those have handed on their rows, only its own arcs can still lower its rows. A vertex
on no cycle has no such arcs, and is handled once, however many distances it has from the sources.

A vertex borrows a row when it is first reached, and returns it when it has been handled. So the
rows in use are those of the wave front, which tends to fit the cache.
"""

from typing import NamedTuple

from extdiam_igraph.engines.compiled.simd.lines import (
    extend_line,
    line_cells,
    raise_line_below,
    shorten_line,
)
from extdiam_igraph.engines.compiled.simd.vectors import at, signed
from extdiam_igraph.engines.compiled.timetables import add_arrivals
from extdiam_igraph.engines.compiled.weights.weighted_counts import Totals, add_row
from extdiam_igraph.graph.arrays import Floats, Indices, Ints, Lengths
from extdiam_igraph.jit import compiled

#: Vertices that no source reaches are skipped in blocks of 2 to this power.
BLOCK_BITS = 5
_IN_BLOCK = 2**BLOCK_BITS - 1
#: Passing over this many vertices or blocks costs as much as handling a row.
_SKIPS_PER_STEP = 8


class SortedGraph(NamedTuple):
    """Compressed sparse rows, numbered in topological order. For hops, `weights` is empty."""

    offsets: Indices
    neighbors: Indices
    weights: Floats
    #: For each vertex, where its strong component ends.
    ends: Ints
    #: Empty, unless these are the vertices' times in a timetable. The weights are then 0.
    times: Floats


class RowPool(NamedTuple):
    """The rows that vertices borrow. All are free between batches, unless one was stopped."""

    #: Row 0 is not lent, and gathers the greatest distances.
    rows: Lengths
    #: What a cell holds where there is no path.
    unreached: float
    #: For each vertex, its row or 0.
    row_of: Indices
    #: The numbers of the rows, of which those past the count in use are free.
    free: Indices
    #: For each block of vertices, how many have a row.
    borrowers: Indices
    #: In a timetable, the time of each source of the batch.
    departures: Floats


@compiled
def note_first_needs(graph: SortedGraph, needed_from: Ints, inner_arcs: Indices) -> None:
    """Follow all arcs from the vertices whose `needed_from` is below n.

    Lower it to the first place at which each vertex may hold a row. Count the arcs inside each
    strong component that is reached, at its first vertex.
    """
    offsets, neighbors, _, ends, _ = graph
    first = 0
    while first < ends.size:
        last, earliest = signed(ends[first]), ends.size
        for vertex in range(first, last):
            earliest = min(earliest, needed_from[vertex])
        if earliest < ends.size:
            for arc in range(offsets[first], offsets[last]):
                head = neighbors[at(arc)]
                needed_from[head] = min(needed_from[head], first)
                inner_arcs[first] += 1 if head < last else 0
        first = last


@compiled
def bound_distances(graph: SortedGraph, bounds: Floats) -> None:
    """Give each vertex a length that none of its distances exceeds.

    A shortest path uses no arc twice, and leaves a strong component for good. So it is no longer
    than all the arcs inside that, an arc out of it, and the bound at that arc's head.
    """
    offsets, neighbors, weights, ends, _ = graph
    inside = onward = 0.0
    for vertex in range(ends.size - 1, -1, -1):
        last = signed(ends[vertex])
        for arc in range(offsets[vertex], offsets[vertex + 1]):
            head, length = neighbors[at(arc)], weights[at(arc)] if weights.size else 1.0
            if head < last:
                inside += length
            else:
                onward = max(onward, length + bounds[head])
        if vertex == 0 or ends[vertex - 1] != last:
            for member in range(vertex, last):
                bounds[member] = inside + onward
            inside = onward = 0.0


@compiled
def sweep_downstream(
    graph: SortedGraph,
    sources: Indices,
    eccentricities: Lengths | None,
    totals: Totals | None,
    pool: RowPool,
    stop: Indices,
) -> int:
    """Fill `eccentricities` or `totals` for the distinct `sources`; return the rows handled."""
    offsets, neighbors, weights, ends, times = graph
    rows, unreached, row_of, free, borrowers, departures = pool
    lanes, steps, skips = rows.shape[1], 0, 0
    for batch in range(0, sources.size, lanes):
        used = size = min(lanes, sources.size - batch)
        vertex, last = ends.size, 0
        for lane in range(size):
            source, row = sources[batch + lane], free[lane]
            for cell in range(lanes):
                rows[row, cell] = unreached
            rows[row, lane] = rows[0, lane] = 0
            row_of[source], departures[lane] = row, times[source] if times.size else 0.0
            borrowers[source >> BLOCK_BITS] += 1
            vertex = min(vertex, signed(source))
        while used:
            if stop[0]:
                return steps
            row = row_of[at(vertex)]
            if not row:
                if not borrowers[at(vertex >> BLOCK_BITS)]:
                    vertex |= _IN_BLOCK
                vertex += 1
                skips += 1
                continue
            if vertex >= last:
                last = signed(ends[at(vertex)])
                while vertex and ends[at(vertex - 1)] == last:
                    vertex -= 1
                if last - vertex > 1:
                    used, work = _settle_cycles(graph, vertex, last, pool, used, stop)
                    steps += work
                    continue
            for arc in range(offsets[at(vertex)], offsets[at(vertex + 1)]):
                head = neighbors[at(arc)]
                if head >= last:
                    length = min(weights[at(arc)], unreached) if weights.size else 1.0
                    used, _ = _relax(pool, row, head, length, used)
                    steps += 1
            if eccentricities is not None:
                for column in range(0, lanes, line_cells(rows)):
                    raise_line_below(rows, 0, row, column, unreached)
            if totals is not None:
                reached, sums = (
                    totals.reached[batch : batch + size],
                    totals.sums[batch : batch + size],
                )
                own = Totals(reached, sums, totals.scale, totals.inverse)
                if times.size:
                    add_arrivals(rows[row], times[at(vertex)], departures, own, ends.size)
                else:
                    add_row(rows[row], unreached, own)
            used -= 1
            free[at(used)], row_of[at(vertex)] = row, 0
            borrowers[at(vertex >> BLOCK_BITS)] -= 1
            vertex += 1
            steps += 1
        if eccentricities is not None:
            for lane in range(size):
                eccentricities[batch + lane] = rows[0, lane]
    return steps + skips // _SKIPS_PER_STEP


@compiled
def _settle_cycles(
    graph: SortedGraph, first: int, last: int, pool: RowPool, used: int, stop: Indices
) -> tuple[int, int]:
    """Bellman and Ford's passes over one strong component, to and fro until no cell falls.

    Return the rows in use, and the steps taken.
    """
    offsets, neighbors, weights, _, _ = graph
    row_of, unreached = pool.row_of, pool.unreached
    steps, rising, changed = 0, True, True
    while changed and not stop[0]:
        changed = False
        for place in range(last - first):
            vertex = first + place if rising else last - 1 - place
            row = row_of[at(vertex)]
            for arc in range(offsets[at(vertex)], offsets[at(vertex + 1)]):
                head = neighbors[at(arc)]
                if row and head < last:
                    length = min(weights[at(arc)], unreached) if weights.size else 1.0
                    used, fell = _relax(pool, row, head, length, used)
                    changed |= fell
                steps += 1
        rising = not rising
    return used, steps


@compiled
def _relax(pool: RowPool, row: int, head: int, length: float, used: int) -> tuple[int, bool]:
    """Offer `rows[row] + length` to `head`. Return the rows in use, and whether a cell fell."""
    rows, _, row_of, free, borrowers, _ = pool
    into, fell = row_of[head], False
    if into:
        for column in range(0, rows.shape[1], line_cells(rows)):
            fell |= shorten_line(rows, into, row, column, length)
        return used, fell
    into = row_of[head] = free[at(used)]
    borrowers[head >> BLOCK_BITS] += 1
    for column in range(0, rows.shape[1], line_cells(rows)):
        extend_line(rows, into, row, column, length)
    return used + 1, True
