"""Which rows of one table are exceeded, in all 32 columns at once, by some row of another."""

import numpy as np

from extdiam_igraph.engines.compiled.simd.vectors import all_exceed, at, greater_of, load, store
from extdiam_igraph.graph.arrays import Floats, Indices, Lengths, Mask
from extdiam_igraph.jit import compiled

#: The rows under one box, and the boxes under one box of the next level.
FAN = 16
#: Profiles are filled this many at a time, which stay in cache from column to column.
_CHUNK = 256


@compiled
def fill_profiles(
    profiles: Indices,
    rows: tuple[Lengths, ...],
    used: int,
    vertices: Indices,
    limits: Floats,
    scale: float,
    sign: int,
) -> None:
    """Column c gets `sign * floor((limits - rows[c][vertices]) * scale)`, within 32,000 of 0.

    There is a limit for each vertex, or one for all. Columns from `used` on repeat the first.
    """
    stride = 1 if limits.size > 1 else 0
    for first in range(0, vertices.size, _CHUNK):
        last = min(first + _CHUNK, vertices.size)
        for column in range(used):
            row = rows[column]
            for place in range(first, last):
                scaled = np.floor(
                    (limits[at(place * stride)] - row[at(vertices[at(place)])]) * scale
                )
                profiles[at(place), column] = sign * np.int16(min(max(scaled, -32000.0), 32000.0))
        for place in range(first, last):
            for column in range(used, profiles.shape[1]):
                profiles[at(place), column] = profiles[at(place), 0]


@compiled
def fill_boxes(rows: Indices, boxes: Indices) -> None:
    """Raise each box to the column maxima of the rows under it."""
    for row in range(rows.shape[0]):
        store(boxes, row // FAN, greater_of(load(boxes, row // FAN), load(rows, row)))


@compiled
def mark_exceeded(
    queries: Indices,
    rows: Indices,
    boxes: Indices,
    big_boxes: Indices,
    exceeded: Mask,
    budget: int,
    stop: Indices,
) -> int:
    """Clear `exceeded[q]` where no row exceeds `queries[q]`; return the comparisons made.

    A box holds the column maxima of what is under it, so if it fails, all of that does. Queries
    that `budget` does not reach are left alone.
    """
    steps = last_hit = 0
    for query in range(exceeded.size):
        limit = load(queries, query)
        steps += 1
        if all_exceed(load(rows, last_hit), limit):  # Queries in a row tend to be alike.
            continue
        if steps > budget or stop[0]:
            break
        found = False
        for big_box in range(big_boxes.shape[0]):
            steps += 1
            if not all_exceed(load(big_boxes, big_box), limit):
                continue
            for box in range(big_box * FAN, min((big_box + 1) * FAN, boxes.shape[0])):
                steps += 1
                if not all_exceed(load(boxes, box), limit):
                    continue
                steps += FAN
                for row in range(box * FAN, min((box + 1) * FAN, rows.shape[0])):
                    if all_exceed(load(rows, row), limit):
                        found, last_hit = True, row
                if found:
                    break
            if found:
                break
        exceeded[query] = found
    return steps
