"""One graph: read it, analyse it, write the results and report."""

from __future__ import annotations

from contextlib import ExitStack
from functools import partial
from typing import TYPE_CHECKING, Any

import extdiam_igraph as xd
from extdiam_connectors import ConnectorError
from extdiam_igraph.cli import console, signals, sources, summary
from extdiam_igraph.cli.facts import facts_of
from extdiam_igraph.cli.options import Options
from extdiam_igraph.cli.progress import Stages

if TYPE_CHECKING:
    from extdiam_connectors.neo4j import Neo4jGraph


def run_job(options: Options) -> None:
    stages = Stages(quiet=options.quiet)
    with sources.open_database(options, stages) as database:
        if database is not None and options.write_property:
            database.check_writable(options.write_property)
        result, origin = _analyze(options, database, stages)
        if result.timed_out and not result.exact:
            console.warn(
                "The time limit passed first, so the results are bounds. "
                "Raise --time-limit for exact values."
            )
        written = _write_files(result, options, stages)
        if database is not None and options.write_property:
            written["write_back"] = _write_back(result, database, options, stages)
    facts = facts_of(result, origin, stages.seconds) | written
    if options.json:
        console.say_json([facts])
    elif options.quiet and options.command != "eccentricity":
        console.say(summary.bare_answer(facts))
    elif not (options.quiet and written):
        console.say(summary.describe_result(facts))


def _analyze(
    options: Options, database: Neo4jGraph | None, stages: Stages
) -> tuple[xd.Result, dict[str, str]]:
    """The edges live no longer than this call."""
    loaded = sources.load(options, database, stages)
    with sources.open_spark(options) as spark, ExitStack() as stack:
        cluster = None
        if spark is not None:
            from extdiam_connectors.spark.cluster import SparkCluster

            cluster = stack.enter_context(SparkCluster(spark))
        with stages.stage("compute"):
            result = xd.analyze(
                loaded.graph,
                weights=loaded.weight,
                progress=partial(stages.bounds, loaded.graph.vcount()),
                cluster=cluster,
                **options.for_analysis(),
            )
    return result, loaded.origin


def _write_files(result: xd.Result, options: Options, stages: Stages) -> dict[str, Any]:
    written: dict[str, Any] = {}
    if options.output:
        from extdiam_connectors.tables import write_table

        with signals.unwinding(), stages.stage("write"):
            write_table(result.to_arrow(), options.output)
        written["output"] = options.output
    if options.plot:
        with stages.stage("write"):
            from extdiam_igraph.cli.plot import save_plot

            save_plot(result, options)
        written["plot"] = options.plot
    return written


def _write_back(
    result: xd.Result, database: Neo4jGraph, options: Options, stages: Stages
) -> dict[str, Any]:
    try:
        with stages.stage("write"):
            report = database.write(result.to_arrow(), str(options.write_property), stages.count)
    except ConnectorError as error:
        if options.output:
            raise ConnectorError(f"{error} The values are saved in {options.output}.") from error
        raise
    console.warn(*report.warnings)
    return {
        "property": options.write_property,
        "sent": report.sent,
        "matched": report.matched,
        "properties_written": report.properties_written,
    }
