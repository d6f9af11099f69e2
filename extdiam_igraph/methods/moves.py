"""The ways to pick the next sources. A poor pick costs time, and never changes an answer."""

import numpy as np

from extdiam_igraph.graph.arrays import Indices, Lengths, Mask
from extdiam_igraph.graph.weights import TIE
from extdiam_igraph.methods.candidates import Candidates
from extdiam_igraph.methods.part import Goal

#: Below this diameter, any sources are close enough together to share a batch.
_SMALL_WORLD = 16
#: Steps through a list so that picks never fall into a pattern: the golden ratio.
_STRIDE = 0.6180339887


class Moves:
    """Searches on behalf of `candidates`. Picks come in twos, so that two threads have work."""

    def __init__(self, candidates: Candidates, pivots: Mask | None) -> None:
        self._candidates, self._part = candidates, candidates.part
        self._engine = candidates.part.engine
        #: In a digraph, the vertices that all sources reach and that reach all targets.
        self._pivots = pivots
        self._is_landmark: set[int] = set()
        self._last_outer: Lengths | None = None
        self._picks = 0
        #: What the latest batch cost for each source.
        self.seconds_per_source: float | None = None

    def certify(self) -> None:
        """Search a source, then the target farthest from it, then a vertex on the way between.

        The first two are the certificates of Dragan, Habib and Viennot (arXiv 1803.04660). The third
        lies where many paths to that far end pass, which makes it a good landmark.
        """
        part, sources = self._part, self._candidates.sources
        if part.goal in (Goal.DIAMETER, Goal.PERIPHERY):
            starts = [int(sources[part.upper[sources].argmax()]), self._any_of(sources)]
        else:
            starts = [int(sources[part.lower[sources].argmin()]), self._any_of(sources)]
        starts = list(dict.fromkeys(starts[: 1 if part.goal is Goal.RADIUS else 2]))
        rows = self._search_out(starts)
        self._candidates.prune(self._engine.search_seconds / 2)
        targets = self._candidates.targets
        if not self._candidates.fewest:
            return
        ends = {int(targets[row[targets].argmax()]): row for row in rows}
        backs = self._search_back(list(ends))
        if part.goal is not Goal.RADIUS:
            trips = zip(ends, ends.values(), backs, strict=True)
            self._add_landmarks([self._neck(*trip) for trip in trips])

    def squeeze(self) -> None:
        """For an undirected diameter: the vertex of highest upper bound, and a central one.

        The central one is the likeliest to close the neighbours of the previous outer vertex.
        """
        part, sources = self._part, self._candidates.sources
        upper = part.upper[sources]
        highest = sources[upper == upper.max()]
        picks = [int(highest[part.lower[highest].argmax()])]
        if self._last_outer is not None:
            promise = self._last_outer + 3 * part.lower if part.n < 2**28 else part.lower.copy()
            promise[list(self._is_landmark)] = promise[picks[0]] = promise.max()
            picks.append(self._best_connected(np.flatnonzero(promise == promise.min())))
        picks = list(dict.fromkeys(picks))
        self._last_outer, *inner = part.search_each(picks)
        for vertex, row in zip(picks[1:], inner, strict=True):
            self._keep(vertex, row, row)

    def erode(self) -> None:
        """Search targets that lie well inside: each rules out a ball around itself."""
        self._add_landmarks([self._any_of(self._candidates.targets) for _ in range(4)])

    def batch(self) -> None:
        """One round of batches, from whichever set is smaller: outermost targets, innermost sources."""
        candidates, part, engine = self._candidates, self._part, self._engine
        backward = candidates.symmetric or candidates.targets.size <= candidates.sources.size
        pool = candidates.targets if backward else candidates.sources
        if not backward:
            rank = part.lower[pool]
        else:
            rank = -candidates.landmarks.outward[0][pool]
        before = engine.spent
        chosen, seeds = self._gather(pool, rank, backward)
        part.sweep(chosen, backward=backward, spread=True)
        if backward or not engine.directed:
            candidates.mark_searched(chosen)
        self.seconds_per_source = (engine.spent - before) / (chosen.size + seeds)

    def open_with(self, vertex: int) -> None:
        """The first landmark."""
        self._add_landmarks([vertex])

    def _gather(self, pool: Indices, rank: Lengths, backward: bool) -> tuple[Indices, int]:
        """Sources for a round, lowest rank first, and how many were searched to find them.

        A batch pays when its sources are close together, so each is drawn from around one seed.
        """
        engine = self._engine
        if engine.lanes == 1 or self._part.longest < _SMALL_WORLD:
            return pool[_least(rank, engine.round_size)], 0
        batches: list[Indices] = []
        size = engine.lanes
        while pool.size and len(batches) * engine.lanes < engine.round_size:
            seed = int(pool[rank.argmin()])
            (row,) = self._search_back([seed]) if backward else self._search_out([seed])
            others = pool != seed
            pool, rank = pool[others], rank[others]
            apart = np.where(row[pool] < 0, self._part.longest, row[pool])
            nearest = _least(apart, size)
            if not batches and nearest.size:
                size = self._best_size(apart[nearest])
            batches.append(pool[nearest[:size]])
            pool, rank = np.delete(pool, nearest[:size]), np.delete(rank, nearest[:size])
        return np.concatenate(batches), len(batches)

    def _best_size(self, apart: Lengths) -> int:
        """How many of the vertices at these rising distances from a seed to sweep together."""
        sizes = {min(size, apart.size) for size in (2, 8, 16, 32, 64, 256, apart.size)}
        seed = self._engine.search_seconds

        def seconds_each(size: int) -> float:
            return (seed + self._engine.sweep_seconds(size, 2 * apart[size - 1])) / (size + 1)

        return min(sorted(sizes), key=seconds_each)

    def _neck(self, end: int, forward: Lengths, backward: Lengths) -> int | None:
        """A vertex on a shortest path to `end`: halfway for a diameter, else near the end."""
        length = forward[end]
        on_path = np.flatnonzero(
            forward + backward <= (length * (1 + TIE) if self._engine.weighted else length)
        )
        if self._pivots is not None:
            on_path = on_path[self._pivots[on_path]]
        if not on_path.size:
            return None
        share = 2 if self._part.goal in (Goal.DIAMETER, Goal.PERIPHERY) else 4
        off = np.abs(backward[on_path] - length / share)
        return self._best_connected(on_path[off == off.min()])

    def _best_connected(self, vertices: Indices) -> int:
        return int(vertices[self._engine.degrees[vertices].argmax()])

    def _any_of(self, vertices: Indices) -> int:
        self._picks += 1
        return int(vertices[int(self._picks * _STRIDE % 1 * vertices.size)])

    def _add_landmarks(self, vertices: list[int | None]) -> None:
        fresh = [v for v in dict.fromkeys(vertices) if v is not None and v not in self._is_landmark]
        if fresh:
            self._search_out(fresh)

    def _search_out(self, vertices: list[int]) -> list[Lengths]:
        """The distances from `vertices`, which become landmarks where they can."""
        rows = self._part.search_each(vertices)
        pairs = list(zip(vertices, rows, strict=True))
        if self._pivots is None:
            self._candidates.mark_searched(vertices)
            for vertex, row in pairs:
                self._keep(vertex, row, row)
            return rows
        pairs = [(vertex, row) for vertex, row in pairs if self._pivots[vertex]]
        backs = self._search_back([vertex for vertex, _ in pairs])
        for (vertex, row), back in zip(pairs, backs, strict=True):
            # A pivot reaches what every other pivot does, so e(v) <= d(v, pivot) + e(pivot).
            upper = self._part.upper
            np.minimum(upper, back + upper[vertex], out=upper, where=self._pivots)
            self._keep(vertex, row, back)
        return rows

    def _search_back(self, vertices: list[int]) -> list[Lengths]:
        self._candidates.mark_searched(vertices)
        return self._part.search_each(vertices, backward=True) if vertices else []

    def _keep(self, vertex: int, outward: Lengths, inward: Lengths) -> None:
        self._is_landmark.add(vertex)
        self._candidates.landmarks.add(outward, inward, self._part.upper[vertex])


def _least(values: Lengths, count: int) -> Indices:
    """The places of the `count` least values, least first."""
    if values.size <= count:
        return values.argsort(kind="stable")
    places = np.flatnonzero(values <= np.partition(values, count - 1)[count - 1])
    return places[values[places].argsort(kind="stable")[:count]]
