"""What `distance_distribution` returns."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import numpy as np

from extdiam_igraph.engines.choice import sparing_compiles
from extdiam_igraph.graph.arrays import Indices, Lengths
from extdiam_igraph.measures import notebook
from extdiam_igraph.measures.histogram import BARS, Bin, histogram
from extdiam_igraph.measures.interval import mean_interval
from extdiam_igraph.measures.measured import Column, Measured, Summary
from extdiam_igraph.measures.wording import Outline, Row, counted, graph_text, number, short
from extdiam_igraph.run.all_sources import counting_distances, mean_distance
from extdiam_igraph.run.request import Request
from extdiam_igraph.run.settings import Settings, check_count

if TYPE_CHECKING:
    import pyarrow as pa
    from matplotlib.figure import Figure
    from typing_extensions import Self

_EFFECTIVE_SHARE = Fraction(9, 10)
#: In an outline hops have a bin each, and weighted distances share about this many.
_WEIGHTED_BINS = 100


@dataclass(frozen=True, eq=False, repr=False)
class Distribution(Measured):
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

    @classmethod
    @sparing_compiles
    def compute(cls, request: Request) -> Self:
        settings, n = request.settings, request.graph.vcount()
        wanted = min(n, settings.samples or n)
        is_drawn = wanted < n or (settings.time_limit is not None and n > 0)
        with counting_distances(request, settings.samples) as counter:
            tally = counter.count_drawn(wanted, settings.seed) if is_drawn else counter.count_all()
        sources = tally.sources.size if is_drawn else n
        mean = mean_distance(tally.reached, tally.sums, request.weights)
        interval = None
        if not math.isnan(mean):
            components = counter.solver.components
            interval = (
                (mean, mean) if sources == n else mean_interval(request, tally, components, mean)
            )
        return cls(
            mean=mean,
            mean_interval=interval,
            distances=_reported(request, tally.histogram.longest),
            sources=sources,
            vertices=n,
            edges=request.graph.ecount(),
            scope=request.scope.name,
            graph_vertices=request.scope.whole_count,
            mode=request.mode,
            weighted=request.weights is not None,
            timed_out=sources < wanted,
            engine=counter.engine.name,
            seconds=time.perf_counter() - request.started,
            _within=tally.histogram.pairs.cumsum(),
        )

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

        from extdiam_igraph.graph.tabular.columns import as_arrow

        columns = self.distances, self.pairs, self.within
        return pa.Table.from_arrays([*map(as_arrow, columns)], ["distance", "pairs", "within"])

    def findings(self) -> dict[str, Any]:
        bins = self.histogram(_WEIGHTED_BINS if self.weighted else self.vertices + 2)
        return {
            "mean_distance": self.mean if bins else None,
            "mean_interval": self.mean_interval,
            "effective_diameter": self.effective_diameter,
            "connected_pairs": self.connected_pairs,
            "unconnected_pairs": self.unconnected_pairs,
            "sources": self.sources,
            "histogram": [{"start": a, "stop": b, "pairs": size} for a, b, size in bins],
            "goal": "distances",
        }

    def summary(self) -> Summary:
        outline = self.outline()
        if self.exact:
            basis = "every source; exact"
        else:
            ending = "stopped by the time limit" if self.timed_out else "estimated"
            basis = f"{counted(self.sources, 'source')} drawn at random; {ending}"
        rows = [
            ("Graph", graph_text(outline)),
            *_answer_rows(outline),
            ("Method", f"the {self.engine} engine, {basis}"),
        ]
        title = "Pairs by distance" if self.exact else "Pairs by distance, estimated"
        return Summary(rows, "Mean distance", title, self.histogram(BARS))

    @staticmethod
    def answer(outline: Outline) -> str:
        return str(outline["mean_distance"]).lower()

    @classmethod
    def columns(cls, settings: Settings) -> list[Column]:
        columns = [Column("mean", 10, lambda outline: short(outline["mean_distance"]))]
        if settings.samples or settings.time_limit is not None:
            columns.append(Column("95% interval", 20, _interval_cell))
        return [*columns, Column("effective diameter", 18, _effective_diameter_cell)]

    def draw(self, figure: Figure, name: str, unit: str) -> None:
        from extdiam_igraph.measures.distribution_plot import draw_pairs, draw_share
        from extdiam_igraph.measures.drawing import BINS, entitle, legend_above

        outline, effective = self.outline(), self.effective_diameter
        if effective is None:
            entitle(figure, f"{name}: no connected pair was found", graph_text(outline))
            return
        answers = f"mean distance {_mean_text(outline)}, effective diameter {number(effective)}"
        basis = "" if self.exact else f"; estimated from {counted(self.sources, 'source')}"
        entitle(figure, f"{name}: {answers}", graph_text(outline) + basis)
        pairs, share = figure.subplots(1, 2, sharex=True)
        draw_pairs(pairs, self.histogram(BINS), outline)
        draw_share(share, self.distances, self.within, effective)
        for axes in pairs, share:
            axes.set_xlabel(unit)
            legend_above(axes)

    def __repr__(self) -> str:
        return notebook.line("Distribution", self._facts())

    def _repr_html_(self) -> str:
        heading = "distance", "pairs" if self.exact else "pairs, estimated"
        return notebook.table(self._facts(), heading, self.histogram(BARS))

    def _facts(self) -> dict[str, str]:
        mean = "none" if self.mean_interval is None else f"{self.mean:.6g}"
        if self.mean_interval is not None and not self.exact:
            mean += " (95%: {:.6g} to {:.6g})".format(*self.mean_interval)
        return {
            "vertices": notebook.vertices_kept(self.outline()),
            "mean": mean,
            "effective diameter": str(self.effective_diameter).lower(),
            "result": "exact" if self.exact else f"estimated from {self.sources:,} sources",
        }


def _reported(request: Request, distances: Any) -> Any:
    weights = request.weights
    if weights is None:
        return distances
    weights.check_exact(distances.max(initial=0))
    lengths = weights.reported(distances.astype(np.float64))
    return lengths.astype(np.int64) if weights.integer_typed else lengths


def _mean_text(outline: Outline) -> str:
    mean = short(outline["mean_distance"])
    if outline["exact"] or outline["mean_interval"] is None:
        return mean
    return "{} (95% interval {} to {})".format(mean, *map(short, outline["mean_interval"]))


def _answer_rows(outline: Outline) -> Iterator[Row]:
    if outline["mean_distance"] is None:
        why = "no path joins two vertices" if outline["exact"] else "no connected pair was found"
        yield "Mean distance", f"none, as {why}"
        return
    about = "" if outline["exact"] else "about "
    kind = "pair" if outline["mode"] == "all" else "ordered pair"
    pairs = f"{about}{counted(outline['connected_pairs'], kind)}"
    if apart := outline["unconnected_pairs"]:
        pairs += f"; {about}{apart:,} more have no path, and are left out"
    yield "Connected", pairs
    yield "Mean distance", _mean_text(outline)
    within = "90% of the connected pairs are at most this far apart"
    yield "Effective diameter", f"{about}{number(outline['effective_diameter'])}; {within}"


def _interval_cell(outline: Outline) -> str:
    return " to ".join(dict.fromkeys(map(short, outline["mean_interval"] or [None])))


def _effective_diameter_cell(outline: Outline) -> str:
    distance = outline["effective_diameter"]
    return "none" if distance is None else number(distance)
