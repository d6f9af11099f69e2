"""The vertices whose eccentricity is open, and the far ends that could still decide it."""

import math

import numpy as np

from extdiam_igraph.graph.arrays import Indices, Lengths, Mask
from extdiam_igraph.methods.domination import undominated
from extdiam_igraph.methods.landmarks import Landmarks
from extdiam_igraph.methods.part import Goal, Part

#: Modelled seconds for a round of NumPy calls, and for each vertex and landmark that it looks at.
_ROUND_SECONDS, _LOOKUP_SECONDS = 60e-6, 2e-9
_COMPARISON_SECONDS = 1.2e-9


class Candidates:
    """Two shrinking sets. Every source reaches every target, and for each source v,

        eccentricity(v) <= max(enough(v), max of d(v, w) over the targets w).

    So searching from all the sources, or back from all the targets, settles the goal.
    """

    def __init__(self, part: Part, sources: Indices | None, targets: Indices | None) -> None:
        self.part = part
        self.landmarks = Landmarks(part.engine)
        #: For an undirected diameter both ends of a longer path are open, so the sets are one.
        self.symmetric = part.goal is Goal.DIAMETER and not part.engine.directed
        self.sources = part.open_vertices() if sources is None else sources
        self.targets = (
            targets if targets is not None else np.arange(0 if self.symmetric else part.n)
        )
        self._searched = np.zeros(part.n, np.bool_)
        #: Modelled seconds spent on pruning.
        self.spent = 0.0
        self.refresh()

    @property
    def fewest(self) -> int:
        """The searches that would certainly finish the work."""
        return min(self.sources.size, self.targets.size)

    @property
    def potential(self) -> float:
        """Falls by the same amount whenever either set halves."""
        return math.log(max(1, self.sources.size * self.targets.size))

    def mark_searched(self, targets: Indices | list[int]) -> None:
        """Everyone's lower bound now includes the distance to `targets`."""
        self._searched[targets] = True

    def refresh(self) -> None:
        """Drop the sources that have closed and the targets that were searched."""
        self.sources = self.sources[self.part.is_open(self.sources)]
        self.targets = (
            self.sources if self.symmetric else self.targets[~self._searched[self.targets]]
        )
        self.spent += _LOOKUP_SECONDS * (self.sources.size + self.targets.size)
        if not self.targets.size:
            self._close(self.sources)
            self.sources = self.targets
            if self.symmetric:  # This reaches the sources that only had a stand-in checked.
                self.part.cap(self.part.enough())

    def prune(self, seconds: float) -> None:
        """Apply as many landmarks, each on its own, as take about `seconds`.

        d(v,w) <= d(v,c) + d(c,w). So a target no farther from c than the least slack
        enough(v) - d(v,c) cannot matter, nor can a source whose slack covers all targets.
        """
        self.refresh()
        if not self.fewest or not self.landmarks.count:
            return
        each = _LOOKUP_SECONDS * (self.sources.size + self.targets.size)
        enough = self.part.enough(self.sources)
        rows = self.landmarks.newest(max(2, int(seconds / each)))
        self.spent += _ROUND_SECONDS + each * len(rows)
        inward = _gather(self.landmarks.inward, rows, self.sources)
        slacks = enough - inward
        if self.symmetric:
            still = (slacks < inward.max(axis=1, keepdims=True)).all(axis=0)
            self._keep(still, still)
            return
        reaches = _gather(self.landmarks.outward, rows, self.targets)
        live = (reaches > slacks.min(axis=1, keepdims=True)).all(axis=0)
        farthest = (reaches * live).max(axis=1, keepdims=True)
        self._keep((slacks < farthest).all(axis=0), live)

    @property
    def pairs_seconds(self) -> float:
        """The least that `prune_pairs` costs."""
        size = self.sources.size + self.targets.size
        return 4 * _ROUND_SECONDS + size * (self.landmarks.count + 16) * _LOOKUP_SECONDS

    def prune_pairs(self, seconds: float) -> None:
        """Apply all landmarks together, comparing for about `seconds` at most."""
        from extdiam_igraph.methods.pairs import uncovered_ends

        part, budget = self.part, int(seconds / _COMPARISON_SECONDS)
        self.spent += self.pairs_seconds
        still, live, steps = uncovered_ends(
            self.landmarks,
            self.sources,
            part.enough(self.sources),
            self.targets,
            part.longest + part.tolerance,
            budget,
            symmetric=self.symmetric,
        )
        self.spent += steps * _COMPARISON_SECONDS
        self._keep(still, live)

    def drop_dominated(self) -> None:
        """Drop the targets that another stands for. For hops in an undirected graph."""
        if np.min(self.part.enough(self.sources)) >= 2:
            self.targets = self.targets[undominated(self.part.adjacency, self.targets)]
            if self.symmetric:
                self.sources = self.targets

    def _keep(self, still: Mask, live: Mask) -> None:
        self._close(self.sources[~still])
        self.sources = self.sources[still]
        self.targets = self.sources if self.symmetric else self.targets[live]
        if not self.fewest or self.part.goal in (Goal.RADIUS, Goal.CENTER):
            self.refresh()

    def _close(self, sources: Indices) -> None:
        """No target is too far from these."""
        if sources.size:
            part = self.part
            part.upper[sources] = upper = np.minimum(part.upper[sources], part.enough(sources))
            part.run.shortest = min(part.run.shortest, upper.min().item())


def _gather(table: Lengths, rows: list[int], vertices: Indices) -> Lengths:
    gathered = np.empty((len(rows), vertices.size), table.dtype)
    for place, row in enumerate(rows):
        table[row].take(vertices, out=gathered[place], mode="wrap")
    return gathered
