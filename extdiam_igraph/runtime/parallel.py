"""Threads and progress for the steps that read and lay out a graph.

Those steps lie many calls below the function that a user gave `threads`, so both travel in the
context. No thread outlives the step that started it.
"""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sized
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import islice
from typing import TypeAlias, TypeVar

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")
#: Hears what is being done, how much of it is done, and the total, which is 0 if unknown.
Listener: TypeAlias = Callable[[str, int, int], None]

_settings: ContextVar[tuple[int | None, Listener | None]] = ContextVar(
    "settings", default=(None, None)
)


@contextmanager
def working(threads: int | None = None, listener: Listener | None = None) -> Iterator[None]:
    """Within this block, use that many threads and tell `listener`. None changes nothing."""
    outer_threads, outer_listener = _settings.get()
    token = _settings.set((threads or outer_threads, listener or outer_listener))
    try:
        yield
    finally:
        _settings.reset(token)


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def thread_count() -> int:
    """More threads than cores would only hold more memory."""
    cores = usable_cores()
    return min(_settings.get()[0] or cores, cores)


def report(activity: str, done: int, total: int) -> None:
    if (listener := _settings.get()[1]) is not None:
        listener(activity, done, total)


def in_order(
    function: Callable[[Item], Outcome], items: Iterable[Item], threads: int | None = None
) -> Iterator[Outcome]:
    """`map`, with each thread working ahead on one item.

    The caller only waits, so it answers Ctrl-C as soon as the items in hand are finished.
    """
    threads = 1 if isinstance(items, Sized) and len(items) <= 1 else threads or thread_count()
    if threads == 1:
        yield from map(function, items)
        return
    pool, begun = ThreadPoolExecutor(threads), deque[Future[Outcome]]()
    try:
        for item in items:
            begun.append(pool.submit(function, item))
            if len(begun) > threads:
                yield begun.popleft().result()
        while begun:
            yield begun.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)


def each(
    function: Callable[[Item], Outcome], items: Iterable[Item], threads: int | None = None
) -> list[Outcome]:
    return list(in_order(function, items, threads))


def spans(count: int, size: int) -> list[slice]:
    """`0 .. count - 1` in runs of at most `size`."""
    return [slice(start, min(start + size, count)) for start in range(0, count, size)]


def per_thread(make: Callable[[], Outcome]) -> tuple[Callable[[], Outcome], dict[int, Outcome]]:
    """A function that gives each thread a value of its own, and the values made so far."""
    made: dict[int, Outcome] = {}

    def own() -> Outcome:
        if (thread := threading.get_ident()) not in made:
            made[thread] = make()
        return made[thread]

    return own, made


def chained(sources: Iterable[Iterable[Item]], threads: int) -> Iterator[Item]:
    """`chain`, with the next item of each of the next `threads` sources made on a thread.

    Errors come in their turn, including one from `sources` itself. No item may be None.
    """
    waiting, begun = iter(sources), deque[tuple[Iterator[Item], Future[Item | None]]]()
    failure: Exception | None = None
    pool = ThreadPoolExecutor(threads)
    try:
        while True:
            try:
                for source in map(iter, islice(waiting, threads - len(begun))):
                    begun.append((source, pool.submit(next, source, None)))
            except Exception as error:
                waiting, failure = iter(()), error
            if not begun:
                break
            source, coming = begun.popleft()
            if (item := coming.result()) is not None:
                begun.appendleft((source, pool.submit(next, source, None)))
                yield item
    finally:
        pool.shutdown(cancel_futures=True)
    if failure is not None:
        raise failure
