"""Rule out sources and targets pair by pair, each pair by whichever landmark suits it.

One landmark seldom serves all pairs: on a road map, the way to each far corner needs its own.
"""

import numpy as np

from extdiam_igraph.engines.kernels.dominance import FAN, fill_profiles, mark_exceeded
from extdiam_igraph.graph.arrays import Indices, Lengths, Mask
from extdiam_igraph.methods.landmarks import MOST_LANDMARKS, Landmarks

#: Distances are scaled to at most this, to fit 16 bits.
_LARGEST = 15_000
_LOWEST = np.iinfo(np.int16).min


def uncovered_ends(
    landmarks: Landmarks,
    sources: Indices,
    enough: Lengths,
    targets: Indices,
    longest: float,
    budget: int,
    *,
    symmetric: bool,
) -> tuple[Mask, Mask, int]:
    """Which sources, and which targets, are in a pair that no landmark covers; and the steps taken.

    Landmark c covers (v, w) if d(v,c) + d(c,w) <= enough(v), that is, if w's distance from c is
    within v's slack at c. Slacks are rounded down and distances up, so a cover is never imagined.
    """
    # A power of two scales floats without rounding, and leaves small whole numbers whole.
    scale = 2.0 ** min(np.floor(np.log2(_LARGEST / max(longest, 1e-290))), 1000)
    slacks = _profiles(landmarks.inward, landmarks.count, sources, enough, scale)
    slacks[:, landmarks.count :] = -1
    reaches = _profiles(landmarks.outward, landmarks.count, targets, np.zeros(1), scale)
    np.negative(reaches, out=reaches)
    open_sources, steps = _exceeded(slacks, reaches, budget)
    if symmetric:
        return open_sources, open_sources, steps
    slacks = slacks[open_sources]
    open_targets, more = _exceeded(np.invert(reaches, reaches), np.invert(slacks, slacks), budget)
    return open_sources, open_targets, steps + more


def _profiles(
    table: Lengths, count: int, vertices: Indices, limits: Lengths, scale: float
) -> Indices:
    profiles = np.zeros((vertices.size, MOST_LANDMARKS), np.int16)
    each = np.empty(vertices.size)
    each[:] = limits
    fill_profiles(table, count, vertices, each, scale, profiles)
    return profiles


def _exceeded(queries: Indices, rows: Indices, budget: int) -> tuple[Mask, int]:
    """Whether some row is greater than each query in every column."""
    exceeded = np.full(len(queries), len(rows) > 0)
    if not len(rows):
        return exceeded, 0
    padding = np.full((-len(rows) % FAN**2, MOST_LANDMARKS), _LOWEST, np.int16)
    rows = np.concatenate([rows, padding])
    boxes = rows.reshape(-1, FAN, MOST_LANDMARKS).max(axis=1)
    big_boxes = boxes.reshape(-1, FAN, MOST_LANDMARKS).max(axis=1)
    words = [table.view(np.uint64) for table in (queries, rows, boxes, big_boxes)]
    return exceeded, mark_exceeded(words[0], words[1], words[2], words[3], exceeded, budget)
