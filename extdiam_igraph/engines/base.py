"""What a method may ask of an engine."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from extdiam_igraph.engines.tally import Counting, Tally
from extdiam_igraph.graph.adjacency import Adjacency
from extdiam_igraph.graph.arrays import Indices, Ints, Lengths, Mask
from extdiam_igraph.runtime.memory import Budget

#: The distances that are held at a time while they are counted from rows.
_TALLY_CELLS = 2**21


@dataclass(frozen=True, eq=False)
class Components:
    """The weak components, largest first; equal ones in order of their lowest original vertex."""

    starts: Ints
    #: The vertices component by component, or None if they are numbered that way already.
    order: Ints | None = None

    @property
    def sizes(self) -> Ints:
        return np.diff(self.starts)

    @property
    def count(self) -> int:
        return self.starts.size - 1

    def labels(self) -> Ints:
        """The component of each vertex."""
        return self.spread(np.arange(self.count, dtype=np.int32))

    def members(self, first: int, last: int) -> slice | Ints:
        """The vertices of components `first .. last - 1`, in rising order."""
        span = slice(int(self.starts[first]), int(self.starts[last]))
        return span if self.order is None else np.sort(self.order[span])

    def spread(self, values: Lengths) -> Lengths:
        """One value for each component, as one value for each vertex."""
        grouped = np.repeat(values, self.sizes)
        return grouped if self.order is None else in_original_order(grouped, self.order)


def in_original_order(values: Lengths, origin: Ints) -> Lengths:
    """`values[i]` moved to place `origin[i]`."""
    ordered = np.empty_like(values)
    ordered[origin] = values
    return ordered


class Nearby(Protocol):
    """Searches in groups of sources that lie close together, since only those share their work."""

    #: Whether `fill` keeps to the memory that a run is promised.
    can_fill: bool

    def seconds(self, count: int, width: float) -> float:
        """A guess at the cost of `count` sources, among which distances vary by `width`."""

    def eccentricities(
        self, waiting: Mask, seeds: Iterator[int], farthest: Lengths | None
    ) -> Iterator[tuple[Indices, Lengths]]:
        """Search one round of groups, backward if there is a `farthest` to raise.

        The groups leave `waiting`, and lie around the next `seeds` that are still in it. Yield the
        sources, in one or more lots, each with the greatest distances that they see.
        """

    def fill(
        self, table: Lengths, sources: Indices, vertices: Indices, backward: bool
    ) -> Iterator[int]:
        """Give `table` a row for each of the distinct `vertices`, and a column for each source.

        In a digraph, the order of the columns is the same both ways. Yield the number of searches
        as they end.
        """


class Engine(ABC):
    """Searches in one graph, whose vertices are `0 .. n-1`.

    Costs are modelled from counts of steps, not read off a clock, so that a run makes the same
    choices every time.
    """

    name: str
    n: int
    arcs: int
    directed: bool
    weighted: bool
    #: The caller's number for each vertex.
    origin: Ints
    #: Modelled seconds: of a search that scans every arc, of the latest search, of all work so far.
    full_search_seconds: float
    search_seconds: float
    spent: float = 0.0
    #: The sources that share the cost of one batch of searches, and that keep all workers busy.
    lanes: int = 1
    round_size: int
    #: Whether the sources of a weighted batch must lie close to share their work.
    batches_close_sources: bool = True
    #: How many times dearer a search is if it must hand over its distances.
    row_premium: int = 1
    #: False where the arcs lie on other machines, so that only searches can be asked for.
    has_adjacency: bool = True

    @cached_property
    def budget(self) -> Budget:
        """The memory that a run on this engine may spend. Engines on its parts share it."""
        return Budget(self.n, self.arcs, directed=self.directed)

    @property
    @abstractmethod
    def degrees(self) -> Ints:
        """The arcs out of each vertex. Loops and repeats may count."""

    @property
    @abstractmethod
    def adjacency(self) -> Adjacency:
        """The arcs out of each vertex."""

    @abstractmethod
    def distances(self, sources: Sequence[int], *, backward: bool = False) -> list[Lengths]:
        """The distances from each source, or to it if `backward`; -1 where there is no path."""

    @abstractmethod
    def eccentricities(
        self, sources: Indices, *, backward: bool = False, farthest: Lengths | None = None
    ) -> Lengths:
        """The greatest distance from (or to) each of the distinct `sources`.

        `farthest[v]` is raised to the greatest distance between a source and `v`.
        """

    def row_along_arcs(self, source: int, *, backward: bool = False) -> Lengths:
        """`distances` for tracing paths: each is a neighbour's plus its arc, to the last bit."""
        return self.distances([source], backward=backward)[0]

    def table(self, sources: Indices, vertices: Indices, *, backward: bool = False) -> Lengths:
        """The distances from (or to) the distinct `sources`, a row for each of `vertices`.

        -1 where there is no path. It is fastest if each run of 32 sources lies close together.
        """
        rows = self.distances(sources.tolist(), backward=backward)
        return np.stack([row[vertices] for row in rows], axis=1)

    def tally(self, sources: Indices, leaves: Indices, how: Counting) -> Tally:
        """Count the distances from the distinct `sources`, in any order.

        A histogram of hops also has each source's distances one hop longer, `leaves` times over.
        """
        size, parts = max(1, _TALLY_CELLS // self.n), []
        for part in (slice(start, start + size) for start in range(0, sources.size, size)):
            rows = np.array(self.distances(sources[part].tolist()))
            parts.append(Tally.of_rows(sources[part], rows, leaves[part], how))
        return Tally.merged(parts)

    def tighten(self, lower: Lengths, upper: Lengths, row: Lengths, reach: float) -> None:
        """Apply one search in an undirected graph, whose source s has eccentricity `reach`.

        e(v) is at least d(s,v), and by the triangle inequality it is within d(s,v) of e(s). With
        weights the subtraction is left out, since it could round upward.
        """
        np.maximum(lower, row, out=lower)
        np.minimum(upper, row + reach, out=upper)
        if not self.weighted:
            np.maximum(lower, reach - row, out=lower)

    def nearby(self) -> Nearby:
        """Searches in groups of close sources, which only the compiled engine has."""
        raise NotImplementedError

    def expect(self, seconds: float) -> None:  # noqa: B027
        """Hear that about this much work is coming."""

    def batch_seconds(self, count: int, width: float) -> float:
        """The likely cost of batches of `count` sources that lie at most `width` apart."""
        return count * self.search_seconds

    @abstractmethod
    def restricted(self, vertices: slice | Indices) -> Engine:
        """An engine for the subgraph on `vertices`, which rise. A slice is whole components."""

    @abstractmethod
    def components(self) -> Components:
        """The weak components."""

    @abstractmethod
    def strong_components(self) -> Ints:
        """A label for each vertex's strong component; no arc leads to a higher label."""
