"""One breadth-first search on all threads."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from extdiam_igraph.engines.compiled.hops import bfs
from extdiam_igraph.engines.compiled.hops.searchers import HopSearcher
from extdiam_igraph.engines.compiled.hops.wide_levels import list_marked, mark_down, step_up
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
        self._graph, self._scratch, self._workers = searcher.graph, searcher.bfs_scratch, workers
        self._n = self._scratch.seen.size
        self._count = _SHARES * workers.threads
        self._shares = spans(self._n, math.ceil(self._n / self._count))
        #: Whether the latest search reached most of its vertices in wide levels.
        self.was_wide = False

    def distances(self, source: int) -> tuple[Ints, int]:
        distances, state = np.empty(self._n, np.int32), self._scratch.state
        too_wide = self._n // _WIDE_SHARE + 1
        narrow_levels = partial(bfs.take_levels, self._graph, distances, self._scratch, too_wide)
        bfs.start_search(self._graph, source, self._scratch)
        shared = 0
        while (ending := self._run([narrow_levels])[0]) != bfs.DONE:
            before = np.packbits(self._scratch.seen, bitorder="little")
            shared += self._advance(self._up(before) if ending == bfs.UP else self._down(before))
        self.was_wide = 2 * shared > state[bfs.TAIL]
        return distances, int(state[bfs.STEPS])

    def _up(self, before: Indices) -> list[int]:
        """A step bottom-up. Return how many vertices each share found."""
        step = partial(step_up, self._graph, before, self._scratch)
        steps = np.zeros((len(self._shares), 1), np.int64)
        pairs = zip(self._shares, steps, strict=True)
        counts = self._run([partial(step, share.start, share.stop, own) for share, own in pairs])
        self._scratch.state[bfs.STEPS] += steps.sum()
        return counts

    def _down(self, before: Indices) -> list[int]:
        """A step top-down. Return how many vertices each share found."""
        scratch = self._scratch
        frontier = scratch.queue[scratch.state[bfs.HEAD] : scratch.state[bfs.TAIL]]
        mark = partial(mark_down, self._graph, before, scratch.seen)
        parts = np.array_split(frontier, min(self._count, frontier.size))
        self._run([partial(mark, part) for part in parts])
        collect = partial(list_marked, before, scratch)
        return self._run([partial(collect, share.start, share.stop) for share in self._shares])

    def _advance(self, counts: list[int]) -> int:
        """Make what the shares found the next frontier, and return its size."""
        queue, found, state = self._scratch.queue, self._scratch.waiting, self._scratch.state
        state[bfs.HEAD] = end = state[bfs.TAIL]
        for share, count in zip(self._shares, counts, strict=True):
            queue[end : end + count] = found[share.start : share.start + count]
            end += count
        state[bfs.TAIL] = end
        state[bfs.LEVEL] += 1
        return sum(counts)

    def _run(self, jobs: list[Callable[[], Any]]) -> list[Any]:
        """The calling thread takes no job, so that it can answer Ctrl-C and the clock."""
        return self._workers.run(jobs, math.inf)
