"""Every thread that works on a graph starts here.

- `in_order`, `each` and `chained` serve the steps that read and lay out a graph. Those lie many
  calls below the function that a user gave `threads`, so the number travels in the context.
- `Workers` run the searches of one run, and watch its time limit.
- `call_aside` makes one call that cannot be stopped, on a thread that can be abandoned.

Only an abandoned thread outlives the step that started it, so forking between runs is safe.
"""

from __future__ import annotations

import os
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence, Sized
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from contextvars import ContextVar, copy_context
from itertools import islice
from typing import Any, Protocol, TypeVar

from extdiam_igraph.runtime.forks import make_forking_safe

make_forking_safe()

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")

#: A shorter job is over before another thread would have woken up and reported back.
HANDOFF_SECONDS = 400e-6
#: The calling thread is never busy for longer than this, so that it can answer Ctrl-C.
_BLOCKING_SECONDS = 0.05
#: The worst case of a job is rare, and may keep it busy for this many times as long.
_WORST_CASE_SLACK = 4

_limit: ContextVar[int | None] = ContextVar("thread limit", default=None)


class OutOfTime(Exception):
    """The time limit has passed. The bounds reached so far hold."""


class Cluster(Protocol):
    """Machines that run batches of searches, such as Spark's executors."""

    @property
    def slots(self) -> int:
        """The tasks that can run at once."""

    def bind(self, function: Callable[[Any], Any]) -> Callable[[list[Any]], list[Any]]:
        """Send the picklable `function` out once, and return a way to map it over tasks."""


class Pool:
    """A thread pool that Ctrl-C cannot leave in disorder. Its owner calls `close`."""

    def __init__(self, threads: int) -> None:
        self._executor = ThreadPoolExecutor(threads)

    def submit(self, function: Callable[..., Outcome], *arguments: Any) -> Future[Outcome]:
        with _ctrl_c_put_off():
            return self._executor.submit(function, *arguments)

    def close(self) -> None:
        """Drop the jobs that have not begun, and wait for the others."""
        self._executor.shutdown(cancel_futures=True)


def outcome_of(future: Future[Outcome], check: Callable[[], None] = lambda: None) -> Outcome:
    """Wait for `future`. `check` is called meanwhile, and may raise to give up waiting."""
    while True:
        with _ctrl_c_put_off():
            if wait([future], _BLOCKING_SECONDS).done:
                return future.result()
        check()


@contextmanager
def _ctrl_c_put_off() -> Iterator[None]:
    """Raise a KeyboardInterrupt at the end of this block, and not within it.

    The executor notes a new thread only after starting it, so an exception in between leaves a
    thread that nothing waits for. One within `wait` can leave a future's lock taken.
    """
    handler = signal.getsignal(signal.SIGINT)
    if not callable(handler) or threading.current_thread() is not threading.main_thread():
        yield
        return
    received = []
    signal.signal(signal.SIGINT, lambda number, frame: received.append((number, frame)))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
        if received:
            handler(*received[0])


class Workers:
    """The threads of one run, for kernels that release the GIL. None outlives `close`."""

    def __init__(self, threads: int | None, time_limit: float | None = None) -> None:
        import numpy as np  # Here, because the command imports this module before it has work.

        self.threads = threads or usable_cores()
        #: Long kernels return early once this is set.
        self.stop = np.zeros(1, np.uint8)
        self._deadline = None if time_limit is None else time.monotonic() + time_limit
        self._pool: Pool | None = None

    @property
    def seconds_left(self) -> float:
        return float("inf") if self._deadline is None else self._deadline - time.monotonic()

    def check_clock(self) -> None:
        if self._deadline is not None and time.monotonic() >= self._deadline:
            raise OutOfTime

    def run(
        self,
        jobs: Sequence[Callable[[], Outcome]],
        seconds_each: float,
        at_worst: float = 0,
        meanwhile: Callable[[], None] | None = None,
    ) -> list[Outcome]:
        """The outcomes of `jobs`, run up to `threads` at a time where that pays.

        A job is likely to take `seconds_each`, and could take `at_worst`. While the calling thread
        waits, it looks at the clock, or calls `meanwhile`, which must then do so.
        """
        may_block = max(seconds_each, at_worst / _WORST_CASE_SLACK) < _BLOCKING_SECONDS
        if may_block and (seconds_each < HANDOFF_SECONDS or len(jobs) <= 1):
            return [job() for job in jobs]
        own = jobs[:1] if may_block and len(jobs) <= self.threads else []
        self._pool = self._pool or Pool(self.threads)
        futures = [self._pool.submit(copy_context().run, job) for job in jobs[len(own) :]]
        outcomes = [job() for job in own]
        return outcomes + [outcome_of(future, meanwhile or self.check_clock) for future in futures]

    def close(self) -> None:
        self.stop[0] = 1
        if self._pool is not None:
            self._pool.close()


def call_aside(function: Callable[[], Outcome], check: Callable[[], None]) -> Outcome:
    """Call `function` on a thread, which is left behind on Ctrl-C or if `check` raises."""
    future: Future[Outcome] = Future()

    def call() -> None:
        try:
            future.set_result(function())
        except BaseException as error:
            future.set_exception(error)

    check()
    threading.Thread(target=call, daemon=True).start()
    return outcome_of(future, check)


@contextmanager
def limited_to(threads: int | None) -> Iterator[None]:
    """Within this block, `thread_count` is at most `threads`. None changes nothing."""
    token = _limit.set(threads or _limit.get())
    try:
        yield
    finally:
        _limit.reset(token)


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def thread_count() -> int:
    """The threads that reading may use. More than there are cores would only hold more memory."""
    cores = usable_cores()
    return min(_limit.get() or cores, cores)


def in_order(
    function: Callable[[Item], Outcome], items: Iterable[Item], threads: int | None = None
) -> Generator[Outcome, None, None]:
    """`map`, with each thread working ahead on one item.

    The caller only waits, so it answers Ctrl-C as soon as the items in hand are finished.
    """
    threads = threads or thread_count()
    if threads == 1 or (isinstance(items, Sized) and len(items) <= 1):
        yield from map(function, items)
        return
    pool, begun = Pool(threads), deque[Future[Outcome]]()
    try:
        for item in items:
            begun.append(pool.submit(function, item))
            if len(begun) > threads:
                yield outcome_of(begun.popleft())
        while begun:
            yield outcome_of(begun.popleft())
    finally:
        pool.close()


def each(
    function: Callable[[Item], Outcome], items: Iterable[Item], threads: int | None = None
) -> list[Outcome]:
    return list(in_order(function, items, threads))


def chained(sources: Iterable[Iterable[Item]], threads: int) -> Iterator[Item]:
    """`chain`, with the next item of each of the next `threads` sources made on a thread.

    Errors come in their turn, including one from `sources` itself. No item may be None.
    """
    waiting, begun = iter(sources), deque[tuple[Iterator[Item], Future[Item | None]]]()
    failure: Exception | None = None
    pool = Pool(threads)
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
            if (item := outcome_of(coming)) is not None:
                begun.appendleft((source, pool.submit(next, source, None)))
                yield item
    finally:
        pool.close()
    if failure is not None:
        raise failure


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
