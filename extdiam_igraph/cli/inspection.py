"""`extdiam inspect`: what a graph is like, found without computing its eccentricities."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import asdict, dataclass
from functools import partial
from typing import Any

import numpy as np

import extdiam_igraph as xd
from extdiam_connectors.groups import Analysis
from extdiam_connectors.loaded import LoadedGraph
from extdiam_igraph.cli import console, sources, text_layout
from extdiam_igraph.cli.checks import is_neo4j
from extdiam_igraph.cli.group_report import GroupLog
from extdiam_igraph.cli.options import Options
from extdiam_igraph.cli.stages import Stages
from extdiam_igraph.cli.summary import context, input_text, time_text
from extdiam_igraph.engines.choice import SMALL_GRAPH
from extdiam_igraph.errors import TooLarge
from extdiam_igraph.graph.build.streaming import Purpose
from extdiam_igraph.graph.components.subgraph import subgraph
from extdiam_igraph.measures.wording import Outline, Row, counted, graph_text, label
from extdiam_igraph.runtime import memory
from extdiam_igraph.runtime.threads import OutOfTime, Workers, call_aside

#: Nodes and relationships that are pulled from Neo4j without being asked for.
SMALL_PULL = 500_000
_UNKNOWN = ("components", "largest_component_vertices", "diameter", "radius", "structure")


def inspect_source(options: Options) -> None:
    if options.group_by is not None:
        _inspect_groups(options)
        return
    stages = Stages(quiet=options.quiet)
    job = sources.job_of(options, stages)
    with job.open_database() as database:
        if database is not None:
            with stages.stage("read"):
                nodes, relationships = database.count()
            is_small = nodes + relationships <= SMALL_PULL
            if not (is_small if options.structure is None else options.structure):
                facts = _size_facts(nodes, relationships, options)
                _report(facts | context({"format": "neo4j"}, stages.seconds), options)
                return
        loaded = job.load(database)
    with stages.stage("compute"):
        facts = _graph_facts(loaded, options)
    _report(facts | context(loaded.origin, stages.seconds), options)


@dataclass(frozen=True, kw_only=True)
class _GroupInspection(Analysis):
    options: Options

    @property
    def can_unite(self) -> bool:
        return False

    def of(self, loaded: LoadedGraph) -> tuple[dict[str, Any], dict[str, Any]]:
        return _graph_facts(loaded, self.options), {}


def _inspect_groups(options: Options) -> None:
    stages = Stages(quiet=True)
    job, log = sources.job_of(options, stages), GroupLog(options.group_by, stages)
    # A batch for each group, so that each is printed as soon as it is known.
    inspection = _GroupInspection(job.settings, tables=(), batch_rows=1, options=options)
    for batch in job.batches(inspection):
        groups = log.with_context(log.note(batch), batch.seconds)
        if not all(_report(each, options) for each in groups):
            break
    log.fail_if_any_bad()


def _size_facts(vertices: int, edges: int, options: Options) -> dict[str, Any]:
    weighted = options.weight is not None
    purpose = Purpose.of(options.settings())
    keeps_edges = not purpose.hops_only or is_neo4j(options) or options.group_by is not None
    return {
        "vertices": vertices,
        "edges": edges,
        "mode": options.mode,
        "weighted": weighted,
        "memory_needed": memory.memory_needed(
            vertices, edges, weighted=weighted, directed=purpose.directed, keeps_edges=keeps_edges
        ),
        "memory_available": memory.memory_available(),
        **dict.fromkeys(_UNKNOWN),
        "exact": False,
        "method": "bounds" if options.method == "auto" else options.method,
        "fallback_method": None,
        "engine": options.engine,
        "searches": 0,
    }


def _graph_facts(loaded: LoadedGraph, options: Options) -> dict[str, Any]:
    """The keys of the JSON, and in "warnings" what is to be said beside it."""
    graph = loaded.graph
    # With no time to search, this finds the components and the engine to start on.
    result = xd.Result.of(graph, loaded.fitted(options.settings(), method="auto", time_limit=0))
    start = result.outline()
    if result.vertices < graph.vcount():
        inside = np.isin(np.arange(graph.vcount()), result.indices)
        graph, _ = subgraph(graph, inside, "all", None)
    structure, warnings = None, list[str]()
    if options.structure is not False and graph.vcount():
        structure, warnings = _structure(graph, options.time_limit)
    largest = start["largest_component"]["vertices"] if graph.vcount() else 0
    facts = _size_facts(loaded.graph.vcount(), loaded.graph.ecount(), options)
    kept = "vertices", "edges", "component", "graph_vertices", "components", "mode", "engine"
    facts |= {key: start[key] for key in kept if key in start}
    facts |= {"largest_component_vertices": largest, "structure": structure}
    if options.method == "auto" and largest <= SMALL_GRAPH:
        facts["method"] = "exhaustive"
    elif options.method == "auto" and start["mode"] == "all" and not start["weighted"]:
        facts["fallback_method"] = "chordal" if structure and structure["chordal"] else "extremity"
    return facts | {"warnings": warnings}


def _structure(
    graph: xd.PreparedGraph, time_limit: float | None
) -> tuple[Outline | None, list[str]]:
    """The structure, or why there is none. A thread that is late ends with the process."""
    from extdiam_igraph.api.building_blocks import describe_structure

    try:
        found = call_aside(partial(describe_structure, graph), Workers(1, time_limit).check_clock)
    except OutOfTime:
        return None, ["The time limit passed before the structure was found. Raise --time-limit."]
    except TooLarge:
        return None, ["There is too little memory for the copy in which the structure is found."]
    return asdict(found), []


def _report(found: Outline, options: Options) -> bool:
    facts = dict(found)
    console.warn(*facts.pop("warnings", ()))
    if options.json:
        return console.say_json([facts])
    lines = text_layout.rows(_rows(facts, options))
    return console.say("\n".join([*lines, ""] if "group" in facts else lines))


def _rows(facts: Outline, options: Options) -> Iterator[Row]:
    if "group" in facts:
        yield "Group", label(facts["group"])
    yield "Input", input_text(facts["input"])
    yield "Graph", graph_text(facts)
    needed, at_hand = facts["memory_needed"], facts["memory_available"]
    verdict = "" if needed <= at_hand else ", which is too little"
    yield "Memory", f"about {needed / 1e9:,.2f} GB needed; {at_hand / 1e9:,.2f} GB at hand{verdict}"
    if facts["components"] is None:
        yield "Structure", "not looked at; --structure pulls the graph to do so"
    else:
        largest = counted(facts["largest_component_vertices"], "vertex", "vertices")
        more = f"; the largest has {largest}" if facts["components"] > 1 else ""
        yield "Components", f"{facts['components']:,}{more}"
    if facts["structure"]:
        yield from _structure_rows(facts["structure"])
    yield "Method", _method_text(facts, options)
    yield "Time", time_text(facts["seconds"])


def _structure_rows(structure: Outline) -> Iterator[Row]:
    yield "Chordal", "yes" if structure["chordal"] else "no"
    modules = counted(structure["quotient_vertices"], "module")
    vertices = counted(structure["component_vertices"], "vertex", "vertices")
    yield "Quotient", f"{modules} for the largest component's {vertices}"
    if structure["extremities_capped"]:
        yield "Extremities", f"more than {structure['extremities']:,}"
        yield "Hyperbolicity", "no bound, with so many extremities"
    else:
        yield "Extremities", f"{structure['extremities']:,}"
        yield "Hyperbolicity", f"at most {structure['hyperbolicity_bound']:,}"


def _method_text(facts: Outline, options: Options) -> str:
    engine = "" if facts["engine"] == "auto" else f", starting on the {facts['engine']} engine"
    if options.method != "auto":
        return f"{facts['method']}, as asked{engine}"
    fallback = facts["fallback_method"]
    later = f"; if they stall, the quotient and the {fallback} method" if fallback else ""
    return f"auto expects to use {facts['method']}{engine}{later}"
