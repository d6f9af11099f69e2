"""The stages of a command: timed always, and shown as one line if standard error is a terminal."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from extdiam_connectors.monitor import Monitor
from extdiam_igraph.cli import console, signals
from extdiam_igraph.measures.wording import counted
from extdiam_igraph.runtime.progress import SourceProgress
from extdiam_igraph.runtime.progress_bar import SUGGESTED_SAMPLES, Bar

_VERBS = {"read": "reading", "compute": "computing", "write": "writing"}
#: The pace is taken to be known after this long.
_FORECAST_SECONDS = 1
_ERASE_LINE_AND_SHOW_CURSOR = b"\r\x1b[2K\x1b[?25h"


class Stages(Bar, Monitor):
    """The command line's `Monitor` of a job."""

    warn = staticmethod(console.warn)
    undoable = staticmethod(signals.unwinding)

    MEAN_ALONE = "'extdiam closeness'"

    def __init__(self, *, quiet: bool) -> None:
        Monitor.__init__(self)
        self._owes_forecast = not quiet and not console.is_terminal(sys.stderr)
        shown = not quiet and console.is_terminal(sys.stderr)
        Bar.__init__(self, shown=shown, unicode=console.has_unicode())

    @contextmanager
    def stage(self, name: str) -> Iterator[None]:
        """Time a block, and show it. Print nothing within it."""
        signals.terminal_reset = _ERASE_LINE_AND_SHOW_CURSOR if self.shown else b""
        try:
            with super().stage(name), self.showing(_VERBS[name]):
                yield
        finally:
            signals.terminal_reset = b""

    def groups_done(self, count: int) -> None:
        self.move(0, 0, f"{counted(count, 'group')} done")

    @contextmanager
    def starting_spark(self) -> Iterator[bool]:
        if self.shown:
            print("Starting Spark.", file=sys.stderr)
        yield console.is_debugging()
        signals.reclaim()

    def long_count(self, mean_is_quick: Callable[[], bool]) -> None:
        self._mean_is_quick = (self.shown or self._owes_forecast) and mean_is_quick()

    def searches(self, can_sample: bool, now: SourceProgress) -> None:
        """Show the time left. Without a terminal, a long exact run says it once."""
        super().searches(can_sample, now)
        if can_sample and now.is_long and self._owes_forecast and now.seconds >= _FORECAST_SECONDS:
            self._owes_forecast = False
            sooner = f"--samples {SUGGESTED_SAMPLES} estimates sooner"
            if self._mean_is_quick:
                sooner += f", and {self.MEAN_ALONE} gives the exact mean far sooner"
            console.warn(f"The exact count has {now.time_left}; {sooner}.")
