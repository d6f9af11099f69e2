"""How far a job has come, and the one listener that hears of it.

A run is given its listener, by `progress=`. The steps that read and lay out a graph lie many calls
below that, so they report to the listener in the context.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, NamedTuple

#: With this many seconds left, a sample is worth suggesting.
_LONG_SECONDS = 10
_SECONDS_IN = {"days": 86400, "h": 3600, "min": 60}


class Progress(NamedTuple):
    """A moment of a run. `open` counts the vertices whose bounds still matter to the goal."""

    seconds: float
    searches: int
    open: int
    diameter_lower: float
    diameter_upper: float


class SourceProgress(NamedTuple):
    """A moment of a count of distances: `done` of its `total` searches are over."""

    seconds: float
    done: int
    total: int
    #: At the pace so far. None until there is one to go by.
    seconds_left: float | None

    @property
    def is_long(self) -> bool:
        return self.seconds_left is not None and self.seconds_left >= _LONG_SECONDS

    @property
    def time_left(self) -> str:
        """In words, such as "about 3 min left"."""
        if self.seconds_left is None:
            return "starting"
        for unit, seconds in _SECONDS_IN.items():
            if self.seconds_left >= 2 * seconds:
                return f"about {self.seconds_left / seconds:,.0f} {unit} left"
        return f"about {self.seconds_left:,.0f} s left"


class Listener:
    """Hears how a job goes. This one does nothing with it; `progress_bar.Bar` draws it."""

    def step(self, activity: str, done: int, total: int) -> None:
        """`done` of `total` things are through "reading" or the like. A total of 0 is unknown."""

    def bounds(self, vertices: int, now: Progress) -> None:
        """The bounds on a graph of so many `vertices` have come closer."""

    def searches(self, can_sample: bool, now: SourceProgress) -> None:
        """More sources have been searched from. With `can_sample`, `samples` would be sooner."""

    def long_count(self, mean_is_quick: Callable[[], bool]) -> None:
        """An exact count of all distances will take long. This is said once.

        The function, which takes a moment, tells whether the mean alone would come far sooner.
        """


class Callback(Listener):
    """A user's function, which is given each `Progress` or `SourceProgress`."""

    def __init__(self, function: Callable[[Any], object]) -> None:
        self._function = function

    def bounds(self, vertices: int, now: Progress) -> None:
        self._function(now)

    def searches(self, can_sample: bool, now: SourceProgress) -> None:
        self._function(now)


_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    """Within this block, `report_step` tells `listener`."""
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def report_step(activity: str, done: int, total: int) -> None:
    if (listener := _listener.get()) is not None:
        listener.step(activity, done, total)
