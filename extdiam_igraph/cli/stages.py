"""The stages of a command: timed always, and shown as one line if standard error is a terminal."""

from __future__ import annotations

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from extdiam_igraph.cli import console, signals
from extdiam_igraph.cli.text_layout import counted
from extdiam_igraph.runtime.progress import SourceProgress
from extdiam_igraph.runtime.progress_bar import Bar

_VERBS = {"read": "reading", "compute": "computing", "write": "writing"}
#: The pace is taken to be known after this long.
_FORECAST_SECONDS = 1
_ERASE_LINE_AND_SHOW_CURSOR = b"\r\x1b[2K\x1b[?25h"


class Stages(Bar):
    """The command line's `Monitor` of a job."""

    warn = staticmethod(console.warn)
    undoable = staticmethod(signals.unwinding)

    def __init__(self, *, quiet: bool) -> None:
        self.seconds = dict.fromkeys(_VERBS, 0.0)
        self._owes_forecast = not quiet and not console.is_terminal(sys.stderr)
        shown = not quiet and console.is_terminal(sys.stderr)
        super().__init__(shown=shown, unicode=console.has_unicode())

    @contextmanager
    def stage(self, name: str) -> Iterator[None]:
        """Time a block as "read", "compute" or "write". Print nothing within it."""
        started = time.perf_counter()
        with self._showing(_VERBS[name]):
            yield
        self.seconds[name] += time.perf_counter() - started

    @contextmanager
    def _showing(self, activity: str) -> Iterator[None]:
        signals.terminal_reset = _ERASE_LINE_AND_SHOW_CURSOR if self.shown else b""
        try:
            with self.showing(activity):
                yield
        finally:
            signals.terminal_reset = b""

    def count(self, done: int, total: int) -> None:
        """Show how many things are done. A `total` of 0 is not known."""
        self.move(done, total, f"{done:,} of {total:,}" if total else f"{done:,}")

    def groups_done(self, count: int) -> None:
        self.move(0, 0, f"{counted(count, 'group')} done")

    @contextmanager
    def starting_spark(self) -> Iterator[bool]:
        if self.shown:
            print("Starting Spark.", file=sys.stderr)
        yield console.is_debugging()
        signals.reclaim()

    def searches(self, can_sample: bool, now: SourceProgress) -> None:
        """Show the time left. Without a terminal, a long exact run says it once."""
        super().searches(can_sample, now)
        if can_sample and now.is_long and self._owes_forecast and now.seconds >= _FORECAST_SECONDS:
            self._owes_forecast = False
            console.warn(f"The exact count has {now.time_left}; --samples 1000 estimates sooner.")
