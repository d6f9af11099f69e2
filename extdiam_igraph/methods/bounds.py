"""Bounding: close the candidates by whichever move has lately shrunk them fastest."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

from extdiam_igraph.graph.arrays import Indices, Mask
from extdiam_igraph.methods.candidates import Candidates
from extdiam_igraph.methods.moves import Moves
from extdiam_igraph.methods.part import Goal, Part

#: Batches finish the work as soon as that costs no more than this many searches.
_FINISH_SEARCHES = 8
#: A move that is not the best so far may still take this share of the time, in case it has become so.
_TRIAL_SHARE = 0.08
#: Each turn of a move lasts about this share of the time so far, to even out its yield.
_TURN_SHARE = 0.15
#: What looking for dominated targets costs, in searches.
_DOMINATION_SEARCHES = 6


@dataclass
class _Record:
    move: Callable[[], None]
    spent: float = 0.0
    #: The fall in potential for each modelled second, when the move was last tried.
    rate: float = float("inf")


class Bounding:
    """Settles `part`, or in a digraph the `sources` that reach `targets` through `pivots`."""

    def __init__(
        self,
        part: Part,
        sources: Indices | None = None,
        targets: Indices | None = None,
        pivots: Mask | None = None,
    ) -> None:
        self._part, self._engine = part, part.engine
        self._engine_start = part.engine.spent
        self.candidates = Candidates(part, sources, targets)
        self._moves = moves = Moves(self.candidates, pivots)
        degrees = part.engine.degrees
        self._hub = int((degrees if pivots is None else degrees * pivots).argmax())
        singles = [moves.squeeze] if self.candidates.symmetric else []
        singles.append(moves.certify)
        if pivots is None and part.goal is Goal.ECCENTRICITY:
            singles.append(moves.erode)
        self._records = [_Record(move) for move in singles]
        self._compiled = part.engine.name == "compiled"
        self._may_dominate = self._compiled and not (part.engine.weighted or part.engine.directed)
        self._pairs_tried_at = 0.0
        self._pairs_patience = 1.0

    @property
    def spent(self) -> float:
        """Modelled seconds so far."""
        return self._engine.spent - self._engine_start + self.candidates.spent

    @property
    def finishing_seconds(self) -> float:
        """What batches would take to finish from here."""
        count, each = self.candidates.fewest, self._moves.seconds_per_source
        if each is not None:
            return count * each
        return min(
            self._engine.sweep_seconds(count, self._part.longest),
            count * self._engine.search_seconds,
        )

    def steps(self) -> Iterator[None]:
        """Work until the candidates are settled, pausing after each move."""
        candidates = self.candidates
        if candidates.fewest > 1:
            self._moves.open_with(self._hub)
            candidates.refresh()
        while candidates.fewest:
            record = self._choose()
            started, potential = self.spent, candidates.potential
            while True:
                before = self.spent
                (self._moves.batch if record is None else record.move)()
                candidates.prune((self.spent - before) / 3)
                self._prune_harder()
                yield
                candidates.refresh() if record is None else None
                if self._is_nearly_done() or self.spent - started >= _TURN_SHARE * started:
                    break
            if record is not None:
                record.spent += self.spent - started
                record.rate = (potential - candidates.potential) / (self.spent - started)

    def _is_nearly_done(self) -> bool:
        return self.finishing_seconds <= _FINISH_SEARCHES * self._engine.search_seconds

    def _choose(self) -> _Record | None:
        """The next kind of single searches, or None for batches."""
        if not self.candidates.landmarks.count or (
            self._is_nearly_done() and self._engine.lanes > 1 and self._records[0].spent
        ):
            return None
        first, finishing = self._records[0], self.finishing_seconds
        # The first move's early rounds find the far corners; their worth shows only later.
        if first.spent < 6 * self._engine.search_seconds:
            return first
        # Batches shrink the smaller set evenly, which lowers the potential by 1 / finishing a second.
        best = max(self._records, key=lambda record: record.rate)
        neglected = min(self._records, key=lambda record: record.spent)
        if best.rate * finishing > 1.5:
            return neglected if neglected.spent < _TRIAL_SHARE * self.spent else best
        return neglected if neglected.spent < _TRIAL_SHARE * (self.spent + finishing / 2) else None

    def _prune_harder(self) -> None:
        """Run the dearer rules once the searches have cost as much, if much is left to do."""
        candidates, search = self.candidates, self._engine.search_seconds
        if not self._compiled or not candidates.fewest:
            return
        cost = _DOMINATION_SEARCHES * search
        if self._may_dominate and min(self.spent / 2, self.finishing_seconds / 4) > cost:
            self._may_dominate = False
            candidates.drop_dominated()
        waited, cost = self.spent - self._pairs_tried_at, candidates.pairs_seconds
        if (
            candidates.landmarks.count > 2
            and min(waited / self._pairs_patience, self.finishing_seconds / 2) > cost
        ):
            before, potential = self.spent, candidates.potential
            candidates.prune_pairs(waited / self._pairs_patience)
            paid = (potential - candidates.potential) * self.finishing_seconds > 2 * (
                self.spent - before
            )
            self._pairs_patience = (
                1.0 if paid or not candidates.fewest else 2 * self._pairs_patience
            )
            self._pairs_tried_at = self.spent


def solve(part: Part) -> None:
    """Settle a connected, undirected part."""
    for _ in Bounding(part).steps():
        pass
