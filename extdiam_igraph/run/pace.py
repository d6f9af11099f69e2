"""How far a long count has come, and how long it has left."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from extdiam_igraph.methods.state import Run
from extdiam_igraph.run.request import Request
from extdiam_igraph.runtime.progress import SourceProgress

#: Another way is worth a hint if it is this many times as fast.
_FAR_SOONER = 3


@dataclass
class Pace:
    """Tells the request's listener of each advance toward `total`."""

    request: Request
    run: Run
    total: int
    #: For an exact count of all distances: whether the mean alone would take under so many seconds.
    mean_takes_under: Callable[[float], bool] | None = None
    done: int = 0
    #: The time and `done` after the first advance. It may have waited for a compile.
    _paced_from: tuple[float, int] | None = None
    _was_long: bool = False

    def advance(self, count: int) -> None:
        now = self.run.seconds
        self.done += count
        progress = SourceProgress(now, self.done, self.total, self._seconds_left(now))
        listener = self.request.listener
        if self.mean_takes_under is not None and progress.is_long and not self._was_long:
            self._was_long, far_sooner = True, (progress.seconds_left or 0) / _FAR_SOONER
            listener.long_count(partial(self.mean_takes_under, far_sooner))
        listener.searches(self.mean_takes_under is not None, progress)
        if self._paced_from is None:
            self._paced_from = now, self.done

    def _seconds_left(self, now: float) -> float | None:
        if self._paced_from is None:
            return None
        then, done_then = self._paced_from
        left = (now - then) / (self.done - done_then) * (self.total - self.done)
        limit = self.request.settings.time_limit
        return left if limit is None else min(left, max(0, limit - now))
