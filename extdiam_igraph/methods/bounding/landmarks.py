"""The distances to and from the last few well-placed vertices that were searched."""

from typing import NamedTuple

from extdiam_igraph.engines.base import Engine
from extdiam_igraph.graph.arrays import Lengths

#: The 16-bit numbers in a 512-bit register, which is how `pair_covers` compares them.
MOST_LANDMARKS = 32
#: Kept however short memory is.
_FEWEST_LANDMARKS = 4
#: The share of the run's budget that they may take.
_MEMORY_SHARE = 0.4


class Landmark(NamedTuple):
    """A vertex c that every source reaches, and that reaches every target."""

    eccentricity: float
    #: d(c, w) for each w, and d(v, c) for each v. One array, if the graph is undirected.
    outward: Lengths
    inward: Lengths


class Landmarks:
    """As many landmarks as memory allows. The most central stays; of the rest, the oldest goes."""

    def __init__(self, engine: Engine) -> None:
        self._row_bytes = engine.n * (8 if engine.weighted else 4)
        if engine.directed:
            self._row_bytes *= 2
        self._memory = engine.budget.reservation(_MEMORY_SHARE)
        self._room = self._affordable()
        #: Oldest first.
        self.kept: list[Landmark] = []
        self.added = self._used = 0

    @property
    def central(self) -> Landmark:
        return min(self.kept, key=lambda landmark: landmark.eccentricity)

    @property
    def are_fresh(self) -> bool:
        """Whether enough have come since `note_use` to be worth comparing all pairs again.

        That is a quarter more than there were, or enough to replace most of those that are kept.
        """
        return self.added - self._used > min(self._used // 4, self._room * 3 // 4)

    @property
    def are_new(self) -> bool:
        return self.added > self._used

    def note_use(self) -> None:
        self._used = self.added

    def add(self, landmark: Landmark) -> None:
        self._room = self._affordable()
        if len(self.kept) >= self._room:
            oldest = 1 if self.kept[0] is self.central else 0
            del self.kept[oldest]
        self.kept.append(landmark)
        self.added += 1
        self._memory.held = len(self.kept) * self._row_bytes

    def _affordable(self) -> int:
        return max(_FEWEST_LANDMARKS, min(MOST_LANDMARKS, self._memory.room // self._row_bytes))
