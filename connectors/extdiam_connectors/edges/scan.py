"""Read all the files of a source, each with the reader of its format."""

import os
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain, groupby, repeat

import pyarrow as pa

from extdiam_connectors.edges.id_checks import refuse_vertex_table
from extdiam_connectors.edges.rows import EdgeFile, Rows, check_present, check_sides, open_edge_file
from extdiam_connectors.edges.schema import check_alike
from extdiam_connectors.edges.trial import trying_remedies
from extdiam_connectors.formats.arrow import open_in_memory
from extdiam_connectors.formats.catalog import FORMATS
from extdiam_connectors.formats.detection import format_of, open_as
from extdiam_connectors.formats.reading import Reading, TableOptions
from extdiam_connectors.storage.files import DataFile, Source
from extdiam_connectors.storage.listing import find_files
from extdiam_connectors.storage.partitions import type_partitions
from extdiam_igraph import InputError
from extdiam_igraph.connect.machine import chained, thread_count
from extdiam_igraph.connect.values import is_frame

#: A file of fewer rows does not repay a thread, and more readers would only wait with their rows.
_LARGE_FILE_ROWS, _MOST_READERS = 50_000, 8


class NoTable(InputError):
    """The files hold not even a header."""

    def __str__(self) -> str:
        return (
            f"{self.args[0]} is empty, or has only comments. Export it again; "
            "a table with no rows still needs its header."
        )


def locate(source: Source, reading: Reading) -> pa.Table | list[DataFile]:
    """Return the files of a source, or the source itself if it is in memory."""
    if isinstance(source, str | os.PathLike):
        files = find_files(source, reading.warnings)
        type_partitions(files)
        return files
    if isinstance(source, pa.Table):
        return source
    with suppress(TypeError, ValueError, OverflowError):
        if reading.of_nodes and not hasattr(source, "columns"):
            return pa.table({"id": source})
    if is_frame(source):
        from extdiam_connectors.edges.in_memory import needed_table

        return needed_table(source, reading)
    raise InputError(
        f"Cannot read this {type(source).__name__}. Pass a path, a URI or an Arrow table"
        + (", or a list of ids of one type." if reading.of_nodes else ".")
    )


def open_files(located: pa.Table | Sequence[DataFile], reading: Reading) -> Iterator[EdgeFile]:
    """Open each file in turn, but for those that hold nothing. Call it again to read again."""
    if isinstance(located, pa.Table):
        reading.options.refuse_but(["bipartite"], "an Arrow table")
        file = DataFile("the table", "", located.nbytes)
        yield EdgeFile(open_in_memory(located, file.name), file, reading)
        return
    formats = []
    for file in located:
        with trying_remedies(file, reading):
            formats.append(format_of(file, reading))
    if not (reading.of_nodes or reading.types_only):
        pairs = zip(located, formats, strict=True)
        footers = (
            open_as(each, file, reading) for file, each in pairs if each is FORMATS["parquet"]
        )
        reading.check_size(sum(table.rows or 0 for table in footers if table))
    is_empty = True
    for file, each in zip(located, formats, strict=True):
        with trying_remedies(file, reading):
            opened = open_edge_file(each, file, reading)
        if opened is not None:
            is_empty = False
            yield opened
    if is_empty:
        raise NoTable(located[0].name)


def scan(located: pa.Table | Sequence[DataFile], reading: Reading) -> Iterator[Rows]:
    """Yield at least one run of rows, and stop as soon as they are too many."""
    edges, first = 0, None
    for rows in _read_ahead(open_files(located, reading)):
        if first is None:
            refuse_vertex_table(rows)
        first = first or replace(rows, columns={}, place=str)
        check_alike(first, rows)
        edges += len(rows.columns.get("source", ()))
        if not isinstance(located, pa.Table):
            reading.check_size(edges)
        yield rows


def rows_of(file: EdgeFile) -> Iterator[Rows]:
    if not file.file.path:  # A table in memory cannot be opened again.
        yield from file
        return
    with trying_remedies(file.file, file.reading):
        yield from file


def _read_ahead(files: Iterator[EdgeFile]) -> Iterator[Rows]:
    """The rows of `files` in order. Large ones that know their size are decoded on threads."""
    threads = min(thread_count(), _MOST_READERS)

    def is_large(file: EdgeFile) -> bool:
        return threads > 1 and file.has_rows and (file.table.rows or 0) >= _LARGE_FILE_ROWS

    for ahead, run in groupby(files, is_large):
        if not ahead:
            yield from chain.from_iterable(map(rows_of, run))
            continue
        parts = (zip(repeat(file), batches) for file in run for batches in file.raw_parts())
        # One more than the threads, since the part in hand has usually nothing left to read.
        for file, batch in chained(parts, threads + 1):
            yield from file.typed(batch)


def scan_nodes(reading: Reading) -> list[Rows]:
    """Read the `nodes` source, if there is one."""
    source = reading.options.nodes
    if source is None:
        return []
    options = TableOptions(encoding=reading.options.encoding, comment=reading.options.comment)
    nodes = replace(reading, options=options, of_nodes=True, types_only=False, on_size=None)
    runs = list(scan(locate(source, nodes), nodes))
    for rows in runs:
        check_present(rows, "id")
        if reading.options.bipartite:
            check_sides(rows)
    return runs
