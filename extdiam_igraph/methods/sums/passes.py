"""Go through the cells on all threads, in as many passes as memory requires.

Sums add up over any partition of the targets, and fewer targets make fewer classes. So when a stack
is full, the vertices that are left get two passes, each with half of the targets.
"""

import itertools
import math
import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

from extdiam_igraph.methods.sums.recursion import Sums, sum_range
from extdiam_igraph.methods.sums.shortcuts import Hierarchy
from extdiam_igraph.methods.sums.workspace import Targets, new_workspace
from extdiam_igraph.runtime.threads import Workers

#: The vertices of one call of the kernel, between two reports of progress.
_PIECE = 1024
#: To start in a new place takes a pass over the whole graph for each of a few levels. So a thread
#: gets no share, and takes over no work, that is less than this part of all the vertices.
_LEAST_SHARE = 1 / 64
#: A stack that this part of the targets fills is too small, and the vertices left are given up.
_FEWEST_TARGETS = 1 / 64


class _Shares:
    """A run of vertices for each thread. When that is done, it takes half of the longest left."""

    def __init__(self, runs: list[range], least: int) -> None:
        self.left, self._least = runs.copy(), least
        self.is_halted = False
        self._lock = threading.Lock()

    def take(self, thread: int) -> range:
        """The next piece, which is empty if there is none."""
        with self._lock:
            if self.is_halted:
                return range(0)
            left = self.left
            if not left[thread]:
                busiest = max(range(len(left)), key=lambda other: len(left[other]))
                half = len(left[busiest]) // 2
                if half >= self._least:
                    left[busiest], left[thread] = left[busiest][:half], left[busiest][half:]
            piece, left[thread] = left[thread][:_PIECE], left[thread][_PIECE:]
        return piece

    def halt(self, thread: int, undone: range) -> None:
        """Hand out no more, and take back the end of a thread's piece."""
        with self._lock:
            self.is_halted = True
            self.left[thread] = range(undone.start, undone.stop + len(self.left[thread]))


@dataclass
class Passes:
    """Fills `sums`. `advance` hears on the calling thread how many more vertices' work is done."""

    hierarchy: Hierarchy
    sums: Sums
    stack_bytes: int
    workers: Workers
    advance: Callable[[int], None]
    #: The pairs of a vertex and a target that each thread has done.
    _pairs: list[int] = field(default_factory=list)
    _reported: int = 0

    @property
    def _n(self) -> int:
        return self.hierarchy.ends.size

    @property
    def _least_share(self) -> int:
        return max(_PIECE, math.ceil(_LEAST_SHARE * self._n))

    def run(self, threads: int) -> None:
        threads = max(1, min(threads, self._n // self._least_share))
        borders = [self._n * thread // threads for thread in range(threads + 1)]
        self._pairs = [0] * threads
        self._add(list(itertools.starmap(range, itertools.pairwise(borders))), Targets(0, self._n))

    def _add(self, runs: list[range], targets: Targets) -> bool:
        """Add the `targets` to the sums of the vertices in `runs`. False if that was given up."""
        shares = _Shares(runs, self._least_share)
        jobs = [partial(self._work, shares, thread, targets) for thread in range(len(runs))]
        self.workers.run(jobs, math.inf, meanwhile=self._watch)
        self._report()
        if not shares.is_halted:
            return True
        if targets.end - targets.first <= max(1, _FEWEST_TARGETS * self._n):
            return False
        middle = (targets.first + targets.end) // 2
        halves = Targets(targets.first, middle), Targets(middle, targets.end)
        return all(self._add(shares.left, half) for half in halves)

    def _work(self, shares: _Shares, thread: int, targets: Targets) -> None:
        work, stop = new_workspace(self.hierarchy, targets, self.stack_bytes), self.workers.stop
        while piece := shares.take(thread):
            reached = sum_range(self.hierarchy, work, piece.start, piece.stop, self.sums, stop)
            done = min(reached, piece.stop) - piece.start
            self._pairs[thread] += done * (targets.end - targets.first)
            if undone := piece[done:]:
                shares.halt(thread, undone)

    def _watch(self) -> None:
        self.workers.check_clock()
        self._report()

    def _report(self) -> None:
        done = sum(self._pairs) // self._n
        if done > self._reported:
            self.advance(done - self._reported)
            self._reported = done
