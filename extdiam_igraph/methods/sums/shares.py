"""Deal out a range of vertices to threads, so that each mostly goes on where it left off."""

import itertools
import math
import threading
from collections.abc import Iterator

#: The vertices between two reports of progress.
_PIECE = 1024
#: To start in a new place takes a pass over the whole graph for each of a few levels. So a thread
#: gets no share, and takes over no work, that is less than this part of all.
_LEAST_SHARE = 1 / 64


class Shares:
    """Each thread has a run of `0 .. n-1`. When that is done, it takes half of the longest left."""

    def __init__(self, n: int, threads: int) -> None:
        self._least = max(_PIECE, math.ceil(_LEAST_SHARE * n))
        #: The threads that have a share.
        self.threads = max(1, min(threads, n // self._least))
        borders = [n * thread // self.threads for thread in range(self.threads + 1)]
        self._left = [range(first, end) for first, end in itertools.pairwise(borders)]
        self._lock = threading.Lock()
        self._unreported = 0

    def pieces(self, thread: int) -> Iterator[tuple[int, int]]:
        """The start and end of each piece. One counts as done when the next is asked for."""
        while piece := self._take(thread):
            yield piece.start, piece.stop
            with self._lock:
                self._unreported += len(piece)

    def newly_done(self) -> int:
        """The vertices that were done since the last call."""
        with self._lock:
            count, self._unreported = self._unreported, 0
        return count

    def give_up(self) -> None:
        with self._lock:
            self._left = [range(0)] * self.threads

    def _take(self, thread: int) -> range:
        with self._lock:
            left = self._left
            if not left[thread]:
                busiest = max(range(self.threads), key=lambda other: len(left[other]))
                half = len(left[busiest]) // 2
                if half >= self._least:
                    left[busiest], left[thread] = left[busiest][:half], left[busiest][half:]
            piece, left[thread] = left[thread][:_PIECE], left[thread][_PIECE:]
        return piece
