"""Closeness: how many vertices each one reaches, divided by the sum of its distances to them."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from extdiam_igraph.graph.arrays import Floats, Indices, Mask
from extdiam_igraph.graph.inputs.foreign import GraphLike
from extdiam_igraph.graph.weights import Weights
from extdiam_igraph.measures.side_by_side import first_vertices
from extdiam_igraph.measures.vertex_values import VertexValues
from extdiam_igraph.measures.wording import Row
from extdiam_igraph.run.all_sources import check_scale, mean_distance, scale_for
from extdiam_igraph.run.component import request_for
from extdiam_igraph.run.distance_sums import DistanceSums, distance_sums
from extdiam_igraph.run.request import Request
from extdiam_igraph.run.settings import Settings

if TYPE_CHECKING:
    import pyarrow as pa
    from typing_extensions import Self


def closeness_of(
    found: DistanceSums, weights: Weights | None, *, normalized: bool = True
) -> Floats:
    """NaN where the sum is 0: the vertex reaches no other, or only at no cost."""
    check_scale(weights)
    above = (found.reached if normalized else 1) * scale_for(weights)
    with np.errstate(over="ignore"):
        values = above / np.where(found.sums > 0, found.sums, np.nan)
    return values if weights is None else weights.reported(values)


class Closeness(VertexValues):
    HIGHEST: ClassVar[str] = "Most central"
    TOTALS: ClassVar[tuple[str, ...]] = ("mean_distance",)
    PROPERTIES: ClassVar[Mapping[str, str]] = {"closeness": ""}

    @classmethod
    def compute(cls, request: Request) -> Self:
        return cls._of_sums(request, distance_sums(request))

    def contenders(self) -> Mask:
        """Those of the largest component that reach at least half as many as any of them does.

        Closeness ignores what a vertex does not reach, so that the end of a lone edge would win.
        """
        reached = np.where(super().contenders() & (self.component == 0), self.values["reached"], 0)
        return np.asarray((reached > 0) & (2 * reached >= reached.max(initial=0)))

    def answer_rows(self) -> list[Row]:
        *totals, (highest, named) = super().answer_rows()
        left_out = super().contenders() & ~self.contenders()
        if left_out[self.component == 0].any():
            named += "; of the vertices that reach at least half as many as any does"
        elif left_out.any():
            named += "; in the largest component"
        return [*totals, (highest, named)]

    @classmethod
    def can_unite(cls, settings: Settings, tables: Collection[str]) -> bool:
        return settings.component == "all"

    @classmethod
    def of_union(
        cls, graph: GraphLike, owner: Indices, edge_counts: Indices, settings: Settings
    ) -> tuple[list[dict[str, Any]], pa.Table]:
        request = request_for(graph, replace(settings, time_limit=None))
        found, starts = distance_sums(request), first_vertices(owner)
        pairs, sums = np.add.reduceat(found.reached, starts), np.add.reduceat(found.sums, starts)
        means = sums / np.where(pairs > 0, pairs, np.nan)
        means = means if request.weights is None else request.weights.reported(means)
        return cls._of_sums(request, found).split(owner, edge_counts, {"mean_distance": means})

    @classmethod
    def _of_sums(cls, request: Request, found: DistanceSums) -> Self:
        values = {"closeness": closeness_of(found, request.weights), "reached": found.reached}
        mean = mean_distance(found.reached, found.sums, request.weights)
        return cls.holding(request, found, values, {"mean_distance": mean})
