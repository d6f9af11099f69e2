"""Profiles: a vertex's distances to 32 landmarks, in 16 bits each, compared all at once."""

from typing import NamedTuple

import numpy as np

from extdiam_igraph.engines.compiled.simd.vectors import all_exceed, at, greater_of, load, store
from extdiam_igraph.graph.arrays import Floats, Indices, Lengths, Mask
from extdiam_igraph.jit import compiled

#: The rows under one box, and the boxes under one box of the next level.
FAN = 16
#: Profiles are filled this many at a time, which stay in cache from column to column.
_CHUNK = 256
#: Entries are cut off at this size, which fits 16 bits and is beyond any scaled distance.
_CLAMP = 32000.0


class Scaling(NamedTuple):
    """A distance d is entered as `sign * floor((limit - d) * scale)`."""

    #: A limit for each vertex, or one for all.
    limits: Floats
    scale: float
    sign: int


class ProfileTree(NamedTuple):
    """Profiles under three levels of boxes, each of which holds the maxima of what is under it."""

    rows: Indices
    boxes: Indices
    big_boxes: Indices
    top_boxes: Indices


@compiled
def fill_profiles(
    profiles: Indices, rows: tuple[Lengths, ...], used: int, vertices: Indices, scaling: Scaling
) -> None:
    """Column c gets the scaled `rows[c][vertices]`. Columns from `used` on repeat the first."""
    limits, scale, sign = scaling
    stride = 1 if limits.size > 1 else 0
    for first in range(0, vertices.size, _CHUNK):
        last = min(first + _CHUNK, vertices.size)
        for column in range(used):
            row = rows[column]
            for place in range(first, last):
                scaled = np.floor(
                    (limits[at(place * stride)] - row[at(vertices[at(place)])]) * scale
                )
                profiles[at(place), column] = sign * np.int16(min(max(scaled, -_CLAMP), _CLAMP))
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
    queries: Indices, tree: ProfileTree, exceeded: Mask, budget: int, stop: Indices
) -> int:
    """Clear `exceeded[q]` where no row exceeds `queries[q]`; return the comparisons made.

    If a box fails, so does all that is under it. Queries beyond the `budget` are left alone.
    """
    rows, big_boxes, top_boxes = tree.rows, tree.big_boxes, tree.top_boxes
    steps = last_hit = 0
    for query in range(exceeded.size):
        limit = load(queries, query)
        steps += 1
        if all_exceed(load(rows, last_hit), limit):  # Queries in a row tend to be alike.
            continue
        if steps > budget or stop[0]:
            break
        hit = -1
        for top_box in range(top_boxes.shape[0]):
            steps += 1
            if not all_exceed(load(top_boxes, top_box), limit):
                continue
            for big_box in range(top_box * FAN, min((top_box + 1) * FAN, big_boxes.shape[0])):
                steps += 1
                if all_exceed(load(big_boxes, big_box), limit):
                    hit, compared = _exceeding_row(tree.rows, tree.boxes, big_box, limit)
                    steps += compared
                    if hit >= 0:
                        break
            if hit >= 0:
                last_hit = hit
                break
        exceeded[query] = hit >= 0
    return steps


@compiled
def _exceeding_row(rows: Indices, boxes: Indices, big_box: int, limit: Indices) -> tuple[int, int]:
    """A row under `big_box` that exceeds `limit`, or -1; and the comparisons made."""
    hit, steps = -1, 0
    for box in range(big_box * FAN, min((big_box + 1) * FAN, boxes.shape[0])):
        steps += 1
        if all_exceed(load(boxes, box), limit):
            steps += FAN
            for row in range(box * FAN, min((box + 1) * FAN, rows.shape[0])):
                if all_exceed(load(rows, row), limit):
                    hit = row
            if hit >= 0:
                break
    return hit, steps
