"""Moving Arrow tables and results through Spark, which limits any one value to 2 GB."""

from __future__ import annotations

import pickle
from bisect import bisect_right
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, suppress
from inspect import signature
from itertools import chain
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
import pyarrow as pa

from extdiam_connectors.groups.grouped import cut
from extdiam_igraph.errors import current_speller, spelling

if TYPE_CHECKING:
    from pyspark import RDD, Broadcast, SparkContext
    from pyspark.sql import SparkSession
    from pyspark.sql.types import StructType

Value = TypeVar("Value")

_PIECE_BYTES = 16 << 20
#: Results come to the driver about this many bytes at a time.
_PAGE_BYTES = 64 << 20


def in_pieces(table: pa.Table) -> Iterator[pa.Table]:
    """The rows in order, as small tables of their own. A slice would pickle all that it is from."""
    for batch in table.to_batches():
        rows = max(1, len(batch) * _PIECE_BYTES // max(1, batch.nbytes))
        for start in range(0, len(batch), rows):
            yield pa.table(batch.take(np.arange(start, min(len(batch), start + rows))))


def shuffled(pairs: RDD[tuple[int, Value]], count: int) -> RDD[Value]:
    """Each value in the partition that its key numbers. Spark does not merge these partitions."""
    return pairs.partitionBy(count, int).values()


def in_order(results: RDD[Value]) -> Iterator[Value]:
    """Compute all partitions at once, and bring their values to the driver a page at a time."""
    from pyspark import StorageLevel

    packed = results.map(pickle.dumps).persist(StorageLevel.DISK_ONLY)
    try:
        sizes = packed.mapPartitions(lambda own: [[len(each) for each in own]]).collect()
        firsts = np.cumsum([0, *map(len, sizes)])
        pages = [first for first, _ in cut(np.array(list(chain(*sizes))), _PAGE_BYTES)]
        if len(pages) <= 1:
            yield from map(pickle.loads, packed.collect())
            return

        def paged(task: int, own: Iterable[bytes]) -> Iterator[tuple[int, tuple[int, bytes]]]:
            for place, value in enumerate(own, int(firsts[task])):
                yield bisect_right(pages, place) - 1, (place, value)

        by_page = shuffled(packed.mapPartitionsWithIndex(paged), len(pages)).mapPartitions(sorted)
        for _, value in by_page.toLocalIterator():
            yield pickle.loads(value)
    finally:
        quietly(packed.unpersist)


def shared_out(context: SparkContext, value: Value, cleanup: ExitStack) -> Broadcast[Value]:
    """Broadcast `value` until `cleanup` ends."""
    shared = context.broadcast(value)
    cleanup.callback(quietly, shared.destroy)
    return shared


def spelled_as_here(task: Callable[..., Iterable[Value]]) -> Callable[..., Iterator[Value]]:
    """`task` for an executor, where its messages are to name options as the driver's do."""
    speller = current_speller()

    def spelled(*arguments: Any) -> Iterator[Value]:
        with spelling(speller):
            yield from task(*arguments)

    return spelled


def quietly(free: Callable[[], object]) -> None:
    with suppress(Exception):  # A session that has failed holds nothing to free.
        free()


def arrow_schema(session: SparkSession, columns: StructType) -> pa.Schema:
    """The types in which this session takes Arrow batches back."""
    from pyspark.sql.pandas.types import to_arrow_schema

    large = session.conf.get("spark.sql.execution.arrow.useLargeVarTypes", "false")
    # Older releases take no zone, and always give UTC.
    zone: dict[str, Any] = (
        {"timezone": "UTC"} if "timezone" in signature(to_arrow_schema).parameters else {}
    )
    return to_arrow_schema(columns, prefers_large_types=str(large).lower() == "true", **zone)
