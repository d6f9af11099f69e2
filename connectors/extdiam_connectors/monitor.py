"""Whoever started a job: times it, hears how it goes, and may interrupt it."""

import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext

from extdiam_igraph import errors
from extdiam_igraph.connect.machine import Listener


class Monitor(Listener):
    """This one suits a Python caller. The command line's also draws, and handles signals."""

    def __init__(self) -> None:
        #: The time spent so far in each stage.
        self.seconds = {"read": 0.0, "compute": 0.0, "write": 0.0}

    @contextmanager
    def stage(self, name: str) -> Iterator[None]:
        """Time a block as "read", "compute" or "write"."""
        started = time.perf_counter()
        yield
        self.seconds[name] += time.perf_counter() - started

    def groups_done(self, count: int) -> None:
        """So many groups have their results."""

    def warn(self, *messages: str) -> None:
        for message in messages:
            errors.warn(message)

    def undoable(self) -> AbstractContextManager[None]:
        """Within this block an interruption must be an exception, so that files are removed."""
        return nullcontext()

    def starting_spark(self) -> AbstractContextManager[bool]:
        """Surround the start of a session, and say whether its log is wanted."""
        return nullcontext(False)
