"""One job from end to end: a source, a measure, and the sinks for its results."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from extdiam_connectors.connector_error import ConnectorError
from extdiam_connectors.monitor import Monitor
from extdiam_igraph.connect.machine import limited_to
from extdiam_igraph.connect.measuring import MEASURES, Settings, measure
from extdiam_igraph.connect.results import Measured
from extdiam_igraph.errors import option

if TYPE_CHECKING:
    from extdiam_connectors.edges import TableOptions
    from extdiam_connectors.groups import Analysis, GroupBatch
    from extdiam_connectors.groups.outputs import Deliver
    from extdiam_connectors.loaded import LoadedGraph
    from extdiam_connectors.neo4j import Neo4jGraph, Neo4jOptions


@dataclass
class Outcome:
    result: Measured
    origin: dict[str, str]
    #: What each sink has to report, under its key in the JSON summary.
    written: dict[str, Any]


@dataclass
class Job:
    """It runs on this machine; `spark.job` has the kinds that do not.

    A field that has an option's name is that option.
    """

    #: A path or URI, or a table.
    source: Any
    settings: Settings
    monitor: Monitor = field(default_factory=Monitor)
    #: How to read the source. One of the two is given.
    table: TableOptions | None = None
    neo4j: Neo4jOptions | None = None
    output: str | None = None
    components: str | None = None
    write_property: str | None = None

    # One graph

    def run(self, draw: Callable[[Measured], dict[str, Any]] | None = None) -> Outcome:
        """Measure one graph. Files, and what `draw` saves, come before any write-back."""
        with self.open_database() as database:
            if database is not None and self.write_property:
                columns = MEASURES[self.settings.goal].result_type.PROPERTIES
                database.check_writable(self.write_property, columns)
            result, origin, own_ids = self._measure(database)
            if database is not None and database.options.show:
                with self.monitor.stage("read"):
                    result.show_as(database.names(result.shown_ids()))
            if result.timed_out and not result.exact:
                self.monitor.warn(
                    f"The time limit passed first, so the results are {result.ESTIMATES}. "
                    f"Raise {option('time_limit')} for exact values."
                )
            written = self._write_files(result, own_ids)
            if draw is not None:
                with self.monitor.stage("write"):
                    written |= draw(result)
            if database is not None and self.write_property:
                written["write_back"] = self._write_back(result, database, self.write_property)
        return Outcome(result, origin, written)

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
        with self.monitor.stage("read"), limited_to(self.settings.threads):
            loaded = self._read_table() if database is None else database.load()
        self.monitor.warn(*loaded.warnings)
        return loaded

    def _read_table(self) -> LoadedGraph:
        from extdiam_connectors.edges import load_table
        from extdiam_igraph.connect.building import Purpose

        purpose = Purpose.of(self.settings)
        return load_table(self.source, self.table, purpose)

    @contextmanager
    def _open_graph(self, database: Neo4jGraph | None) -> Iterator[tuple[LoadedGraph, Any]]:
        """The graph, and the cluster that is to search copies of it, if any."""
        yield self.load(database), None

    def _measure(self, database: Neo4jGraph | None) -> tuple[Measured, dict[str, str], Any]:
        """The result, its origin and the type of its ids. The edges are freed on return."""
        with self._open_graph(database) as (loaded, cluster), self.monitor.stage("compute"):
            settings = loaded.fitted(self.settings, cluster=cluster)
            with limited_to(settings.threads):
                result = measure(loaded.graph, settings, progress=self.monitor)
            return result, loaded.origin, loaded.own_ids

    @property
    def _paths(self) -> dict[str, str]:
        """Where each table that is wanted goes, by the table's name."""
        paths = {"output": self.output, "components": self.components}
        return {name: path for name, path in paths.items() if path}

    def _write_files(self, result: Measured, own_ids: Any) -> dict[str, Any]:
        if not self._paths:
            return {}
        from extdiam_connectors.edges.own_types import with_own_types
        from extdiam_connectors.storage import write_table
        from extdiam_connectors.storage.files import without_login

        with self.monitor.undoable(), self.monitor.stage("write"):
            for name, path in self._paths.items():
                table = result.table(name)
                if "id" in table.column_names:
                    table = with_own_types(table, id=own_ids)
                write_table(table, path)
        files = {"output": self.output, "components_output": self.components}
        return {key: without_login(path) for key, path in files.items() if path}

    def _write_back(self, result: Measured, database: Neo4jGraph, name: str) -> dict[str, Any]:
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
            "stale": report.stale,
            "properties_written": report.properties_written,
        }

    # A graph for each group

    def run_groups(self, report: Callable[[GroupBatch], bool]) -> bool:
        """Measure each group, and tell whether the output was written.

        `report` is given each batch, and returns False once it wants no more. If every group
        fails, an old output stays.
        """
        from extdiam_connectors.groups import Analysis
        from extdiam_connectors.groups.outputs import Outputs

        paths, origin = self._paths, dict[str, str]()
        with ExitStack() as stack:
            if paths:
                stack.enter_context(self.monitor.undoable())
            outputs = Outputs(paths, stack)
            # The batches end first, so that no task writes to a folder that has been removed.
            analysis = Analysis(self.settings, tuple(paths))
            with self._open_batches(analysis, outputs.to_folders) as batches:
                for batch in self._followed(batches):
                    origin = origin or batch.origin
                    with self.monitor.stage("write"):
                        outputs.add(batch, origin["group_column"])
                    if not report(batch) and not paths:
                        break
        return bool(paths) and outputs.has_results

    def batches(self, analysis: Analysis) -> Iterator[GroupBatch]:
        """What `analysis` finds in each group, with nothing written."""
        with self._open_batches(analysis, lambda batch, _: batch) as batches:
            yield from self._followed(batches)

    @contextmanager
    def _open_batches(self, analysis: Analysis, deliver: Deliver) -> Iterator[Iterator[GroupBatch]]:
        """The batches. Those that are made on another machine go through `deliver` there."""
        from extdiam_connectors.groups import analyze_source

        assert self.table is not None
        yield analyze_source(self.source, self.table, analysis)

    def _followed(self, batches: Iterator[GroupBatch]) -> Iterator[GroupBatch]:
        """The batches, with the monitor told of their time, their number and their warnings."""
        seconds, done = self.monitor.seconds, 0
        while True:
            before = seconds["compute"]
            with self.monitor.stage("compute"):
                self.monitor.groups_done(done)
                batch = next(batches, None)
            if batch is None:
                return
            reading = self._reading_seconds(batch, waited=seconds["compute"] - before)
            seconds["read"] += reading
            seconds["compute"] -= reading
            done += len(batch.outlines)
            self.monitor.warn(*batch.warnings)
            yield batch

    def _reading_seconds(self, batch: GroupBatch, waited: float) -> float:
        """Reading and computing alternate, so the time not spent computing was spent reading."""
        return max(0, waited - sum(batch.seconds))
