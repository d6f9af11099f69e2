"""A data frame or Arrow stream as a table in which only the columns that will be read are real."""

from typing import Any

import pyarrow as pa

from extdiam_connectors.edges.picking import pick_columns
from extdiam_connectors.formats.raw import RawTable
from extdiam_connectors.formats.reading import Reading
from extdiam_igraph import InputError
from extdiam_igraph.connect.values import column_of, frame_of


def needed_table(source: Any, reading: Reading) -> pa.Table:
    """The other columns hold nulls, so that all keep their names and numbers."""
    frame = frame_of(source)
    names = frame.names
    types = [pa.null()] * len(names)
    outline = RawTable("arrow", names, [], types, has_index=frame.has_row_numbers)
    needed = sorted(set(pick_columns(outline, names, reading, "the table").positions.values()))
    columns = {
        position: _in_arrow(column_of(column), names[position])
        for position, column in zip(needed, frame.columns(needed), strict=True)
    }
    if frame.has_row_numbers and len(names) - 1 not in columns:
        names = names[:-1]
    unread = pa.nulls(len(columns[needed[0]]))
    return pa.Table.from_arrays([columns.get(i, unread) for i in range(len(names))], names)


def _in_arrow(column: Any, name: str) -> Any:
    if not isinstance(column, list):
        return column
    try:
        if not {str, bytes} <= set(map(type, column)):
            return pa.array(column)
    except (pa.ArrowException, OverflowError):
        pass
    raise InputError(
        f"Column {name!r} of the table holds objects of no one Arrow type. Convert it, or pass the "
        "table straight to extdiam_igraph's functions, which take any objects as ids."
    )
