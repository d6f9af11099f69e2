"""Cut work into pages that the server has the memory and the time for."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any, TypeVar

from extdiam_connectors.neo4j.failures import PageTooLargeError, TimedOutError
from extdiam_igraph.connect.machine import Pool, outcome_of

if TYPE_CHECKING:
    import neo4j

T = TypeVar("T")

#: Streamed records are turned into arrays so many at a time, to hold few Python objects.
ROWS_PER_PIECE = 50_000
#: For a query that only looks nodes up by their ids.
IDS_PER_PAGE = 20_000
#: So many pages in a row must fit before a size that failed is tried again.
PAGES_BEFORE_GROWING = 4
#: More after a timeout, since finding out again costs a whole time limit.
PAGES_AFTER_A_TIMEOUT = 20
#: How many pages are read at once. More would crowd out a busy server's own work.
SESSIONS = 3


def in_pages(start: int, stop: int, size: int, handle: Callable[[int, int], T]) -> Iterator[T]:
    """Yield `handle(first, past_last)` over the range, halving any page that is too large."""
    return _Pager(size).pages(start, stop, handle)


def side_by_side(start: int, stop: int, size: int, handle: Callable[[int, int], T]) -> Iterator[T]:
    """As `in_pages`, in the same order, but with several under way: a query takes one thread."""
    pager = _Pager(size)
    if stop - start <= size:
        yield from pager.pages(start, stop, handle)
        return

    def stretch(first: int) -> list[T]:
        return list(pager.pages(first, min(first + size, stop), handle))

    pool = Pool(SESSIONS)
    try:
        begun = deque(pool.submit(stretch, first) for first in range(start, stop, size))
        while begun:
            yield from outcome_of(begun.popleft())
    finally:
        pager.is_stopped = True
        pool.close()


class _Pager:
    """What has been learnt about the size of a page. Threads may share it, as any size is right."""

    def __init__(self, size: int) -> None:
        self.size = self.most = size
        self.pages_before_growing = 0
        self.is_stopped = False

    def pages(self, start: int, stop: int, handle: Callable[[int, int], T]) -> Iterator[T]:
        while start < stop and not self.is_stopped:
            end = min(start + self.size, stop)
            try:
                page = handle(start, end)
            except PageTooLargeError as error:
                if end - start == 1:
                    raise
                self.size = (end - start) // 2
                if isinstance(error, TimedOutError):
                    self.pages_before_growing = PAGES_AFTER_A_TIMEOUT
                else:
                    self.pages_before_growing = PAGES_BEFORE_GROWING
                continue
            yield page
            start = end
            self.pages_before_growing -= 1
            if self.pages_before_growing <= 0:
                self.size = min(2 * self.size, self.most)


def in_columns(result: neo4j.Result) -> Iterator[list[tuple[Any, ...]]]:
    """Yield a stream of records piece by piece, each piece as one tuple a column."""
    while records := result.fetch(ROWS_PER_PIECE):
        # A record is a tuple, and its own iterator is a Python loop.
        yield list(zip(*map(tuple.__iter__, records), strict=True))
