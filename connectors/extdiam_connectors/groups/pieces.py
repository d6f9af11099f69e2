"""A source's rows in pieces of whole groups, in rising order of group."""

from __future__ import annotations

import math
import pickle
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from extdiam_connectors.connector_error import ConnectorError
from extdiam_connectors.edges.own_types import widened
from extdiam_connectors.edges.rows import Rows
from extdiam_connectors.edges.scan import NoTable, scan
from extdiam_connectors.edges.schema import with_spaces
from extdiam_connectors.formats.reading import Reading, TableOptions
from extdiam_connectors.groups.batch import BadGroup
from extdiam_connectors.groups.grouped import cut, python_values
from extdiam_connectors.groups.survey import (
    Partition,
    SourceSurvey,
    Split,
    SplitStats,
    split_stats,
    survey,
)
from extdiam_connectors.storage.files import Source
from extdiam_igraph import InputError
from extdiam_igraph.connect.machine import memory

#: Rows are kept from the first look while they take at most this, and this share of the memory.
_HELD_BYTES, _HELD_SHARE = 2**30, 1 / 8
#: Rows that are too many to keep are dealt into buckets of whole groups, of about this many bytes.
_BUCKET_BYTES = 128 << 20


class Piece(NamedTuple):
    """Some whole groups. Missing ids and bad weights are left in, so that their group is named."""

    #: "source", "target", "group", and perhaps "weight" and "fault".
    table: pa.Table
    #: The vertices that each of the groups has, whether or not its edges mention them.
    nodes: pa.Array | None


def read_pieces(
    source: Source, options: TableOptions
) -> tuple[SourceSurvey, Iterator[Piece | BadGroup]]:
    """Survey a source on this machine. Memory then follows the largest group, not their sum."""
    keeper = _Keeper()
    found, splits, partitions = survey(source, options, keeper.gather_stats)
    if partitions:
        return found, read_partitions(found, partitions)
    if keeper.runs is None:
        return found, _by_way_of_disk(found, splits)
    return found, gathered(found, found.conformed(keeper.runs))


def read_partitions(
    found: SourceSurvey, partitions: Iterable[Partition]
) -> Iterator[Piece | BadGroup]:
    for value, files in partitions:
        try:
            yield from _partition(found, list(scan(files, found.reading(holds_all=True))))
        except NoTable:
            continue
        except InputError as error:
            yield BadGroup(python_values(pa.array([value], value.type))[0], str(error))


def _partition(found: SourceSurvey, runs: list[Rows]) -> Iterator[Piece]:
    own = found.schema.nodes([with_spaces(rows) if found.is_spaced else rows for rows in runs])
    nodes = found.nodes
    if own is not None:
        nodes = pa.concat_arrays([*widened(own).chunks, *([] if nodes is None else [nodes])])
    for table, _ in gathered(found, found.conformed(runs)):
        if len(table["group"].unique()) > 1:
            raise InputError(
                "The files of this partition store other values of the group column than their "
                "folder's name says. Rewrite the data set, or group by another column."
            )
        yield Piece(table, nodes)


def buckets_of(found: SourceSurvey, fewest: int = 1) -> NDArray[np.int64]:
    """The bucket of each group. Buckets are ranges, so their order is that of the groups."""
    most_rows = int(found.sizes.sum() / max(fewest, found.nbytes / _BUCKET_BYTES))
    lengths = [last - first for first, last in cut(found.sizes, most_rows)]
    return np.arange(len(lengths)).repeat(lengths)


def scattered(
    found: SourceSurvey, split: Split, buckets: NDArray[np.int64]
) -> Iterator[tuple[int, pa.Table]]:
    """A split's rows by bucket. Those of one bucket keep their order."""
    for table in found.tables(split):
        groups = pc.index_in(widened(table["group"]), found.groups, skip_nulls=False)
        if groups.null_count:
            raise InputError(
                f"{split.file.name} changed while it was being read. Run again once nothing "
                "writes to it."
            )
        places = buckets[groups.to_numpy()]
        order = np.argsort(places, kind="stable")
        wide = pa.table([widened(column) for column in table.columns], table.column_names)
        wide = wide.combine_chunks()
        for share in np.split(order, np.flatnonzero(np.diff(places[order])) + 1):
            yield int(places[share[0]]), wide.take(share)


def gathered(found: SourceSurvey, tables: Iterable[pa.Table]) -> Iterator[Piece]:
    """The tables as one piece, if there are any."""
    if held := list(tables):
        held = [pa.concat_tables(held, promote_options="default")]
        yield Piece(held.pop(), found.nodes)


class _Keeper:
    """Looks at splits here, and keeps their rows for as long as those are few enough."""

    runs: list[Rows] | None = None

    def gather_stats(self, splits: Sequence[Split], reading: Reading) -> list[SplitStats]:
        self.runs, self._room = [], min(_HELD_BYTES, memory.memory_available() * _HELD_SHARE)
        if isinstance(splits[0].file, pa.Table):  # Its rows are held in any case.
            self._room = math.inf
        column = str(reading.options.group_by).casefold()
        if all(column in map(str.casefold, getattr(s.file, "partition", ())) for s in splits):
            self.runs = None
        return [split_stats(split, reading, self._keep) for split in splits]

    def _keep(self, rows: Rows) -> None:
        self._room -= sum(column.nbytes for column in rows.columns.values())
        if self._room < 0:
            self.runs = None
        if self.runs is not None:
            self.runs.append(rows)


def _by_way_of_disk(found: SourceSurvey, splits: list[Split]) -> Iterator[Piece]:
    buckets = buckets_of(found)
    places: dict[int, list[int]] = {}
    # The file has no name, so it goes when the process does, however that ends.
    with _disk_errors(), tempfile.TemporaryFile() as spill:
        for split in splits:
            for bucket, table in scattered(found, split, buckets):
                places.setdefault(bucket, []).append(spill.tell())
                pickle.dump(table, spill, pickle.HIGHEST_PROTOCOL)

        def table_at(place: int) -> pa.Table:
            spill.seek(place)
            return pickle.load(spill)

        for bucket in sorted(places):
            yield from gathered(found, map(table_at, places[bucket]))


@contextmanager
def _disk_errors() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise ConnectorError(
            f"Cannot put the groups aside in {tempfile.gettempdir()}: {error.strerror}. "
            "Free some space there, or set TMPDIR to another folder."
        ) from error
