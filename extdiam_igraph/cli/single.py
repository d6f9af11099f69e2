"""The summary of one graph."""

from functools import partial
from typing import Any

from extdiam_connectors.measure import Measured
from extdiam_igraph import Result
from extdiam_igraph.cli import bars, console, summary
from extdiam_igraph.cli.distance_summary import describe_distances
from extdiam_igraph.cli.facts import facts_of
from extdiam_igraph.cli.options import Options
from extdiam_igraph.cli.sources import job_of
from extdiam_igraph.cli.stages import Stages


def run_single(options: Options) -> None:
    stages = Stages(quiet=options.quiet)
    outcome = job_of(options, stages).run(partial(_draw, options) if options.plot else None)
    result = outcome.result
    facts = facts_of(result, outcome.origin, stages.seconds, options.path) | outcome.written
    if options.json:
        console.say_json([facts])
    elif options.quiet and options.command != "eccentricity":
        path = map(console.printable, summary.along_edges(facts, "diametral_path"))
        console.say("\n".join([summary.bare_answer(facts), *path]))
    elif not isinstance(result, Result):
        console.say(describe_distances(facts, result.histogram(bars.ROWS)))
    elif not (options.quiet and outcome.written):
        console.say(summary.describe_result(facts))


def _draw(options: Options, result: Measured) -> dict[str, Any]:
    from extdiam_igraph.cli.plot import save_plot

    save_plot(result, options)
    return {"plot": options.plot}
