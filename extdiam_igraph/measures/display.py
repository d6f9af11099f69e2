"""Results as one line of text, and as a table in a notebook."""

from __future__ import annotations

import html
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from extdiam_igraph.graph.arrays import Indices
from extdiam_igraph.measures.histogram import Bin, histogram

if TYPE_CHECKING:
    from extdiam_igraph.measures.distribution import Distribution
    from extdiam_igraph.measures.result import Bounds, ComponentSummary, Result

#: The most rows of a histogram, and the most ids of a set of vertices.
BARS, _IDS = 20, 5


def result_text(result: Result) -> str:
    return line("Result", {"vertices": vertices_kept(result), **_extremes(result), **_run(result)})


def result_html(result: Result) -> str:
    """A disconnected graph's largest component comes first, and then the totals."""
    facts, largest = {"vertices": vertices_kept(result)}, result.largest_component
    if largest is not None and result.components > 1:
        facts["largest component"] = f"{largest.vertices:,} vertices"
    facts |= _extremes(largest or result)
    if largest is not None:
        for name, members in ("centre", largest._center), ("periphery", largest._periphery):
            facts |= {} if members is None else {name: _members(result, members)}
    if result.components > 1:
        totals = ", ".join(f"{name} {value}" for name, value in _extremes(result).items())
        facts[f"all {result.components:,} components"] = f"{totals}{_islands_effect(result)}"
    may_have_dead_ends = result.mode != "all" and result.scope != "largest-strong"
    if may_have_dead_ends and result.radius == 0 and result.components < result.vertices:
        facts["dead ends"] = "make the radius 0; try component='largest-strong'"
    facts |= _run(result)
    if result.goal != "eccentricity" or not result.vertices:
        return table(facts)
    heading = "eccentricity" if result.exact else "lower bound", "vertices"
    return table(facts, heading, histogram(result.lower, BARS))


def line(kind: str, facts: Mapping[str, str]) -> str:
    return f"<{kind}: {', '.join(f'{name} {value}' for name, value in facts.items())}>"


def table(
    facts: Mapping[str, str], heading: tuple[str, str] = ("", ""), bins: Sequence[Bin] = ()
) -> str:
    """Labelled facts, and below them a histogram."""
    rows = [_row(name, html.escape(value)) for name, value in facts.items()]
    rows += [_row(*heading)] if bins else []
    tallest = max([1, *(each.size for each in bins)])
    for each in bins:
        style = f"display:inline-block;height:1em;width:{12 * each.size / tallest:.2f}em"
        bar = f'<span style="{style};background:#4c78a8"></span>'
        rows.append(_row(_bin_name(each), f"{bar} {each.size:,}"))
    return f"<table>{''.join(rows)}</table>"


def vertices_kept(result: Result | Distribution) -> str:
    left_out = result.vertices < result.graph_vertices
    return f"{result.vertices:,}" + (f" of {result.graph_vertices:,}" if left_out else "")


def _extremes(of: Result | ComponentSummary) -> dict[str, str]:
    return {"diameter": _span(of.diameter_bounds), "radius": _span(of.radius_bounds)}


def _islands_effect(result: Result) -> str:
    largest = result.largest_component
    if not (largest and result.radius_bounds and result.diameter_bounds):
        return ""
    changed = {
        "diameter": result.diameter_bounds[0] > largest.diameter_bounds[1],
        "radius": result.radius_bounds[1] < largest.radius_bounds[0],
    }
    names = " and the ".join(name for name, differs in changed.items() if differs)
    return f"; smaller components set the {names}" if names else ""


def _run(result: Result) -> dict[str, str]:
    return {
        result.goal if result.goal == "eccentricity" else "result": (
            "exact" if result.exact else "estimated"
        ),
        "by": f"{result.method} on {result.engine} in {result.searches:,} searches",
    }


def _members(result: Result, vertices: Indices) -> str:
    ids = ", ".join(map(str, result.ids_of(vertices[:_IDS])))
    return f"{ids}, ... ({vertices.size:,} vertices)" if vertices.size > _IDS else ids


def _bin_name(each: Bin) -> str:
    is_single = isinstance(each.start, int) and each.stop == each.start + 1
    return f"{each.start:,}" if is_single else f"from {each.start:,.10g}"


def _span(bounds: Bounds | None) -> str:
    if bounds is None:
        return "none"
    return str(bounds[0]) if bounds[0] == bounds[1] else f"{bounds[0]} to {bounds[1]}"


def _row(name: str, cell: str) -> str:
    return f'<tr><th>{name}</th><td style="text-align:left">{cell}</td></tr>'
