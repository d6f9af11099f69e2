"""One job from end to end: a source, its analysis, and the sinks for its results."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, ExitStack, contextmanager
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, Any, Protocol

import extdiam_igraph as xd
from extdiam_connectors.connector_error import ConnectorError
from extdiam_connectors.measure import DISTANCES, Measured, measure, table_of
from extdiam_igraph.runtime.threads import limited_to

if TYPE_CHECKING:
    from pyspark.sql import SparkSession

    from extdiam_connectors.edges import TableOptions
    from extdiam_connectors.groups import GroupBatch
    from extdiam_connectors.groups.outputs import Deliver
    from extdiam_connectors.loaded import LoadedGraph
    from extdiam_connectors.neo4j import Neo4jGraph, Neo4jOptions
    from extdiam_connectors.spark.cluster import SparkCluster


class Monitor(Protocol):
    """Whoever started a job: times it, shows how it goes, and may interrupt it."""

    #: The time spent so far on "read", "compute" and "write".
    seconds: dict[str, float]

    def stage(self, name: str) -> AbstractContextManager[None]: ...
    def count(self, done: int, total: int) -> None: ...
    def step(self, activity: str, done: int, total: int) -> None: ...
    def bounds(self, vertices: int, now: xd.Progress) -> None: ...
    def searches(self, is_exact: bool, now: xd.SourceProgress) -> None: ...
    def groups_done(self, count: int) -> None: ...
    def warn(self, *messages: str) -> None: ...

    def undoable(self) -> AbstractContextManager[None]:
        """Within this block an interruption must be an exception, so that files are removed."""

    def starting_spark(self) -> AbstractContextManager[bool]:
        """Surround the start of a session, and say whether its log is wanted."""


@dataclass
class Outcome:
    result: Measured
    origin: dict[str, str]
    #: What each sink has to report, under its key in the JSON summary.
    written: dict[str, Any]


@dataclass
class Job:
    """A field that has a flag's name is that flag."""

    source: str
    monitor: Monitor
    #: How to read the source. One of the two is given.
    table: TableOptions | None = None
    neo4j: Neo4jOptions | None = None
    #: As `measure` takes them.
    settings: Mapping[str, Any] = field(default_factory=dict)
    #: The master to compute on.
    spark: str | None = None
    #: Whether one graph's edges stay on the executors. None means: if they do not fit here.
    partitioned: bool | None = None
    output: str | None = None
    components: str | None = None
    write_property: str | None = None

    def run(self, draw: Callable[[Measured], dict[str, Any]] | None = None) -> Outcome:
        """Analyse one graph. Files, and what `draw` saves, come before any write-back."""
        with self.open_database() as database:
            if database is not None and self.write_property:
                database.check_writable(self.write_property, xd.Result.PROPERTIES)
            result, origin, own_ids = self._analyze(database)
            if result.timed_out and not result.exact:
                kind = "bounds" if isinstance(result, xd.Result) else "estimates"
                self.monitor.warn(
                    f"The time limit passed first, so the results are {kind}. "
                    "Raise --time-limit for exact values."
                )
            written = self._write_files(result, own_ids)
            if draw is not None:
                with self.monitor.stage("write"):
                    written |= draw(result)
            if database is not None and self.write_property and isinstance(result, xd.Result):
                written["write_back"] = self._write_back(result, database)
        return Outcome(result, origin, written)

    def run_groups(self, report: Callable[[GroupBatch], bool]) -> bool:
        """Analyse each group, and tell whether the output was written.

        `report` is given each batch, and returns False once it wants no more. If every group
        fails, an old output stays.
        """
        from extdiam_connectors.groups.outputs import Outputs

        paths, origin = self._paths, dict[str, str]()
        # Spark stops first, so that no task writes to a folder that has been removed.
        with ExitStack() as stack, self._open_spark() as spark:
            if paths:
                stack.enter_context(self.monitor.undoable())
            outputs = Outputs(paths, stack)
            for batch in self._timed(self._batches(spark, tuple(paths), outputs.to_folders)):
                self.monitor.warn(*batch.warnings)
                origin = origin or batch.origin
                with self.monitor.stage("write"):
                    outputs.add(batch, origin["group_column"])
                if not report(batch) and not paths:
                    break
        return bool(paths) and outputs.has_results

    @contextmanager
    def open_database(self) -> Iterator[Neo4jGraph | None]:
        """The Neo4j graph, logged in to, or None if the source is a table."""
        if self.neo4j is None:
            yield None
            return
        from extdiam_connectors.neo4j import Neo4jGraph

        with self.monitor.stage("read"):
            database = Neo4jGraph(self.source, self.neo4j)
        database.notify = self.monitor.warn
        with database:
            yield database

    def load(self, database: Neo4jGraph | None) -> LoadedGraph:
        """Read the source as one graph, and pass on the reader's warnings."""
        with self.monitor.stage("read"), self._working():
            if database is not None:
                loaded = database.load()
            else:
                from extdiam_connectors.edges import load_table
                from extdiam_igraph.graph.build.streaming import Use

                weighted = self.table is not None and self.table.weight is not None
                use = Use.of(self.settings, weighted=weighted)
                loaded = load_table(self.source, self.table, use)
        self.monitor.warn(*loaded.warnings)
        return loaded

    @property
    def _paths(self) -> dict[str, str]:
        """Where each table that is wanted goes."""
        own = DISTANCES if self.settings.get("goal") == DISTANCES else "nodes"
        paths = {own: self.output, "components": self.components}
        return {name: path for name, path in paths.items() if path}

    def _analyze(self, database: Neo4jGraph | None) -> tuple[Measured, dict[str, str], Any]:
        """The edges live no longer than this call."""
        with self._open_graph(database) as (loaded, cluster):
            with self.monitor.stage("compute"), self._working():
                progress = self._progress(loaded.graph.vcount())
                result = measure(loaded, self.settings, progress=progress, cluster=cluster)
            return result, loaded.origin, loaded.own_ids

    def _progress(self, vertices: int) -> Callable[[Any], None]:
        if self.settings.get("goal") != DISTANCES:
            return partial(self.monitor.bounds, vertices)
        is_exact = all(self.settings.get(name) is None for name in ("samples", "time_limit"))
        return partial(self.monitor.searches, is_exact)

    @contextmanager
    def _open_graph(
        self, database: Neo4jGraph | None
    ) -> Iterator[tuple[LoadedGraph, SparkCluster | None]]:
        """The graph, and any executors that are to search copies of it."""
        loaded = self._load_unless_partitioned(database)
        with self._open_spark() as spark, ExitStack() as stack:
            if spark is None:
                assert loaded is not None
                yield loaded, None
            elif loaded is not None:
                from extdiam_connectors.spark.cluster import SparkCluster

                yield loaded, stack.enter_context(SparkCluster(spark))
            else:
                from extdiam_connectors.spark.from_files import load_partitioned

                assert self.table is not None
                with self.monitor.stage("read"):
                    loaded = stack.enter_context(load_partitioned(spark, self.source, self.table))
                self.monitor.warn(*loaded.warnings)
                yield loaded, None

    def _load_unless_partitioned(self, database: Neo4jGraph | None) -> LoadedGraph | None:
        if self.spark is None or self.table is None:
            return self.load(database)
        from extdiam_connectors.spark.cached_blocks import unless_partitioned

        load = partial(self.load, database)
        return unless_partitioned(
            load, self.partitioned, self.table, self.settings, self.monitor.warn
        )

    def _write_files(self, result: Measured, own_ids: Any) -> dict[str, Any]:
        if not self._paths:
            return {}
        from extdiam_connectors.edges.own_types import with_own_types
        from extdiam_connectors.storage import write_table
        from extdiam_connectors.storage.files import without_login

        with self.monitor.undoable(), self.monitor.stage("write"):
            for name, path in self._paths.items():
                table = table_of(result, name)
                write_table(with_own_types(table, id=own_ids) if name == "nodes" else table, path)
        files = {"output": self.output, "components_output": self.components}
        return {key: without_login(path) for key, path in files.items() if path}

    def _write_back(self, result: xd.Result, database: Neo4jGraph) -> dict[str, Any]:
        name = str(self.write_property)
        try:
            with self.monitor.stage("write"):
                report = database.write(result, name)
        except ConnectorError as error:
            if self.output:
                from extdiam_connectors.storage.files import shown

                saved = f"The values are saved in {shown(self.output)}."
                raise ConnectorError(f"{error} {saved}") from error
            raise
        self.monitor.warn(*report.warnings)
        return {
            "property": name,
            "sent": report.sent,
            "matched": report.matched,
            "cleared": report.cleared,
            "properties_written": report.properties_written,
        }

    def _batches(
        self, spark: SparkSession | None, tables: tuple[str, ...], deliver: Deliver
    ) -> Iterator[GroupBatch]:
        from extdiam_connectors.groups import Analysis, analyze_source

        assert self.table is not None
        if spark is None:
            return analyze_source(self.source, self.table, Analysis(self.settings, tables))
        from extdiam_connectors.spark.from_files import analyze_on_spark

        analysis = Analysis({**self.settings, "threads": self.settings.get("threads") or 1}, tables)
        return analyze_on_spark(spark, self.source, self.table, analysis, deliver)

    def _timed(self, batches: Iterator[GroupBatch]) -> Iterator[GroupBatch]:
        """Reading and computing alternate, so the time not spent computing is put down to reading.

        On Spark they overlap, and only the first pass, which gives the origin, counts as reading.
        """
        seconds, done = self.monitor.seconds, 0
        while True:
            before = seconds["compute"]
            with self.monitor.stage("compute"):
                self.monitor.groups_done(done)
                batch = next(batches, None)
            if batch is None:
                return
            waited = seconds["compute"] - before
            reading = 0 if self.spark and not batch.origin else max(0, waited - sum(batch.seconds))
            seconds["read"] += reading
            seconds["compute"] -= reading
            done += len(batch.outlines)
            yield batch

    @contextmanager
    def _open_spark(self) -> Iterator[SparkSession | None]:
        if self.spark is None:
            yield None
            return
        from extdiam_connectors.spark.session import spark_errors, start_session

        with self.monitor.starting_spark() as show_log:
            session = start_session(self.spark, show_log=show_log)
        with spark_errors(), session:
            yield session

    def _working(self) -> AbstractContextManager[None]:
        return limited_to(self.settings.get("threads"))
