"""A source that holds many graphs, read so that each group lies whole in one piece."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import pyarrow as pa

from extdiam_connectors.tables import compute as pc
from extdiam_connectors.tables.doubts import TYPED_FORMATS, doubts_about
from extdiam_connectors.tables.files import DataFile
from extdiam_connectors.tables.ids import common_type, is_binary, is_text, joined
from extdiam_connectors.tables.options import Source, TableOptions
from extdiam_connectors.tables.rows import Reading, Rows
from extdiam_connectors.tables.scan import describe, keep_spaces_apart, locate, scan, scan_nodes
from extdiam_connectors.tables.weights import joined_weights
from extdiam_igraph import InputError


@dataclass
class EdgeTable:
    """Some whole groups. Null ids and bad weights are left in, so that their group can be named."""

    #: "source", "target", "weight" if it was asked for, and "group".
    table: pa.Table
    #: More vertices, of the same type as the endpoints.
    nodes: pa.Array | None
    origin: dict[str, str]
    #: Those that no earlier piece has given.
    warnings: list[str]


@dataclass
class UnreadableGroup:
    """Stands in for a partition that could not be read."""

    group: Any
    message: str


@dataclass
class _Types:
    """The types that all pieces share, where there are several."""

    ids: pa.DataType = None
    weight: pa.DataType = None
    group: pa.DataType = None


def edge_tables(source: Source, options: TableOptions) -> Iterator[EdgeTable | UnreadableGroup]:
    """Yield one piece for each partition by the group column, or else the whole source."""
    reading = Reading(options)
    located = locate(source, reading)
    nodes = scan_nodes(reading)
    partitions = {} if isinstance(located, pa.Table) else _partitions(located, options.group_by)
    if not partitions:
        yield _piece(_runs(located, nodes, reading), _Types(), reading, 0)
        return
    types = _shared_types(partitions, nodes, Reading(options, types_only=True))
    told = 0
    for group, files in partitions.items():
        try:
            yield _piece(_runs(files, nodes, reading), types, reading, told, group)
            told = len(reading.warnings)
        except InputError as error:
            yield UnreadableGroup(group.as_py(), str(error))


def _partitions(files: Sequence[DataFile], column: str | None) -> dict[pa.Scalar, list[DataFile]]:
    """Sort the files by group, if every one lies in a partition of the group column."""
    keys = [key for key in files[0].partition if key.casefold() == str(column).casefold()]
    if len(keys) != 1 or not all(keys[0] in file.partition for file in files):
        return {}
    partitions: dict[pa.Scalar, list[DataFile]] = {}
    values = [file.partition[keys[0]] for file in files]
    for position in pc.sort_indices(pa.array([value.as_py() for value in values], values[0].type)):
        partitions.setdefault(values[position.as_py()], []).append(files[position.as_py()])
    return partitions


def _runs(located: Any, nodes: list[Rows], reading: Reading) -> list[Rows]:
    copies = [replace(rows, columns=dict(rows.columns)) for rows in nodes]
    return list(keep_spaces_apart([*scan(located, reading), *copies], reading))


def _shared_types(
    partitions: dict[pa.Scalar, list[DataFile]], nodes: list[Rows], reading: Reading
) -> _Types:
    """Go through the partitions once: the schemas of columnar files, and the whole of the rest."""
    samples: dict[str, list[pa.ChunkedArray]] = {}
    errors = []
    for files in partitions.values():
        try:
            for rows in _runs(files, nodes, reading):
                for role, column in rows.columns.items():
                    samples.setdefault(role, []).append(_extremes(column))
        except InputError as error:
            errors.append(error)
    if not samples:
        raise errors[0]
    ends, more = samples["source"] + samples["target"], samples.get("id", [])
    kinds = {column.type for column in ends + more}
    if reading.types_only and len(kinds) > 1:
        # Which type holds them all may depend on the values.
        return _shared_types(partitions, nodes, replace(reading, types_only=False))
    weight = joined_weights(samples["weight"]).type if "weight" in samples else None
    return _Types(common_type(ends, more), weight, _group_type(samples.get("group", [])))


def _extremes(column: pa.ChunkedArray) -> pa.ChunkedArray:
    """Shrink a column to what decides its type."""
    if not pa.types.is_integer(column.type) or column.null_count == len(column):
        return pa.chunked_array([column.drop_null()[:1].to_pylist()], column.type)
    return pa.chunked_array([[value.as_py() for value in pc.min_max(column).values()]], column.type)


def _piece(
    runs: list[Rows], types: _Types, reading: Reading, told: int, group: pa.Scalar = None
) -> EdgeTable:
    def of(role: str) -> list[pa.ChunkedArray]:
        return [rows.columns[role] for rows in runs if role in rows.columns]

    kind = types.ids or common_type(of("source") + of("target"), of("id"))
    columns = {role: joined(of(role), kind) for role in ("source", "target")}
    if of("weight"):
        columns["weight"] = joined_weights(of("weight"), types.weight)
    if of("group"):
        columns["group"] = joined(of("group"), types.group or _group_type(of("group")))
    edges = [rows for rows in runs if "source" in rows.columns]
    if group is not None and len(columns["group"].unique()) > 1:
        raise InputError(
            "The files of this partition store other values of the group column than their "
            "folder's name says. Rewrite the data set, or group by another column."
        )
    if not all(rows.directed for rows in edges):
        reading.warn(
            "The input says that its edges are undirected. With --group-by, --mode out and in "
            "follow them as written."
        )
    if is_text(kind) and edges[0].format not in TYPED_FORMATS:
        for doubt in doubts_about(
            joined([columns["source"], columns["target"]], kind).unique().drop_null()
        ):
            reading.warn(doubt)
    nodes = joined(of("id"), kind).combine_chunks() if of("id") else None
    return EdgeTable(pa.table(columns), nodes, describe(edges[0]), reading.warnings[told:])


def _group_type(columns: list[pa.ChunkedArray]) -> pa.DataType:
    kinds = {column.type for column in columns}
    if len(kinds) <= 1:
        return next(iter(kinds), None)
    if all(pa.types.is_integer(kind) or is_text(kind) or is_binary(kind) for kind in kinds):
        return common_type(columns)
    return pa.string()
