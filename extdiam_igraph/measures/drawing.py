"""What the pictures share: colours, bars and the wording of axes."""

import io
import textwrap
from collections.abc import Sequence
from contextlib import AbstractContextManager

import numpy as np
from matplotlib import style
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Annotation
from matplotlib.ticker import FuncFormatter, MaxNLocator

from extdiam_igraph.graph.arrays import Ints, Lengths
from extdiam_igraph.measures.histogram import Bin, histogram

BLUE, ORANGE, GREY = "#3b75af", "#e1812c", "#b4b9bf"
BINS = 60
#: An axis is logarithmic if its values differ by more than this factor.
WIDE_RANGE = 50
#: The characters that fit a line of the title.
_HEADLINE_WIDTH, _DETAIL_WIDTH = 110, 145
_STYLE = {
    "text.parse_math": False,
    "svg.fonttype": "none",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 11,
    "legend.frameon": False,
}


class Picture(Figure):
    """A figure that a notebook shows once, whether or not pyplot has been set up."""

    def _repr_png_(self) -> bytes:
        png = io.BytesIO()
        with own_style():
            self.savefig(png, format="png")
        return png.getvalue()


def own_style() -> AbstractContextManager[None]:
    """The default style comes first, since a user's own could send the title through TeX."""
    return style.context(["default", _STYLE])


def entitle(figure: Figure, headline: str, *details: str) -> None:
    """A headline, and smaller lines below it, for which its own empty lines leave room."""
    lines = [part for line in details for part in textwrap.wrap(line, _DETAIL_WIDTH)]
    size = 12 * min(1, _HEADLINE_WIDTH / len(headline))
    title = figure.suptitle(headline + "\n" * len(lines), fontsize=size, linespacing=14 / size)
    below = Annotation("\n".join(lines), (0.5, 1), (0, -17), title, "offset points")
    below.set(ha="center", va="top", size=9.5, linespacing=1.4, color="#555555", in_layout=False)
    figure.add_artist(below)


def draw_bars(
    axes: Axes, bins: Sequence[Bin], colour: str, name: str | None = None, *, side: int = 0
) -> None:
    """With a `side` of -1 or 1, each bar takes only the left or the right half of its place."""
    width = bins[0].stop - bins[0].start
    is_whole = isinstance(width, int)
    # A bin of one whole number is centred on it.
    shift = (width - is_whole) / 2
    middles, sizes = [each.start + shift for each in bins], [float(each.size) for each in bins]
    if side:
        axes.bar(middles, sizes, side * 0.45 * width, align="edge", color=colour, label=name)
    else:
        axes.bar(middles, sizes, 0.9 * width, color=colour, label=name)
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=is_whole, min_n_ticks=1))
    axes.xaxis.set_major_formatter(FuncFormatter(tick))


def draw_vertices(axes: Axes, values: Lengths, component: Ints) -> None:
    """A histogram of a value for each vertex, with the largest component set apart."""
    if component.any():
        largest = histogram(values, BINS, (component == 0).astype(np.int64))
        islands = histogram(values, BINS, (component != 0).astype(np.int64))
        # Side by side, since on a log axis the upper bar of a stack would look far too small.
        draw_bars(axes, largest, BLUE, "largest", side=-1)
        draw_bars(axes, islands, GREY, "islands", side=1)
        legend_above(axes)
        bins = largest + islands
    else:
        bins = histogram(values, BINS)
        draw_bars(axes, bins, BLUE)
    counts = [each.size for each in bins]
    if max(counts) > WIDE_RANGE * min(filter(None, counts)):
        axes.set_yscale("log")
        axes.set_ylim(bottom=0.7)  # Below 1, so that a single vertex shows.
    else:
        axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    finish_y_axis(axes, "vertices")


def finish_y_axis(axes: Axes, name: str) -> None:
    axes.yaxis.set_major_formatter(FuncFormatter(tick))
    axes.yaxis.set_minor_formatter(FuncFormatter(lambda value, position: ""))
    axes.set_ylabel(f"{name} (log scale)" if axes.get_yscale() == "log" else name)
    axes.grid(axis="y", alpha=0.25)
    axes.set_axisbelow(True)


def legend_above(axes: Axes) -> None:
    """On the title's line, where no data can cross it."""
    axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=2, borderaxespad=0)


def tick(value: float, position: int) -> str:
    for size, letter in (1e9, "G"), (1e6, "M"):
        if size <= value < 1e12:
            return f"{value / size:,.10g}{letter}"
    return f"{value:,.10g}"
