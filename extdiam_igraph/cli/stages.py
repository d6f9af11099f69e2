"""The stages of a command: timed always, and shown as one line if standard error is a terminal."""

from __future__ import annotations

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from extdiam_igraph.cli import console, signals
from extdiam_igraph.cli.text_layout import counted

if TYPE_CHECKING:
    from rich import progress as bars

    from extdiam_igraph import Progress, SourceProgress

_VERBS = {"read": "reading", "compute": "computing", "write": "writing"}
#: The pace is taken to be known after this long.
_FORECAST_SECONDS = 1
_ERASE_LINE_AND_SHOW_CURSOR = b"\r\x1b[2K\x1b[?25h"


class Stages:
    """The command line's `Monitor` of a job."""

    warn = staticmethod(console.warn)
    undoable = staticmethod(signals.unwinding)

    def __init__(self, *, quiet: bool) -> None:
        self.seconds = dict.fromkeys(_VERBS, 0.0)
        self._owes_forecast = not quiet and not console.is_terminal(sys.stderr)
        self._bar = _new_bar() if not quiet and console.is_terminal(sys.stderr) else None

    @contextmanager
    def stage(self, name: str) -> Iterator[None]:
        """Time a block as "read", "compute" or "write". Print nothing within it."""
        started = time.perf_counter()
        with self._showing(_VERBS[name]):
            yield
        self.seconds[name] += time.perf_counter() - started

    @contextmanager
    def _showing(self, activity: str) -> Iterator[None]:
        if self._bar is None:
            yield
            return
        task = self._bar.add_task(activity, total=None, detail="")
        signals.terminal_reset = _ERASE_LINE_AND_SHOW_CURSOR
        try:
            with self._bar:
                yield
        finally:
            signals.terminal_reset = b""
            self._bar.remove_task(task)

    def count(self, done: int, total: int) -> None:
        """Show how many things are done. A `total` of 0 is not known."""
        self._move(done, total, f"{done:,} of {total:,}" if total else f"{done:,}")

    def step(self, activity: str, done: int, total: int) -> None:
        """Show how far the reading of edges has come, or another activity."""
        if activity == "reading":
            self._move(done, total, f"{done:,} of {total:,} edges" if total else f"{done:,} edges")
        else:
            self._move(done, total, f"{activity}, {done / total:.0%}" if total else activity)

    def groups_done(self, count: int) -> None:
        self._move(0, 0, f"{counted(count, 'group')} done")

    @contextmanager
    def starting_spark(self) -> Iterator[bool]:
        if self._bar is not None:
            print("Starting Spark.", file=sys.stderr)
        yield console.is_debugging()
        signals.reclaim()

    def bounds(self, vertices: int, now: Progress) -> None:
        least, most = now.diameter_lower, now.diameter_upper
        span = f"{least:,.10g}" if least == most else f"{least:,.10g} to {most:,.10g}"
        detail = f"diameter {span}, {now.open:,} open, {now.searches:,} searches"
        self._move(vertices - now.open, vertices, detail)

    def searches(self, is_exact: bool, now: SourceProgress) -> None:
        """Show the time left. Without a terminal, a long exact run says it once."""
        is_long = is_exact and now.is_long
        self._move(now.done, now.total, now.time_left + "; try --samples 1000" * is_long)
        if is_long and self._owes_forecast and now.seconds >= _FORECAST_SECONDS:
            self._owes_forecast = False
            console.warn(f"The exact count has {now.time_left}; --samples 1000 estimates sooner.")

    def _move(self, done: int, total: int, detail: str) -> None:
        if self._bar is not None:
            self._bar.update(
                self._bar.task_ids[-1], completed=done, total=total or None, detail=detail
            )


def _new_bar() -> bars.Progress:
    from rich import progress as bars
    from rich.console import Console
    from rich.table import Column

    terminal = Console(stderr=True)
    terminal.width -= len("^C ")  # If the terminal's echo wrapped, the line could not be erased.
    detail = Column(no_wrap=True, overflow="ellipsis" if console.has_unicode() else "crop", ratio=1)
    return bars.Progress(
        bars.SpinnerColumn("dots" if console.has_unicode() else "line"),
        bars.TextColumn("{task.description}"),
        *([bars.BarColumn(terminal.width // 8)] if console.has_unicode() else []),
        bars.TimeElapsedColumn(),
        bars.TextColumn("{task.fields[detail]}", table_column=detail),
        console=terminal,
        transient=True,
        expand=True,
        redirect_stdout=False,
    )
