"""The progress bar: one line on standard error, for `progress=True` and for the command."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from extdiam_igraph.errors import option
from extdiam_igraph.runtime.progress import (
    Callback,
    Listener,
    Progress,
    SourceProgress,
    listening,
)

if TYPE_CHECKING:
    from rich import progress as bars

#: Enough sources for a mean within a few percent.
SUGGESTED_SAMPLES = 1000


class Bar(Listener):
    """Draws what it hears within `showing`, unless it is not `shown`."""

    #: How the user asks for the mean distance alone.
    MEAN_ALONE = "average_path_length"

    def __init__(self, *, shown: bool, unicode: bool = True) -> None:
        self.shown, self._mean_is_quick = shown, False
        self._line = _new_line(unicode) if shown else None

    @contextmanager
    def showing(self, activity: str) -> Iterator[None]:
        """Keep the line on the screen for this block, and hear the steps taken in it."""
        if self._line is None:
            yield
            return
        task = self._line.add_task(activity, total=None, detail="")
        try:
            with self._line, listening(self):
                yield
        finally:
            self._line.remove_task(task)

    def step(self, activity: str, done: int, total: int) -> None:
        if activity == "reading":
            self.move(done, total, f"{done:,} of {total:,} edges" if total else f"{done:,} edges")
        else:
            self.move(done, total, f"{activity}, {done / total:.0%}" if total else activity)

    def bounds(self, vertices: int, now: Progress) -> None:
        least, most = now.diameter_lower, now.diameter_upper
        span = f"{least:,.10g}" if least == most else f"{least:,.10g} to {most:,.10g}"
        detail = f"diameter {span}, {now.open:,} open, {now.searches:,} searches"
        self.move(vertices - now.open, vertices, detail)

    def searches(self, can_sample: bool, now: SourceProgress) -> None:
        detail = now.time_left
        if can_sample and now.is_long:
            detail += f"; try {option('samples', SUGGESTED_SAMPLES)}"
            if self._mean_is_quick:
                detail += f", or {self.MEAN_ALONE} for the mean"
        self.move(now.done, now.total, detail)

    def long_count(self, mean_is_quick: Callable[[], bool]) -> None:
        self._mean_is_quick = self.shown and mean_is_quick()

    def move(self, done: int, total: int, detail: str) -> None:
        """Fill the bar to `done` of `total`, which is 0 if unknown, and say `detail` beside it."""
        if self._line is not None:
            task = self._line.task_ids[-1]
            self._line.update(task, completed=done, total=total or None, detail=detail)


@contextmanager
def listener_for(progress: bool | Listener | Callable[[Any], object]) -> Iterator[Listener]:
    """The listener that a `progress=` argument asks for. True draws a bar during this block."""
    if isinstance(progress, Listener):
        yield progress
    elif callable(progress):
        yield Callback(progress)
    elif progress:
        bar = Bar(shown=_has_screen())
        with bar.showing("computing"):
            yield bar
    else:
        yield Listener()


def _has_screen() -> bool:
    from rich.console import Console

    return Console(stderr=True).is_jupyter or (sys.stderr is not None and sys.stderr.isatty())


def _new_line(unicode: bool) -> bars.Progress:
    from rich import progress as bars
    from rich.console import Console
    from rich.table import Column

    terminal = Console(stderr=True)
    terminal.width -= len("^C ")  # If the terminal's echo wrapped, the line could not be erased.
    detail = Column(no_wrap=True, overflow="ellipsis" if unicode else "crop", ratio=1)
    return bars.Progress(
        bars.SpinnerColumn("dots" if unicode else "line"),
        bars.TextColumn("{task.description}"),
        *([bars.BarColumn(terminal.width // 8)] if unicode else []),
        bars.TimeElapsedColumn(),
        bars.TextColumn("{task.fields[detail]}", table_column=detail),
        console=terminal,
        transient=True,
        expand=True,
        redirect_stdout=False,
    )
