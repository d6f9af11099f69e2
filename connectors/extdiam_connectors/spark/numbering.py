"""Number the ids of edges that are spread over the executors. No step holds more than the ids."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

import extdiam_igraph as xd
from extdiam_connectors.spark.transport import in_pieces, shuffled

if TYPE_CHECKING:
    from pyspark import RDD

#: The tallies that one task merges.
_FAN_IN = 16
#: Rows are numbered at least this many at a time.
_RUN_ROWS = 2**22
#: Each run of text looks up all the ids, so runs grow with their number: a row for this many.
_IDS_PER_RUN_ROW = 8
#: A rank orders ids by first appearance. Its bits from this one up hold the task that saw the id.
_TASK_SHIFT = 38
#: Added to a rank, so that an id comes after all those that are sources.
_ONLY_A_TARGET = 1 << 62


def tally_ids(edges: RDD[pa.Table], nodes: pa.Array) -> tuple[pa.Array, NDArray[np.int64]]:
    """The distinct ids of the edges and `nodes`, and how many edge ends each has.

    Integers rise. Others come in order of first appearance: as a source, as a target, in `nodes`.
    """
    tallies = edges.mapPartitionsWithIndex(lambda task, tables: _merged(_tallies(task, tables)))
    while (count := tallies.getNumPartitions()) > 1:
        keyed = tallies.mapPartitionsWithIndex(
            lambda task, own: ((task // _FAN_IN, tally) for tally in own)
        )
        tallies = shuffled(keyed, math.ceil(count / _FAN_IN)).mapPartitions(_merged)
    last_ranks = np.iinfo(np.int64).max - np.arange(len(nodes))[::-1]
    pieces = [*tallies.collect(), _tally(nodes, np.zeros(len(nodes), np.int64), last_ranks)]
    # The executors' pieces share no id, so only `nodes` can call for another merge.
    tally = _merge(pieces) if len(nodes) else pa.concat_tables(pieces)
    order = pc.sort_indices(tally["rank" if "rank" in tally.column_names else "id"])
    return tally["id"].take(order).combine_chunks(), tally["mentions"].take(order).to_numpy()


def numbered(tables: Iterable[pa.Table], ids: pa.Array) -> Iterator[tuple[Any, Any]]:
    """Runs of edges, as the positions of their sources and of their targets in `ids`."""
    for run in _runs(tables, max(_RUN_ROWS, len(ids) // _IDS_PER_RUN_ROW)):
        graph = xd.PreparedGraph.from_table(run)
        positions = _positions(graph.ids.cast(ids.type), ids)
        yield positions[graph.sources], positions[graph.targets]


def _positions(some: pa.Array, ids: pa.Array) -> NDArray[np.int32]:
    """Where each of the distinct `some` is in `ids`. A hash table of `ids` would be too large."""
    positions = np.full(len(some), -1, np.int32)
    if not pa.types.is_integer(ids.type):
        among_some = pc.index_in(ids, some)
        positions[among_some.drop_null().to_numpy()] = pc.indices_nonzero(among_some.is_valid())
    elif len(ids):
        rising, wanted = ids.to_numpy(), some.to_numpy()
        nearest = np.minimum(rising.searchsorted(wanted), rising.size - 1)
        np.copyto(positions, nearest, where=rising[nearest] == wanted)
    if (positions < 0).any():
        raise xd.InputError(
            "The input changed while it was being read. Run again once nothing writes to it."
        )
    return positions


def _runs(tables: Iterable[pa.Table], rows: int) -> Iterator[pa.Table]:
    waiting, count = [], 0
    for table in tables:
        waiting.append(table)
        count += len(table)
        if count >= rows:
            yield pa.concat_tables(waiting)
            waiting, count = [], 0
    if count:
        yield pa.concat_tables(waiting)


def _tallies(task: int, tables: Iterable[pa.Table]) -> Iterator[pa.Table]:
    first_rank = task << _TASK_SHIFT
    for run in _runs(tables, _RUN_ROWS):
        graph = xd.PreparedGraph.from_table(run)
        n = graph.vcount()
        leaving = np.bincount(graph.sources, minlength=n)
        entering = np.bincount(graph.targets, minlength=n)
        ranks = first_rank + np.arange(n)
        ranks[leaving == 0] += _ONLY_A_TARGET
        yield _tally(graph.ids, leaving + entering, ranks)
        first_rank += n


def _tally(ids: pa.Array, mentions: NDArray[Any], ranks: NDArray[Any]) -> pa.Table:
    """A row for each id. Integers are ordered by value, and so have no rank."""
    if pa.types.is_integer(ids.type):
        return pa.table({"id": ids, "mentions": mentions})
    # Text gets 64-bit offsets, since the distinct ids together may pass 2 GB.
    larger = {pa.string(): pa.large_string(), pa.binary(): pa.large_binary()}
    ids = ids.cast(larger.get(ids.type, ids.type))
    return pa.table({"id": ids, "mentions": mentions, "rank": ranks})


def _merged(tallies: Iterable[pa.Table]) -> Iterator[pa.Table]:
    """One tally for all, in pieces. A merge waits for as many new rows as the last one gave."""
    held: list[pa.Table] = []
    room = _RUN_ROWS
    for tally in tallies:
        held.append(tally)
        room -= len(tally)
        if room < 0 and len(held) > 1:
            held = [_merge(held)]
            room = max(_RUN_ROWS, len(held[0]))
    if len(held) > 1:
        held = [_merge(held)]
    for tally in held:
        yield from in_pieces(tally)


def _merge(tallies: list[pa.Table]) -> pa.Table:
    rows = pa.concat_tables(tallies)
    if not len(rows):
        return rows
    return _merge_by_hashing(rows) if "rank" in rows.column_names else _merge_by_sorting(rows)


def _merge_by_sorting(rows: pa.Table) -> pa.Table:
    """For integers, where it takes a quarter of the memory of Arrow's hash table."""
    ids = np.concatenate([chunk.to_numpy() for chunk in rows["id"].chunks])
    ids.sort()
    ids = ids[np.append(True, ids[1:] != ids[:-1])]
    mentions = np.zeros(ids.size, np.int64)
    for batch in rows.to_batches(_RUN_ROWS):
        np.add.at(mentions, ids.searchsorted(batch["id"].to_numpy()), batch["mentions"].to_numpy())
    return pa.table({"id": ids, "mentions": mentions})


def _merge_by_hashing(rows: pa.Table) -> pa.Table:
    chunks = rows["id"].dictionary_encode().chunks
    ids = chunks[-1].dictionary
    places = np.concatenate([chunk.indices.to_numpy() for chunk in chunks])
    mentions, ranks = np.zeros(len(ids), np.int64), np.full(len(ids), np.iinfo(np.int64).max)
    np.add.at(mentions, places, rows["mentions"].to_numpy())
    np.minimum.at(ranks, places, rows["rank"].to_numpy())
    return _tally(ids, mentions, ranks)
