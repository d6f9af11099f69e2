"""Arrow IPC, Arrow tables in memory, and what every format with stored types shares."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import Any

import pyarrow as pa

from extdiam_connectors.formats.raw import RawBatch, RawTable, Wanted
from extdiam_connectors.formats.reading import Reading
from extdiam_connectors.storage.files import DataFile
from extdiam_igraph.connect.values import RangeIndex, chunked, range_index

#: Given the positions of some columns in rising order, yields tables or batches of just those.
Scan = Callable[[list[int]], Iterable[Any]]


def open_arrow(file: DataFile, _: Reading) -> RawTable:
    """Open an Arrow IPC file or stream."""

    def opened(handle: pa.NativeFile, positions: list[int]) -> Any:
        open_ipc = pa.ipc.open_file if handle.read(6) == b"ARROW1" else pa.ipc.open_stream
        handle.seek(0)
        return open_ipc(handle, options=pa.ipc.IpcReadOptions(included_fields=positions))

    def scan(positions: list[int]) -> Iterator[pa.RecordBatch]:
        with file.read_errors("Arrow"), file.open() as handle:
            ipc = opened(handle, positions)
            is_file = isinstance(ipc, pa.ipc.RecordBatchFileReader)
            batches = map(ipc.get_batch, range(ipc.num_record_batches)) if is_file else ipc
            yield from map(validated, batches)

    with file.read_errors("Arrow"), file.open() as handle:
        ipc = opened(handle, [])
        # Only an index needs the number of rows beforehand, and a stream does not say it.
        may_have_index = b'"range"' in (ipc.schema.metadata or {}).get(b"pandas", b"")
        rows = sum(map(len, scan([0]))) if may_have_index else None
        return typed_table("arrow", ipc.schema, [(scan, 0)], rows, file.name)


def open_in_memory(table: pa.Table, name: str) -> RawTable:
    """Offer the columns of a table, without copying them."""
    scans = [(lambda positions: [table.select(positions)], 0)]
    return typed_table("arrow", table.schema, scans, len(table), name)


def typed_table(
    format_name: str,
    schema: pa.Schema,
    scans: Sequence[tuple[Scan, int]],
    rows: int | None,
    file: str,
) -> RawTable:
    """Make a table of a part for each scan, which comes with the position of its first row."""
    names, types = schema.names, schema.types
    index = None if rows is None or not names else range_index(schema, rows)
    parts = [partial(_part, scan, first, len(names), index, file) for scan, first in scans]
    if index is not None:
        names, types = [*names, index.name], [*types, pa.int64()]
    return RawTable(format_name, names, parts, types, rows, has_index=index is not None)


def _part(
    scan: Scan, done: int, width: int, index: RangeIndex | None, file: str, wanted: Wanted
) -> Iterator[RawBatch]:
    positions = sorted(set(wanted.values()) - {width}) or [0]
    for batch in filter(len, scan(positions)):
        arrays = dict(zip(positions, map(chunked, batch.columns), strict=True))
        if index is not None and width in wanted.values():
            arrays[width] = index.column(done, len(batch))
        yield RawBatch({r: arrays[p] for r, p in wanted.items()}, partial(row_place, file, done))
        done += len(batch)


def validated(batch: pa.RecordBatch) -> pa.RecordBatch:
    """Catch the damage that would make Arrow read outside its buffers."""
    batch.validate(full=True)
    return batch


def row_place(name: str, first: int, row: int) -> str:
    return f"{name}, row {first + row + 1}"
