"""Harmonic centrality: a vertex's mean of 1/d over all the others, in which no path counts 0."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from extdiam_igraph.graph.arrays import Floats, Indices
from extdiam_igraph.graph.inputs.foreign import GraphLike
from extdiam_igraph.graph.weights import Weights
from extdiam_igraph.measures.side_by_side import first_vertices
from extdiam_igraph.measures.vertex_values import VertexValues
from extdiam_igraph.run.component import request_for
from extdiam_igraph.run.distance_sums import DistanceSums, distance_sums
from extdiam_igraph.run.request import Request
from extdiam_igraph.run.settings import Settings

if TYPE_CHECKING:
    import pyarrow as pa
    from typing_extensions import Self


def harmonic_of(found: DistanceSums, weights: Weights | None, others: int | Indices) -> Floats:
    """Sums of inverse distances, as a mean over so many `others`."""
    return _reported(found.sums / np.maximum(others, 1), weights)


def efficiency_of(found: DistanceSums, weights: Weights | None) -> float:
    """The mean of 1/d over all ordered pairs; NaN if there is none."""
    n = found.sums.size
    if n < 2:
        return math.nan
    return float(_reported(np.array([(found.sums / (n * (n - 1))).sum()]), weights)[0])


class Harmonic(VertexValues):
    HIGHEST: ClassVar[str] = "Most central"
    TOTALS: ClassVar[tuple[str, ...]] = ("global_efficiency",)
    PROPERTIES: ClassVar[Mapping[str, str]] = {"harmonic": ""}

    @classmethod
    def compute(cls, request: Request) -> Self:
        found, weights = distance_sums(request, inverse=True), request.weights
        values = {"harmonic": harmonic_of(found, weights, found.sums.size - 1)}
        return cls.holding(
            request, found, values, {"global_efficiency": efficiency_of(found, weights)}
        )

    @classmethod
    def can_unite(cls, settings: Settings, tables: Collection[str]) -> bool:
        return settings.component == "all"

    @classmethod
    def of_union(
        cls, graph: GraphLike, owner: Indices, edge_counts: Indices, settings: Settings
    ) -> tuple[list[dict[str, Any]], pa.Table]:
        request = request_for(graph, replace(settings, time_limit=None))
        found, weights = distance_sums(request, inverse=True), request.weights
        sizes, sums = np.bincount(owner), np.add.reduceat(found.sums, first_vertices(owner))
        means = sums / np.where(sizes > 1, sizes * (sizes - 1), np.nan)
        values = {"harmonic": harmonic_of(found, weights, sizes[owner] - 1)}
        union = cls.holding(request, found, values, {"global_efficiency": math.nan})
        return union.split(owner, edge_counts, {"global_efficiency": _reported(means, weights)})


def _reported(inverses: Floats, weights: Weights | None) -> Floats:
    return inverses if weights is None else weights.reported(inverses)
