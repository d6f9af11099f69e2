"""What one call wants, and what it has found so far over all components."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from enum import Enum

from extdiam_igraph.runtime.progress import Progress
from extdiam_igraph.runtime.threads import Workers


class Goal(Enum):
    DIAMETER = "diameter"
    RADIUS = "radius"
    ECCENTRICITY = "eccentricity"
    CENTER = "center"
    PERIPHERY = "periphery"


#: A new `Progress` is due once the searches have grown by this factor, so that early ones show.
_SEARCH_GROWTH = 1.2
#: ... or after this many seconds, so that a bar keeps moving.
_REPORT_SECONDS = 0.1


@dataclass
class Run:
    goal: Goal
    workers: Workers
    tolerance: float = 0
    #: Sums of weights may round.
    inexact: bool = False
    #: Called with each new `Progress`. Without it, none is worked out.
    report: Callable[[Progress], None] | None = None

    searches: int = 0
    #: The method that settled the largest component.
    method: str = "bounds"
    #: A lower bound on the diameter, and an upper bound on the radius.
    longest: float = 0
    shortest: float = math.inf
    #: The farthest-apart pair that a single search has seen, in the caller's numbers.
    witness: tuple[int, int] | None = None
    witness_distance: float = -1

    started: float = field(default_factory=time.perf_counter)
    _reported_searches: int = 0
    _reported_seconds: float = 0

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self.started

    def report_is_due(self) -> bool:
        return self.report is not None and (
            self.searches > self._reported_searches * _SEARCH_GROWTH
            or self.seconds > self._reported_seconds + _REPORT_SECONDS
        )

    def tell(self, open_count: int, diameter_lower: float, diameter_upper: float) -> None:
        self._reported_searches, self._reported_seconds = self.searches, self.seconds
        if self.report is not None:
            moment = self._reported_seconds, self.searches, open_count
            self.report(Progress(*moment, diameter_lower, diameter_upper))
