"""What `analyze` returns: how it is computed, and how it is shown."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from extdiam_igraph.engines.choice import sparing_compiles
from extdiam_igraph.graph.arrays import Indices
from extdiam_igraph.graph.inputs.foreign import GraphLike
from extdiam_igraph.measures import notebook
from extdiam_igraph.measures.eccentricity import description
from extdiam_igraph.measures.eccentricity.by_component import (
    ComponentSummary,
)
from extdiam_igraph.measures.eccentricity.projection import Projection
from extdiam_igraph.measures.eccentricity.proved_bounds import ProvedBounds
from extdiam_igraph.measures.eccentricity.united import own_outlines
from extdiam_igraph.measures.histogram import BARS, Bin, histogram
from extdiam_igraph.measures.measured import Column, Measured, Summary
from extdiam_igraph.measures.side_by_side import own_components
from extdiam_igraph.measures.wording import SAMPLE_IDS, Outline, span
from extdiam_igraph.methods.state import Goal
from extdiam_igraph.run.follow_up import FollowUp
from extdiam_igraph.run.paths import path_in_time
from extdiam_igraph.run.request import Request
from extdiam_igraph.run.settings import Settings
from extdiam_igraph.run.solver import solving
from extdiam_igraph.runtime.progress import Progress

if TYPE_CHECKING:
    import pyarrow as pa
    from matplotlib.figure import Figure
    from typing_extensions import Self


@dataclass(frozen=True, eq=False, repr=False)
class Result(ProvedBounds, Measured):
    """Bounds on every eccentricity, and what follows from them.

    Arrays have one value for each of `indices`. Vertices are positions in the graph, or with
    `ids=True` their ids.

    Attributes
    ----------
    method : str
        The method that settled the largest component.
    searches : int
        One for each BFS or Dijkstra source, LexBFS or other pass of the paper's methods.
    history : list of Progress
        How the bounds closed.
    """

    ESTIMATES: ClassVar[str] = "bounds"
    PROPERTIES: ClassVar[Mapping[str, str]] = {
        "eccentricity": "",
        "lower": "_lower",
        "upper": "_upper",
    }

    mode: str
    weighted: bool
    tolerance: float
    edges: int
    timed_out: bool
    method: str
    engine: str
    searches: int
    seconds: float
    history: list[Progress]
    _wants_path: bool = field(kw_only=True)

    @classmethod
    @sparing_compiles
    def compute(cls, request: Request) -> Self:
        settings, weights, scope = request.settings, request.weights, request.scope
        history: list[Progress] = []

        def report(now: Progress) -> None:
            history.append(now)
            request.listener.bounds(request.graph.vcount(), now)

        center, side = settings.center and settings.goal == "radius", scope.on_side()
        projection = None if side is None else Projection(side, settings.components, center)
        with solving(request, Goal(settings.goal), report=report) as solver:
            solver.solve(projection or FollowUp(settings.components, center))
            whole, run = solver.whole, solver.run
            pair = projection.proved_pair(solver) if projection else solver.proved_pair()
            path = path_in_time(solver, *pair) if settings.path and pair else None
            whole.report()
            lower, upper = whole.lower, whole.upper
            if weights is not None and weights.integer_typed:
                lower, upper = weights.integer_bounds(lower, upper)
            result = cls(
                goal=settings.goal,
                mode=request.mode,
                weighted=weights is not None,
                tolerance=settings.tolerance,
                edges=request.graph.ecount(),
                timed_out=solver.timed_out,
                method=run.method if settings.method == "auto" else settings.method,
                engine=whole.engine.name,
                searches=run.searches,
                seconds=run.seconds,
                history=history,
                _pair=pair and scope.positions(list(pair)),
                _path=path and scope.positions(path),
                _naming=request.naming,
                _lower=lower,
                _upper=upper,
                _origin=whole.engine.origin,
                _components=solver.components,
                _scope=scope,
                _inexact=run.inexact,
                _wants_path=settings.path,
            )
        return replace(result, **projection.halved(result)) if projection else result

    def findings(self) -> dict[str, Any]:
        largest, side = self.largest_component, self._scope.side
        projected: dict[str, Any] = {} if side is None else {"project": side.name}
        if side is not None and self.scope != "all":
            projected["graph_vertices"] = int(side.members.sum())
        return {
            **projected,
            "components": self.components,
            **_extremes(self),
            "largest_component": largest and {"vertices": largest.vertices, **_extremes(largest)},
            "goal": self.goal,
            "tolerance": self.tolerance,
            "method": self.method,
            "searches": int(self.searches),
        }

    def details(self) -> dict[str, Any]:
        details = self.outline()
        details["diametral_pair"] = self._json_ids(self._pair)
        if self._wants_path:
            details["diametral_path"] = self._json_ids(self._path)
        details |= self._members(self) | {"histogram": None}
        if self.goal == "eccentricity":
            bars = self._bars()
            details["histogram"] = [{"start": a, "stop": b, "vertices": n} for a, b, n in bars]
        if self.largest_component is not None:
            details["largest_component"] |= self._members(self.largest_component)
        return details

    def shown_ids(self) -> list[Any]:
        shown = [*(self._pair or ()), *(self._path or ())]
        sets = [self._center, self._periphery]
        if (largest := self.largest_component) is not None:
            sets += [largest._center, largest._periphery]
        shown += [at for members in sets if members is not None for at in members[:SAMPLE_IDS]]
        return self._naming.ids_of(shown)

    def summary(self) -> Summary:
        return Summary(
            description.summary_rows(self.details()),
            emphasis="Components" if self.components > 1 else self.goal.capitalize(),
            title=f"Vertices by {'eccentricity' if self.exact else 'lower bound on eccentricity'}",
            bins=self._bars(),
        )

    @staticmethod
    def answer(outline: Outline) -> str | None:
        return None if outline["goal"] == "eccentricity" else description.bare_answer(outline)

    @classmethod
    def columns(cls, settings: Settings) -> list[Column]:
        names = ["diameter", "radius"] if settings.goal == "eccentricity" else [settings.goal]
        return list(map(_column, names))

    def table(self, name: str) -> pa.Table:
        return self.component_table() if name == "components" else self.to_arrow()

    def node_properties(self) -> pa.Table:
        table, is_exact = super().node_properties(), np.array_equal(self._lower, self._upper)
        return table.drop_columns(["lower", "upper"]) if is_exact else table

    def draw(self, figure: Figure, name: str, unit: str) -> None:
        from extdiam_igraph.measures.drawing import entitle
        from extdiam_igraph.measures.eccentricity.bounds_plot import draw_bounds

        if not self.vertices:
            figure.suptitle(f"{name}: no vertices")
            return
        entitle(figure, *description.title_lines(self.details(), name))
        # A search from every vertex closes no bounds worth watching.
        history = [] if self.method == "exhaustive" else self.history
        exact = self.eccentricity is not None
        draw_bounds(figure, self.lower, self.component, history, exact=exact, unit=unit)

    @classmethod
    def can_unite(cls, settings: Settings, tables: Collection[str]) -> bool:
        # Estimates depend on the searches made, and a method that is asked for must be used.
        if settings.tolerance or settings.method not in ("auto", "exhaustive"):
            return False
        if settings.project is not None:
            return False
        return not settings.path and settings.component == "all" and "components" not in tables

    @classmethod
    def of_union(
        cls, graph: GraphLike, owner: Indices, edge_counts: Indices, settings: Settings
    ) -> tuple[list[dict[str, Any]], pa.Table]:
        swept = replace(settings, goal="eccentricity", method="exhaustive", time_limit=None)
        union = cls.of(graph, swept)
        own = own_components(union.component, owner)
        outlines = own_outlines(
            union.outline() | {"goal": settings.goal},
            union.lower,
            component=union.component,
            own_component=own,
            owner=owner,
            edge_counts=edge_counts,
        )
        return outlines, union.to_arrow().drop_columns("component").append_column(
            "component", [own]
        )

    def __repr__(self) -> str:
        return notebook.line("Result", description.line_facts(self.outline()))

    def _repr_html_(self) -> str:
        heading = "eccentricity" if self.exact else "lower bound", "vertices"
        return notebook.table(description.notebook_facts(self.details()), heading, self._bars())

    def _bars(self) -> list[Bin]:
        return histogram(self.lower, BARS) if self.goal == "eccentricity" else []

    def _members(self, of: Result | ComponentSummary) -> dict[str, Any]:
        """The size of the centre and of the periphery, and a few of their ids."""
        return {
            name: None if at is None else {"count": at.size, "ids": self._json_ids(at[:SAMPLE_IDS])}
            for name, at in (("center", of._center), ("periphery", of._periphery))
        }

    def _json_ids(self, positions: Iterable[int] | None) -> list[Any] | None:
        return None if positions is None else self._shown(self._naming.ids_of(positions))


def _extremes(of: Result | ComponentSummary) -> dict[str, Any]:
    names = ("diameter", "radius", "diameter_bounds", "radius_bounds")
    return {name: getattr(of, name) for name in names}


def _column(extreme: str) -> Column:
    def cell(outline: Outline) -> str:
        bounds = outline[f"{extreme}_bounds"]
        return "none" if bounds is None else span(bounds)

    return Column(extreme, 9, cell)
