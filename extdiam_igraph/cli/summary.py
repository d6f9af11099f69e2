"""The facts about one graph, worded for a terminal."""

from collections.abc import Iterator, Mapping
from typing import Any, TypeAlias

from extdiam_igraph.cli import text_layout
from extdiam_igraph.cli.bars import histogram_lines
from extdiam_igraph.cli.text_layout import counted, duration, label, number, span
from extdiam_igraph.measures.histogram import Bin

Facts: TypeAlias = Mapping[str, Any]
Rows: TypeAlias = Iterator[tuple[str, str]]

_DIRECTIONS = {
    "all": "direction ignored",
    "out": "following the edges' direction",
    "in": "against the edges' direction",
}
_SCOPES = {"largest": "largest component", "largest-strong": "largest strong component"}


def describe_result(facts: Facts) -> str:
    rows = [
        ("Input", input_text(facts["input"])),
        ("Graph", graph_text(facts)),
        *_answer_rows(facts),
        ("Method", _method_text(facts)),
        *sink_rows(facts),
    ]
    emphasis = "Components" if facts["components"] > 1 else facts["goal"].capitalize()
    title = f"Vertices by {'eccentricity' if facts['exact'] else 'lower bound on eccentricity'}"
    bins = [Bin(*each.values()) for each in facts["histogram"] or ()]
    return "\n".join(text_layout.rows(rows, emphasis) + histogram_lines(title, bins))


def bare_answer(facts: Facts) -> str:
    """The diameter, the radius or the mean distance alone, for a script."""
    if facts["goal"] == "distances":
        return str(facts["mean_distance"]).lower()
    bounds = facts[f"{facts['goal']}_bounds"]
    return " to ".join(map(str, dict.fromkeys(bounds))) if bounds else "none"


def input_text(origin: Mapping[str, str]) -> str:
    parts = [origin["format"]]
    if "source_column" in origin:
        ends = label(origin["source_column"]), label(origin["target_column"])
        parts.append("columns {} -> {}".format(*ends))
    worded = {"weight_column": "weight", "group_column": "grouped by", "database": "database"}
    parts += [f"{words} {label(origin[key])}" for key, words in worded.items() if key in origin]
    if "ids" in origin:
        parts.append(f"ids from {origin['ids']}")
    return ", ".join(parts)


def graph_text(facts: Facts) -> str:
    size = f"{counted(facts['vertices'], 'vertex', 'vertices')}, {counted(facts['edges'], 'edge')}"
    if "graph_vertices" in facts:
        size += f" ({_SCOPES[facts['component']]}; {facts['graph_vertices']:,} in all)"
    return f"{size}; {distance_text(facts)}"


def distance_text(facts: Facts) -> str:
    return f"{'weighted' if facts['weighted'] else 'hops'}, {_DIRECTIONS[facts['mode']]}"


def time_text(seconds: Mapping[str, float]) -> str:
    return ", ".join(f"{stage} {duration(spent)}" for stage, spent in seconds.items() if spent)


def along_edges(facts: Facts, key: str) -> list[Any]:
    """The diametral pair or path in the edges' direction; empty if there is none."""
    return list(facts.get(key) or [])[:: -1 if facts["mode"] == "in" else 1]


def members_text(members: Facts) -> str:
    more = ", ..." if members["count"] > len(members["ids"]) else ""
    ids = ", ".join(map(label, members["ids"]))
    return f"{counted(members['count'], 'vertex', 'vertices')}: {ids}{more}"


def extremes_text(facts: Facts, goal: str) -> str:
    names = _known_extremes(facts, goal)
    return ", ".join(f"{name} {span(facts[f'{name}_bounds'])}" for name in names)


def islands_effect(facts: Facts) -> str:
    """Which totals are proved to be those of a smaller component, in words; empty if none."""
    largest, shown = facts["largest_component"], _known_extremes(facts, facts["goal"])
    differs = {
        "diameter": facts["diameter_bounds"][0] > largest["diameter_bounds"][1],
        "radius": facts["radius_bounds"][1] < largest["radius_bounds"][0],
    }
    return " and ".join(name for name in shown if differs[name])


def has_dead_ends(facts: Facts) -> bool:
    """Whether it is direction that makes the radius 0."""
    largest = facts["largest_component"]
    is_directed = facts["mode"] != "all" and facts.get("component") != "largest-strong"
    return bool(is_directed and largest["vertices"] > 1 and facts["radius"] == 0)


def _answer_rows(facts: Facts) -> Rows:
    """What was asked for, and whatever else was proved on the way."""
    if not facts["vertices"]:
        yield facts["goal"].capitalize(), "none, as there are no vertices"
        return
    yield from _component_rows(facts)
    for name in _known_extremes(facts, facts["goal"]):
        text = span(facts[f"{name}_bounds"])
        if name == "diameter" and facts["diametral_pair"]:
            words = ", between {} and {}" if facts["mode"] == "all" else ", from {} to {}"
            text += words.format(*map(label, along_edges(facts, "diametral_pair")))
        yield name.capitalize(), text + (" (bounds)" if facts[name] is None else "")
        if name == "diameter" and (path := along_edges(facts, "diametral_path")):
            yield "Path", ", ".join(map(label, path))
    yield from _member_rows(facts, "Centre", "Periphery")
    if has_dead_ends(facts) and facts["goal"] != "diameter":
        reach = "reaches" if facts["mode"] == "out" else "is reached by"
        free = ", or only at no cost" if facts["weighted"] else ""
        why = f"make the radius 0: some vertex {reach} no other{free}"
        yield "Dead ends", f"{why}; try --component largest-strong"


def _component_rows(facts: Facts) -> Rows:
    """The largest component, and what the others do to the rows that follow."""
    if facts["components"] == 1:
        yield "Components", "1"
        return
    largest = facts["largest_component"]
    size = counted(largest["vertices"], "vertex", "vertices")
    yield (
        "Components",
        f"{facts['components']:,}; the largest has {size}, {extremes_text(largest, facts['goal'])}",
    )
    yield from _member_rows(largest, "  its centre", "  its periphery")
    others = counted(facts["vertices"] - largest["vertices"], "vertex", "vertices")
    effect = islands_effect(facts)
    effect = f"set the {effect} below" if effect else "count below too"
    yield "Islands", f"hold {others}, and {effect}; --component largest leaves them out"


def _member_rows(facts: Facts, *names: str) -> Rows:
    for name, members in zip(names, (facts["center"], facts["periphery"]), strict=True):
        if members:
            yield name, members_text(members)


def _known_extremes(facts: Facts, goal: str) -> list[str]:
    names = ("diameter", "radius")
    return [name for name in names if goal in (name, "eccentricity") or facts[name] is not None]


def _method_text(facts: Facts) -> str:
    if facts["exact"]:
        quality = "exact"
    elif facts["timed_out"]:
        quality = "stopped by the time limit"
    else:
        quality = f"within {number(facts['tolerance'])}"
    searches = counted(facts["searches"], "search", "searches")
    return f"{facts['method']} on the {facts['engine']} engine, {searches}; {quality}"


def sink_rows(facts: Facts) -> Rows:
    """The time taken, and what was written."""
    yield "Time", time_text(facts["seconds"])
    if files := [facts[key] for key in ("output", "components_output", "plot") if key in facts]:
        yield "Wrote", ", ".join(files)
    if report := facts.get("write_back"):
        matched = f"{report['matched']:,} nodes matched of {report['sent']:,} sent"
        cleared = f", and cleared {report['cleared']:,} others" if report.get("cleared") else ""
        yield "Neo4j", f"set {label(report['property'])}: {matched}{cleared}"
