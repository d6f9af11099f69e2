"""Cut work into pages that the server has the memory for."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any, TypeVar

from extdiam_connectors.errors import ConnectorError

if TYPE_CHECKING:
    import neo4j

T = TypeVar("T")
#: Called with how many are done, and of how many.
OnProgress = Callable[[int, int], object]

ROWS_PER_PIECE = 50_000
#: So many pages in a row must fit before a size that failed is tried again.
PAGES_BEFORE_GROWING = 4


class PageTooLargeError(ConnectorError):
    """The server lacks the memory for a page, or the page passed its limit of rows."""


def in_pages(start: int, stop: int, size: int, handle: Callable[[int, int], T]) -> Iterator[T]:
    """Yield `handle(first, past_last)` over the range, halving any page that is too large."""
    full_size, fitted = size, 0
    while start < stop:
        end = min(start + size, stop)
        try:
            page = handle(start, end)
        except PageTooLargeError:
            if end - start == 1:
                raise
            size, fitted = (end - start) // 2, 0
            continue
        yield page
        start, fitted = end, fitted + 1
        if fitted >= PAGES_BEFORE_GROWING:
            size = min(2 * size, full_size)


def in_columns(result: neo4j.Result) -> Iterator[list[tuple[Any, ...]]]:
    """Yield a stream of records piece by piece, each piece as one tuple a column."""
    while records := result.fetch(ROWS_PER_PIECE):
        # A record is a tuple, and its own iterator is a Python loop.
        yield list(zip(*map(tuple.__iter__, records), strict=True))
