"""`extdiam inspect`: what a graph is like, found without computing its eccentricities."""

from __future__ import annotations

import threading
from concurrent.futures import Future, wait
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import numpy as np

import extdiam_igraph as xd
from extdiam_connectors.outline import outline
from extdiam_igraph.cli import console, sources, text_layout
from extdiam_igraph.cli.checks import is_neo4j
from extdiam_igraph.cli.facts import context
from extdiam_igraph.cli.options import Options
from extdiam_igraph.cli.stages import Stages
from extdiam_igraph.cli.summary import Facts, Rows, graph_text, input_text, time_text
from extdiam_igraph.cli.text_layout import counted, label
from extdiam_igraph.engines.choice import SMALL_GRAPH
from extdiam_igraph.errors import TooLarge
from extdiam_igraph.graph.build.streaming import Use
from extdiam_igraph.graph.components.subgraph import subgraph
from extdiam_igraph.runtime import memory

if TYPE_CHECKING:
    from extdiam_connectors.loaded import LoadedGraph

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
    _report(_graph_facts(loaded, options, stages), options)


def _inspect_groups(options: Options) -> None:
    from extdiam_connectors.edges import TableOptions
    from extdiam_connectors.groups import BadGroup, group_graphs
    from extdiam_igraph.cli.group_report import BadGroups

    table = TableOptions(**options.for_connector(TableOptions))
    bad, groups = BadGroups(options), group_graphs(options.source, table)
    stages, good = Stages(quiet=True), 0
    while True:
        stages.seconds = dict.fromkeys(stages.seconds, 0.0)
        with stages.stage("read"):
            found = next(groups, None)
        if found is None:
            break
        if isinstance(found, BadGroup):
            bad.add(found)
            continue
        group, loaded = found
        console.warn(*loaded.warnings)
        try:
            facts = _graph_facts(loaded, options, stages)
        except xd.InputError as error:
            bad.add(BadGroup(group, str(error)))
            continue
        good += 1
        if not _report({"group": console.jsonable(group), **facts}, options):
            break
    bad.fail_if_any(good)


def _size_facts(vertices: int, edges: int, options: Options) -> dict[str, Any]:
    weighted = options.weight is not None
    use = Use.of(options.for_analysis(), weighted=weighted)
    keeps_edges = not use.hops_only or is_neo4j(options) or options.group_by is not None
    return {
        "vertices": vertices,
        "edges": edges,
        "mode": options.mode,
        "weighted": weighted,
        "memory_needed": memory.memory_needed(
            vertices, edges, weighted=weighted, directed=use.directed, keeps_edges=keeps_edges
        ),
        "memory_available": memory.memory_available(),
        **dict.fromkeys(_UNKNOWN),
        "exact": False,
        "method": "bounds" if options.method == "auto" else options.method,
        "fallback_method": None,
        "engine": options.engine,
        "searches": 0,
    }


def _graph_facts(loaded: LoadedGraph, options: Options, stages: Stages) -> dict[str, Any]:
    graph = loaded.graph
    with stages.stage("compute"):
        # With no time to search, this finds the components and the engine to start on.
        unsearched = options.for_analysis()
        unsearched.update(goal="diameter", method="auto", time_limit=0)
        result = xd.analyze(graph, weights=loaded.weight, **unsearched)
        start = outline(result)
        if result.vertices < graph.vcount():
            inside = np.isin(np.arange(graph.vcount()), result.indices)
            graph, _ = subgraph(graph, inside, "all", None)
        wanted = options.structure is not False and graph.vcount()
        structure, missed = _structure(graph, options.time_limit) if wanted else (None, "")
    if missed:
        console.warn(missed)
    largest = start["largest_component"]["vertices"] if graph.vcount() else 0
    facts = _size_facts(loaded.graph.vcount(), loaded.graph.ecount(), options)
    kept = "vertices", "edges", "component", "graph_vertices", "components", "mode", "engine"
    facts |= {key: start[key] for key in kept if key in start}
    facts |= {"largest_component_vertices": largest, "structure": structure}
    if options.method == "auto" and largest <= SMALL_GRAPH:
        facts["method"] = "exhaustive"
    elif options.method == "auto" and start["mode"] == "all" and not start["weighted"]:
        facts["fallback_method"] = "chordal" if structure and structure["chordal"] else "extremity"
    return facts | context(loaded.origin, stages.seconds)


def _structure(graph: xd.PreparedGraph, time_limit: float | None) -> tuple[Facts | None, str]:
    """The structure, or why there is none. A thread that is late ends with the process."""
    from extdiam_igraph.api.building_blocks import describe_structure

    report: Future[Any] = Future()

    def describe() -> None:
        try:
            report.set_result(describe_structure(graph))
        except Exception as error:
            report.set_exception(error)

    if time_limit != 0:
        threading.Thread(target=describe, daemon=True).start()
        wait([report], time_limit and min(time_limit, threading.TIMEOUT_MAX))
    if not report.done():
        return None, "The time limit passed before the structure was found. Raise --time-limit."
    if isinstance(report.exception(), TooLarge):
        return None, "There is too little memory for the copy in which the structure is found."
    return asdict(report.result()), ""


def _report(facts: Facts, options: Options) -> bool:
    if options.json:
        return console.say_json([facts])
    lines = text_layout.rows(_rows(facts, options))
    return console.say("\n".join([*lines, ""] if "group" in facts else lines))


def _rows(facts: Facts, options: Options) -> Rows:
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


def _structure_rows(structure: Facts) -> Rows:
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


def _method_text(facts: Facts, options: Options) -> str:
    engine = "" if facts["engine"] == "auto" else f", starting on the {facts['engine']} engine"
    if options.method != "auto":
        return f"{facts['method']}, as asked{engine}"
    fallback = facts["fallback_method"]
    later = f"; if they stall, the quotient and the {fallback} method" if fallback else ""
    return f"auto expects to use {facts['method']}{engine}{later}"
