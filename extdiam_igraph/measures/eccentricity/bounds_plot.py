"""A picture of eccentricities, and of how their bounds closed."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from extdiam_igraph.graph.arrays import Ints, Lengths
from extdiam_igraph.measures.drawing import (
    BLUE,
    ORANGE,
    WIDE_RANGE,
    draw_vertices,
    finish_y_axis,
    legend_above,
    tick,
)
from extdiam_igraph.runtime.progress import Progress


def draw_bounds(
    figure: Figure,
    lower: Lengths,
    component: Ints,
    history: list[Progress],
    *,
    exact: bool,
    unit: str,
) -> None:
    """Without a `history`, the eccentricities fill the figure."""
    if not history:
        _draw_spread(figure.subplots(), lower, component, exact=exact, unit=unit)
        return
    axes = figure.subplot_mosaic([["spread", "diameter"], ["spread", "open"]])
    axes["open"].sharex(axes["diameter"])
    _draw_spread(axes["spread"], lower, component, exact=exact, unit=unit)
    # The lines start at the moment when nothing was known. Its upper bound is off the chart.
    unknown = Progress(0, 0, lower.size, 0, max(1, 3 * history[0].diameter_upper))
    _draw_diameter_bounds(axes["diameter"], [unknown, *history], is_whole=lower.dtype.kind != "f")
    _draw_open_vertices(axes["open"], [unknown, *history])


def _draw_spread(axes: Axes, lower: Lengths, component: Ints, *, exact: bool, unit: str) -> None:
    draw_vertices(axes, lower, component)
    axes.set_title("Eccentricities" if exact else "Lower bounds on eccentricities")
    axes.set_xlabel(unit)


def _draw_diameter_bounds(axes: Axes, history: list[Progress], *, is_whole: bool) -> None:
    searches = [now.searches for now in history]
    lower = [now.diameter_lower for now in history]
    upper = [now.diameter_upper for now in history]
    axes.fill_between(searches, lower, upper, step="post", color=BLUE, alpha=0.12, linewidth=0)
    axes.step(searches, upper, ".-", where="post", color=ORANGE, label="upper")
    axes.step(searches, lower, ".-", where="post", color=BLUE, label="lower")
    # Early upper bounds come from the sizes of components, and would flatten all the rest.
    top = max(2.2 * lower[-1], upper[-1]) or 0.8
    axes.set_ylim(0, 1.1 * top)
    axes.yaxis.set_major_locator(MaxNLocator(5, integer=is_whole))
    finish_y_axis(axes, "diameter")
    legend_above(axes)
    axes.set_title("How the bounds closed")
    axes.tick_params(labelbottom=False)


def _draw_open_vertices(axes: Axes, history: list[Progress]) -> None:
    searches, still_open = [now.searches for now in history], [now.open for now in history]
    axes.step(searches, still_open, ".-", where="post", color=BLUE, clip_on=False)
    if searches[-1] > WIDE_RANGE * max(1, history[1].searches):
        axes.set_xscale("symlog", linthresh=1, linscale=0.3)
        axes.set_xlim(left=0)
        axes.set_xlabel("searches (log scale)")
    else:
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        axes.set_xlim(0, 1.05 * searches[-1] or 1)
        axes.set_xlabel("searches")
    axes.xaxis.set_major_formatter(FuncFormatter(tick))
    axes.set_ylim(0, 1.05 * history[0].open)
    axes.yaxis.set_major_locator(MaxNLocator(5, integer=True))
    finish_y_axis(axes, "vertices still open")
