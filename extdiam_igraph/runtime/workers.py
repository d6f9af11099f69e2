"""Threads for the kernels, which release the GIL, and the clock that can stop them."""

import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any, Protocol, TypeVar

import numpy as np

from extdiam_igraph.engines import costs
from extdiam_igraph.runtime.parallel import usable_cores

Outcome = TypeVar("Outcome")

#: The calling thread takes no job longer than this, so that it can answer Ctrl-C.
_BLOCKING_SECONDS = 0.05
#: ... or that could, at worst, be this many times as long.
_WORST_CASE_SLACK = 4


class OutOfTime(Exception):
    """The time limit has passed. The bounds reached so far hold."""


class Cluster(Protocol):
    """Machines that run batches of searches, such as Spark's executors."""

    @property
    def slots(self) -> int:
        """The tasks that can run at once."""

    def bind(self, function: Callable[[Any], Any]) -> Callable[[list[Any]], list[Any]]:
        """Send the picklable `function` out once, and return a way to map it over tasks."""


class Workers:
    """The threads of one run. None outlives `close`, so forking between runs is safe."""

    def __init__(self, threads: int | None, time_limit: float | None = None) -> None:
        self.threads = threads or usable_cores()
        #: Long kernels return early once this is set.
        self.stop = np.zeros(1, np.uint8)
        self._deadline = None if time_limit is None else time.monotonic() + time_limit
        self._pool: ThreadPoolExecutor | None = None

    def check_clock(self) -> None:
        if self._deadline is not None and time.monotonic() >= self._deadline:
            raise OutOfTime

    def run(
        self, jobs: Sequence[Callable[[], Outcome]], seconds_each: float, at_worst: float = 0
    ) -> list[Outcome]:
        """The outcomes of `jobs`, run up to `threads` at a time where that pays.

        A job is likely to take `seconds_each`, and could take `at_worst`.
        """
        may_block = max(seconds_each, at_worst / _WORST_CASE_SLACK) < _BLOCKING_SECONDS
        if may_block and seconds_each < costs.HANDOFF:
            return [job() for job in jobs]
        own = jobs[:1] if may_block and len(jobs) <= self.threads else []
        if len(own) == len(jobs):
            return [job() for job in own]
        self._pool = self._pool or ThreadPoolExecutor(self.threads)
        futures = [self._pool.submit(job) for job in jobs[len(own) :]]
        outcomes = [job() for job in own]
        while wait(futures, timeout=_BLOCKING_SECONDS).not_done:
            self.check_clock()
        return outcomes + [future.result() for future in futures]

    def close(self) -> None:
        self.stop[0] = 1
        if self._pool is not None:
            self._pool.shutdown(cancel_futures=True)
