"""The vertices whose eccentricity is open, and the far ends that could still decide it."""

import math
from collections.abc import Iterable
from itertools import product

import numpy as np

from extdiam_igraph.engines import costs
from extdiam_igraph.graph.arrays import Indices, Lengths, Mask
from extdiam_igraph.methods.bounding.landmarks import MOST_LANDMARKS, Landmarks
from extdiam_igraph.methods.bounding.stand_ins import undominated
from extdiam_igraph.methods.part import Part
from extdiam_igraph.methods.state import Goal
from extdiam_igraph.runtime.threads import spans

#: A stand-in says nothing of distances up to this, so those must be enough already.
_STAND_IN_DISTANCE = 2
#: Picking out one vertex in this many costs about as much as a pass over all of them.
_FEW_UNMET = 12
#: Comparing profiles takes a pass for each landmark, and about this many to set up and read off.
_PROFILE_PASSES = 30
#: A bidirectional search seldom scans fewer arcs than this.
_LEAST_PAIR_ARCS = 20
#: A vertex's profile has 16 bits for each landmark.
_PROFILE_BYTES = 2 * MOST_LANDMARKS
#: The share of the run's budget that is kept for profiles. They also use whatever else is free.
_PROFILE_SHARE = 0.1
#: Tiles with shorter sides would cost more in calls than they save in memory.
_LEAST_TILE = 1024


class Candidates:
    """Two shrinking sets. Every source reaches every target, and for each source v,

        eccentricity(v) <= max(enough(v), max of d(v, w) over the targets w).

    So searching from all the sources, or back from all the targets, settles the goal.
    """

    def __init__(self, part: Part, sources: Indices | None, targets: Indices | None) -> None:
        self.part = part
        budget = part.engine.budget
        self._profile_memory = budget.reservation()
        self._profile_memory.held = min(
            int(_PROFILE_SHARE * budget.total), 3 * _PROFILE_BYTES * part.n
        )
        self.landmarks = Landmarks(part.engine)
        #: For an undirected diameter both ends of a longer path are open, so the sets are one.
        self.symmetric = part.goal is Goal.DIAMETER and not part.engine.directed
        part.note_extremes()
        # Both start as every vertex. Whole-array passes are far cheaper until they are thinned.
        everyone = np.arange(part.n, dtype=np.int32)
        self.sources = everyone if sources is None else sources
        self.targets = everyone if targets is None else targets
        self._searched = np.zeros(part.n, np.bool_)
        #: Modelled seconds spent on pruning.
        self.spent = 0.0
        #: How many landmarks had been added at the last `prune`.
        self._applied = 0

    @property
    def fewest(self) -> int:
        """The searches that would certainly finish the work."""
        return min(self.sources.size, self.targets.size)

    @property
    def targets_are_cheaper(self) -> bool:
        """Whether to search from the targets, which needs rows of distances, or the sources."""
        return self.targets.size * self.part.engine.row_premium <= self.sources.size

    @property
    def potential(self) -> float:
        """Falls by the same amount whenever either set halves."""
        return math.log(max(1, self.sources.size * self.targets.size))

    def mark_searched(self, targets: Indices | list[int]) -> None:
        """The distance to `targets` is now within what is enough for every source."""
        self._searched[targets] = True

    def was_searched(self, target: int) -> bool:
        return bool(self._searched[target])

    def refresh(self) -> None:
        """Drop the sources that have closed and the targets that were searched."""
        if self.sources.size == self.part.n:
            self.sources = np.flatnonzero(self.part.is_open())
        else:
            self.sources = self.sources.compress(self.part.is_open(self.sources))
        if self.symmetric:
            self.targets = self.sources
        elif self.targets.size == self.part.n:
            self.targets = np.flatnonzero(~self._searched)
        else:
            self.targets = self.targets.compress(~self._searched.take(self.targets))
        self.spent += 2 * self._pass_seconds
        self._note_unmet()
        if not self.targets.size:
            self._close(self.sources)
            self.sources = self.targets
            if self.symmetric:  # This reaches the sources that only had a stand-in checked.
                self.part.cap(self.part.enough())

    def prune(self, seconds: float = 0) -> None:
        """Apply the new landmarks one by one, and as many older ones as take about `seconds`.

        d(v,w) <= d(v,c) + d(c,w). So a target no farther from c than the least slack
        enough(v) - d(v,c) cannot matter, nor can a source whose slack covers all targets.
        """
        self.refresh()
        landmarks, sources, targets = self.landmarks, self.sources, self.targets
        if not self.fewest or self.part.goal is Goal.RADIUS:  # Only lower bounds prove a radius.
            return
        each = self._pass_seconds
        count = max(1, landmarks.added - self._applied + int(seconds / each))
        chosen = landmarks.kept[-count:]
        if all(landmark is not landmarks.central for landmark in chosen):
            chosen.append(landmarks.central)
        self._applied = landmarks.added
        self.spent += each * len(chosen)

        enough = self.part.enough(sources)
        still, live = np.ones(sources.size, np.bool_), np.ones(targets.size, np.bool_)
        for landmark in chosen:
            # "wrap" spares NumPy its check of each index, and a product is its quickest mask.
            inward = landmark.inward.take(sources, mode="wrap")
            slacks = enough - inward
            if self.symmetric:
                still &= slacks < (inward * still).max()
            else:
                outward = landmark.outward.take(targets, mode="wrap")
                still &= slacks < (outward * live).max()
                live &= outward > slacks.min()
        self._keep(still, live)

    @property
    def _pass_seconds(self) -> float:
        size = self.sources.size + (0 if self.symmetric else self.targets.size)
        return costs.PASS_CALLS + costs.LOOKUP * size

    @property
    def pairs_seconds(self) -> float:
        """The least that `prune_pairs` costs."""
        return self._profile_seconds(self.sources.size, self.targets.size)

    def _tile(self, sources: int, targets: int) -> tuple[int, int]:
        """How many sources and targets to compare at a time, so that their profiles fit.

        Those of the sources are held twice. The smaller set stays whole if it can.
        """
        rows = max(self._profile_memory.room // _PROFILE_BYTES, 4 * _LEAST_TILE)
        some_targets = min(targets, max(rows // 2, rows - 2 * sources))
        return (rows - some_targets) // 2, max(some_targets, 1)

    def _profile_seconds(self, sources: int, targets: int) -> float:
        """A vertex's profile is made anew for each tile that it is in."""
        some_sources, some_targets = self._tile(sources, targets)
        vertices = sources * max(1, math.ceil(targets / some_targets))
        vertices += targets * max(1, math.ceil(sources / some_sources))
        passes = len(self.landmarks.kept) + _PROFILE_PASSES
        return passes * (costs.PASS_CALLS + costs.LOOKUP * vertices)

    def prune_pairs(self, seconds: float) -> None:
        """Apply all landmarks together, comparing for about `seconds` at most."""
        self.landmarks.note_use()
        self._keep(*self.uncovered(self.sources, self.targets, seconds))

    def uncovered(self, sources: Indices, targets: Indices, seconds: float) -> tuple[Mask, Mask]:
        """Marks the ends of each pair of these that no landmark is seen to cover in `seconds`."""
        from extdiam_igraph.methods.bounding.pair_covers import uncovered_ends

        part = self.part
        self.spent += self._profile_seconds(sources.size, targets.size)
        symmetric = self.symmetric and sources is targets
        still, live = np.zeros(sources.size, np.bool_), np.zeros(targets.size, np.bool_)
        some_sources, some_targets = self._tile(sources.size, targets.size)
        tiles = list(product(spans(sources.size, some_sources), spans(targets.size, some_targets)))
        for rows, columns in tiles:
            open_sources, open_targets, steps = uncovered_ends(
                self.landmarks.kept,
                sources[rows],
                part.enough(sources[rows]),
                targets[columns],
                longest=part.longest + part.tolerance,
                budget=int(seconds / costs.COMPARISON) // len(tiles),
                workers=part.run.workers,
                symmetric=symmetric,
            )
            self.spent += steps * costs.COMPARISON
            still[rows] |= open_sources
            if not symmetric:
                live[columns] |= open_targets
        return still, still if symmetric else live

    def close(self, sources: Indices) -> None:
        """Record a proof that no target is farther from any of these than is enough for it."""
        self._close(sources)
        self.refresh()

    def drop(self, targets: Indices) -> None:
        """Record a proof that none of these is farther from any source than is enough for it."""
        self.mark_searched(targets)
        self.refresh()

    def prune_few(self, rows: Iterable[Lengths], search_seconds: float = 0) -> None:
        """For a diameter with few candidates, try each pair on each landmark and each of `rows`.

        A row from an outer vertex covers the pairs that lie at its own end of the graph. The pairs
        that are left get bidirectional searches, for at most `search_seconds` together.
        """
        sources, enough = self.sources, self.part.enough()
        uncovered = ~np.eye(sources.size, dtype=np.bool_)
        for row in *rows, *(landmark.outward for landmark in self.landmarks.kept):
            apart = row[sources]
            uncovered &= apart[:, None] + apart > enough
        self.spent += 2 * costs.PASS_CALLS
        if search_seconds:
            self._search_pairs(uncovered, int(search_seconds / costs.BALL_ARC))
        still = np.asarray(uncovered.any(axis=1))
        self._keep(still, still)

    def _search_pairs(self, uncovered: Mask, budget: int) -> None:
        """Unmark those of the `uncovered` pairs of sources that are seen to be close enough."""
        from extdiam_igraph.methods.bounding.bidirectional import proved_within

        # The sources with most partners come first, so that many pairs share their balls.
        order = np.argsort(-uncovered.sum(axis=1), kind="stable")
        rows, columns = np.nonzero(uncovered[order][:, order])
        firsts, seconds = order[rows[rows < columns]], order[columns[rows < columns]]
        if not 0 < firsts.size * _LEAST_PAIR_ARCS <= budget:
            return
        part, sources = self.part, self.sources
        proved, arcs = proved_within(
            part.adjacency, sources[firsts], sources[seconds], int(part.enough()), budget
        )
        uncovered[firsts, seconds] = uncovered[seconds, firsts] = ~proved
        self.spent += arcs * costs.BALL_ARC

    def drop_dominated(self) -> None:
        """Drop the targets that another stands for. For hops in an undirected graph."""
        if np.min(self.part.enough(self.sources)) >= _STAND_IN_DISTANCE:
            self.targets = self.targets[undominated(self.part.adjacency, self.targets)]
            if self.symmetric:
                self.sources = self.targets

    def _note_unmet(self) -> None:
        """For all exact eccentricities, a source closes only when its bounds meet."""
        part = self.part
        closes_all = part.goal is Goal.ECCENTRICITY and not part.tolerance and part.wanted is None
        if closes_all and not part.engine.directed and self.sources.size * _FEW_UNMET < part.n:
            part.unmet = self.sources

    def _keep(self, still: Mask, live: Mask) -> None:
        self._close(self.sources.compress(~still))
        self.sources = self.sources.compress(still)
        self.targets = self.sources if self.symmetric else self.targets.compress(live)
        if not self.fewest or self.part.goal is Goal.CENTER:
            self.refresh()

    def _close(self, sources: Indices) -> None:
        """No target is too far from these."""
        if sources.size:
            part = self.part
            part.upper[sources] = upper = np.minimum(part.upper[sources], part.enough(sources))
            part.run.shortest = min(part.run.shortest, upper.min().item())
