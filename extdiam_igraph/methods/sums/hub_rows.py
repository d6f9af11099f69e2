"""The distances from some hubs of a cell, its *sources*, to all that lies outside one half.

There is a row for each of the cell's classes, then for each vertex of its separator, and then for
each vertex of a run of its subtrees. Rows are padded with infinity to whole lines. They are made a
block at a time, so that those of a large cell are never held together.
"""

from typing import NamedTuple

from extdiam_igraph.engines.compiled.simd.min_plus import (
    lesser,
    line_size,
    load_line,
    no_paths,
    plus,
    store_line,
)
from extdiam_igraph.engines.compiled.simd.vectors import at, signed
from extdiam_igraph.graph.arrays import Ints, Lengths
from extdiam_igraph.jit import compiled
from extdiam_igraph.methods.sums.shortcuts import Hierarchy
from extdiam_igraph.methods.sums.workspace import (
    BLOCK_ROWS,
    Cell,
    Sources,
    Targets,
    Workspace,
    hub_count,
    padded,
)


class RowRun(NamedTuple):
    """The rows from `columns` sources to the classes, the separator and `first .. end - 1`."""

    cell: Cell
    columns: int
    first: int
    end: int


@compiled
def row_run(cell: Cell, columns: int, first: int, end: int, targets: Targets) -> RowRun:
    """Vertices after the last target need no rows. Those before the first may be its ancestors."""
    if end <= targets.first or targets.end <= first:
        return RowRun(cell, columns, first, first)
    return RowRun(cell, columns, first, min(end, targets.end))


@compiled
def row_count(run: RowRun) -> int:
    return run.cell.classes + run.cell.rest - run.cell.first + run.end - run.first


@compiled
def load_sources(
    distances: Lengths, cell: Cell, hub_depths: Ints, sources: Sources, columns: int
) -> None:
    """Copy the sources' columns out of the cell's table."""
    hubs, rows, row_at_depth = sources
    stride, width = padded(hub_count(cell), rows), padded(columns, rows)
    for hub in range(hub_count(cell)):
        row_at_depth[hub_depths[hub]] = hub * width
        store_line(rows, (hub + 1) * width - line_size(rows), no_paths(rows))
        row = cell.table + hub * stride
        for column in range(columns):
            rows[at(hub * width + column)] = distances[at(row + hubs[at(column)])]


@compiled
def next_block(hierarchy: Hierarchy, work: Workspace, run: RowRun, done: int) -> int:
    """Fill the block with rows that follow the first `done`, and return how many."""
    cell, sources, (into, members, _) = run.cell, work.sources, work.block
    if done < cell.classes:
        count = min(BLOCK_ROWS, cell.classes - done)
        patterns = work.distances[cell.patterns + done * padded(cell.boundary, into) :]
        _rows_of_classes(patterns, count, cell.boundary, sources, run.columns, into)
        for row in range(count):
            members.counts[row] = work.classes.counts[at(cell.first_class + done + row)]
            members.offsets[row] = work.classes.offsets[at(cell.first_class + done + row)]
        return count

    width, hub = padded(run.columns, into), cell.boundary + done - cell.classes
    if hub < hub_count(cell):
        vertex = cell.first + hub - cell.boundary
        count = min(BLOCK_ROWS, cell.rest - vertex)
        for line in range(0, count * width, line_size(into)):
            store_line(into, line, load_line(sources.rows, hub * width + line))
    else:
        vertex = run.first + hub - hub_count(cell)
        count = min(BLOCK_ROWS, run.end - vertex)
        _rows_of_vertices(hierarchy, vertex, vertex + count, sources, width, into)
    for row in range(count):
        is_target = work.targets.first <= vertex + row < work.targets.end
        members.counts[row], members.offsets[row] = 1 if is_target else 0, 0
    return count


@compiled
def _rows_of_classes(
    patterns: Lengths, count: int, boundary: int, sources: Sources, columns: int, into: Lengths
) -> None:
    """Rows for the first `count` of `patterns`. Every path to a class passes the boundary.

    So a source of the separator takes the least sum over the boundary, and one of the boundary
    has its distance in the pattern already.
    """
    hubs, rows, _ = sources
    width, stride = padded(columns, rows), padded(boundary, rows)
    inner = 0
    while inner < columns and hubs[inner] >= boundary:
        inner += 1
    inner = padded(inner, rows)
    for row in range(count):
        pattern = row * stride
        for line in range(0, inner, line_size(rows)):
            best = no_paths(rows)
            for hub in range(boundary):
                to_hub = load_line(rows, hub * width + line)
                best = lesser(best, plus(to_hub, patterns[at(pattern + hub)]))
            store_line(into, row * width + line, best)
        if inner < width:
            store_line(into, (row + 1) * width - line_size(rows), no_paths(rows))
        for column in range(inner, columns):
            into[at(row * width + column)] = patterns[at(pattern + hubs[at(column)])]


@compiled
def _rows_of_vertices(
    hierarchy: Hierarchy, first: int, last: int, sources: Sources, width: int, into: Lengths
) -> None:
    """Rows for the vertices `first .. last - 1`, whose ancestors have had theirs.

    No source is in a vertex's subtree, so each reaches it by a shortcut from an upper neighbour.
    """
    _, depths, offsets, upper_depths, _, down = hierarchy
    hubs, rows, row_at_depth = sources
    for vertex in range(first, last):
        depth = at(depths[at(vertex)])
        own = (hubs.size + signed(depth)) * width
        for line in range(0, width, line_size(rows)):
            best = no_paths(rows)
            for shortcut in range(offsets[at(vertex)], offsets[at(vertex + 1)]):
                to_upper = load_line(rows, row_at_depth[upper_depths[at(shortcut)]] + line)
                best = lesser(best, plus(to_upper, down[at(shortcut)]))
            store_line(rows, own + line, best)
            store_line(into, (vertex - first) * width + line, best)
        row_at_depth[depth] = own
