"""One breadth-first search on all threads."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from extdiam_igraph.engines.compiled.hops.bfs import DONE, UP
from extdiam_igraph.engines.compiled.hops.searchers import HopSearcher
from extdiam_igraph.engines.compiled.hops.wide_levels import (
    list_marked,
    mark_down,
    step_up,
    take_narrow_levels,
)
from extdiam_igraph.graph.arrays import Indices, Ints
from extdiam_igraph.runtime.threads import Workers, spans

#: In a graph of fewer vertices, no level lasts long enough to share.
SHARED_VERTICES = 1 << 19
#: A shared step passes over all vertices, so it must concern one in this many.
_WIDE_SHARE = 32
#: The shares for each thread, so that hubs even out.
_SHARES = 8


class SharedSearch:
    """Gives the distances and counts the steps that `searcher` would, with its scratch arrays."""

    def __init__(self, searcher: HopSearcher, workers: Workers) -> None:
        self._graph, self._workers = searcher.graph, workers
        self._scratch = self._seen, self._queue, self._found, _ = searcher.single_scratch
        self._n = self._seen.size
        self._count = _SHARES * workers.threads
        self._shares = spans(self._n, -(-self._n // self._count))
        #: Whether the latest search reached most of its vertices in wide levels.
        self.was_wide = False

    def distances(self, source: int) -> tuple[Ints, int]:
        distances = np.empty(self._n, np.int32)
        self._seen.fill(0)
        self._seen[source], self._queue[0] = 1, source
        state = np.array([0, 1, 0, self._graph[1].size, 0])
        too_wide = self._n // _WIDE_SHARE + 1
        arguments: Any = *self._graph, distances, *self._scratch, state, too_wide
        shared = 0
        while (ending := self._run([partial(take_narrow_levels, *arguments)])[0]) != DONE:
            head, tail = state[:2].tolist()
            before = np.packbits(self._seen, bitorder="little")
            steps = np.zeros((len(self._shares), 1), np.int64)
            counts = self._up(before, steps) if ending == UP else self._down(before, head, tail)
            end = tail
            for share, count in zip(self._shares, counts, strict=True):
                self._queue[end : end + count] = self._found[share.start : share.start + count]
                end += count
            state += [tail - head, end - tail, 1, 0, steps.sum()]
            shared += end - tail
        self.was_wide = 2 * shared > state[1]
        return distances, int(state[4])

    def _up(self, before: Indices, steps: Indices) -> list[int]:
        step = partial(step_up, *self._graph[2:], before, self._seen, self._found)
        pairs = zip(self._shares, steps, strict=True)
        return self._run([partial(step, share.start, share.stop, own) for share, own in pairs])

    def _down(self, before: Indices, head: int, tail: int) -> list[int]:
        mark = partial(mark_down, *self._graph[:2], before, self._seen)
        parts = np.array_split(self._queue[head:tail], min(self._count, tail - head))
        self._run([partial(mark, part) for part in parts])
        collect = partial(list_marked, before, self._seen, self._found)
        return self._run([partial(collect, share.start, share.stop) for share in self._shares])

    def _run(self, jobs: list[Callable[[], Any]]) -> list[Any]:
        """The calling thread takes no job, so that it can answer Ctrl-C and the clock."""
        return self._workers.run(jobs, math.inf)
