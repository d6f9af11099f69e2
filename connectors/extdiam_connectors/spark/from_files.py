"""A source on disk, read by the executors.

They use this package's readers and not Spark's, so that formats, columns and types come out as in a
local run. Spark carries rows only as packed bytes. The driver sees the names of files and groups,
and the results.
"""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import partial
from operator import itemgetter
from typing import TYPE_CHECKING, TypeAlias, TypeVar

import numpy as np
import pyarrow as pa

from extdiam_connectors.edges import TableOptions
from extdiam_connectors.edges.rows import check_present
from extdiam_connectors.formats.reading import Reading
from extdiam_connectors.groups import Analysis, BadGroup, GroupBatch
from extdiam_connectors.groups.grouped import cut
from extdiam_connectors.groups.loop import analyze_pieces, or_no_groups
from extdiam_connectors.groups.outputs import Deliver
from extdiam_connectors.groups.pieces import (
    Piece,
    buckets_of,
    gathered,
    read_partitions,
    scattered,
)
from extdiam_connectors.groups.survey import (
    SPLIT_BYTES,
    Partition,
    SourceSurvey,
    Split,
    SplitStats,
    split_stats,
    survey,
)
from extdiam_connectors.loaded import LoadedGraph
from extdiam_connectors.spark.cached_blocks import partitioned_graph
from extdiam_connectors.spark.session import tasks_wanted
from extdiam_connectors.spark.transport import (
    in_order,
    in_pieces,
    shared_out,
    shuffled,
    spelled_as_here,
)
from extdiam_connectors.storage.files import Location, is_remote, local_path
from extdiam_igraph import InputError

if TYPE_CHECKING:
    from pyspark import RDD, Broadcast, SparkContext
    from pyspark.sql import SparkSession

Item = TypeVar("Item")
#: Rows with their place in the source, which a shuffle would lose.
Numbered: TypeAlias = tuple[tuple[int, int], pa.Table]


def analyze_on_spark(
    session: SparkSession,
    source: Location,
    options: TableOptions,
    analysis: Analysis,
    deliver: Deliver,
) -> Iterator[GroupBatch]:
    """Give what `analyze_source` gives. Each batch goes through `deliver` where it is made."""
    context = session.sparkContext
    found, splits, partitions = _survey(context, source, options)
    yield GroupBatch(origin=found.origin, warnings=found.warnings)
    schema, group_name = found.schema, found.origin["group_column"]

    def analyze(pieces: Iterable[Piece | BadGroup]) -> Iterator[GroupBatch]:
        for batch in analyze_pieces(pieces, schema, analysis):
            yield from _in_pieces(deliver(batch, group_name))

    with ExitStack() as cleanup:
        shared = shared_out(context, found, cleanup)
        if partitions:
            pieces = _by_partition(context, shared, partitions)
        else:
            pieces = _by_bucket(context, shared, splits, cleanup)
        yield from or_no_groups(
            in_order(pieces.mapPartitions(spelled_as_here(analyze))), schema, analysis
        )


@contextmanager
def load_partitioned(
    session: SparkSession, source: Location, options: TableOptions
) -> Iterator[LoadedGraph]:
    """The source as one graph whose edges stay on the executors until the block ends."""
    context = session.sparkContext
    found, splits, _ = _survey(context, source, options)
    nodes = pa.nulls(0, found.schema.ids) if found.nodes is None else found.nodes
    read = spelled_as_here(partial(_whole_edges, replace(found, nodes=None)))
    with partitioned_graph(_spread(context, splits).flatMap(read), nodes) as graph:
        yield LoadedGraph(graph, None, found.origin, found.warnings, found.schema.own_ids)


def _whole_edges(found: SourceSurvey, split: Split) -> Iterator[pa.Table]:
    for rows in split.runs(found.reading()):
        for role in rows.columns.keys() & {"source", "target"}:
            check_present(rows, role)
        yield from found.conformed([rows])


def _survey(
    context: SparkContext, source: Location, options: TableOptions
) -> tuple[SourceSurvey, list[Split], list[Partition]]:
    path = "" if is_remote(source) else local_path(source)
    if os.path.exists(path) and not (os.path.isfile(path) or os.path.isdir(path)):
        raise InputError("Spark's executors cannot read a pipe. Save it to a file first.")

    def gather_stats(splits: Sequence[Split], reading: Reading) -> list[SplitStats]:
        stats = spelled_as_here(lambda split: [split_stats(split, reading)])
        return _spread(context, splits).flatMap(stats).collect()

    return survey(source, options, gather_stats)


def _spread(context: SparkContext, splits: Sequence[Split]) -> RDD[Split]:
    return _in_tasks(context, list(splits), [split.size for split in splits])


def _in_tasks(context: SparkContext, items: list[Item], sizes: list[int]) -> RDD[Item]:
    """The items in order. Their bytes set the number of tasks, whatever executors there are now."""
    most = min(SPLIT_BYTES, sum(sizes) // tasks_wanted(context))
    shares = [items[first:last] for first, last in cut(np.array(sizes), most)]
    return context.parallelize(shares, len(shares)).flatMap(iter)


def _by_partition(
    context: SparkContext, shared: Broadcast[SourceSurvey], partitions: list[Partition]
) -> RDD[Piece | BadGroup]:
    """A task reads the files of its own groups, so no row is shuffled."""
    sizes = [sum(file.size for file in files) for _, files in partitions]
    tasks = _in_tasks(context, partitions, sizes)
    return tasks.mapPartitions(lambda own: read_partitions(shared.value, own))


def _by_bucket(
    context: SparkContext, shared: Broadcast[SourceSurvey], splits: list[Split], cleanup: ExitStack
) -> RDD[Piece | BadGroup]:
    buckets = shared_out(context, buckets_of(shared.value, tasks_wanted(context)), cleanup)

    def scatter(task: int, own: Iterable[Split]) -> Iterator[tuple[int, Numbered]]:
        pairs = (pair for split in own for pair in scattered(shared.value, split, buckets.value))
        pieces = ((bucket, piece) for bucket, table in pairs for piece in in_pieces(table))
        return ((bucket, ((task, i), piece)) for i, (bucket, piece) in enumerate(pieces))

    def gather(own: Iterable[Numbered]) -> Iterator[Piece]:
        return gathered(shared.value, (table for _, table in sorted(own, key=itemgetter(0))))

    pairs = _spread(context, splits).mapPartitionsWithIndex(spelled_as_here(scatter))
    return shuffled(pairs, int(buckets.value.max(initial=0)) + 1).mapPartitions(gather)


def _in_pieces(batch: GroupBatch) -> Iterator[GroupBatch]:
    """The batch's tables a few rows at a time, and then the rest of it."""
    for name, table in batch.tables.items():
        yield from (GroupBatch({name: piece}) for piece in in_pieces(table))
    yield replace(batch, tables={})
