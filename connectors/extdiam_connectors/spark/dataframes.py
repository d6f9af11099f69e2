"""From a DataFrame of edges to a DataFrame of eccentricities."""

from __future__ import annotations

import pickle
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING, Any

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
from extdiam_connectors.spark.cached_blocks import partitioned_graph, unless_partitioned
from extdiam_connectors.spark.cluster import SparkCluster
from extdiam_connectors.spark.frame_groups import LONG_DIGITS, analyze_frame
from extdiam_connectors.spark.session import check_version, is_connect, spark_errors
from extdiam_connectors.spark.transport import arrow_schema, quietly
from extdiam_igraph.errors import TooLarge, warn
from extdiam_igraph.runtime.memory import check_size

if TYPE_CHECKING:
    from pyspark.sql import Column, DataFrame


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
    settings = {"mode": mode, "tolerance": tolerance, "time_limit": time_limit, "method": method}
    settings["component"] = component
    asked = TableOptions(
        source_column, target_column, weight, group_by=group_by, default_weight=default_weight
    )
    # An empty table of the same columns meets every mistake in the arguments before any job does.
    found, _ = read_pieces(edges.limit(0).toArrow(), asked)
    sample = found.schema.edges([])
    Analysis(settings).of(graph_of(sample.drop_columns("group") if group_by else sample, None))
    names = {role: found.origin[f"{role}_column"] for role in sample.column_names}
    chosen = edges.select([_column(edges, name).alias(role) for role, name in names.items()])
    options = replace(asked, source_column="source", target_column="target")
    options = replace(options, weight=weight and "weight", group_by=group_by and "group")
    if group_by is None:
        return _one_graph(chosen, options, found.schema, settings, partitioned)
    analysis = Analysis({**settings, "threads": 1})
    return analyze_frame(chosen, options, found.schema, analysis, names["group"], error_column)


def _column(frame: DataFrame, name: str) -> Column:
    """The column of exactly this name, which may hold dots and backticks."""
    return frame["`{}`".format(name.replace("`", "``"))]


def _one_graph(
    edges: DataFrame,
    options: TableOptions,
    schema: EdgeSchema,
    settings: dict[str, Any],
    partitioned: bool | None,
) -> DataFrame:
    session = edges.sparkSession
    if is_connect(session):
        raise xd.InputError(
            "One graph needs a classic Spark session, and this one is Spark Connect. "
            "Use a classic one, or group_by=."
        )

    def collect() -> LoadedGraph:
        with spark_errors(only=TooLarge):
            check_size(0, edges.count(), weighted=options.weight is not None, keeps_edges=True)
            return load_table(edges.toArrow(), options)

    loaded = unless_partitioned(collect, partitioned, options, settings, warn)
    with ExitStack() as stack:
        graph: xd.PreparedGraph
        if loaded is None:
            graph = stack.enter_context(_partitioned(edges, options, schema))
        else:
            graph, settings["cluster"] = loaded.graph, stack.enter_context(SparkCluster(session))
        result = xd.analyze(graph, weights=options.weight, **settings)
    return session.createDataFrame(schema.restored(result.to_arrow()))


@contextmanager
def _partitioned(
    edges: DataFrame, options: TableOptions, schema: EdgeSchema
) -> Iterator[xd.PartitionedGraph]:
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
            yield graph
    finally:
        quietly(runs.unpersist)
