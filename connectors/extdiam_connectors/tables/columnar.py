"""Parquet, Arrow IPC and Arrow tables in memory."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import Any

import pyarrow as pa

from extdiam_connectors.tables import compute as pc
from extdiam_connectors.tables.columns import choose_columns
from extdiam_connectors.tables.files import DataFile
from extdiam_connectors.tables.ids import as_ids, plain
from extdiam_connectors.tables.partitions import partition_columns, with_partition_names
from extdiam_connectors.tables.rows import Reading, Rows
from extdiam_connectors.tables.weights import WeightReader
from extdiam_igraph import InputError

_BATCH_ROWS = 1 << 20

#: Given the positions of some columns in rising order, yields tables or batches of just those.
_Scan = Callable[[list[int]], Iterable[Any]]


def count_parquet_rows(file: DataFile) -> int:
    """Read the number of rows from the footer."""
    with file.read_errors("Parquet"), file.open() as handle:
        return int(_open_parquet(handle).metadata.num_rows)


def read_parquet(file: DataFile, reading: Reading) -> Iterator[Rows]:
    """Yield the needed columns of a Parquet file, a million rows at a time."""
    with file.read_errors("Parquet"), file.open() as handle:
        parquet = _open_parquet(handle)
        schema = parquet.schema_arrow

        def scan(positions: list[int]) -> Iterator[pa.RecordBatch]:
            names = [schema.names[position] for position in positions]
            left = parquet.metadata.num_rows
            # A reader of many row groups would keep the bytes of each until the end.
            for group in range(parquet.num_row_groups):
                for batch in parquet.iter_batches(_BATCH_ROWS, [group], columns=names):
                    left -= len(batch)
                    yield _validated(batch if batch.schema.names == names else _named(batch, names))
            if left:
                raise EOFError("its rows are not as many as its footer says")

        yield from _rows(schema, scan, file, "parquet", reading)


def read_arrow(file: DataFile, reading: Reading) -> Iterator[Rows]:
    """Yield the needed columns of an Arrow IPC file or stream."""
    with file.read_errors("Arrow"), file.open() as handle:
        is_stream = handle.read(6) != b"ARROW1"

        def opened(positions: list[int]) -> Any:
            handle.seek(0)
            open_ipc = pa.ipc.open_stream if is_stream else pa.ipc.open_file
            return open_ipc(handle, options=pa.ipc.IpcReadOptions(included_fields=positions))

        def scan(positions: list[int]) -> Iterator[pa.RecordBatch]:
            ipc = opened(positions)
            batches = ipc if is_stream else map(ipc.get_batch, range(ipc.num_record_batches))
            return map(_validated, batches)

        yield from _rows(opened([]).schema, scan, file, "arrow", reading)


def read_in_memory(table: pa.Table, reading: Reading) -> Iterator[Rows]:
    """Yield the needed columns of a table, without copying them."""
    file = DataFile("the table", "", table.nbytes)
    return _rows(table.schema, lambda positions: [table.select(positions)], file, "arrow", reading)


def _rows(
    schema: pa.Schema, scan: _Scan, file: DataFile, format_name: str, reading: Reading
) -> Iterator[Rows]:
    names = with_partition_names(schema.names, file)
    choice = choose_columns(names, reading, file.name, stored=len(schema))
    labels = {role: names[position] for role, position in choice.positions.items()}
    stored = {role: p for role, p in choice.positions.items() if p < len(schema)}
    positions = sorted(set(stored.values())) or [0]
    weights = WeightReader(reading)
    unnamed_among = tuple(schema.names) if choice.by_position else None

    def converted(arrays: list[Any], first: int) -> Rows:
        place = partial(_place, file.name, first)
        columns = {role: _chunked(arrays[positions.index(p)]) for role, p in stored.items()}
        columns |= partition_columns(choice, names, file, stored, len(arrays[0]))
        for role, column in columns.items():
            if role == "weight":
                columns[role] = weights.read(column, place)
            elif role == "group":
                columns[role] = _as_groups(column, labels[role], file)
            else:
                columns[role] = as_ids(column, labels[role], place)
        if "id" in columns and not reading.of_nodes:
            return _apoc_rows(Rows(columns, place, format_name, labels))
        return Rows(columns, place, format_name, labels, unnamed_among, choice.spaces)

    done = 0
    for batch in () if reading.types_only else scan(positions):
        if len(batch):
            yield converted(batch.columns, done)
            done += len(batch)
    if not done:
        yield converted([pa.chunked_array([], schema.types[p]) for p in positions], 0)


def _apoc_rows(rows: Rows) -> Rows:
    """Part the node rows of an APOC export from its edge rows."""
    ids = rows.columns.pop("id")
    no_ends = pc.and_(rows.columns["source"].is_null(), rows.columns["target"].is_null())
    is_node = pc.and_(no_ends, ids.is_valid())
    kept = pc.indices_nonzero(pc.invert(is_node).combine_chunks())
    columns = {role: column.take(kept) for role, column in rows.columns.items()}
    columns["id"] = ids.filter(is_node)
    return Rows(columns, lambda row: rows.place(kept[row].as_py()), rows.format, rows.names)


def _as_groups(column: pa.ChunkedArray, name: str, file: DataFile) -> pa.ChunkedArray:
    column = plain(column)
    if pa.types.is_nested(column.type):
        raise InputError(
            f"Column {name!r} of {file.name} has the type {column.type}. "
            "Give --group-by a column of single values."
        )
    return column


def _open_parquet(handle: pa.NativeFile) -> Any:
    from pyarrow import parquet

    return parquet.ParquetFile(
        handle, pre_buffer=False, buffer_size=1 << 22, page_checksum_verification=True
    )


def _named(batch: pa.RecordBatch, names: list[str]) -> pa.RecordBatch:
    if any(batch.schema.names.count(name) > 1 for name in names):
        raise ValueError("two of its columns have the same name")
    return batch.select(names)


def _validated(batch: pa.RecordBatch) -> pa.RecordBatch:
    """Catch the damage that would make Arrow read outside its buffers."""
    batch.validate(full=True)
    return batch


def _chunked(values: Any) -> pa.ChunkedArray:
    return values if isinstance(values, pa.ChunkedArray) else pa.chunked_array([values])


def _place(name: str, first: int, row: int) -> str:
    return f"{name}, row {first + row + 1}"
