"""Read all the files of a source, each with the reader of its format."""

import os
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import pyarrow as pa

from extdiam_connectors.tables import columnar
from extdiam_connectors.tables import compute as pc
from extdiam_connectors.tables.files import DataFile, find_files
from extdiam_connectors.tables.formats import format_of
from extdiam_connectors.tables.ids import is_binary
from extdiam_connectors.tables.options import Source, TableOptions
from extdiam_connectors.tables.partitions import type_partitions
from extdiam_connectors.tables.rows import Reading, Rows
from extdiam_igraph import InputError

_ID_ROLES = ("source", "target", "id")
_TEXT_ONLY = ("delimiter", "header", "skip_lines")
_TABLES_ONLY = ("source_column", "target_column")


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
        if hasattr(source, "__arrow_c_stream__"):
            return pa.table(source)
    raise InputError(
        f"Cannot read this {type(source).__name__}. Pass a path, a URI or an Arrow table"
        + (", or a list of ids of one type." if reading.of_nodes else ".")
    )


def scan(located: pa.Table | Sequence[DataFile], reading: Reading) -> Iterator[Rows]:
    """Yield at least one run of rows, after checking what size can be known beforehand."""
    if isinstance(located, pa.Table):
        _refuse_options(_TEXT_ONLY, "an Arrow table", reading)
        yield from columnar.read_in_memory(located, reading)
        return
    formats = [reading.options.format or format_of(file) for file in located]
    if not (reading.of_nodes or reading.types_only):
        parquets = (file for file, name in zip(located, formats, strict=True) if name == "parquet")
        reading.check_size(sum(map(columnar.count_parquet_rows, parquets)))
    edges = 0
    first: tuple[str, tuple[str, ...] | None] | None = None
    for file, format_name in zip(located, formats, strict=True):
        for rows in _read(file, format_name, reading):
            first = first or (file.name, rows.unnamed_among)
            if rows.unnamed_among != first[1]:
                raise InputError(
                    f"{first[0]} and {file.name} do not have the same columns. Choose the edge "
                    "files with a glob, and give each the same header."
                )
            edges += len(rows.columns.get("source", ()))
            reading.check_size(edges)
            yield rows
    if first is None:
        raise InputError(
            f"{located[0].name} is empty, or has only comments. Export it again; "
            "a table with no rows still needs its header."
        )


def scan_nodes(reading: Reading) -> list[Rows]:
    """Read the --nodes source, if there is one."""
    source = reading.options.nodes
    if source is None:
        return []
    options = TableOptions(encoding=reading.options.encoding, comment=reading.options.comment)
    nodes = replace(reading, options=options, of_nodes=True, types_only=False)
    runs = list(scan(locate(source, nodes), nodes))
    for rows in runs:
        check_present(rows, "id")
    return runs


def check_present(rows: Rows, role: str) -> None:
    """Refuse the first row that has no id in a column."""
    column = rows.columns[role]
    if column.null_count:
        place = rows.place(pc.index(column.is_null(), True).as_py())
        raise InputError(
            f"{place}: the {role} is missing (column {rows.names[role]!r} is null or empty). "
            "Fill it in, or remove the row."
        )


def keep_spaces_apart(runs: Iterable[Rows], reading: Reading) -> Iterator[Rows]:
    """Where ids come from several id spaces, put the name of its space before each."""
    spaced, spaces, has_plain_nodes = [], set[str | None](), False
    for rows in runs:
        if rows.spaces:
            spaced.append(rows)
            spaces.update(rows.spaces.get(role) for role in _ID_ROLES if role in rows.columns)
        else:
            has_plain_nodes |= "source" not in rows.columns
            yield rows
    if len(spaces) > 1 and has_plain_nodes:
        example = f"{min(filter(None, spaces))}:1"
        reading.warn(
            f"The edges' ids lie in several id spaces, and read like {example!r}. "
            "The --nodes file names no space, so its ids must be written that way too."
        )
    for rows in spaced:
        for role, space in rows.spaces.items() if len(spaces) > 1 else ():
            column = rows.columns[role]
            kind = pa.binary() if is_binary(column.type) else pa.string()
            prefix, nothing = pa.scalar(f"{space}:", kind), pa.scalar("", kind)
            rows.columns[role] = pc.binary_join_element_wise(prefix, column.cast(kind), nothing)
        yield rows


def describe(rows: Rows) -> dict[str, str]:
    """Say, for the summary, what was read."""
    known = ("source" if "source" in rows.names else "id", "target", "weight", "group")
    roles = [role for role in known if role in rows.names]
    return {"format": rows.format, **{f"{role}_column": rows.names[role] for role in roles}}


def _read(file: DataFile, format_name: str, reading: Reading) -> Iterator[Rows]:
    if format_name == "text":
        from extdiam_connectors.tables.text import read_text

        return read_text(file, reading)
    _refuse_options(_TEXT_ONLY, file.name, reading)
    if format_name == "parquet":
        return columnar.read_parquet(file, reading)
    if format_name == "arrow":
        return columnar.read_arrow(file, reading)
    from extdiam_connectors.tables.graph_files import read_graph_file

    _refuse_options(_TABLES_ONLY, file.name, reading)
    return read_graph_file(file, reading, format_name)


def _refuse_options(names: Sequence[str], source: str, reading: Reading) -> None:
    for name in names:
        if getattr(reading.options, name) != getattr(TableOptions, name):
            flag = name.replace("_", "-")
            raise InputError(f"--{flag} does not apply to the format of {source}. Leave it out.")
