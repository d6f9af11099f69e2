"""Jobs that compute on Spark's executors."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import extdiam_igraph as xd
from extdiam_connectors.groups import Analysis, GroupBatch
from extdiam_connectors.groups.outputs import Deliver
from extdiam_connectors.jobs import Job
from extdiam_connectors.loaded import LoadedGraph
from extdiam_connectors.spark.cluster import SparkCluster
from extdiam_connectors.spark.from_files import analyze_on_spark, load_partitioned
from extdiam_connectors.spark.session import spark_errors, start_session
from extdiam_igraph.errors import TooLarge

if TYPE_CHECKING:
    from pyspark.sql import SparkSession

    from extdiam_connectors.neo4j import Neo4jGraph


@dataclass
class SparkJob(Job):
    """Its source is on disk, and it starts and stops a session of its own."""

    #: The master to compute on.
    spark: str = "local[*]"
    #: Whether one graph's edges stay on the executors. None means: if they do not fit here.
    partitioned: bool | None = None

    @contextmanager
    def _open_session(self) -> Iterator[SparkSession]:
        with self.monitor.starting_spark() as show_log:
            session = start_session(self.spark, show_log=show_log)
        with spark_errors(), session:
            yield session

    @contextmanager
    def _open_graph(self, database: Neo4jGraph | None) -> Iterator[tuple[LoadedGraph, Any]]:
        loaded = self._load_unless_partitioned()
        with self._open_session() as session, ExitStack() as stack:
            if loaded is not None:
                yield loaded, stack.enter_context(SparkCluster(session))
                return
            with self.monitor.stage("read"):
                loaded = stack.enter_context(self._open_partitioned(session))
            self.monitor.warn(*loaded.warnings)
            yield loaded, None

    def _load_unless_partitioned(self) -> LoadedGraph | None:
        """The graph on the driver; or None if it is to be partitioned, as asked or for its size."""
        if self.partitioned:
            self._check_can_partition()
            return None
        try:
            return self.load(None)
        except TooLarge as error:
            if self.partitioned is not None:
                raise
            too_large = str(error)
        try:
            self._check_can_partition()
        except xd.InputError as error:
            raise TooLarge(f"{too_large} {error}") from None
        self.monitor.warn(
            "The graph does not fit on the driver, so its edges stay partitioned on the executors."
        )
        return None

    def _check_can_partition(self) -> None:
        limited = ("mode", "weights", "method", "engine", "component")
        xd.PartitionedGraph.check_request(
            **{name: getattr(self.settings, name) for name in limited}
        )

    def _open_partitioned(self, session: SparkSession) -> AbstractContextManager[LoadedGraph]:
        assert self.table is not None
        return load_partitioned(session, self.source, self.table)

    @contextmanager
    def _open_batches(self, analysis: Analysis, deliver: Deliver) -> Iterator[Iterator[GroupBatch]]:
        assert self.table is not None
        with self._open_session() as session:
            yield analyze_on_spark(session, self.source, self.table, for_tasks(analysis), deliver)

    def _reading_seconds(self, batch: GroupBatch, waited: float) -> float:
        """Reading and computing overlap, so only the survey, which gives the origin, is reading."""
        return waited if batch.origin else 0


def for_tasks(analysis: Analysis) -> Analysis:
    """Spark runs a task on each core, so a task takes one thread unless more are asked for."""
    settings = analysis.settings
    return replace(analysis, settings=replace(settings, threads=settings.threads or 1))
