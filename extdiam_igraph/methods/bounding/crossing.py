"""All distances across a separator, from one search for each of its vertices.

Let every path from v to w meet X. Then d(v,w) is the least d(v,x) + d(x,w) over X: no sum is
shorter, by the triangle inequality, and the x on a shortest path gives equality. So where a
landmark only bounds a distance from above, a separator gives it, and raises lower bounds too.
(Cabello and Knauer, 2009, use this for graphs of bounded treewidth.)
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from extdiam_igraph.engines import costs
from extdiam_igraph.engines.base import Nearby
from extdiam_igraph.engines.compiled import cells
from extdiam_igraph.graph.arrays import Indices, Lengths
from extdiam_igraph.methods.bounding.detours import raise_to_detours
from extdiam_igraph.methods.part import Part


@dataclass(frozen=True)
class Crossing:
    """Each of `sources` reaches each of `targets`, and only through `separator`."""

    sources: Indices
    separator: Indices
    targets: Indices
    #: Holds more than the upper bound of any source. A longer leg of a detour is cut down to the
    #: most that it holds, which leaves the detour longer than the distance.
    cell: np.dtype[Any]

    def settle(self, part: Part, nearby: Nearby) -> float:
        """Raise lower bounds until no target is farther from a source than is enough for it.

        Return the modelled seconds that this took beside its searches.
        """
        if not (self.sources.size and self.targets.size):
            return 0.0
        if part.engine.directed:
            inward = self._distances(part, nearby, self.sources, backward=True)
            outward = self._distances(part, nearby, self.targets)
        else:
            both = self._distances(part, nearby, np.concatenate([self.sources, self.targets]))
            inward, outward = np.split(both, [self.sources.size])
        enough = np.minimum(part.enough(self.sources), part.upper[self.sources]).astype(self.cell)
        farthest = enough.copy()
        lines = raise_to_detours(farthest, inward, outward, part.run.workers)
        beyond = farthest > enough
        raised = self.sources[beyond]
        if raised.size:  # The minimum matters only to floats, whose two legs may round upward.
            part.lower[raised] = np.clip(farthest[beyond], part.lower[raised], part.upper[raised])
            part.note_extremes(raised)
        return lines * costs.DETOUR_LINE + self.targets.size * costs.DETOUR_TARGET

    def _distances(
        self, part: Part, nearby: Nearby, vertices: Indices, backward: bool = False
    ) -> Lengths:
        """A row for each of `vertices`, and a column for each vertex of the separator."""
        table = cells.new_table(vertices.size, self.separator.size, self.cell)
        table[:, self.separator.size :] = cells.unreached(self.cell)  # The padding of each row.
        for searches in nearby.fill(table, self.separator, vertices, backward):
            part.charge(searches)
            part.run.workers.check_clock()
        return table
