"""Which rows of one table are exceeded, in all 32 columns at once, by some row of another."""

import numpy as np

from extdiam_igraph.engines.kernels.vectors import all_exceed, at, load
from extdiam_igraph.graph.arrays import Floats, Indices, Lengths, Mask
from extdiam_igraph.jit import compiled

#: The rows under one box, and the boxes under one box of the next level.
FAN = 16


@compiled
def fill_profiles(
    table: Lengths,
    landmarks: int,
    vertices: Indices,
    limits: Floats,
    scale: float,
    profiles: Indices,
) -> None:
    """`profiles[i, c] = floor((limits[i] - table[c, vertices[i]]) * scale)`, within 32,000 of 0."""
    for place in range(vertices.size):
        vertex, limit = at(vertices[place]), limits[place]
        for column in range(landmarks):
            scaled = np.floor((limit - table[column, vertex]) * scale)
            profiles[place, column] = np.int16(min(max(scaled, -32000.0), 32000.0))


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
            for box in range(big_box * FAN, (big_box + 1) * FAN):
                steps += 1
                if not all_exceed(load(boxes, box), limit):
                    continue
                steps += FAN
                for row in range(box * FAN, (box + 1) * FAN):
                    if all_exceed(load(rows, row), limit):
                        found, last_hit = True, row
                if found:
                    break
            if found:
                break
        exceeded[query] = found
    return steps
