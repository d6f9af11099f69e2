"""Bounding: close the candidates by whichever move has lately shrunk them fastest."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from extdiam_igraph.engines import costs
from extdiam_igraph.graph.arrays import Indices, Mask
from extdiam_igraph.methods.bounding.candidates import Candidates
from extdiam_igraph.methods.bounding.moves import Moves
from extdiam_igraph.methods.part import Part
from extdiam_igraph.methods.state import Goal

if TYPE_CHECKING:
    from extdiam_igraph.methods.bounding.regions import Regions

#: Rounds that look for the far corners and the middle, before any pruning could pay.
_OPENING_ROUNDS = 2
#: More such rounds for a diameter, which they settle on most real networks.
_DIAMETER_ROUNDS = 3
#: For up to this many candidates, the dearer rules cost less than one of those rounds.
_FEW = 64
#: In a small world, bidirectional searches settle the pairs of this many as cheaply.
_FEW_IN_SMALL_WORLD = 256
#: In a small world, no distance exceeds this many hops for each doubling of the vertices.
_SMALL_WORLD_HOPS = 3
#: Batches finish the work once that costs at most this share of the time so far.
_FINISH_SHARE = 1.0
#: A move that is not the best may still take this share of the time, in case it has become so.
_TRIAL_SHARE = 0.06
#: Each turn of a move lasts about this share of the time so far, to even out its yield.
_TURN_SHARE = 0.15
#: Single searches must beat the rate of batches by this factor, since they share threads less well.
_SINGLES_HANDICAP = 2.0
#: After this many searches' time, one round of batches shows what they really cost.
_BATCH_TRIAL_SEARCHES = 300
#: Pairs are compared after every new landmark once that costs less than this share of a search.
_CHEAP_PAIRS = 0.5
#: After a region was planned in vain, the next waits until the time has grown by this factor.
_REGION_PATIENCE = 1.5
#: ... and by this many searches, so that plans take a small share of a run that needs none.
_SEARCHES_PER_PLAN = 40
#: After a move, older landmarks are applied again for one part in this many of its time.
_PRUNING_PARTS = 10
#: Stand-ins are sought once the work so far has cost this many times as much as that will.
_STAND_INS_EARNED = 2
#: ... and the work ahead would cost this many times as much.
_STAND_INS_AHEAD = 4
#: Pairs are compared only while the work ahead would cost this many times as much as that.
_PAIRS_AHEAD = 3
#: A comparison of pairs that saves less than this many times its cost puts off the next one.
_PAIRS_RETURN = 2


@dataclass
class _Record:
    """A kind of single searches, with what it has cost and yielded."""

    move: Callable[[], None]
    spent: float = 0.0
    #: The fall in potential for each modelled second, when the move was last tried.
    rate: float = math.inf


class Bounding:
    """Settles `part`, or in a digraph the `sources` that reach `targets` through `pivots`."""

    def __init__(
        self,
        part: Part,
        sources: Indices | None = None,
        targets: Indices | None = None,
        pivots: Mask | None = None,
    ) -> None:
        self._part = part
        self._engine = engine = part.engine
        self._engine_start = engine.spent
        self.candidates = Candidates(part, sources, targets)
        self._moves = moves = Moves(self.candidates, pivots)
        singles = [moves.squeeze] if self.candidates.symmetric else []
        singles.append(moves.certify)
        if not engine.directed and part.goal is Goal.ECCENTRICITY:
            singles.append(moves.erode)
        self._records = [_Record(move) for move in singles]
        self._seconds_per_batched_source: float | None = None
        self._batched_per_round = 1.0
        self._has_kernels = engine.name == "compiled" and part.goal is not Goal.RADIUS
        self._may_dominate = self._has_kernels and not (engine.weighted or engine.directed)
        self._pairs_tried_at = 0.0
        self._pairs_patience = 1.0
        #: When a region was last planned in vain, or None if the last one paid.
        self._regions_failed_at: float | None = 0.0

    @cached_property
    def _regions(self) -> list[Regions]:
        from extdiam_igraph.methods.bounding.regions import Regions

        if not self._moves.nearby.can_fill:
            return []
        kinds = [Regions(self.candidates, self._moves, of_sources=True)]
        # Targets are not worth dropping where they are the sources, or for a radius.
        if not self.candidates.symmetric and self._part.goal is not Goal.RADIUS:
            kinds.append(Regions(self.candidates, self._moves, of_sources=False))
        return kinds

    @property
    def spent(self) -> float:
        """Modelled seconds so far."""
        return self._engine.spent - self._engine_start + self.candidates.spent

    @property
    def finishing_seconds(self) -> float:
        """What batches would take to finish from here."""
        candidates, engine = self.candidates, self._engine
        count = candidates.targets.size
        if not candidates.targets_are_cheaper:
            count = math.ceil(candidates.sources.size / engine.row_premium)
        each = self._seconds_per_batched_source
        if each is not None and count >= self._batched_per_round / 2 and engine.lanes > 1:
            return count * each
        return min(self._moves.batch_seconds(count), count * engine.search_seconds)

    def steps(self) -> Iterator[None]:
        """Work until the candidates are settled, pausing after each move."""
        candidates = self.candidates
        opening = [self._moves.start_at_hub]
        if not self._engine.directed:
            opening += [self._moves.squeeze] * _OPENING_ROUNDS
        for move in opening:
            open_count = np.count_nonzero(self._part.is_open())
            if not open_count:
                return
            if self._searches_pairs and open_count <= _FEW_IN_SMALL_WORLD:
                break
            move()
        candidates.prune()
        yield
        if candidates.symmetric:
            yield from self._squeeze_diameter()
        while candidates.fewest:
            if self._settle_a_region():
                yield
                self._prune_harder()
            elif candidates.fewest:
                yield from self._turn(self._choose())

    def _squeeze_diameter(self) -> Iterator[None]:
        for _ in range(_DIAMETER_ROUNDS):
            self._prune_few()
            if self.candidates.fewest:
                self._moves.squeeze()
                self.candidates.prune()
                yield

    def _settle_a_region(self) -> bool:
        """Try a region, if that is due, against the better of single searches and batches."""
        if not self._moves.gathers:
            return False
        rate = max(record.rate for record in self._records)
        rival = min(self.finishing_seconds, _SINGLES_HANDICAP / rate if rate > 0 else math.inf)
        if self._regions_failed_at is not None and not self._regions_are_due(rival):
            return False
        for regions in sorted(self._regions, key=lambda regions: regions.finishing_seconds):
            if self.candidates.fewest and regions.advance(rival):
                self._regions_failed_at = None
                return True
        self._regions_failed_at = self.spent
        return False

    def _regions_are_due(self, rival_seconds: float) -> bool:
        """Whether the run is far from its end, and has earned the price of another plan."""
        waited = self.spent - _REGION_PATIENCE * (self._regions_failed_at or 0)
        earned = waited > _SEARCHES_PER_PLAN * self._engine.full_search_seconds
        return earned and rival_seconds > self.spent

    def _turn(self, record: _Record | None) -> Iterator[None]:
        """Repeat one kind of single searches, or batches if there is no `record`."""
        candidates = self.candidates
        started, potential = self.spent, candidates.potential
        while candidates.fewest:
            before = self.spent
            if record is None:
                self._engine.expect(self.finishing_seconds)
                rounds = self._rounds_in(_TURN_SHARE * started)
                count = self._moves.batch(rounds)
                self._batched_per_round = count / rounds
                self._seconds_per_batched_source = (self.spent - before) / count
            else:
                record.move()
            candidates.prune((self.spent - before) / _PRUNING_PARTS)
            yield
            self._prune_harder()
            if self.spent >= started * (1 + _TURN_SHARE):
                break
        if record is not None:
            record.spent += self.spent - started
            record.rate = (potential - candidates.potential) / (self.spent - started)

    def _rounds_in(self, seconds: float) -> int:
        each = self._seconds_per_batched_source
        return 1 if each is None else 1 + int(seconds / (each * self._batched_per_round))

    def _choose(self) -> _Record | None:
        """The next kind of single searches, or None for batches."""
        finishing, shared = self.finishing_seconds, self._engine.lanes > 1
        unshared = self.candidates.fewest * self._engine.search_seconds
        is_sure = shared and not self._moves.gathers  # The price of groups is only a guess.
        if is_sure and finishing < unshared / 2 and finishing <= _FINISH_SHARE * self.spent:
            return None
        untried = self._seconds_per_batched_source is None
        if shared and untried and self.spent > _BATCH_TRIAL_SEARCHES * self._engine.search_seconds:
            return None
        best = max(self._records, key=lambda record: record.rate)
        neglected = min(self._records, key=lambda record: record.spent)
        if neglected.spent < _TRIAL_SHARE * self.spent:
            return neglected
        # Batches shrink the smaller set evenly: their rate is 1 / finishing.
        wins = best.rate * finishing > (_SINGLES_HANDICAP if shared else 1)
        return best if wins or self.spent < _TRIAL_SHARE * finishing else None

    @property
    def _searches_pairs(self) -> bool:
        """Whether this is the diameter in hops of a small world, with an outer vertex searched."""
        if not (self._may_dominate and self.candidates.symmetric and self._moves.outer_rows):
            return False
        return bool(self._part.longest <= _SMALL_WORLD_HOPS * math.log2(self._engine.n))

    def _prune_few(self) -> None:
        candidates, outer_rows = self.candidates, self._moves.outer_rows
        if self._searches_pairs and 0 < candidates.fewest <= _FEW_IN_SMALL_WORLD:
            candidates.prune_few(outer_rows, self._engine.search_seconds)
        if 0 < candidates.fewest <= _FEW:
            if self._may_dominate:
                candidates.drop_dominated()
            candidates.prune_few(outer_rows)

    def _prune_harder(self) -> None:
        """Run the dearer rules once the searches have cost as much, if much is left to do."""
        if self._has_kernels and self.candidates.fewest:
            self._seek_stand_ins()
            self._compare_pairs()

    def _seek_stand_ins(self) -> None:
        if not self._may_dominate:
            return
        affordable = min(self.spent / _STAND_INS_EARNED, self.finishing_seconds / _STAND_INS_AHEAD)
        if affordable > costs.DOMINATION_SEARCHES * self._engine.search_seconds:
            self._may_dominate = False
            self.candidates.drop_dominated()

    def _compare_pairs(self) -> None:
        candidates = self.candidates
        is_cheap = candidates.pairs_seconds < _CHEAP_PAIRS * self._engine.search_seconds
        if not (candidates.landmarks.are_fresh or (is_cheap and candidates.landmarks.are_new)):
            return
        allowed = (self.spent - self._pairs_tried_at) / self._pairs_patience
        if min(allowed, self.finishing_seconds / _PAIRS_AHEAD) > candidates.pairs_seconds:
            before, potential = self.spent, candidates.potential
            candidates.prune_pairs(allowed)
            gain = (potential - candidates.potential) * self.finishing_seconds
            if gain > _PAIRS_RETURN * (self.spent - before):
                self._pairs_patience = 1.0
            else:
                self._pairs_patience *= 2
            self._pairs_tried_at = self.spent


def solve(part: Part) -> None:
    """Settle a connected, undirected part."""
    for _ in Bounding(part).steps():
        pass
