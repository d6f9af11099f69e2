"""Save a picture of a result. That of eccentricities also shows how the bounds closed."""

import io
import os
import warnings
from collections.abc import Iterator

import numpy as np
from matplotlib import style
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from extdiam_connectors.measure import Measured
from extdiam_connectors.storage import atomic_output
from extdiam_connectors.storage.files import shown
from extdiam_igraph import Progress, Result
from extdiam_igraph.cli import signals, summary
from extdiam_igraph.cli.axes import (
    BINS,
    BLUE,
    GREY,
    ORANGE,
    WIDE_RANGE,
    draw_bars,
    entitle,
    finish_y_axis,
    legend_above,
    tick,
)
from extdiam_igraph.cli.distance_plot import draw_distances
from extdiam_igraph.cli.facts import facts_of
from extdiam_igraph.cli.options import Options
from extdiam_igraph.cli.text_layout import counted, label
from extdiam_igraph.measures.histogram import histogram

#: Characters in half a line of the title.
_HALF_LINE = 48
_STYLE = {
    "text.parse_math": False,
    "svg.fonttype": "none",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 11,
    "legend.frameon": False,
}


def save_plot(result: Measured, options: Options) -> None:
    path, picture = str(options.plot), io.BytesIO()
    # The default style comes first, since a user's own could send the title through TeX.
    with style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure = _draw(result, options)
        figure.savefig(picture, format=os.path.splitext(path)[1][1:].lower(), dpi=130)
    with signals.unwinding(), atomic_output(path) as temporary:
        temporary.write_bytes(picture.getvalue())


def _draw(result: Measured, options: Options) -> Figure:
    figure = Figure(figsize=(11, 5.2), layout="constrained")
    name = label(os.path.basename(shown(options.source).rstrip("/")))
    unit = f"sum of {label(options.weight)}" if result.weighted else "hops"
    if not isinstance(result, Result):
        draw_distances(figure, result, name, unit)
    elif not result.vertices:
        figure.suptitle(f"{name}: no vertices")
    else:
        entitle(figure, *_title_lines(result, name))
        axes = figure.subplot_mosaic([["spread", "diameter"], ["spread", "open"]])
        axes["open"].sharex(axes["diameter"])
        _draw_distribution(axes["spread"], result, unit)
        _draw_diameter_bounds(axes["diameter"], result)
        _draw_open_vertices(axes["open"], result)
    return figure


def _title_lines(result: Result, name: str) -> Iterator[str]:
    """A disconnected graph's largest component comes first, and then the totals."""
    facts = facts_of(result, {}, {}, with_path=False)
    largest, has_islands = facts["largest_component"], result.components > 1
    size = counted(largest["vertices"], "vertex", "vertices")
    part = f", largest component ({size})" if has_islands else ""
    yield f"{name}{part}: {summary.extremes_text(largest, result.goal)}"
    sets = {"centre": largest["center"], "periphery": largest["periphery"]}
    if all(sets.values()):
        yield "; ".join(f"{kind} of {_few(members)}" for kind, members in sets.items())
    whole = summary.graph_text(facts)
    if has_islands:
        effect = summary.islands_effect(facts)
        totals = summary.extremes_text(facts, result.goal)
        totals += f" (islands set the {effect})" if effect else ""
        whole = f"all {result.components:,} components: {totals}; {whole}"
    yield whole
    if summary.has_dead_ends(facts):
        yield "dead ends make the radius 0; try --component largest-strong"


def _few(members: summary.Facts) -> str:
    """As many ids as fit half a line."""
    texts = (summary.members_text({**members, "ids": members["ids"][:size]}) for size in (5, 3, 1))
    count = counted(members["count"], "vertex", "vertices")
    return next((text for text in texts if len(text) <= _HALF_LINE), count)


def _draw_distribution(axes: Axes, result: Result, unit: str) -> None:
    bins = histogram(result.lower, BINS)
    counts = [each.size for each in bins]
    if result.components > 1:
        main = histogram(result.lower, BINS, (result.component == 0).astype(np.int64))
        draw_bars(axes, bins, GREY, "islands")
        draw_bars(axes, main, BLUE, "largest")
        legend_above(axes)
    else:
        draw_bars(axes, bins, BLUE)
    if max(counts) > WIDE_RANGE * min(filter(None, counts)):
        axes.set_yscale("log")
        axes.set_ylim(bottom=0.7)
    else:
        axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    finish_y_axis(axes, "vertices")
    axes.set_title("Eccentricities" if result.exact else "Lower bounds on eccentricities")
    axes.set_xlabel(unit)


def _draw_diameter_bounds(axes: Axes, result: Result) -> None:
    history = _from_the_start(result)
    searches = [now.searches for now in history]
    lower = [now.diameter_lower for now in history]
    upper = [now.diameter_upper for now in history]
    axes.fill_between(searches, lower, upper, step="post", color=BLUE, alpha=0.12, linewidth=0)
    axes.step(searches, upper, ".-", where="post", color=ORANGE, label="upper")
    axes.step(searches, lower, ".-", where="post", color=BLUE, label="lower")
    # Early upper bounds come from the sizes of components, and would flatten all the rest.
    top = max(2.2 * lower[-1], upper[-1]) or 0.8
    axes.set_ylim(0, 1.1 * top)
    axes.yaxis.set_major_locator(MaxNLocator(5, integer=result.lower.dtype.kind != "f"))
    finish_y_axis(axes, "diameter")
    legend_above(axes)
    axes.set_title("How the bounds closed")
    axes.tick_params(labelbottom=False)


def _draw_open_vertices(axes: Axes, result: Result) -> None:
    history = _from_the_start(result)
    searches, still_open = [now.searches for now in history], [now.open for now in history]
    axes.step(searches, still_open, ".-", where="post", color=BLUE, clip_on=False)
    if searches[-1] > WIDE_RANGE * max(1, result.history[0].searches):
        axes.set_xscale("symlog", linthresh=1, linscale=0.3)
        axes.set_xlim(left=0)
        axes.set_xlabel("searches (log scale)")
    else:
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        axes.set_xlim(0, 1.05 * searches[-1] or 1)
        axes.set_xlabel("searches")
    axes.xaxis.set_major_formatter(FuncFormatter(tick))
    axes.set_ylim(0, 1.05 * result.vertices)
    axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))
    finish_y_axis(axes, "vertices still open")


def _from_the_start(result: Result) -> list[Progress]:
    """The history, after the moment when nothing was known. Its upper bound is off the chart."""
    unknown = max(1, 3 * result.history[0].diameter_upper)
    return [Progress(0, 0, result.vertices, 0, unknown), *result.history]
