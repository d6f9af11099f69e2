"""The facts about a distribution of distances, worded for a terminal."""

import math
from collections.abc import Sequence

from extdiam_igraph.cli import text_layout
from extdiam_igraph.cli.bars import histogram_lines
from extdiam_igraph.cli.summary import Facts, Rows, graph_text, input_text, sink_rows
from extdiam_igraph.cli.text_layout import counted, number
from extdiam_igraph.measures.histogram import Bin

#: The significant digits that a mean is shown with.
_DIGITS = 5


def describe_distances(facts: Facts, bins: Sequence[Bin]) -> str:
    basis = "every source; exact" if facts["exact"] else _sample_text(facts)
    rows = [
        ("Input", input_text(facts["input"])),
        ("Graph", graph_text(facts)),
        *_answer_rows(facts),
        ("Method", f"the {facts['engine']} engine, {basis}"),
        *sink_rows(facts),
    ]
    title = "Pairs by distance" if facts["exact"] else "Pairs by distance, estimated"
    return "\n".join(
        text_layout.rows(rows, emphasis="Mean distance") + histogram_lines(title, bins)
    )


def mean_text(facts: Facts) -> str:
    mean = short(facts["mean_distance"])
    if facts["exact"] or facts["mean_interval"] is None:
        return mean
    return "{} (95% interval {} to {})".format(mean, *map(short, facts["mean_interval"]))


def short(mean: float | None) -> str:
    """A few digits, but all of those before the point."""
    if mean is None:
        return "none"
    if not 1e-4 <= mean < 1e15:
        return f"{mean:.{_DIGITS}g}"
    return f"{mean:,.{max(0, _DIGITS - 1 - math.floor(math.log10(mean)))}f}"


def _answer_rows(facts: Facts) -> Rows:
    if facts["mean_distance"] is None:
        why = "no path joins two vertices" if facts["exact"] else "no connected pair was found"
        yield "Mean distance", f"none, as {why}"
        return
    about = "" if facts["exact"] else "about "
    kind = "pair" if facts["mode"] == "all" else "ordered pair"
    pairs = f"{about}{counted(facts['connected_pairs'], kind)}"
    if apart := facts["unconnected_pairs"]:
        pairs += f"; {about}{apart:,} more have no path, and are left out"
    yield "Connected", pairs
    yield "Mean distance", mean_text(facts)
    within = "90% of the connected pairs are at most this far apart"
    yield "Effective diameter", f"{about}{number(facts['effective_diameter'])}; {within}"


def _sample_text(facts: Facts) -> str:
    ending = "stopped by the time limit" if facts["timed_out"] else "estimated"
    return f"{counted(facts['sources'], 'source')} drawn at random; {ending}"
