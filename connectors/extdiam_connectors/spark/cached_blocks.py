"""One graph whose edges stay on the executors, as cached blocks of neighbour lists."""

from __future__ import annotations

import gc
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import cache
from typing import TYPE_CHECKING, Any

import pyarrow as pa

import extdiam_igraph as xd
from extdiam_connectors.spark.numbering import numbered, tally_ids
from extdiam_connectors.spark.session import slots_of
from extdiam_connectors.spark.transport import quietly, shared_out, shuffled
from extdiam_igraph.connect.machine import check_size

if TYPE_CHECKING:
    from pyspark import RDD

#: The driver's peak for each vertex, beside its id, in a run of all eccentricities. The distances
#: from 32 landmarks are 128 of it.
_DRIVER_VERTEX_BYTES = 230


@contextmanager
def partitioned_graph(edges: RDD[pa.Table], nodes: pa.Array) -> Iterator[xd.PartitionedGraph]:
    """The graph of tables of "source" and "target". The executors forget it when the block ends.

    `nodes` are further ids, and have the type of all the ids.
    """
    ids, mentions = tally_ids(edges, nodes)
    check_size(len(ids), 0, vertex_bytes=_DRIVER_VERTEX_BYTES + ids.nbytes // max(1, len(ids)))
    with ExitStack() as cleanup:
        yield xd.PartitionedGraph(_CachedBlocks(edges, ids, cleanup), ids, mentions)


class _CachedBlocks:
    """Tasks are pure, so Spark builds the blocks of a lost executor again from their lineage."""

    def __init__(self, edges: RDD[pa.Table], ids: pa.Array, cleanup: ExitStack) -> None:
        self._context, self._cleanup = edges.context, cleanup
        shared = shared_out(self._context, ids, cleanup)
        self._edges = edges.mapPartitions(lambda tables: numbered(tables, shared.value))

    @property
    def slots(self) -> int:
        return slots_of(self._context)

    def shuffle(
        self,
        split: Callable[[Any, Any], Iterator[tuple[int, Any]]],
        join: Callable[[int, Iterable[Any]], Iterator[Any]],
        count: int,
    ) -> None:
        from pyspark import StorageLevel

        shares = shuffled(self._edges.flatMap(lambda ends: split(*ends)), count)
        self._blocks = shares.mapPartitionsWithIndex(join)
        # To Java a block is one array of bytes, so serialising it again would only copy it.
        self._blocks.persist(StorageLevel.MEMORY_AND_DISK_DESER)
        self._cleanup.callback(quietly, self._blocks.unpersist)

    def run(self, function: Callable[[Any], Any], places: Sequence[int]) -> list[Any]:
        with ExitStack() as cleanup:
            shared = shared_out(self._context, function, cleanup)

            def task(blocks: Iterable[Any]) -> list[Any]:
                _shorten_collections()
                return [shared.value(block) for block in blocks]

            return self._context.runJob(self._blocks, task, list(places))


@cache
def _shorten_collections() -> None:
    """Spark collects garbage after each task, and going through the modules outlasts most tasks."""
    gc.collect()
    gc.freeze()
