"""The separators that lie between the levels of a graph."""

import numpy as np

from extdiam_igraph.graph.adjacency import Adjacency
from extdiam_igraph.graph.arrays import Indices, Ints, Mask, Offsets
from extdiam_igraph.jit import kernel

#: Levels are bytes.
LEVELS = 256


class LevelCuts:
    """Cut k parts the vertices whose level is at most k from the rest. Any levels will do.

    Its separator is the lower vertices that have an arc to a higher one. A path from a lower
    vertex to a higher one has such an arc, so it meets the separator.
    """

    def __init__(self, adjacency: Adjacency, levels: Indices) -> None:
        self._levels, self._highest = levels, np.empty_like(levels)
        changes = np.zeros(LEVELS, np.int64)
        _count_separators(adjacency.offsets, adjacency.neighbors, levels, self._highest, changes)
        #: The vertices in the separator of each cut.
        self.sizes = changes.cumsum()

    def count_lower(self, vertices: Indices) -> Indices:
        """How many of `vertices` lie on the lower side of each cut."""
        return np.bincount(self._levels.take(vertices), minlength=LEVELS).cumsum()

    def is_lower(self, vertices: Indices, cut: int) -> Mask:
        return self._levels.take(vertices) <= cut

    def separator(self, cut: int) -> Indices:
        return np.flatnonzero((self._levels <= cut) & (self._highest > cut))


@kernel
def _count_separators(
    offsets: Offsets, neighbors: Ints, levels: Indices, highest: Indices, changes: Indices
) -> None:
    """A vertex is in the separators from its own level up to its `highest` neighbour's."""
    for vertex in range(levels.size):
        level = top = levels[vertex]
        for arc in range(offsets[vertex], offsets[vertex + 1]):
            top = max(top, levels[neighbors[arc]])
        highest[vertex] = top
        changes[level] += 1
        changes[top] -= 1
