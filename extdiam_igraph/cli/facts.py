"""A result as plain values. --json prints them, and the summary is worded from them."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from extdiam_connectors.outline import outline
from extdiam_igraph import Result
from extdiam_igraph.cli.bars import ROWS
from extdiam_igraph.cli.console import jsonable
from extdiam_igraph.measures.histogram import histogram

if TYPE_CHECKING:
    from extdiam_connectors.measure import Measured
    from extdiam_igraph.graph.arrays import Indices

_SAMPLE_IDS = 5


def facts_of(
    result: Measured, origin: Mapping[str, str], seconds: Mapping[str, float], with_path: bool
) -> dict[str, Any]:
    facts = outline(result)
    if isinstance(result, Result):
        facts["diametral_pair"] = _ids(result, result.diametral_pair)
        if with_path:
            facts["diametral_path"] = _ids(result, result.diametral_path)
        facts |= _members(result, result) | {"histogram": _histogram(result)}
        if result.largest_component is not None:
            facts["largest_component"] |= _members(result, result.largest_component)
    return facts | context(origin, seconds)


def context(origin: Mapping[str, str], seconds: Mapping[str, float]) -> dict[str, Any]:
    """What was read, and how long each stage took."""
    return {
        "input": {key: value for key, value in origin.items() if key != "provenance"},
        "seconds": {stage: round(spent, 6) for stage, spent in seconds.items()},
    }


def _histogram(result: Result) -> list[dict[str, float]] | None:
    if result.goal != "eccentricity":
        return None
    bins = histogram(result.lower, ROWS)
    return [{"start": start, "stop": stop, "vertices": size} for start, stop, size in bins]


def _members(result: Result, of: Any) -> dict[str, Any]:
    return {"center": _sample(result, of.center), "periphery": _sample(result, of.periphery)}


def _sample(result: Result, vertices: Indices | None) -> dict[str, Any] | None:
    if vertices is None:
        return None
    return {"count": vertices.size, "ids": _ids(result, vertices[:_SAMPLE_IDS])}


def _ids(result: Result, vertices: Any) -> list[Any] | None:
    return None if vertices is None else list(map(jsonable, result.ids_of(vertices)))
