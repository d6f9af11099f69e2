"""The few numbers that sum up a result, as plain values that can be printed or sent."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from extdiam_igraph import Result

_RUN = ("exact", "timed_out", "goal", "mode", "weighted", "tolerance", "method", "engine")


def outline(result: Result) -> dict[str, Any]:
    largest = result.largest_component
    return {
        "vertices": result.vertices,
        "edges": result.edges,
        "components": result.components,
        **_extremes(result),
        "largest_component": largest and {"vertices": largest.vertices, **_extremes(largest)},
        **{name: getattr(result, name) for name in _RUN},
        "searches": int(result.searches),
    }


def _extremes(of: Any) -> dict[str, Any]:
    names = ("diameter", "radius", "diameter_bounds", "radius_bounds")
    return {name: getattr(of, name) for name in names}
