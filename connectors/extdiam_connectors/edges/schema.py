"""The one schema that all the rows of a source are brought to, however they are read.

`EdgeSchema.of` takes runs of rows, or the small picklable stand-ins that `sampled` makes of them.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import pyarrow as pa

from extdiam_connectors.edges.own_types import (
    group_type,
    own_group_type,
    own_id_type,
    with_own_types,
)
from extdiam_connectors.edges.rows import Rows
from extdiam_connectors.formats.reading import Reading
from extdiam_connectors.sides import prefixed
from extdiam_igraph import InputError
from extdiam_igraph.connect.values import common_type, joined, joined_weights
from extdiam_igraph.connect.values import compute as pc
from extdiam_igraph.errors import option

_ID_ROLES = ("source", "target", "id")


@dataclass(frozen=True)
class EdgeSchema:
    """The types that hold every run's values without loss."""

    ids: pa.DataType
    weight: pa.DataType | None = None
    group: pa.DataType | None = None
    #: The types that ids and groups go back to in a table of results.
    own_ids: pa.DataType | None = None
    own_group: pa.DataType | None = None

    @classmethod
    def of(cls, runs: Sequence[Rows]) -> EdgeSchema:
        ends = columns_of(runs, "source") + columns_of(runs, "target")
        weights = [column[:0] for column in columns_of(runs, "weight")]
        groups = columns_of(runs, "group")
        ids, group = common_type(ends, columns_of(runs, "id")), group_type(groups)
        return cls(
            ids,
            joined_weights(weights).type if weights else None,
            group,
            own_id_type(stored_types(runs)) or ids,
            None if group is None else own_group_type(stored_types(runs, ["group"]), groups, group),
        )

    def edges(self, runs: Sequence[Rows]) -> pa.Table:
        """Join the runs as "source", "target", and any "weight", "group" and "fault" they have."""
        columns = {end: joined(columns_of(runs, end), self.ids) for end in ("source", "target")}
        if self.weight is not None:
            columns["weight"] = joined_weights(columns_of(runs, "weight"), self.weight)
        if self.group is not None:
            columns["group"] = self.groups(runs)
        if runs and len(faults := columns_of(runs, "fault")) == len(runs):
            columns["fault"] = joined(faults, faults[0].type)
        return pa.Table.from_arrays(list(columns.values()), list(columns))

    def groups(self, runs: Sequence[Rows]) -> pa.ChunkedArray:
        groups = joined(columns_of(runs, "group"), self.group)
        if groups.type in (pa.float32(), pa.float64()):  # -0.0 is 0.0, and adding makes it so.
            return pc.add(groups, pa.scalar(0, groups.type))
        return groups

    def restored(self, table: pa.Table) -> pa.Table:
        """A table of results, with any "id" and "group" in the types that the source has."""
        return with_own_types(table, id=self.own_ids, group=self.own_group)

    def nodes(self, runs: Sequence[Rows]) -> pa.ChunkedArray | None:
        """Join the vertices that the runs list beside their edges, if any do."""
        listed = columns_of(runs, "id")
        return joined(listed, self.ids) if listed else None


def columns_of(runs: Iterable[Rows], role: str) -> list[pa.ChunkedArray]:
    return [rows.columns[role] for rows in runs if role in rows.columns]


def sampled(rows: Rows) -> Rows:
    """Shrink a run to what decides its types."""
    columns = {role: _extremes(column) for role, column in rows.columns.items()}
    return replace(rows, columns=columns, place=str)


def check_alike(first: Rows, rows: Rows) -> None:
    """Refuse files whose endpoints were taken by position, from columns that differ."""
    if rows.unnamed_among != first.unnamed_among:
        raise InputError(
            f"{first.file} and {rows.file} do not have the same columns. Choose the edge "
            "files with a glob, and give each the same header."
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
            f"The edges' ids lie in several id spaces, and read like {example!r}. The "
            f"{option('nodes')} file names no space, so its ids must be written that way too."
        )
    yield from map(with_spaces, spaced) if len(spaces) > 1 else spaced


def with_spaces(rows: Rows) -> Rows:
    """Put the name of its space before each id."""
    columns = dict(rows.columns)
    for role in rows.spaces.keys() & columns.keys():
        columns[role] = prefixed(columns[role], rows.spaces[role])
    stored = rows.stored | {role: columns[role].type for role in rows.spaces.keys() & columns}
    return replace(rows, columns=columns, stored=stored)


def stored_types(runs: Sequence[Rows], roles: Sequence[str] = _ID_ROLES) -> set[pa.DataType]:
    """The types that the files store. A run with no values has a say only if none has any."""
    typed = [
        (r.stored[role], r.columns[role])
        for r in runs
        for role in roles
        if role in r.stored and role in r.columns
    ]
    filled = {kind for kind, column in typed if column.null_count < len(column)}
    return filled or {kind for kind, _ in typed}


def _extremes(column: pa.ChunkedArray) -> pa.ChunkedArray:
    """Shrink a column to what decides its type."""
    if not pa.types.is_integer(column.type) or column.null_count == len(column):
        return pa.chunked_array(
            [c.take([0]) for c in column.drop_null()[:1].chunks if len(c)], column.type
        )
    return pa.chunked_array([[value.as_py() for value in pc.min_max(column).values()]], column.type)
