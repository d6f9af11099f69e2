"""A picture of a distribution of distances: the pairs at each, and the share within each."""

from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, PercentFormatter

from extdiam_igraph.graph.arrays import Lengths
from extdiam_igraph.measures.drawing import BLUE, ORANGE, draw_bars, finish_y_axis
from extdiam_igraph.measures.histogram import Bin
from extdiam_igraph.measures.wording import Outline


def draw_pairs(axes: Axes, bins: Sequence[Bin], outline: Outline) -> None:
    draw_bars(axes, bins, BLUE)
    axes.set_xlim(axes.get_xlim())  # An interval that says little must not flatten the bars.
    axes.axvline(outline["mean_distance"], color=ORANGE, label="mean")
    if not outline["exact"]:
        axes.axvspan(*outline["mean_interval"], color=ORANGE, alpha=0.3, lw=0, label="95% interval")
    axes.yaxis.set_major_locator(MaxNLocator(6, integer=True))
    finish_y_axis(axes, "pairs" if outline["exact"] else "pairs, estimated")
    axes.set_title("Pairs at each distance")


def draw_share(axes: Axes, distances: Lengths, within: Lengths, effective: float) -> None:
    left, right = axes.get_xlim()
    shares = [0, *within, 1]
    axes.step([left, *distances, right], shares, where="post", color=BLUE)
    guide = [left, effective, effective], [0.9, 0.9, 0]
    axes.plot(*guide, "--", color=ORANGE, label="effective diameter")
    axes.set_ylim(0, 1.03)
    finish_y_axis(axes, "connected pairs")
    axes.set_yticks([0, 0.25, 0.5, 0.75, 0.9, 1])
    axes.yaxis.set_major_formatter(PercentFormatter(1, 0))
    axes.set_title("Share within each distance")
