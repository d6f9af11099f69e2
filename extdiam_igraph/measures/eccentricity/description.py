"""The outline of eccentricities in words: for a terminal, a notebook and the title of a plot."""

from collections.abc import Iterator
from typing import Any

from extdiam_igraph.errors import option, printable
from extdiam_igraph.measures.notebook import vertices_kept
from extdiam_igraph.measures.wording import Outline, Row, counted, graph_text, label, number, span

#: Characters in half a line of a plot's title.
_HALF_LINE = 48


def summary_rows(details: Outline) -> list[Row]:
    return [
        ("Graph", graph_text(details)),
        *_answer_rows(details),
        ("Method", _method_text(details)),
    ]


def bare_answer(outline: Outline) -> str:
    """The diameter or the radius, and a line for each vertex of the path if there is one."""
    bounds = outline[f"{outline['goal']}_bounds"]
    answer = " to ".join(map(str, dict.fromkeys(bounds))) if bounds else "none"
    path = (printable(str(vertex)) for vertex in _along_edges(outline, "diametral_path"))
    return "\n".join([answer, *path])


def title_lines(details: Outline, name: str) -> Iterator[str]:
    """A disconnected graph's largest component comes first, and then the totals."""
    largest, goal = details["largest_component"], details["goal"]
    has_islands = details["components"] > 1
    size = counted(largest["vertices"], "vertex", "vertices")
    part = f", largest component ({size})" if has_islands else ""
    yield f"{name}{part}: {_extremes_text(largest, goal)}"
    sets = {"centre": largest["center"], "periphery": largest["periphery"]}
    if all(sets.values()):
        yield "; ".join(f"{kind} of {_half_a_line(members)}" for kind, members in sets.items())
    whole = graph_text(details)
    if "project" in details:
        whole += f"; projected onto {label(details['project'])}"
    if has_islands:
        totals = _extremes_text(details, goal)
        if effect := _set_by_islands(details, _known_extremes(details, goal)):
            totals += f" (islands set the {' and '.join(effect)})"
        whole = f"all {details['components']:,} components: {totals}; {whole}"
    yield whole
    if _has_dead_ends(details):
        yield f"dead ends make the radius 0; try {option('component', 'largest-strong')}"


def line_facts(outline: Outline) -> dict[str, str]:
    return {"vertices": vertices_kept(outline), **_both_extremes(outline), **_run_facts(outline)}


def notebook_facts(details: Outline) -> dict[str, str]:
    """A disconnected graph's largest component comes first, and then the totals."""
    facts, largest = {"vertices": vertices_kept(details)}, details["largest_component"]
    has_islands = details["components"] > 1
    if has_islands:
        facts["largest component"] = f"{largest['vertices']:,} vertices"
    facts |= _both_extremes(largest or details)
    for name, key in ("centre", "center"), ("periphery", "periphery"):
        if largest and largest[key]:
            ids, count = largest[key]["ids"], largest[key]["count"]
            more = f", ... ({count:,} vertices)" if count > len(ids) else ""
            facts[name] = ", ".join(map(str, ids)) + more
    if has_islands:
        totals = ", ".join(f"{name} {value}" for name, value in _both_extremes(details).items())
        if effect := _set_by_islands(details, ["diameter", "radius"]):
            totals += f"; smaller components set the {' and the '.join(effect)}"
        facts[f"all {details['components']:,} components"] = totals
    if largest and _has_dead_ends(details):
        facts["dead ends"] = f"make the radius 0; try {option('component', 'largest-strong')}"
    return facts | _run_facts(details)


def _answer_rows(details: Outline) -> Iterator[Row]:
    """What was asked for, and whatever else was proved on the way."""
    if not details["vertices"]:
        yield details["goal"].capitalize(), "none, as there are no vertices"
        return
    if "project" in details:
        yield "Projection", f"onto {label(details['project'])}: a hop is a shared neighbour"
    yield from _component_rows(details)
    for name in _known_extremes(details, details["goal"]):
        text = span(details[f"{name}_bounds"])
        if name == "diameter" and details["diametral_pair"]:
            words = ", between {} and {}" if details["mode"] == "all" else ", from {} to {}"
            text += words.format(*map(label, _along_edges(details, "diametral_pair")))
        yield name.capitalize(), text + (" (bounds)" if details[name] is None else "")
        if name == "diameter" and (path := _along_edges(details, "diametral_path")):
            yield "Path", ", ".join(map(label, path))
    yield from _member_rows(details, "Centre", "Periphery")
    if _has_dead_ends(details) and details["goal"] != "diameter":
        reach = "reaches" if details["mode"] == "out" else "is reached by"
        free = ", or only at no cost" if details["weighted"] else ""
        why = f"make the radius 0: some vertex {reach} no other{free}"
        yield "Dead ends", f"{why}; try {option('component', 'largest-strong')}"


def _component_rows(details: Outline) -> Iterator[Row]:
    """The largest component, and what the others do to the rows that follow."""
    if details["components"] == 1:
        yield "Components", "1"
        return
    largest, goal = details["largest_component"], details["goal"]
    size = counted(largest["vertices"], "vertex", "vertices")
    extremes = _extremes_text(largest, goal)
    yield "Components", f"{details['components']:,}; the largest has {size}, {extremes}"
    yield from _member_rows(largest, "  its centre", "  its periphery")
    others = counted(details["vertices"] - largest["vertices"], "vertex", "vertices")
    names = _set_by_islands(details, _known_extremes(details, goal))
    effect = f"set the {' and '.join(names)} below" if names else "count below too"
    remedy = f"{option('component', 'largest')} leaves them out"
    yield "Islands", f"hold {others}, and {effect}; {remedy}"


def _member_rows(details: Outline, center_label: str, periphery_label: str) -> Iterator[Row]:
    for name, key in (center_label, "center"), (periphery_label, "periphery"):
        if details[key]:
            yield name, _members_text(details[key]["count"], details[key]["ids"])


def _members_text(count: int, ids: list[Any]) -> str:
    more = ", ..." if count > len(ids) else ""
    return f"{counted(count, 'vertex', 'vertices')}: {', '.join(map(label, ids))}{more}"


def _half_a_line(members: Outline) -> str:
    """As many ids as fit."""
    for named in (5, 3, 1):
        text = _members_text(members["count"], members["ids"][:named])
        if len(text) <= _HALF_LINE:
            return text
    return counted(members["count"], "vertex", "vertices")


def _method_text(outline: Outline) -> str:
    if outline["exact"]:
        quality = "exact"
    elif outline["timed_out"]:
        quality = "stopped by the time limit"
    else:
        quality = f"within {number(outline['tolerance'])}"
    searches = counted(outline["searches"], "search", "searches")
    return f"{outline['method']} on the {outline['engine']} engine, {searches}; {quality}"


def _run_facts(outline: Outline) -> dict[str, str]:
    subject = "eccentricity" if outline["goal"] == "eccentricity" else "result"
    projected = {"projected onto": outline["project"]} if "project" in outline else {}
    return projected | {
        subject: "exact" if outline["exact"] else "estimated",
        "by": f"{outline['method']} on {outline['engine']} in {outline['searches']:,} searches",
    }


def _along_edges(details: Outline, key: str) -> list[Any]:
    """The diametral pair or path in the edges' direction; empty if there is none."""
    vertices = list(details.get(key) or [])
    return vertices[::-1] if details["mode"] == "in" else vertices


def _known_extremes(outline: Outline, goal: str) -> list[str]:
    """Of "diameter" and "radius", those that were asked for or proved."""
    names = ("diameter", "radius")
    return [name for name in names if goal in (name, "eccentricity") or outline[name] is not None]


def _extremes_text(outline: Outline, goal: str) -> str:
    names = _known_extremes(outline, goal)
    return ", ".join(f"{name} {span(outline[f'{name}_bounds'])}" for name in names)


def _both_extremes(outline: Outline) -> dict[str, str]:
    """With numbers as Python writes them."""
    return {
        name: " to ".join(map(str, dict.fromkeys(outline[f"{name}_bounds"] or ["none"])))
        for name in ("diameter", "radius")
    }


def _set_by_islands(outline: Outline, names: list[str]) -> list[str]:
    """Those of the totals `names` that are proved to belong to a smaller component."""
    largest = outline["largest_component"]
    differs = {
        "diameter": outline["diameter_bounds"][0] > largest["diameter_bounds"][1],
        "radius": outline["radius_bounds"][1] < largest["radius_bounds"][0],
    }
    return [name for name in names if differs[name]]


def _has_dead_ends(outline: Outline) -> bool:
    """Whether it is direction that makes the radius 0."""
    is_directed = outline["mode"] != "all" and outline.get("component") != "largest-strong"
    return bool(
        is_directed and outline["largest_component"]["vertices"] > 1 and outline["radius"] == 0
    )
