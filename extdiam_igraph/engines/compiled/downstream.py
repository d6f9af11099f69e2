"""Many searches in one pass over a digraph whose strong components are in topological order.

A vertex's row has a cell for each source. Every path to a strong component comes through earlier
ones, so once those have handed on their rows, only its own arcs can still lower its rows. A vertex
on no cycle has no such arcs, and is handled once, however many distances it has from the sources.

A vertex borrows a row when it is first reached, and returns it when it has been handled. So the
rows in use are those of the wave front, which tends to fit the cache.
"""

from extdiam_igraph.engines.compiled.simd.lines import (
    extend_line,
    line_cells,
    raise_line_below,
    shorten_line,
)
from extdiam_igraph.engines.compiled.simd.vectors import at
from extdiam_igraph.graph.arrays import Floats, Indices, Ints, Lengths
from extdiam_igraph.jit import compiled

#: Vertices that no source reaches are skipped in blocks of 2 to this power.
BLOCK_BITS = 5
_IN_BLOCK = 2**BLOCK_BITS - 1
#: Passing over this many vertices or blocks costs as much as handling a row.
_SKIPS_PER_STEP = 8


@compiled
def note_first_needs(
    offsets: Indices, neighbors: Indices, ends: Ints, needed_from: Ints, inner_arcs: Indices
) -> None:
    """Follow all arcs from the vertices whose `needed_from` is below n.

    Lower it to the first place at which each vertex may hold a row. Count the arcs inside each
    strong component that is reached, at its first vertex.
    """
    first = 0
    while first < ends.size:
        last, earliest = ends[first] + 0, ends.size
        for vertex in range(first, last):
            earliest = min(earliest, needed_from[vertex])
        for vertex in range(first, last if earliest < ends.size else first):
            for arc in range(offsets[vertex], offsets[vertex + 1]):
                head = neighbors[at(arc)]
                needed_from[head] = min(needed_from[head], first)
                inner_arcs[first] += 1 if head < last else 0
        first = last


@compiled
def sweep_downstream(
    offsets: Indices,
    neighbors: Indices,
    weights: Floats,
    ends: Ints,
    sources: Indices,
    eccentricities: Lengths,
    unreached: float,
    rows: Lengths,
    row_of: Indices,
    free: Indices,
    borrowers: Indices,
    stop: Indices,
) -> int:
    """Find the eccentricity of each of the distinct `sources`; return the rows handled.

    `ends[v]` is where the strong component of v ends. Row 0 gathers the greatest distances, and
    `free` lists the others. `row_of`, and the count of `borrowers` in each block, are zero on
    entry, and again on exit unless `stop[0]` was set.
    """
    lanes, steps, skips = rows.shape[1], 0, 0
    for batch in range(0, sources.size, lanes):
        used = size = min(lanes, sources.size - batch)
        vertex, last = ends.size, 0
        for lane in range(size):
            source, row = sources[batch + lane], free[lane]
            for cell in range(lanes):
                rows[row, cell] = unreached
            rows[row, lane] = rows[0, lane] = 0
            row_of[source] = row
            borrowers[source >> BLOCK_BITS] += 1
            vertex = min(vertex, source + 0)
        while used:
            if stop[0]:
                return steps
            row = row_of[at(vertex)]
            if not row:
                vertex = 1 + (vertex if borrowers[at(vertex >> BLOCK_BITS)] else vertex | _IN_BLOCK)
                skips += 1
                continue
            if vertex >= last:
                last = ends[at(vertex)] + 0
                while vertex and ends[at(vertex - 1)] == last:
                    vertex -= 1
                if last - vertex > 1:
                    used, work = _settle_cycles(
                        offsets, neighbors, weights, vertex, last, unreached,
                        rows, row_of, free, borrowers, used, stop,
                    )  # fmt: skip
                    steps += work
                    continue
            for arc in range(offsets[at(vertex)], offsets[at(vertex + 1)]):
                head = neighbors[at(arc)]
                if head >= last:
                    length = min(weights[at(arc)], unreached) if weights.size else 1.0
                    used, _ = _relax(rows, row, head, length, row_of, free, borrowers, used)
                    steps += 1
            for column in range(0, lanes, line_cells(rows)):
                raise_line_below(rows, 0, row, column, unreached)
            used -= 1
            free[at(used)], row_of[at(vertex)] = row, 0
            borrowers[at(vertex >> BLOCK_BITS)] -= 1
            vertex += 1
            steps += 1
        for lane in range(size):
            eccentricities[batch + lane] = rows[0, lane]
    return steps + skips // _SKIPS_PER_STEP


@compiled
def _settle_cycles(
    offsets: Indices,
    neighbors: Indices,
    weights: Floats,
    first: int,
    last: int,
    unreached: float,
    rows: Lengths,
    row_of: Indices,
    free: Indices,
    borrowers: Indices,
    used: int,
    stop: Indices,
) -> tuple[int, int]:
    """Bellman and Ford's passes over one strong component, to and fro until no cell falls.

    Return the rows in use, and the steps taken.
    """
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
                    used, fell = _relax(rows, row, head, length, row_of, free, borrowers, used)
                    changed |= fell
                steps += 1
        rising = not rising
    return used, steps


@compiled
def _relax(
    rows: Lengths,
    row: int,
    head: int,
    length: float,
    row_of: Indices,
    free: Indices,
    borrowers: Indices,
    used: int,
) -> tuple[int, bool]:
    """Offer `rows[row] + length` to `head`. Return the rows in use, and whether a cell fell."""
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
