"""A file of a Delta Lake table, as the table's log has it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from extdiam_connectors.formats.arrow import row_place
from extdiam_connectors.formats.raw import Part, RawBatch, RawTable, Wanted
from extdiam_connectors.storage.files import DataFile
from extdiam_igraph import InputError


def as_logged(table: RawTable, file: DataFile) -> RawTable:
    """With the table's columns, which are null if the file is older, and no deleted rows."""
    if (logged := file.logged) is None:
        return table
    stored = [_position(name, table.names, file) for name in logged.stored_names]
    assert table.types is not None
    pairs = zip(stored, logged.schema.types, strict=True)
    types = [kind if place is None else table.types[place] for place, kind in pairs]

    def mapped(part: Part, wanted: Wanted) -> Iterator[RawBatch]:
        found = {role: place for role, p in wanted.items() if (place := stored[p]) is not None}
        for batch in part(found or {"length": 0}):
            blank = pa.chunked_array([pa.nulls(len(next(iter(batch.columns.values()))))])
            columns = {
                role: batch.columns[role] if role in found else blank.cast(types[position])
                for role, position in wanted.items()
            }
            yield replace(batch, columns=columns)

    def live(wanted: Wanted) -> Iterator[RawBatch]:
        done = 0
        for batch in (batch for part in table.parts for batch in mapped(part, wanted)):
            rows = np.arange(done, done + len(next(iter(batch.columns.values()))))
            is_kept = np.isin(rows, logged.deleted, invert=True)
            columns = {role: column.filter(is_kept) for role, column in batch.columns.items()}
            if is_kept.any():
                yield RawBatch(columns, partial(_place, file.name, rows[is_kept]))
            done += rows.size

    parts: list[Part] = [partial(mapped, part) for part in table.parts]
    if logged.deleted is not None:
        return RawTable("delta", logged.schema.names, [live], types)
    return RawTable("delta", logged.schema.names, parts, types, table.rows)


def _position(name: str, names: Sequence[str], file: DataFile) -> int | None:
    """Where the file has this column. Delta Lake's names ignore case."""
    if name in names:
        return names.index(name)
    alike = [place for place, other in enumerate(names) if other.lower() == name.lower()]
    if len(alike) > 1:
        raise InputError(
            f"{file.name} has several columns that could be the table's {name!r}, in different "
            "cases. Rewrite the file with one."
        )
    return alike[0] if alike else None


def _place(name: str, rows: NDArray[np.int64], row: int) -> str:
    return row_place(name, 0, int(rows[row]))
