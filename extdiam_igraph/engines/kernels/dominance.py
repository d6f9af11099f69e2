"""Which rows of one table are exceeded, in all 32 columns at once, by some row of another."""

import numpy as np

from extdiam_igraph.engines.kernels.vectors import all_exceed, at, greater_of, load, store
from extdiam_igraph.graph.arrays import Floats, Indices, Lengths, Mask
from extdiam_igraph.jit import compiled

#: The rows under one box, and the boxes under one box of the next level.
FAN = 16


@compiled
def fill_column(
    profiles: Indices, column: int, limits: Floats, row: Lengths, vertices: Indices, scale: float
) -> None:
    """`profiles[:, column] = floor((limits - row[vertices]) * scale)`, within 32,000 of 0."""
    for place in range(vertices.size):
        scaled = np.floor((limits[place] - row[at(vertices[place])]) * scale)
        profiles[place, column] = np.int16(min(max(scaled, -32000.0), 32000.0))


@compiled
def fill_boxes(rows: Indices, boxes: Indices) -> None:
    """Raise each box to the column maxima of the rows under it."""
    for row in range(rows.shape[0]):
        store(boxes, row // FAN, greater_of(load(boxes, row // FAN), load(rows, row)))


@compiled
def mark_exceeded(
    queries: Indices, rows: Indices, boxes: Indices, big_boxes: Indices, exceeded: Mask, budget: int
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
        if steps > budget:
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
