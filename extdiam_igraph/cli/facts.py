"""A result as plain values. --json prints them, and the summary is worded from them."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from extdiam_connectors.outline import outline
from extdiam_igraph.cli.console import jsonable
from extdiam_igraph.cli.histogram import histogram

if TYPE_CHECKING:
    from extdiam_igraph import Result
    from extdiam_igraph.graph.arrays import Indices

_SAMPLE_IDS = 5
_HISTOGRAM_ROWS = 20


def facts_of(
    result: Result, origin: Mapping[str, str], seconds: Mapping[str, float]
) -> dict[str, Any]:
    pair = result.diametral_pair
    has_distribution = result.goal == "eccentricity"
    bins = histogram(result.lower, _HISTOGRAM_ROWS) if has_distribution else []
    return {
        **outline(result),
        "diametral_pair": None if pair is None else _ids(result, pair),
        "center": _sample(result, result.center),
        "periphery": _sample(result, result.periphery),
        "histogram": [each._asdict() for each in bins] if has_distribution else None,
        **context(origin, seconds),
    }


def context(origin: Mapping[str, str], seconds: Mapping[str, float]) -> dict[str, Any]:
    """What was read, and how long each stage took."""
    return {
        "input": {key: value for key, value in origin.items() if key != "provenance"},
        "seconds": {stage: round(spent, 6) for stage, spent in seconds.items()},
    }


def _sample(result: Result, vertices: Indices | None) -> dict[str, Any] | None:
    if vertices is None:
        return None
    return {"count": vertices.size, "ids": _ids(result, vertices[:_SAMPLE_IDS].tolist())}


def _ids(result: Result, vertices: Any) -> list[Any]:
    return [jsonable(result.ids[vertex].as_py()) for vertex in vertices]
