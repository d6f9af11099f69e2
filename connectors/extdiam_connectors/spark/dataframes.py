"""From a DataFrame of edges to a DataFrame of eccentricities."""

from __future__ import annotations

import pickle
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import pyarrow as pa

import extdiam_igraph as xd
from extdiam_connectors.edges import TableOptions, load_table
from extdiam_connectors.edges.rows import check_present
from extdiam_connectors.edges.schema import EdgeSchema
from extdiam_connectors.formats.reading import Reading
from extdiam_connectors.groups import Analysis
from extdiam_connectors.groups.grouped import graph_of
from extdiam_connectors.groups.pieces import read_pieces
from extdiam_connectors.groups.survey import Split
from extdiam_connectors.loaded import LoadedGraph
from extdiam_connectors.spark.cached_blocks import partitioned_graph
from extdiam_connectors.spark.frame_groups import LONG_DIGITS, analyze_frame
from extdiam_connectors.spark.job import SparkJob, for_tasks
from extdiam_connectors.spark.session import check_version, is_connect, spark_errors
from extdiam_connectors.spark.transport import arrow_schema, quietly
from extdiam_igraph.arguments import checked_call
from extdiam_igraph.connect.machine import check_size
from extdiam_igraph.connect.measuring import Settings
from extdiam_igraph.errors import TooLarge

if TYPE_CHECKING:
    from pyspark.sql import Column, DataFrame, SparkSession


@checked_call
def spark_eccentricity(
    edges: DataFrame,
    *,
    group_by: str | None = None,
    source_column: str | None = None,
    target_column: str | None = None,
    weight: str | None = None,
    mode: str = "all",
    tolerance: float = 0,
    time_limit: float | None = None,
    method: str = "auto",
    error_column: str | None = None,
    component: str = "all",
    default_weight: float | None = None,
    partitioned: bool | None = None,
    bipartite: bool = False,
) -> DataFrame:
    """Compute every vertex's eccentricity on Spark.

    Parameters
    ----------
    edges : pyspark.sql.DataFrame
        One edge a row. Every executor needs this package installed.
    group_by : str, optional
        A column whose values each make a graph. These are computed lazily on the executors, and no
        edge reaches the driver. Without it the edges are one graph, which is analysed at once.
    source_column, target_column : str, optional
        By default they are found by their usual names.
    weight : str, optional
        The column that holds each edge's length.
    mode, tolerance, time_limit, method, component, default_weight
        As for `extdiam_igraph.analyze`, applied to each graph.
    error_column : str, optional
        With `group_by`, add a column of this name. A bad group then becomes one row that has its
        message there. By default it fails the job, with a message that names it.
    partitioned : bool, optional
        For one graph, whether its edges stay on the executors, which gives only hops with direction
        ignored. If not, it is collected, and its batches of searches are spread. By default they
        stay if they do not fit on the driver.
    bipartite : bool
        The two columns are separate kinds of vertex. Ids become "source:7" and "target:7".

    Returns
    -------
    pyspark.sql.DataFrame
        `id`, `eccentricity`, `lower`, `upper`, `component`, and the group column if any.

    Examples
    --------
    >>> from pyspark.sql import SparkSession  # doctest: +SKIP
    >>> spark = SparkSession.builder.getOrCreate()  # doctest: +SKIP
    >>> edges = spark.createDataFrame([(1, 2), (2, 3)], "src long, dst long")  # doctest: +SKIP
    >>> [row.eccentricity for row in spark_eccentricity(edges).collect()]  # doctest: +SKIP
    [2, 1, 2]
    """
    if not hasattr(edges, "sparkSession"):
        raise xd.InputError(
            f"spark_eccentricity takes a Spark DataFrame, not a {type(edges).__name__}. "
            "For other tables, use read_graph and analyze."
        )
    check_version()
    if error_column is not None and group_by is None:
        raise xd.InputError("error_column= names bad groups. Add group_by=, or leave it out.")
    if partitioned and group_by is not None:
        raise xd.InputError("partitioned= is for one graph, and group_by= makes many.")
    settings = Settings(
        mode=mode,
        weights=weight,
        tolerance=tolerance,
        time_limit=time_limit,
        method=method,
        component=component,
    )
    asked = TableOptions(
        source_column,
        target_column,
        weight,
        group_by=group_by,
        default_weight=default_weight,
        bipartite=bipartite,
    )
    # An empty table of the same columns meets every mistake in the arguments before any job does.
    found, _ = read_pieces(edges.limit(0).toArrow(), asked)
    sample = found.schema.edges([])
    Analysis(settings).of(graph_of(sample.drop_columns("group") if group_by else sample, None))
    names = {role: found.origin[f"{role}_column"] for role in sample.column_names}
    chosen = edges.select([_column(edges, name).alias(role) for role, name in names.items()])
    options = replace(asked, source_column="source", target_column="target")
    options = replace(options, weight=weight and "weight", group_by=group_by and "group")
    job = _FrameJob(chosen, settings, table=options, partitioned=partitioned, schema=found.schema)
    if group_by is None:
        return job.frame_of_one_graph()
    return job.frame_of_groups(names["group"], error_column)


def _column(frame: DataFrame, name: str) -> Column:
    """The column of exactly this name, which may hold dots and backticks."""
    return frame["`{}`".format(name.replace("`", "``"))]


@dataclass(kw_only=True)
class _FrameJob(SparkJob):
    """Its source is a DataFrame whose columns are named by their roles. It uses that session."""

    schema: EdgeSchema

    def frame_of_groups(self, group_name: str, error_column: str | None) -> DataFrame:
        assert self.table is not None
        analysis = for_tasks(Analysis(self.settings))
        return analyze_frame(
            self.source, self.table, self.schema, analysis, group_name, error_column
        )

    def frame_of_one_graph(self) -> DataFrame:
        session: SparkSession = self.source.sparkSession
        if is_connect(session):
            raise xd.InputError(
                "One graph needs a classic Spark session, and this one is Spark Connect. "
                "Use a classic one, or group_by=."
            )
        result, _, _ = self._measure(None)
        return session.createDataFrame(self.schema.restored(result.to_arrow()))

    @contextmanager
    def _open_session(self) -> Iterator[SparkSession]:
        yield self.source.sparkSession

    def _read_table(self) -> LoadedGraph:
        weighted = self.settings.weights is not None
        with spark_errors(only=TooLarge):
            check_size(0, self.source.count(), weighted=weighted, keeps_edges=True)
            return load_table(self.source.toArrow(), self.table)

    def _open_partitioned(self, session: SparkSession) -> AbstractContextManager[LoadedGraph]:
        assert self.table is not None
        return _partitioned(self.source, self.table, self.schema)


@contextmanager
def _partitioned(
    edges: DataFrame, options: TableOptions, schema: EdgeSchema
) -> Iterator[LoadedGraph]:
    from pyspark import StorageLevel
    from pyspark.sql.types import StructType

    if getattr(schema.own_ids, "precision", 0) > LONG_DIGITS:  # Such ids may pass 64 bits.
        schema = replace(schema, ids=pa.string())

    def pack(batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        for batch in batches:
            for rows in Split(pa.table(batch)).runs(Reading(options)):
                for role in "source", "target":
                    check_present(replace(rows, place=lambda _: "A row of the DataFrame"), role)
                yield pa.record_batch({"run": [pickle.dumps(schema.edges([rows]))]}, packed)

    packed = arrow_schema(edges.sparkSession, StructType().add("run", "binary"))
    runs = edges.mapInArrow(pack, "run binary").rdd.map(lambda row: pickle.loads(row.run))
    # The edges are read twice, and a DataFrame need not give the same rows each time.
    runs.persist(StorageLevel.DISK_ONLY)
    try:
        with (
            spark_errors(only=xd.InputError),
            partitioned_graph(runs, pa.nulls(0, schema.ids)) as graph,
        ):
            yield LoadedGraph(graph)
    finally:
        quietly(runs.unpersist)
