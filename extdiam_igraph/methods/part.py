"""A graph with a lower and an upper bound on each eccentricity, which all methods share."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any, NamedTuple, Protocol

import numpy as np

from extdiam_igraph.engines.base import Engine
from extdiam_igraph.graph.adjacency import Adjacency
from extdiam_igraph.graph.arrays import Indices, Lengths, Mask
from extdiam_igraph.graph.weights import ROUNDING_NOISE, TIE
from extdiam_igraph.methods.state import Goal, Run

_ALL = slice(None)
#: Rounds of searches grow until one costs this many modelled seconds.
_ROUND_SECONDS = 0.1


class ManySources(Protocol):
    """An engine, or anything else that finds the greatest distance from each of many sources."""

    round_size: int
    spent: float

    def eccentricities(self, sources: Indices, /) -> Lengths: ...


class _Parent(NamedTuple):
    """The part that another was cut from."""

    part: Part
    #: Where the child's vertices lie in it, if the child is a subgraph.
    vertices: slice | Indices = _ALL
    #: The child's vertex for each of its own, if the child is a quotient.
    labels: Indices | None = None


class Part:
    """Usually one component. `lower <= eccentricity <= upper` holds at every moment.

    Every search goes through here, so that it is counted, tightens the bounds and checks the clock.
    """

    def __init__(
        self, run: Run, engine: Engine, lower: Lengths, upper: Lengths, wanted: Mask | None = None
    ) -> None:
        self.run, self.engine, self.lower, self.upper = run, engine, lower, upper
        #: The vertices that the caller asked about, if not all.
        self.wanted = wanted
        self.n, self.goal, self.tolerance = engine.n, run.goal, run.tolerance
        self._parent: _Parent | None = None
        #: If known, a few vertices outside which all bounds have met, so that searches skip those.
        self.unmet: Indices | None = None

    @property
    def adjacency(self) -> Adjacency:
        return self.engine.adjacency

    @property
    def longest(self) -> Any:
        """The longest distance seen so far, here or in an earlier component."""
        return self.run.longest

    # What the goal still needs

    def enough(self, vertices: slice | Indices = _ALL) -> Any:
        """The upper bounds at which `vertices` stop mattering. They never fall."""
        noise = 1 + ROUNDING_NOISE if self.run.inexact else 1
        if self.goal is Goal.DIAMETER:
            return self.longest * noise + self.tolerance
        met = self.lower[vertices] * noise if self.run.inexact else self.lower[vertices]
        if self.goal is Goal.PERIPHERY:
            below_a_tie = self.longest * (1 - 2 * TIE) if self.run.inexact else self.longest - 1
            return np.maximum(met, below_a_tie)
        return met + self.tolerance if self.tolerance else met

    def is_open(self, vertices: slice | Indices = _ALL) -> Mask:
        """Whether the goal needs tighter bounds on each of `vertices`."""
        noise, tie = (ROUNDING_NOISE, 2 * TIE) if self.run.inexact else (0, 0)
        still: Mask
        if self.goal is Goal.RADIUS:
            still = self.lower[vertices] < self.run.shortest * (1 - noise) - self.tolerance
        else:
            still = self.upper[vertices] > self.enough(vertices)
        if self.goal is Goal.CENTER:
            still &= self.lower[vertices] <= self.run.shortest * (1 + tie)
        return still if self.wanted is None else still & self.wanted[vertices]

    def open_vertices(self) -> Indices:
        """The vertices that are open, given all that has been written to the bounds."""
        self.note_extremes()
        return np.flatnonzero(self.is_open())

    def is_settled(self) -> bool:
        self.note_extremes()
        return not self.is_open().any()

    def note_extremes(self, vertices: slice | Indices = _ALL) -> None:
        """Let the run know what the bounds of `vertices` say of the diameter and the radius."""
        self.run.longest = max(self.run.longest, self.lower[vertices].max().item())
        self.run.shortest = min(self.run.shortest, self.upper[vertices].min().item())

    # Searches

    def search(self, source: int) -> Lengths:
        """The distances from `source`."""
        return self.search_each([source])[0]

    def search_each(self, sources: Sequence[int], *, backward: bool = False) -> list[Lengths]:
        """The distances from each source, or to it if `backward`; -1 where there is no path."""
        self.run.workers.check_clock()
        rows = self.engine.distances(sources, backward=backward)
        for source, row in zip(sources, rows, strict=True):
            self._learn(source, row, backward)
        self.charge(len(sources))
        return rows

    def search_many(self, sources: Indices, *, backward: bool = False) -> None:
        """Search from all the distinct `sources`, in rounds, keeping no rows of distances.

        Forward, that settles the sources. Backward, it raises everyone's lower bound, and in an
        undirected graph settles the sources as well.
        """
        engine = self.engine
        inward = (
            partial(engine.eccentricities, backward=True, farthest=self.lower) if backward else None
        )
        for batch, reach in self.rounds(engine, sources, inward):
            self.record(batch, reach, backward)

    def record(self, sources: Indices, reach: Lengths, backward: bool = False) -> None:
        """Note the greatest distance from each of `sources`, or to it if `backward`."""
        self.run.longest = max(self.run.longest, reach.max().item())
        if self._gives_eccentricity(backward):
            self.lower[sources] = self.upper[sources] = reach
            self.run.shortest = min(self.run.shortest, reach.min().item())

    def rounds(
        self,
        searcher: ManySources,
        sources: Indices,
        search: Callable[[Indices], Lengths] | None = None,
    ) -> Iterator[tuple[Indices, Lengths]]:
        """The sources of each round, and how far each sees. `search` replaces a forward search."""
        search = search or searcher.eccentricities
        done, size = 0, searcher.round_size
        while done < sources.size:
            self.run.workers.check_clock()
            batch, before = sources[done : done + size], searcher.spent
            yield batch, search(batch)
            self.charge(batch.size)
            done += size
            if searcher.spent - before < _ROUND_SECONDS / 2:
                size *= 2

    def charge(self, passes: int = 1) -> None:
        """Count searches, or other passes over the graph such as a LexBFS."""
        self.run.searches += passes
        if self.run.report_is_due():
            self.report()

    def cap(self, value: float) -> None:
        """Record a proof that no eccentricity here exceeds `value`."""
        np.minimum(self.upper, value, out=self.upper)

    def _gives_eccentricity(self, backward: bool) -> bool:
        """A backward search in a digraph finds distances to its source, not from it."""
        return not (backward and self.engine.directed)

    def _learn(self, source: int, row: Lengths, backward: bool) -> None:
        run, origin = self.run, self.engine.origin
        farthest = int(row.argmax())
        reach = row[farthest].item()
        run.longest = max(run.longest, reach)
        if reach > run.witness_distance:
            pair = int(origin[source]), int(origin[farthest])
            run.witness, run.witness_distance = pair[::-1] if backward else pair, reach
        if not self.engine.directed:
            self._tighten(row, reach)
        elif backward:
            np.maximum(self.lower, row, out=self.lower)
        if self._gives_eccentricity(backward):
            self.lower[source] = self.upper[source] = reach
            run.shortest = min(run.shortest, reach)

    def _tighten(self, row: Lengths, reach: float) -> None:
        if self.unmet is None:
            self.engine.tighten(self.lower, self.upper, row, reach)
            return
        lower, upper = self.lower[self.unmet], self.upper[self.unmet]
        self.engine.tighten(lower, upper, row[self.unmet], reach)
        self.lower[self.unmet], self.upper[self.unmet] = lower, upper

    # Smaller graphs with the same eccentricities

    @contextmanager
    def within(self, vertices: slice | Indices) -> Iterator[Part]:
        """The part on `vertices`, which rise and are whole components."""
        wanted = None if self.wanted is None else self.wanted[vertices]
        bounds = self.lower[vertices], self.upper[vertices]
        child = Part(self.run, self.engine.restricted(vertices), *bounds, wanted)
        child._parent = _Parent(self, vertices=vertices)
        try:
            yield child
        finally:
            child.exchange_bounds()

    @contextmanager
    def merged(self, labels: Indices, kept: Indices) -> Iterator[Part]:
        """The subgraph on `kept`, which rise, given that v is as eccentric as `kept[labels[v]]`."""
        if kept.size == self.n:
            yield self
            return
        wanted = None if self.wanted is None else np.bincount(labels, self.wanted) > 0
        child = Part(
            self.run, self.engine.restricted(kept), self.lower[kept], self.upper[kept], wanted
        )
        child._parent = _Parent(self, labels=labels)
        try:
            child.exchange_bounds()
            yield child
        finally:
            child.exchange_bounds()

    def exchange_bounds(self) -> None:
        """Bring this part and the one that it was cut from up to date with each other."""
        if self._parent is None:
            return
        parent, place, labels = self._parent
        if labels is None:
            parent.lower[place], parent.upper[place] = self.lower, self.upper
            return
        np.maximum.at(self.lower, labels, parent.lower)
        np.minimum.at(self.upper, labels, parent.upper)
        parent.lower[:], parent.upper[:] = self.lower[labels], self.upper[labels]

    def report(self) -> None:
        """Tell the run how the whole graph stands."""
        whole = self
        while whole._parent is not None:
            whole.exchange_bounds()
            whole = whole._parent.part
        longest, bound = whole.lower.max(initial=0).item(), whole.upper.max(initial=0).item()
        self.run.tell(int(np.count_nonzero(whole.is_open())), longest, max(longest, bound))
