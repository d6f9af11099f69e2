"""The ways to pick the next sources. A poor pick costs time, and never changes an answer."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable
from functools import cached_property

import numpy as np

from extdiam_igraph.engines.base import Nearby
from extdiam_igraph.graph.arrays import Indices, Lengths, Mask
from extdiam_igraph.graph.weights import TIE
from extdiam_igraph.methods.bounding.candidates import Candidates
from extdiam_igraph.methods.bounding.landmarks import Landmark
from extdiam_igraph.methods.state import Goal

#: If distances vary by less than this, any sources are close enough together to share a batch.
_SMALL_WORLD = 12
#: Steps through a list so that picks never fall into a pattern: the golden ratio.
_STRIDE = 0.6180339887
#: The distances that are looked at to judge their spread.
_SAMPLE = 256
#: The spread is this many standard deviations, which span nearly all of the distances.
_DEVIATIONS = 4
#: The rows of outer vertices that are kept for `Candidates.prune_few`.
_OUTER_ROWS = 4
#: The targets that one `erode` searches, before the pruning that follows each move.
_ERODED = 4


class Moves:
    """Searches on behalf of `candidates`. Picks come in twos, so that two threads have work."""

    def __init__(self, candidates: Candidates, pivots: Mask | None) -> None:
        self._candidates, self._part = candidates, candidates.part
        self._engine = candidates.part.engine
        #: In a digraph, the vertices that all sources reach and that reach all targets.
        self._pivots = pivots
        self._seeks_longest = self._part.goal in (Goal.DIAMETER, Goal.PERIPHERY)
        self._were_landmarks: set[int] = set()
        #: The distances from the last few outer vertices, newest last.
        self.outer_rows: deque[Lengths] = deque(maxlen=_OUTER_ROWS if candidates.symmetric else 1)
        self._picks = 0
        #: How much the distances from one vertex typically differ.
        self.spread = float("inf")

    @property
    def gathers(self) -> bool:
        """Whether sources must lie close to share a batch, and the engine can gather such."""
        engine = self._engine
        return engine.name == "compiled" and (engine.weighted or self.spread >= _SMALL_WORLD)

    @cached_property
    def nearby(self) -> Nearby:
        return self._engine.nearby()

    def start_at_hub(self) -> None:
        """Make the best-connected vertex the first landmark."""
        degrees = self._engine.degrees
        hub = int((degrees if self._pivots is None else degrees * self._pivots).argmax())
        (row,) = self._search_out([hub])
        sample = row[:: 1 + row.size // _SAMPLE]
        most = float(sample.max())  # Scaled by this, huge weights can be squared.
        if most > 0:
            self.spread = _DEVIATIONS * most * float((sample[sample >= 0] / most).std())
        else:
            self.spread = 0

    def squeeze(self) -> None:
        """Search the vertex of highest upper bound, and a central one. For undirected graphs.

        The outer one is also chosen to be far from the previous outer one, and the central one to
        be near it: such a vertex is the likeliest to close that one's neighbours.
        """
        last = self.outer_rows[-1] if self.outer_rows else None
        picks = [self._outermost(last)]
        if last is not None:
            picks.append(self._innermost(last, picks[0]))
        picks = list(dict.fromkeys(picks))
        outer, *inner = self._search_back(picks)
        self.outer_rows.append(outer)
        for vertex, row in zip(picks[1:], inner, strict=True):
            self._keep(vertex, row, row)

    def certify(self) -> None:
        """Search a source, then the target farthest from it, then a vertex on the way between.

        The first two are the certificates of Dragan, Habib and Viennot (arXiv 1803.04660). The
        third lies where many paths to that far end pass, which makes it a good landmark.
        """
        part, candidates = self._part, self._candidates
        sources, targets = candidates.sources, candidates.targets
        if self._seeks_longest:
            first = part.upper[sources].argmax()
        else:
            first = part.lower[sources].argmin()
        starts = list(dict.fromkeys([int(sources[first]), self._any_of(sources)]))
        rows = self._search_out(starts, keep=not self._seeks_longest or self._engine.directed)
        ends = {int(targets[row[targets].argmax()]): row for row in rows}
        ends = {end: row for end, row in ends.items() if not candidates.was_searched(end)}
        backs = self._search_back(list(ends))
        if part.goal is not Goal.RADIUS:
            on_the_way = [
                self._vertex_on_path(end, forward, backward)
                for (end, forward), backward in zip(ends.items(), backs, strict=True)
            ]
            self._add_landmarks(vertex for vertex in on_the_way if vertex is not None)

    def erode(self) -> None:
        """Search targets all over: one that lies well inside rules out a ball around itself."""
        self._add_landmarks(self._any_of(self._candidates.targets) for _ in range(_ERODED))

    def search_around(self, seed: int, inward: bool) -> Lengths:
        """The distances to `seed` if `inward`, else from it."""
        if inward and self._pivots is not None:
            return self._search_back([seed])[0]
        return self._search_out([seed])[0]

    def batch(self, rounds: int) -> int:
        """Search up to `rounds` rounds of the smaller set, and return the number of searches.

        Targets go farthest first, which lowers every landmark's reach; sources go innermost first.
        """
        candidates, part, engine = self._candidates, self._part, self._engine
        backward = candidates.targets_are_cheaper
        pool = candidates.targets if backward else candidates.sources
        rank = -candidates.landmarks.central.outward[pool] if backward else part.lower[pool]
        # Without direction, a source is a target too, if its distances come free.
        backward = backward or (not engine.directed and engine.row_premium == 1)
        if self.gathers:
            chosen = self._search_groups(pool, rank, rounds, backward)
        else:
            chosen = pool[_least(rank, rounds * engine.round_size)]
            part.search_many(chosen, backward=backward)
        if backward:
            candidates.mark_searched(chosen)
        return chosen.size

    def batch_seconds(self, count: int) -> float:
        """A guess at what batches of `count` candidates would cost."""
        if self.gathers:
            return self.nearby.seconds(count, self.spread)
        return self._engine.batch_seconds(count, self.spread)

    def _search_groups(self, pool: Indices, rank: Lengths, rounds: int, backward: bool) -> Indices:
        """Rounds of batches that each lie around one seed, and return their sources."""
        part, searched = self._part, []
        waiting = np.zeros(part.n, np.bool_)
        waiting[pool] = True
        seeds = iter(pool[_least(rank, rounds * self._engine.round_size)].tolist())
        for _ in range(rounds):
            part.run.workers.check_clock()
            for sources, reach in self.nearby.eccentricities(
                waiting, seeds, part.lower if backward else None
            ):
                part.record(sources, reach, backward)
                part.charge(sources.size)
                searched.append(sources)
        return np.concatenate(searched)

    @cached_property
    def _scores(self) -> Lengths:
        """Room for a number for each vertex. Fresh memory would cost more than a pass over it."""
        return np.empty_like(self._part.upper)

    def _outermost(self, last: Lengths | None) -> int:
        """An open source of high upper bound that lies far along the row `last`."""
        part, sources = self._part, self._candidates.sources
        among = slice(None) if sources.size == part.n else sources
        scores = np.multiply(part.upper[among], 2, out=self._scores[: sources.size])
        if last is not None:
            scores += last[among]
        scores *= part.is_open(among)
        return int(sources[scores.argmax()])

    def _innermost(self, last: Lengths, other_pick: int) -> int:
        """A new landmark of low lower bound that lies near the start of the row `last`."""
        scores = np.multiply(self._part.lower, 2, out=self._scores)
        scores += last
        scores[[*self._were_landmarks, other_pick]] = scores.max()
        return self._best_connected(np.flatnonzero(scores == scores.min()))

    def _vertex_on_path(self, end: int, forward: Lengths, backward: Lengths) -> int | None:
        """A vertex on a shortest path to `end`: halfway for a diameter, else a third from `end`."""
        length = forward[end]
        longest = length * (1 + TIE) if self._engine.weighted else length
        on_path = np.flatnonzero(np.add(forward, backward, out=self._scores) <= longest)
        if self._pivots is not None:
            on_path = on_path[self._pivots[on_path]]
        if not on_path.size:
            return None
        off = np.abs(backward[on_path] - length / (2 if self._seeks_longest else 3))
        return self._best_connected(on_path[off == off.min()])

    def _best_connected(self, vertices: Indices) -> int:
        return int(vertices[self._engine.degrees[vertices].argmax()])

    def _any_of(self, vertices: Indices) -> int:
        self._picks += 1
        return int(vertices[int(self._picks * _STRIDE % 1 * vertices.size)])

    def _add_landmarks(self, vertices: Iterable[int]) -> None:
        self._search_out([v for v in dict.fromkeys(vertices) if v not in self._were_landmarks])

    def _search_out(self, vertices: list[int], keep: bool = True) -> list[Lengths]:
        """The distances from `vertices`, which become landmarks where they can."""
        if self._pivots is None:
            rows = self._search_back(vertices)
            if keep:
                for vertex, row in zip(vertices, rows, strict=True):
                    self._keep(vertex, row, row)
            return rows
        rows = self._part.search_each(vertices)
        pivots = {v: row for v, row in zip(vertices, rows, strict=True) if self._pivots[v]}
        backs = self._search_back(list(pivots))
        for (vertex, row), back in zip(pivots.items(), backs, strict=True):
            # A pivot reaches what every other pivot does, so e(v) <= d(v, pivot) + e(pivot).
            upper = self._part.upper
            np.minimum(upper, back + upper[vertex], out=upper, where=self._pivots)
            self._keep(vertex, row, back)
        return rows

    def _search_back(self, vertices: list[int]) -> list[Lengths]:
        rows = self._part.search_each(vertices, backward=True)
        self._candidates.mark_searched(vertices)
        return rows

    def _keep(self, vertex: int, outward: Lengths, inward: Lengths) -> None:
        self._were_landmarks.add(vertex)
        self._candidates.landmarks.add(Landmark(self._part.upper[vertex], outward, inward))


def _least(values: Lengths, count: int) -> Indices:
    """The places of the `count` least values, least first."""
    if values.size <= count:
        return values.argsort(kind="stable")
    places = np.flatnonzero(values <= np.partition(values, count - 1)[count - 1])
    return places[values[places].argsort(kind="stable")[:count]]
