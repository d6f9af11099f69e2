"""The distances to and from the last few well-placed vertices that were searched."""

import numpy as np

from extdiam_igraph.engines.base import Engine
from extdiam_igraph.graph.arrays import Lengths

#: The 16-bit numbers in a 512-bit register, which is how `pairs` compares them.
MOST_LANDMARKS = 32
_FEWEST_LANDMARKS = 4


class Landmarks:
    """Rows of distances. The most central landmark stays in row 0; the others take turns."""

    def __init__(self, engine: Engine) -> None:
        kind = np.dtype(np.float64 if engine.weighted else np.int32)
        row_bytes = engine.n * kind.itemsize * (2 if engine.directed else 1)
        affordable = (40 * engine.n + 4 * engine.arcs + (128 << 20)) // row_bytes
        self._room = max(_FEWEST_LANDMARKS, min(MOST_LANDMARKS, affordable))
        #: `outward[c, w]` is the distance from landmark `c` to `w`, and `inward[c, v]` from `v` to it.
        self.outward: Lengths = np.empty((self._room, engine.n), kind)
        self.inward: Lengths = np.empty_like(self.outward) if engine.directed else self.outward
        self.count = 0
        self._added = 0
        self._least_reach = np.inf

    def add(self, outward: Lengths, inward: Lengths, eccentricity: float) -> None:
        row = 1 + (self._added - 1) % (self._room - 1) if self._added else 0
        self._added += 1
        self.count = min(self._added, self._room)
        tables = [(self.outward, outward), (self.inward, inward)]
        for table, distances in tables[: 1 if self.inward is self.outward else 2]:
            if row and eccentricity < self._least_reach:
                table[row], table[0] = table[0], distances
            else:
                table[row] = distances
        self._least_reach = min(self._least_reach, eccentricity)

    def newest(self, count: int) -> list[int]:
        """The rows of the most central landmark and of the `count` latest others."""
        others = range(max(1, self._added - min(count, self._room - 1)), self._added)
        return [0, *(1 + (added - 1) % (self._room - 1) for added in others)]
