"""A picture of a distribution of distances: the pairs at each, and the share within each."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from extdiam_connectors.outline import outline
from extdiam_igraph import Distribution
from extdiam_igraph.cli.axes import (
    BINS,
    BLUE,
    ORANGE,
    draw_bars,
    entitle,
    finish_y_axis,
    legend_above,
)
from extdiam_igraph.cli.distance_summary import mean_text
from extdiam_igraph.cli.summary import graph_text
from extdiam_igraph.cli.text_layout import counted, number


def draw_distances(figure: Figure, found: Distribution, name: str, unit: str) -> None:
    facts = outline(found)
    if found.effective_diameter is None:
        entitle(figure, f"{name}: no connected pair was found", graph_text(facts))
        return
    effective = f"effective diameter {number(found.effective_diameter)}"
    basis = "" if found.exact else f"; estimated from {counted(found.sources, 'source')}"
    headline = f"{name}: mean distance {mean_text(facts)}, {effective}"
    entitle(figure, headline, graph_text(facts) + basis)
    spread, within = figure.subplots(1, 2, sharex=True)
    _draw_pairs(spread, found)
    _draw_share(within, found, found.effective_diameter)
    for axes in spread, within:
        axes.set_xlabel(unit)
        legend_above(axes)


def _draw_pairs(axes: Axes, found: Distribution) -> None:
    draw_bars(axes, found.histogram(BINS), BLUE)
    axes.set_xlim(axes.get_xlim())  # An interval that says little must not flatten the bars.
    axes.axvline(found.mean, color=ORANGE, label="mean")
    if found.mean_interval is not None and not found.exact:
        axes.axvspan(*found.mean_interval, color=ORANGE, alpha=0.3, lw=0, label="95% interval")
    axes.yaxis.set_major_locator(MaxNLocator(6, integer=True))
    finish_y_axis(axes, "pairs" if found.exact else "pairs, estimated")
    axes.set_title("Pairs at each distance")


def _draw_share(axes: Axes, found: Distribution, effective: float) -> None:
    left, right = axes.get_xlim()
    shares = [0, *found.within, 1]
    axes.step([left, *found.distances, right], shares, where="post", color=BLUE)
    guide = [left, effective, effective], [0.9, 0.9, 0]
    axes.plot(*guide, "--", color=ORANGE, label="effective diameter")
    axes.set_ylim(0, 1.03)
    finish_y_axis(axes, "connected pairs")
    axes.set_yticks([0, 0.25, 0.5, 0.75, 0.9, 1])
    axes.yaxis.set_major_formatter(PercentFormatter(1, 0))
    axes.set_title("Share within each distance")
