"""A histogram as lines of a terminal."""

import itertools
import textwrap
from collections.abc import Iterator, Sequence

from extdiam_igraph.cli import console, text_layout
from extdiam_igraph.measures.histogram import Bin
from extdiam_igraph.measures.wording import number, span

_LONGEST_BAR = 50
_EIGHTHS = " ▏▎▍▌▋▊▉"


def histogram_lines(title: str, every_bin: Sequence[Bin]) -> list[str]:
    """An empty line and then the bars, or nothing if there are no bins."""
    if not every_bin:
        return []
    bins = list(_without_long_gaps(every_bin))
    names = [_bin_name(each) if each else "..." for each in bins]
    counts = [f"{each.size:,}" if each else "" for each in bins]
    name_width, count_width = max(map(len, names)), max(map(len, counts))
    room = min(_LONGEST_BAR, console.columns() - name_width - count_width - 4)
    tallest = max(each.size for each in every_bin)
    lines = [
        console.styled(part, text_layout.FAINT) for part in textwrap.wrap(title, console.columns())
    ]
    for each, name, count in zip(bins, names, counts, strict=True):
        bar = _bar(room * each.size / tallest) if each and room > 0 else ""
        row = (
            f"{name:>{name_width}}  {count:>{count_width}}  {console.styled(bar, text_layout.CYAN)}"
        )
        lines.append(row.rstrip())
    return ["", *lines]


def _without_long_gaps(bins: Sequence[Bin]) -> Iterator[Bin | None]:
    """None stands for three or more empty bins in a row."""
    for occupied, run in itertools.groupby(bins, lambda each: each.size > 0):
        members = list(run)
        yield from members if occupied or len(members) < 3 else [None]


def _bin_name(each: Bin) -> str:
    if isinstance(each.start, int):
        return span((each.start, each.stop - 1))
    return f"{number(each.start)} to <{number(each.stop)}"


def _bar(cells: float) -> str:
    """Anything at all leaves a mark."""
    if not cells:
        return ""
    if not console.has_unicode():
        return "#" * round(cells) or "."
    full, eighths = divmod(max(1, round(8 * cells)), 8)
    return ("█" * full + _EIGHTHS[eighths]).rstrip()
