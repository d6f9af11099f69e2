"""How far a long count has come, and how long it has left."""

from dataclasses import dataclass

from extdiam_igraph.methods.state import Run
from extdiam_igraph.run.request import Request
from extdiam_igraph.runtime.progress import SourceProgress


@dataclass
class Pace:
    """Tells the request's listener of each advance toward `total`."""

    request: Request
    run: Run
    total: int
    #: Whether `samples` would give the caller an estimate sooner.
    can_sample: bool = False
    done: int = 0
    #: The time and `done` after the first advance. It may have waited for a compile.
    _paced_from: tuple[float, int] | None = None

    def advance(self, count: int) -> None:
        now = self.run.seconds
        self.done += count
        progress = SourceProgress(now, self.done, self.total, self._seconds_left(now))
        self.request.listener.searches(self.can_sample, progress)
        if self._paced_from is None:
            self._paced_from = now, self.done

    def _seconds_left(self, now: float) -> float | None:
        if self._paced_from is None:
            return None
        then, done_then = self._paced_from
        left = (now - then) / (self.done - done_then) * (self.total - self.done)
        limit = self.request.settings.time_limit
        return left if limit is None else min(left, max(0, limit - now))
