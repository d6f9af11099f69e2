"""Searches from many sources in a digraph, by the engine's batches or in topological order.

A batch goes level by level, and handles a vertex once for each distinct distance that it has from
the sources. That is cheap where paths are short. A topological sweep handles it once in all, but
needs a cell for each source where a batch needs a bit.
"""

from collections.abc import Iterator
from dataclasses import dataclass

from extdiam_igraph.engines import costs
from extdiam_igraph.engines.base import Engine
from extdiam_igraph.graph.arrays import Indices, Ints, Lengths
from extdiam_igraph.methods.part import ManySources, Part

#: The dearer way may take this share of the time, in case it has become the cheaper.
_TRIAL_SHARE = 0.04
#: A way's turns grow until one takes this share of the time so far.
_TURN_SHARE = 0.1
#: The Python of a topological sort, in calls of a search.
_SORTING_CALLS = 10
#: The graph is sorted once batches have cost this share of the price of sorting.
_SORTING_EARNED = 0.5
#: ... and those ahead would cost this many times that price.
_SORTING_AHEAD = 4


@dataclass
class _Way:
    searcher: ManySources
    spent: float = 0.0
    #: Modelled seconds for each source, in its latest turn.
    each: float = 0.0

    @property
    def spent_after_a_round(self) -> float:
        return self.spent + self.each * self.searcher.round_size


class ForwardSearches:
    """Searches from some of `sources` on `engine`, in whichever way has lately been cheaper.

    No distance from them exceeds `longest`. `labels` are the strong components, if known.
    """

    def __init__(
        self,
        part: Part,
        engine: Engine,
        sources: Indices,
        longest: float,
        labels: Ints | None = None,
    ) -> None:
        self._part, self._engine, self._labels = part, engine, labels
        self._sources, self._longest = sources, longest
        self._ways = [_Way(engine)]
        self._may_sort = engine.name == "compiled"
        #: The way that had the last turn, and the rounds in its next one.
        self._last, self._rounds = self._ways[0], 1
        self._searched = 0

    @property
    def spent(self) -> float:
        return sum(way.spent for way in self._ways)

    def rounds(self, sources: Indices) -> Iterator[tuple[Indices, Lengths]]:
        """Each round of searches, with the greatest distance that each source sees."""
        while sources.size:
            way = self._choose()
            if way is not self._last:
                self._last, self._rounds = way, 1
            size, before = self._rounds * way.searcher.round_size, way.searcher.spent
            turn, sources = sources[:size], sources[size:]
            yield from self._part.rounds(way.searcher, turn)
            seconds = way.searcher.spent - before
            way.spent, way.each = way.spent + seconds, seconds / turn.size
            self._searched += turn.size
            if turn.size == size and seconds < _TURN_SHARE * self.spent:
                self._rounds *= 2

    def _choose(self) -> _Way:
        if self._may_sort and self._sorting_may_pay():
            self._may_sort = False
            self._add_topological()
        neglected = min(self._ways, key=lambda way: way.spent_after_a_round)
        if neglected.spent_after_a_round < _TRIAL_SHARE * self.spent:
            return neglected
        return min(self._ways, key=lambda way: way.each)

    def _sorting_may_pay(self) -> bool:
        engine = self._engine
        price = costs.TOPOLOGICAL_SETUP * (engine.n + engine.arcs) + _SORTING_CALLS * costs.CALL
        left = self._ways[0].each * (self._sources.size - self._searched)
        return self.spent > _SORTING_EARNED * price and left > _SORTING_AHEAD * price

    def _add_topological(self) -> None:
        from extdiam_igraph.engines.compiled.topological import TopologicalSweeper

        engine, run = self._engine, self._part.run
        labels = engine.strong_components() if self._labels is None else self._labels
        sweeper = TopologicalSweeper(
            engine.adjacency,
            labels,
            self._sources,
            self._longest,
            not run.inexact,
            run.workers,
            engine.budget,
        )
        if sweeper.is_fit:
            self._ways.append(_Way(sweeper))
