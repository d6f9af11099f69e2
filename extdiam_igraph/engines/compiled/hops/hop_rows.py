"""Breadth-first searches from many close sources of an undirected graph, with a byte for each.

A vertex's *level* is its distance from the nearest source, and its row says how much farther each
source is. Vertices are scanned level by level, and again whenever their row has fallen since. The
end is a fixed point: each cell below 255 stands for a real path, and no arc shortens any, so they
are the distances. Close sources need one or two scans a vertex, where a batch of bits needs one
for each distinct distance.

Vertices get their *places* in the order in which they are reached, from 1. The rows are a ring:
the oldest are read out to make room. Arcs join only neighbouring levels, so those are final unless
a vertex of the next level is scanned again, and then the search is given up.
"""

from typing import NamedTuple

import numpy as np

from extdiam_igraph.engines.compiled.hops.bfs import HopGraph
from extdiam_igraph.engines.compiled.simd.lines import (
    fill_line,
    greatest_cell,
    line_cells,
    raise_line,
    shorten_line,
)
from extdiam_igraph.engines.compiled.simd.vectors import at, opaque, signed
from extdiam_igraph.graph.arrays import Indices, Ints
from extdiam_igraph.jit import compiled, prefetch

#: A cell that holds no distance.
_FULL = 255
#: How many places ahead a list is fetched, and the rows that it names.
_AHEAD, _ROWS_AHEAD = 8, 4


class RingScratch(NamedTuple):
    #: For each vertex; zero on entry.
    place_of: Indices
    #: For each place, with room for two more than the vertices.
    vertices: Indices
    levels: Indices
    #: As many as the rows, which are a power of two: a ring of the places whose rows have fallen
    #: since their scan, and whether each row is among those; zero on entry.
    again: Indices
    is_waiting: Indices
    #: One row, zero on entry: the greatest cells so far of the level that is being read.
    peaks: Indices
    #: One number: the steps that the search took.
    steps: Indices


class Findings(NamedTuple):
    """What a search fills in. It means nothing if the search is given up."""

    #: The greatest distance from each source; zero on entry.
    reach: Ints
    #: Unless empty, the greatest distance to each vertex.
    farthest: Ints
    #: Unless empty, the row of `table` for each vertex, or -1. It gets the distances from
    #: `first_column` on, but none above `top`.
    table_rows: Ints
    table: Indices
    first_column: int
    top: int


@compiled
def search_in_bytes(
    graph: HopGraph,
    sources: Indices,
    patience: int,
    rows: Indices,
    scratch: RingScratch,
    findings: Findings,
    stop: Indices,
) -> bool:
    """Search from a source for each column, and return whether the search was finished.

    It is given up after `patience` steps, or where the ring or a byte is too small.
    """
    offsets, neighbors = graph.offsets, graph.neighbors
    place_of, vertices, levels, again, is_waiting, _, _ = scratch
    ring, steps = rows.shape[0] - 1, 1
    end = _give_places(sources, 0, sources.size, place_of, vertices, 1)
    _open_rows(rows, levels, 1, end, 0)
    for lane in range(sources.size):
        rows[place_of[sources[lane]] & ring, lane] = 0

    fresh, head, tail = 1, 0, 0
    while fresh < end:
        level_end = end
        for place in range(fresh, level_end):
            prefetch(offsets, vertices[at(min(place + 2 * _AHEAD, end - 1))])
            prefetch(neighbors, offsets[vertices[at(min(place + _AHEAD, end - 1))]])
            vertex = vertices[at(place)]
            first, last = signed(offsets[vertex]), signed(offsets[vertex + 1])
            end = _give_places(neighbors, first, last, place_of, vertices, end)
        oldest = max(1, end - ring - 1)
        if oldest > fresh or not _read(rows, level_end - ring - 1, oldest, scratch, findings):
            scratch.steps[0] = steps
            return False
        lowest_level = levels[at(oldest - 1)] + 2 if oldest > 1 else 0
        _open_rows(rows, levels, level_end, end, levels[at(fresh)] + 1)
        while fresh < level_end or head < tail:
            if fresh < level_end:
                place = fresh
                fresh += 1
                _fetch_rows(offsets, neighbors, rows, place_of, vertices, place, level_end)
            else:
                place = signed(again[at(head & ring)])
                is_waiting[at(place & ring)] = 0
                head += 1
            vertex, level = vertices[at(place)], signed(levels[at(place)])
            if stop[0] or steps > patience or level < lowest_level:
                scratch.steps[0] = steps
                return False
            steps += offsets[vertex + 1] - offsets[vertex] + 1
            for arc in range(signed(offsets[vertex]), signed(offsets[vertex + 1])):
                other, fell = place_of[neighbors[at(arc)]], False
                longer = level + 1 - levels[other]
                for column in range(0, rows.shape[1], line_cells(rows)):
                    fell |= shorten_line(rows, other & ring, place & ring, column, longer)
                if opaque(fell & (other < fresh)) and not is_waiting[at(other & ring)]:
                    again[at(tail & ring)], is_waiting[at(other & ring)] = other, 1
                    tail += 1
    scratch.steps[0] = steps
    return _read(rows, end - ring - 1, end, scratch, findings)


@compiled
def _read(rows: Indices, first: int, last: int, scratch: RingScratch, findings: Findings) -> bool:
    """Add the rows of these places to the findings, unless a cell is full."""
    vertices, levels, peaks = scratch.vertices, scratch.levels, scratch.peaks
    reach, farthest, table_rows, table, first_column, top = findings
    for place in range(max(1, first), last):
        row, vertex, level = place & (rows.shape[0] - 1), vertices[at(place)], levels[at(place)]
        most = 0
        for column in range(0, rows.shape[1], line_cells(rows)):
            most = max(most, greatest_cell(rows, row, column))
            raise_line(peaks, 0, rows, row, column)
        if most == _FULL:
            return False
        if farthest.size:
            farthest[vertex] = level + most
        if table_rows.size and table_rows[vertex] >= 0:
            cells, into = rows[at(row)], table[at(table_rows[vertex]), first_column:]
            for lane in range(reach.size):
                into[lane] = min(np.uint32(level + cells[lane]), np.uint32(top))
        if place + 1 == last or levels[at(place + 1)] > level:
            for lane in range(reach.size):
                reach[lane] = max(reach[lane], np.int32(level + peaks[0, lane]))
            for column in range(0, rows.shape[1], line_cells(rows)):
                fill_line(peaks, 0, column, 0)
    return True


@compiled
def _fetch_rows(
    offsets: Indices,
    neighbors: Indices,
    rows: Indices,
    place_of: Indices,
    vertices: Indices,
    place: int,
    end: int,
) -> None:
    """Start fetching the rows that a scan soon after that of `place` will touch."""
    ring, soon = rows.shape[0] - 1, min(place + _ROWS_AHEAD, end - 1)
    vertex = vertices[at(soon)]
    prefetch(neighbors, offsets[vertices[at(min(soon + _AHEAD, end - 1))]])
    for column in range(0, rows.shape[1], line_cells(rows)):
        prefetch(rows[at(soon & ring)], column)
    for arc in range(signed(offsets[vertex]), signed(offsets[vertex + 1])):
        row = rows[at(place_of[neighbors[at(arc)]] & ring)]
        for column in range(0, rows.shape[1], line_cells(rows)):
            prefetch(row, column)


@compiled
def _give_places(
    candidates: Indices, first: int, last: int, place_of: Indices, vertices: Indices, end: int
) -> int:
    """Whether a vertex is new cannot be predicted, so each is written and only new ones kept."""
    for index in range(first, last):
        vertex = vertices[at(end)] = candidates[at(index)]
        new = opaque(place_of[vertex] == 0)
        place_of[vertex] += end * new
        end += new
    return end


@compiled
def _open_rows(rows: Indices, levels: Indices, first: int, last: int, level: int) -> None:
    for place in range(first, last):
        levels[at(place)] = level
        for column in range(0, rows.shape[1], line_cells(rows)):
            fill_line(rows, place & (rows.shape[0] - 1), column, _FULL)
