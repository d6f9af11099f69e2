"""The summary of one graph."""

from functools import partial
from typing import Any

from extdiam_connectors.jobs import Outcome
from extdiam_igraph.cli import console, text_layout
from extdiam_igraph.cli.bars import histogram_lines
from extdiam_igraph.cli.options import Options
from extdiam_igraph.cli.sources import job_of
from extdiam_igraph.cli.stages import Stages
from extdiam_igraph.cli.summary import context, input_text, sink_rows, time_text
from extdiam_igraph.measures.measured import Measured


def run_single(options: Options) -> None:
    stages = Stages(quiet=options.quiet)
    outcome = job_of(options, stages).run(partial(_draw, options) if options.plot else None)
    result = outcome.result
    if options.json:
        job = context(outcome.origin, stages.seconds) | outcome.written
        console.say_json([result.details() | job])
    elif options.quiet and (answer := result.answer(result.details())) is not None:
        console.say(answer)
    elif not (options.quiet and outcome.written):
        console.say("\n".join(_summary_lines(outcome, stages.seconds)))


def _summary_lines(outcome: Outcome, seconds: dict[str, float]) -> list[str]:
    summary = outcome.result.summary()
    rows = [
        ("Input", input_text(outcome.origin)),
        *summary.rows,
        ("Time", time_text(seconds)),
        *sink_rows(outcome.written),
    ]
    return text_layout.rows(rows, summary.emphasis) + histogram_lines(summary.title, summary.bins)


def _draw(options: Options, result: Measured) -> dict[str, Any]:
    from extdiam_igraph.cli.plot import save_plot

    save_plot(result, options)
    return {"plot": options.plot}
