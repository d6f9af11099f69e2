"""What `distance_distribution` returns."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING

import numpy as np

from extdiam_igraph.graph.arrays import Indices, Lengths
from extdiam_igraph.measures import display
from extdiam_igraph.measures.histogram import Bin, histogram
from extdiam_igraph.run.request import check_count

if TYPE_CHECKING:
    import pyarrow as pa

_EFFECTIVE_SHARE = Fraction(9, 10)


@dataclass(frozen=True, eq=False, repr=False)
class Distribution:
    """The distances between the connected pairs of distinct vertices.

    Pairs are ordered if direction is followed, and unordered if not, as igraph counts them.

    Attributes
    ----------
    mean : float
        NaN if no pair was found.
    mean_interval : tuple of float or None
        A 95% interval; one point if `exact`, and None if no pair was found.
    distances : array
        The distances that occur, rising. Of weighted ones that share a bin, the greatest.
    sources : int
        The vertices whose distances were counted: all of them if `exact`.
    """

    mean: float
    mean_interval: tuple[float, float] | None
    distances: Lengths
    sources: int
    vertices: int
    edges: int
    #: The `component` asked for, and the vertices of the whole graph.
    scope: str
    graph_vertices: int
    mode: str
    weighted: bool
    timed_out: bool
    engine: str
    seconds: float
    #: The ordered pairs from the sources that lie within each of `distances`.
    _within: Indices = field(kw_only=True)

    @property
    def exact(self) -> bool:
        return self.sources == self.vertices

    @property
    def effective_diameter(self) -> float | None:
        """The least distance within which 90% of the connected pairs lie; None without any."""
        if not self.distances.size:
            return None
        needed = math.ceil(_EFFECTIVE_SHARE * int(self._within[-1]))
        distance: float = self.distances[self._within.searchsorted(needed)].item()
        return distance

    @property
    def pairs(self) -> Indices:
        """The pairs at each of `distances`. A sample's are scaled up to the whole graph."""
        within = self._within
        if not self.exact and self.sources:
            within = (within * (self.vertices / self.sources)).round().astype(np.int64)
        return np.diff((within + 1) // 2 if self.mode == "all" else within, prepend=0)

    @property
    def within(self) -> Lengths:
        """The share of the connected pairs that are at most each of `distances` apart."""
        return self._within / self._within[-1:]

    @property
    def connected_pairs(self) -> int:
        return int(self.pairs.sum())

    @property
    def unconnected_pairs(self) -> int:
        ordered = self.vertices * (self.vertices - 1)
        return (ordered // 2 if self.mode == "all" else ordered) - self.connected_pairs

    def histogram(self, bins: int = 100) -> list[Bin]:
        """The pairs in at most about that many bins of a round width: `(start, stop, size)`."""
        return histogram(self.distances, check_count("bins", bins, 2), self.pairs)

    def to_arrow(self) -> pa.Table:
        """The columns `distance`, `pairs`, and `within`."""
        import pyarrow as pa

        from extdiam_igraph.graph.columns import as_arrow

        columns = self.distances, self.pairs, self.within
        return pa.Table.from_arrays([*map(as_arrow, columns)], ["distance", "pairs", "within"])

    def __repr__(self) -> str:
        return display.line("Distribution", self._facts())

    def _repr_html_(self) -> str:
        heading = "distance", "pairs" if self.exact else "pairs, estimated"
        return display.table(self._facts(), heading, self.histogram(display.BARS))

    def _facts(self) -> dict[str, str]:
        mean = "none" if self.mean_interval is None else f"{self.mean:.6g}"
        if self.mean_interval is not None and not self.exact:
            mean += " (95%: {:.6g} to {:.6g})".format(*self.mean_interval)
        return {
            "vertices": display.vertices_kept(self),
            "mean": mean,
            "effective diameter": str(self.effective_diameter).lower(),
            "result": "exact" if self.exact else f"estimated from {self.sources:,} sources",
        }
