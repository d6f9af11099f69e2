"""The result of any measure that gives each vertex a number: its table, summary and picture."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from extdiam_igraph.graph.arrays import Floats, Indices, Ints, Lengths, Mask
from extdiam_igraph.graph.components.subgraph import Scope
from extdiam_igraph.graph.weights import rounded
from extdiam_igraph.measures import vertex_columns
from extdiam_igraph.measures.histogram import BARS, Bin, histogram
from extdiam_igraph.measures.measured import Column, Measured, Summary
from extdiam_igraph.measures.side_by_side import first_vertices, own_components
from extdiam_igraph.measures.wording import (
    SAMPLE_IDS,
    Row,
    counted,
    graph_text,
    jsonable,
    label,
    short,
)
from extdiam_igraph.run.distance_sums import DistanceSums
from extdiam_igraph.run.request import Request
from extdiam_igraph.run.selection import Naming
from extdiam_igraph.run.settings import Settings

if TYPE_CHECKING:
    import pyarrow as pa
    from matplotlib.figure import Figure
    from typing_extensions import Self


@dataclass(frozen=True, eq=False, repr=False)
class VertexValues(Measured):
    """A subclass names its columns in `PROPERTIES`, and has `compute` return `holding(...)`."""

    ESTIMATES: ClassVar[str] = "incomplete"
    #: What the summary calls the vertices of highest value.
    HIGHEST: ClassVar[str] = "Highest"
    #: The keys of `totals`.
    TOTALS: ClassVar[tuple[str, ...]] = ()

    goal: str
    #: The columns of the table. The first is the measure's own. NaN is shown as null.
    values: Mapping[str, Lengths]
    #: Figures of the whole graph, by their keys in the outline. None where not known.
    totals: Mapping[str, float | None]
    known: Mask
    component: Ints
    edges: int
    mode: str
    weighted: bool
    engine: str
    _scope: Scope
    _naming: Naming

    @classmethod
    def holding(
        cls,
        request: Request,
        found: DistanceSums,
        values: Mapping[str, Lengths],
        totals: Mapping[str, float] | None = None,
    ) -> Self:
        """The result whose `values` and `totals` were worked out from `found`."""
        return cls(
            goal=request.settings.goal,
            values=values,
            totals={
                key: _finite(total) if found.known.all() else None
                for key, total in (totals or {}).items()
            },
            known=found.known,
            component=found.component,
            edges=request.graph.ecount(),
            mode=request.mode,
            weighted=request.weights is not None,
            engine=found.engine,
            _scope=request.scope,
            _naming=request.naming,
        )

    @property
    def vertices(self) -> int:
        return self.component.size

    @property
    def graph_vertices(self) -> int:
        return self._scope.whole_count

    @property
    def scope(self) -> str:
        return self._scope.name

    @property
    def outside_ids(self) -> pa.Array:
        return vertex_columns.ids_outside(self._scope, self._scope.read_whole_ids())

    @property
    def graph_ids(self) -> pa.Array:
        return self._scope.read_whole_ids()

    @cached_property
    def exact(self) -> bool:
        return bool(self.known.all())

    @property
    def timed_out(self) -> bool:
        return not self.exact

    def contenders(self) -> Mask:
        """The vertices among which the highest are named, and that the histogram shows."""
        return self.known & ~np.isnan(self._own)

    def findings(self) -> dict[str, Any]:
        components = int(self.component.max(initial=-1)) + 1
        return {"components": components, **self.totals, "goal": self.goal}

    def details(self) -> dict[str, Any]:
        highest = self._highest()
        ids = self._shown(self.shown_ids())
        named = zip(ids, map(jsonable, self._own[highest].tolist()), strict=True)
        return self.outline() | {
            _key(self.HIGHEST): [{"id": vertex, self._name: value} for vertex, value in named],
            "histogram": [{"start": a, "stop": b, "vertices": n} for a, b, n in self._bins(BARS)],
        }

    def shown_ids(self) -> list[Any]:
        return self._naming.ids_of(self._scope.positions(self._highest()))

    def summary(self) -> Summary:
        outline = self.outline()
        basis = "exact"
        if not self.exact:
            done = counted(int(self.known.sum()), "vertex", "vertices")
            basis = f"{done} done; stopped by the time limit"
        rows = [
            ("Graph", graph_text(outline)),
            ("Components", f"{outline['components']:,}"),
            *self.answer_rows(),
            ("Method", f"the {self.engine} engine; {basis}"),
        ]
        return Summary(rows, self.HIGHEST, self._title(), self._bins(BARS))

    def answer_rows(self) -> list[Row]:
        """The totals, and then the highest vertices."""
        rows = [(_words(key).capitalize(), short(value)) for key, value in self.totals.items()]
        highest = self._highest()
        ids, values = self._shown(self.shown_ids()), self._own[highest]
        named = (f"{label(at)} ({short(x)})" for at, x in zip(ids, values.tolist(), strict=True))
        return [*rows, (self.HIGHEST, ", ".join(named) or "none")]

    @classmethod
    def columns(cls, settings: Settings) -> list[Column]:
        return [_column(key) for key in cls.TOTALS]

    def split(
        self, owner: Indices, edge_counts: Indices, totals: Mapping[str, Floats]
    ) -> tuple[list[dict[str, Any]], pa.Table]:
        """What `of_union` returns, if this is the union's result and `totals` are each graph's."""
        own = own_components(self.component, owner)
        numbers = {
            "vertices": np.bincount(owner).tolist(),
            "edges": edge_counts.tolist(),
            "components": (np.maximum.reduceat(own, first_vertices(owner)) + 1).tolist(),
            **{key: list(map(_finite, each.tolist())) for key, each in totals.items()},
        }
        common, rows = self.outline(), zip(*numbers.values(), strict=True)
        outlines = [common | dict(zip(numbers, row, strict=True)) for row in rows]
        return outlines, replace(self, component=own).to_arrow()

    def to_arrow(self) -> pa.Table:
        """The columns `id`, those of `values`, and `component`."""
        import pyarrow as pa

        from extdiam_igraph.graph.tabular.columns import as_arrow

        columns = {"id": vertex_columns.ids_inside(self._scope, self._scope.read_whole_ids())}
        for name, values in self.values.items():
            columns[name] = vertex_columns.with_nulls(values, self.known & ~np.isnan(values))
        columns["component"] = as_arrow(self.component)
        return pa.Table.from_arrays(list(columns.values()), names=list(columns))

    def draw(self, figure: Figure, name: str, unit: str) -> None:
        from extdiam_igraph.measures.drawing import BINS, draw_vertices, entitle

        *totals, (highest, named) = self.answer_rows()
        figures = "".join(f", {words.lower()} {value}" for words, value in totals)
        whole = graph_text(self.outline())
        entitle(figure, f"{name}: {self._name}{figures}", f"{highest.lower()}: {named}", whole)
        if self._bins(BINS):
            axes, shown = figure.subplots(), self._is_charted
            draw_vertices(axes, self._own[shown], self.component[shown])
            axes.set_title(self._title())
            axes.set_xlabel(f"{self._name}, with distances in {unit}")

    @property
    def _name(self) -> str:
        return next(iter(self.values))

    @property
    def _own(self) -> Lengths:
        return self.values[self._name]

    @cached_property
    def _is_charted(self) -> Mask:
        return self.contenders() & np.isfinite(self._own)

    def _title(self) -> str:
        left_out = np.count_nonzero(self.known & ~np.isnan(self._own) & ~self.contenders())
        return f"Vertices by {self._name}" + (
            f", but for {left_out:,} left out" if left_out else ""
        )

    def _bins(self, most: int) -> list[Bin]:
        return histogram(self._own[self._is_charted], most)

    def _highest(self) -> Indices:
        """The few contenders of highest value. Of those equal but for rounding, the first."""
        contenders = np.flatnonzero(self.contenders())
        values = rounded(self._own[contenders].astype(np.float64))
        return contenders[np.argsort(-values, kind="stable")[:SAMPLE_IDS]]


def _finite(total: float) -> float | None:
    return total if math.isfinite(total) else None


def _column(key: str) -> Column:
    return Column(_words(key), len(key), lambda outline: short(outline[key]))


def _key(words: str) -> str:
    return words.lower().replace(" ", "_")


def _words(key: str) -> str:
    return key.replace("_", " ")
