"""Rule out sources and targets pair by pair, each pair by whichever landmark suits it.

One landmark seldom serves all pairs: on a road map, the way to each far corner needs its own.
"""

import math
from functools import partial

import numpy as np

from extdiam_igraph.engines import costs
from extdiam_igraph.graph.arrays import Indices, Lengths, Mask
from extdiam_igraph.methods.bounding.landmarks import MOST_LANDMARKS, Landmark
from extdiam_igraph.methods.bounding.profiles import (
    FAN,
    ProfileTree,
    Scaling,
    fill_boxes,
    fill_profiles,
    mark_exceeded,
)
from extdiam_igraph.runtime.threads import Workers

#: The queries are cut into this many shares whatever the threads, so that a run's choices repeat.
_SHARES = 2
#: Distances are scaled to at most this, to fit 16 bits.
_LARGEST = 15_000
#: Keeps the scale finite where all distances are zero or next to it.
_TINY = 1e-290
#: Profiles of fewer vertices than this are not worth a second thread.
_SHORTEST_JOB = 1 << 14
#: Profiles of more vertices than this would keep Ctrl-C waiting.
_LONGEST_JOB = 1 << 21
_LOWEST = np.iinfo(np.int16).min


def uncovered_ends(
    landmarks: list[Landmark],
    sources: Indices,
    enough: Lengths,
    targets: Indices,
    *,
    longest: float,
    budget: int,
    workers: Workers,
    symmetric: bool,
) -> tuple[Mask, Mask, int]:
    """Which sources, and which targets, are in a pair that no landmark covers; and the steps taken.

    Landmark c covers (v, w) if d(v,c) + d(c,w) <= enough(v), that is, if w's distance from c is
    within v's slack at c. Slacks are rounded down and distances up, so a cover is never imagined.
    """
    # A power of two scales floats without rounding, and leaves small whole numbers whole.
    scale = 2.0 ** np.floor(np.log2(_LARGEST / max(longest, _TINY)))
    inward, outward = [mark.inward for mark in landmarks], [mark.outward for mark in landmarks]
    limits = np.array(enough, np.float64, ndmin=1)
    slacks = _profiles(inward, sources, Scaling(limits, scale, sign=1), workers)
    reaches = _profiles(outward, targets, Scaling(np.zeros(1), scale, sign=-1), workers)
    open_sources, steps = _exceeded(slacks, reaches, budget, workers)
    if symmetric:
        return open_sources, open_sources, steps
    slacks = slacks.compress(open_sources, axis=0)
    # Inverting the bits reverses the order, so the same test serves the targets.
    np.invert(reaches, out=reaches)
    np.invert(slacks, out=slacks)
    open_targets, more = _exceeded(reaches, slacks, budget, workers)
    return open_sources, open_targets, steps + more


def _profiles(
    rows: list[Lengths], vertices: Indices, scaling: Scaling, workers: Workers
) -> Indices:
    """For each vertex, its limit less its entry in each of `rows`: scaled, rounded down, signed."""
    profiles = np.empty((vertices.size, MOST_LANDMARKS), np.int16)
    padded = (*rows, *[rows[0]] * (MOST_LANDMARKS - len(rows)))  # So that one compile serves.
    size = min(_LONGEST_JOB, 1 + max(_SHORTEST_JOB, vertices.size // _SHARES))
    jobs = []
    for start in range(0, vertices.size, size):
        span = slice(start, start + size)
        own = scaling._replace(limits=scaling.limits[span]) if scaling.limits.size > 1 else scaling
        jobs.append(partial(fill_profiles, profiles[span], padded, len(rows), vertices[span], own))
    workers.run(jobs, min(size, vertices.size) * len(rows) * costs.LOOKUP)
    return profiles


def _exceeded(queries: Indices, rows: Indices, budget: int, workers: Workers) -> tuple[Mask, int]:
    """Whether some row is greater than each query in every column."""
    exceeded = np.full(len(queries), len(rows) > 0)
    if not len(rows):
        return exceeded, 0
    boxes = _boxes(rows)
    big_boxes = _boxes(boxes)
    levels = rows, boxes, big_boxes, _boxes(big_boxes)
    tree = ProfileTree(*(level.view(np.uint64) for level in levels))
    shares = np.array_split(queries.view(np.uint64), _SHARES)
    jobs = [
        partial(mark_exceeded, share, tree, marks, budget // _SHARES, workers.stop)
        for share, marks in zip(shares, np.array_split(exceeded, _SHARES), strict=True)
    ]
    most = min(budget, len(queries) * len(boxes)) // _SHARES
    return exceeded, sum(workers.run(jobs, most * costs.COMPARISON))


def _boxes(rows: Indices) -> Indices:
    boxes = np.full((math.ceil(len(rows) / FAN), MOST_LANDMARKS), _LOWEST, np.int16)
    fill_boxes(rows.view(np.uint64), boxes.view(np.uint64))
    return boxes
