"""Settle a whole region at once, by way of the separator around it.

On a surface or a ring every vertex has its own far end, so searches settle few others. But a ball
there holds far more vertices than its rim, and the far ends of those inside lie outside.
"""

import math
from dataclasses import dataclass

import numpy as np

from extdiam_igraph.engines import costs
from extdiam_igraph.engines.compiled import cells
from extdiam_igraph.graph.arrays import Indices, Lengths
from extdiam_igraph.methods.bounding.candidates import Candidates
from extdiam_igraph.methods.bounding.crossing import Crossing
from extdiam_igraph.methods.bounding.moves import Moves
from extdiam_igraph.runtime.aligned import LINE_BYTES
from extdiam_igraph.structure.separators import LEVELS, LevelCuts

#: The share of the run's budget that a table may take.
_MEMORY_SHARE = 1 / 3
#: Smaller balls that are tried, when the candidates outside turn out too many for that.
_ATTEMPTS = 4
#: Later regions overlap earlier ones, so the whole costs this much more than the first suggests.
_OVERLAP = 1.5
#: Each further attempt expects this share more candidates outside than the last one counted.
_CAUTION = 0.1
#: A plan takes a search from the seed, and this many searches' time to level and cut the graph.
_CUTTING_SEARCHES = 2
#: A narrow table costs this many times its columns, since batches are then far from full.
_NARROW_TABLE_FACTOR = 4
#: A wide table costs this many columns more than it has.
_EXTRA_COLUMNS = 16
#: Keeps the levels apart where all distances are next to zero.
_TINY = 1e-290


@dataclass(frozen=True)
class _Plan:
    crossing: Crossing
    #: The candidates in the ball.
    sources: Indices
    targets: Indices
    seconds: float


class Regions:
    """Balls that each close the sources in them, or if not `of_sources`, drop their targets."""

    def __init__(self, candidates: Candidates, moves: Moves, of_sources: bool) -> None:
        self._candidates, self._moves, self._of_sources = candidates, moves, of_sources
        self._part = part = candidates.part
        self._memory = part.engine.budget.reservation(_MEMORY_SHARE)
        #: How far each vertex lies beyond the balls so far.
        self._beyond: Lengths | None = None
        #: The last count of the candidates outside that matter, over the root of those inside.
        self._outside_factor = 0.0
        #: Modelled seconds for each candidate that a region removes.
        self._each = math.inf
        #: The share of the candidates in the last ball that it removed.
        self._success = 1.0
        self._directions = 2 if part.engine.directed else 1
        self._column_seconds = costs.TABLE_SEARCHES * part.engine.full_search_seconds

    @property
    def finishing_seconds(self) -> float:
        """What regions would take to finish from here, going by the last that was planned."""
        return self._each * self._own.size * _OVERLAP

    @property
    def _planning_seconds(self) -> float:
        searches = 1 + _CUTTING_SEARCHES
        return searches * self._part.engine.full_search_seconds + self._candidates.pairs_seconds

    def advance(self, rival_seconds: float) -> bool:
        """Plan a region, and settle it if regions look set to finish sooner than a rival would.

        Return whether that removed a candidate.
        """
        candidates, engine = self._candidates, self._part.engine
        plan = self._plan(rival_seconds)
        if plan is None:
            return False
        before, size = engine.spent, self._own.size
        self._memory.held = _table_bytes(plan.crossing)
        own_seconds = plan.crossing.settle(self._part, self._moves.nearby)
        self._memory.held = 0
        candidates.spent += own_seconds
        columns = plan.crossing.separator.size
        if columns and engine.spent > before:
            self._column_seconds = (engine.spent - before) / columns / self._directions

        # No pair across the rim can matter now. That leaves the pairs within the ball.
        still, live = candidates.uncovered(plan.sources, plan.targets, plan.seconds)
        if self._of_sources:
            candidates.close(plan.sources[~still])
        else:
            candidates.drop(plan.targets[~live])
        removed = max(size - self._own.size, 0.5)  # Half a vertex keeps the prices finite.
        self._success = min(1, removed / (plan.sources if self._of_sources else plan.targets).size)
        self._each = (engine.spent - before + own_seconds + self._planning_seconds) / removed
        return removed >= 1

    @property
    def _own(self) -> Indices:
        return self._candidates.sources if self._of_sources else self._candidates.targets

    def _plan(self, rival_seconds: float) -> _Plan | None:
        candidates, part = self._candidates, self._part
        self._each = math.inf
        row = self._moves.search_around(self._seed(), inward=self._of_sources)
        candidates.refresh()
        if not candidates.fewest:
            return None
        cuts, step = self._cuts_around(row)
        candidates.spent += _CUTTING_SEARCHES * part.engine.full_search_seconds
        cell = cells.cell_type(part.upper[candidates.sources].max(), not part.run.inexact)

        inside = cuts.count_lower(self._own)
        if not self._of_sources:
            inside = self._own.size - inside
        other = candidates.targets if self._of_sources else candidates.sources
        self._outside_factor = self._outside_factor or math.sqrt(other.size / 2)
        for attempt in range(_ATTEMPTS):
            outside = np.minimum(other.size, self._outside_factor * np.sqrt(np.maximum(inside, 1)))
            seconds = self._seconds(cuts.sizes, inside, outside, cell.itemsize)
            fits = (inside + outside) * cells.row_bytes(cuts.sizes, cell) <= self._memory.room
            rates = (inside * fits / seconds)[: LEVELS - 1]
            cut = int(rates.argmax())
            self._each = 1 / (rates[cut] * self._success) if rates[cut] else math.inf
            if self.finishing_seconds > rival_seconds:
                return None
            plan = self._plan_at(cuts, cut, cell, seconds[cut])
            crossing = plan.crossing
            count = (crossing.targets if self._of_sources else crossing.sources).size
            self._outside_factor = (1 + attempt * _CAUTION) * max(count, 1) / math.sqrt(inside[cut])
            if _table_bytes(crossing) <= self._memory.room:
                levels_inside = cut + 1 if self._of_sources else LEVELS - 1 - cut
                beyond = row - levels_inside * step
                self._beyond = beyond if self._beyond is None else np.minimum(self._beyond, beyond)
                return plan
        self._each = math.inf
        return None

    def _cuts_around(self, row: Lengths) -> tuple[LevelCuts, float]:
        """The balls around a vertex with these distances, and the length of one of their levels.

        They go out to half its eccentricity: two vertices of such a ball are seldom each other's
        far ends. Paths cross a cut from its lower side, so around targets the levels are reversed.
        """
        step = row.max() / 2 / (LEVELS - 1)
        if self._part.engine.weighted:
            step = max(step, _TINY)
        levels = np.minimum(row / (step or 1), LEVELS - 1)
        levels = np.where(row < 0, LEVELS - 1, levels).astype(np.uint8)
        if not self._of_sources:
            levels = LEVELS - 1 - levels
        return LevelCuts(self._part.adjacency, levels), step

    def _seed(self) -> int:
        """The candidate farthest from the balls so far, or at first from the centre."""
        own = self._own
        if self._beyond is None:
            return int(own[self._candidates.landmarks.central.outward[own].argmax()])
        return int(own[self._beyond[own].argmax()])

    def _seconds(self, columns: Indices, inside: Indices, outside: Lengths, size: int) -> Lengths:
        """The likely cost of each cut, given the candidates on its two sides."""
        searches = np.minimum(columns * _NARROW_TABLE_FACTOR, columns + _EXTRA_COLUMNS)
        searches *= self._directions
        sources = inside if self._of_sources else outside
        lines = costs.DETOUR_LINES + columns * size / LINE_BYTES * costs.DETOUR_ROWS
        comparing = sources * lines * costs.DETOUR_LINE + (inside + outside) * costs.DETOUR_TARGET
        return np.asarray(searches * self._column_seconds + comparing + self._planning_seconds)

    def _plan_at(self, cuts: LevelCuts, cut: int, cell: np.dtype, seconds: float) -> _Plan:
        """Paths cross from the lower side. Only pairs that no landmark covers need rows."""
        candidates = self._candidates
        sources, targets = candidates.sources, candidates.targets
        low_sources, low_targets = cuts.is_lower(sources, cut), cuts.is_lower(targets, cut)
        starts, ends = sources[low_sources], targets[~low_targets]
        still, live = candidates.uncovered(starts, ends, seconds / 2)
        crossing = Crossing(starts[still], cuts.separator(cut), ends[live], cell)
        if self._of_sources:
            return _Plan(crossing, starts, targets[low_targets], seconds)
        return _Plan(crossing, sources[~low_sources], ends, seconds)


def _table_bytes(crossing: Crossing) -> int:
    rows = crossing.sources.size + crossing.targets.size
    return int(rows * cells.row_bytes(crossing.separator.size, crossing.cell))
