"""Spark's executors as the `cluster` of `analyze`."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from pyspark import Broadcast
    from pyspark.sql import SparkSession


class SparkCluster:
    """A context manager. Tasks are pure, so Spark may run again those of a lost executor."""

    def __init__(self, session: SparkSession) -> None:
        self._context = session.sparkContext
        self._broadcasts: list[Broadcast[Any]] = []

    def __enter__(self) -> SparkCluster:
        return self

    def __exit__(self, *_: object) -> None:
        for broadcast in self._broadcasts:
            with suppress(Exception):  # A session that has failed holds nothing to free.
                broadcast.destroy()

    @property
    def slots(self) -> int:
        return max(1, self._context.defaultParallelism)

    def bind(self, function: Callable[[Any], Any]) -> Callable[[list[Any]], list[Any]]:
        """Broadcast `function`, and with it the graph, once for all rounds."""
        context = self._context
        shared = context.broadcast(function)
        self._broadcasts.append(shared)

        def run(tasks: list[Any]) -> list[Any]:
            spread = context.parallelize(tasks, len(tasks))
            return spread.map(lambda task: shared.value(task)).collect()

        return run
