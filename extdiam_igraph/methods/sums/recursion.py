"""The sums of distances of a cell's vertices, by splitting it again and again.

For v in a cell and w outside, d(v, w) is the least d(v, b) + d(b, w) over the cell's boundary.
Write the distances d(b, w) as their least, the *offset*, plus a *pattern*. Outside vertices with
one pattern form a *class*, and v reaches them all by the same b, so a class is handled as one
vertex. Far from a cell, shortest paths have merged, and classes are few.

A cell's separator is the top of its largest subtree, and its halves are the subtrees that are left.
The classes of a half come from those of the cell, the separator and the other half.
"""

from typing import NamedTuple

import numpy as np

from extdiam_igraph.engines.compiled.simd.min_plus import (
    lesser,
    line_size,
    load_line,
    no_paths,
    plus,
    store_line,
)
from extdiam_igraph.engines.compiled.simd.vectors import at, signed
from extdiam_igraph.graph.arrays import Floats, Indices, Ints
from extdiam_igraph.jit import compiled
from extdiam_igraph.methods.sums.classes import NO_CLASS, Classes, add_rows, merge_rows
from extdiam_igraph.methods.sums.hub_rows import load_sources, next_block, row_count, row_run
from extdiam_igraph.methods.sums.shortcuts import Hierarchy
from extdiam_igraph.methods.sums.workspace import (
    LEAF_VERTICES,
    Cell,
    Members,
    Workspace,
    hub_count,
    padded,
)

#: The separator grows until the first subtree has at most this share of what is left.
_LARGEST_SHARE = 0.8
#: The buckets of the hash table for each row that may come, which keeps collisions rare.
_BUCKETS_PER_ROW = 4


class Sums(NamedTuple):
    """For each vertex of the hierarchy, what its targets so far add up to."""

    targets: Ints
    #: Those that it reaches, which includes itself, and the sum of their distances.
    reached: Ints
    distances: Floats


@compiled
def sum_range(
    hierarchy: Hierarchy, work: Workspace, first: int, last: int, sums: Sums, stop: Indices
) -> int:
    """Do each separator that starts in `first .. last - 1`, and return the vertex reached.

    That is less than `last` if the stack is full, or on `stop`. The stack is left as it stands, so
    the range that follows costs nothing to reach.
    """
    vertex = first
    while vertex < last and not stop[0]:
        cell = _cell_at(work.cells, work.level[0])
        if not cell.first <= vertex < cell.end:
            work.level[0] -= 1
        elif vertex >= cell.rest:
            if not _enter_half(hierarchy, work, cell, vertex < cell.middle, stop):
                break
        else:
            if vertex == cell.first:
                _sum_separator(hierarchy, work, cell, sums, stop)
            vertex = cell.rest
    return vertex


@compiled
def _cell_at(cells: Indices, level: int) -> Cell:
    row = cells[level]
    return Cell(row[0], row[1], row[2], row[3], row[4], row[5], row[6], row[7], row[8])


@compiled
def _sum_separator(
    hierarchy: Hierarchy, work: Workspace, cell: Cell, sums: Sums, stop: Indices
) -> None:
    """With the separator as the sources, add up the rows of all the targets."""
    size, totals = cell.rest - cell.first, work.totals
    for column in range(size):
        work.sources.hubs[column] = cell.boundary + column
        totals.counts[column] = totals.offsets[column] = 0
    load_sources(work.distances, cell, work.hub_depths[work.level[0]], work.sources, size)
    rows, done = row_run(cell, size, cell.rest, cell.end, work.targets), signed(0)
    while done < row_count(rows):
        if stop[0]:
            return
        count = next_block(hierarchy, work, rows, done)
        add_rows(work.block, count, padded(size, work.distances), totals)
        done += count
    for column in range(size):
        sums.targets[cell.first + column] += work.targets.end - work.targets.first
        sums.reached[cell.first + column] += totals.counts[column]
        sums.distances[cell.first + column] += totals.offsets[column]


@compiled
def _enter_half(
    hierarchy: Hierarchy, work: Workspace, cell: Cell, is_first: bool, stop: Indices
) -> bool:
    """Put one half of `cell` on the stack. False if there is no room, or on `stop`."""
    first, end = (cell.rest, cell.middle) if is_first else (cell.middle, cell.end)
    other_first, other_end = (cell.middle, cell.end) if is_first else (cell.rest, cell.middle)
    level, distances = work.level[0], work.distances
    boundary = _find_boundary(hierarchy, work, hub_count(cell), first, end)
    rest, middle = _split(hierarchy.ends, first, end)
    hubs, width = boundary + rest - first, padded(boundary, distances)
    table = cell.patterns + cell.classes * padded(cell.boundary, distances)
    patterns, first_class = table + hubs * padded(hubs, distances), cell.first_class + cell.classes
    if patterns > distances.size:
        return False

    known = signed(0)
    if boundary:  # Otherwise the half is whole components, and reaches nothing outside.
        load_sources(distances, cell, work.hub_depths[level], work.sources, boundary)
        rows, done = row_run(cell, boundary, other_first, other_end, work.targets), signed(0)
        counts, offsets = work.classes
        classes = Classes(
            distances[patterns:],
            Members(counts[first_class:], offsets[first_class:]),
            work.buckets[: _BUCKETS_PER_ROW * row_count(rows)],
        )
        for bucket in range(classes.buckets.size):
            classes.buckets[bucket] = NO_CLASS
        room = min(counts.size - first_class, classes.patterns.size // width)
        while done < row_count(rows):
            count = next_block(hierarchy, work, rows, done)
            if known + count > room or stop[0]:
                return False
            known = merge_rows(work.block, count, width, classes, known)
            done += count

    half = Cell(first, rest, middle, end, boundary, table, patterns, first_class, known)
    for field in range(len(half)):
        work.cells[level + 1, field] = half[field]
    work.level[0] = level + 1
    _fill_table(hierarchy, work, half)
    return True


@compiled
def _split(ends: Ints, first: int, end: int) -> tuple[int, int]:
    """Where the separator of these subtrees ends, and where their second half starts."""
    if end - first <= LEAF_VERTICES:
        return end, end
    rest = first
    while rest < end and ends[rest] - rest > _LARGEST_SHARE * (end - rest):
        rest += 1
    if rest == end:
        return end, end
    # The border between two subtrees that is nearest to the middle.
    middle = signed(ends[rest])
    while middle + ends[middle] < rest + end:
        middle = signed(ends[middle])
    return rest, middle


@compiled
def _find_boundary(hierarchy: Hierarchy, work: Workspace, hubs: int, first: int, end: int) -> int:
    """Make sources of the present cell's `hubs` that these subtrees touch, and count them."""
    root = first
    while root < end:
        for shortcut in range(hierarchy.offsets[root], hierarchy.offsets[root + 1]):
            work.is_needed[hierarchy.upper_depths[at(shortcut)]] = True
        root = signed(hierarchy.ends[root])
    level, count = work.level[0], 0
    for hub in range(hubs - 1, -1, -1):
        depth = work.hub_depths[level, hub]
        if work.is_needed[depth]:
            work.is_needed[depth] = False
            work.sources.hubs[count] = hub
            work.hub_depths[level + 1, count] = depth
            count += 1
    return count


@compiled
def _fill_table(hierarchy: Hierarchy, work: Workspace, cell: Cell) -> None:
    """The distances among the hubs of a new cell, whose boundary are still the sources.

    No earlier hub is in the subtree of a vertex of the separator, so its shortcuts lead to them.
    """
    _, depths, offsets, upper_depths, up, down = hierarchy
    table, hub_at_depth = work.distances[cell.table :], work.hub_at_depth
    hub_depths = work.hub_depths[work.level[0]]
    stride, width = padded(hub_count(cell), table), padded(cell.boundary, table)
    for hub in range(cell.boundary):
        hub_at_depth[hub_depths[hub]] = hub
        for line in range(0, width, line_size(table)):
            row = load_line(work.sources.rows, work.sources.hubs[hub] * width + line)
            store_line(table, hub * stride + line, row)

    for vertex in range(cell.first, cell.rest):
        own = cell.boundary + vertex - cell.first
        shortcuts = range(offsets[vertex], offsets[vertex + 1])
        for line in range(0, own, line_size(table)):
            best = no_paths(table)
            for shortcut in shortcuts:
                to_upper = load_line(
                    table, hub_at_depth[upper_depths[at(shortcut)]] * stride + line
                )
                best = lesser(best, plus(to_upper, down[at(shortcut)]))
            store_line(table, own * stride + line, best)
        for row in range(0, own * stride, stride):
            table[at(row + own)] = np.inf
        for shortcut in shortcuts:
            upper, length = hub_at_depth[upper_depths[at(shortcut)]], up[at(shortcut)]
            for row in range(0, own * stride, stride):
                table[at(row + own)] = min(table[at(row + own)], length + table[at(row + upper)])
        table[own * stride + own] = 0
        hub_depths[own], hub_at_depth[depths[vertex]] = depths[vertex], own
