"""A first pass by the executors over a source's files, for the groups and the common types."""

from __future__ import annotations

import os
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from extdiam_connectors.groups.grouped import number_groups
from extdiam_connectors.tables import TableOptions
from extdiam_connectors.tables.doubts import TYPED_FORMATS, doubts_about
from extdiam_connectors.tables.files import DataFile, is_remote, local_path
from extdiam_connectors.tables.ids import common_type, joined
from extdiam_connectors.tables.options import Location
from extdiam_connectors.tables.rows import Reading, Rows
from extdiam_connectors.tables.scan import describe, locate, scan, scan_nodes
from extdiam_connectors.tables.weights import joined_weights
from extdiam_igraph import InputError

if TYPE_CHECKING:
    from pyspark import SparkContext

_TASKS_PER_SLOT = 4


@dataclass(frozen=True)
class Survey:
    #: Those of the readable groups, and the number of tasks to read them in.
    files: list[DataFile]
    tasks: int
    #: The groups' values in rising order, and the rows that each has.
    groups: pa.Array
    sizes: NDArray[np.int64]
    id_type: pa.DataType
    weight_type: pa.DataType | None
    nodes: pa.Array | None
    #: The value and the fault of each partition that could not be read.
    unreadable: list[tuple[Any, str]]
    origin: dict[str, str]
    warnings: list[str]

    def empty_table(self) -> pa.Table:
        ends = {"source": self.id_type, "target": self.id_type}
        weight = {} if self.weight_type is None else {"weight": self.weight_type}
        return pa.schema({**ends, **weight, "group": self.groups.type}).empty_table()

    def typed(self, rows: Rows) -> pa.Table:
        """The rows in the types that all files share."""
        table = {end: joined([rows.columns[end]], self.id_type) for end in ("source", "target")}
        if self.weight_type is not None:
            table["weight"] = joined_weights([rows.columns["weight"]], self.weight_type)
        return pa.table(table | {"group": joined([rows.columns["group"]], self.groups.type)})


@dataclass
class _Seen:
    """What one file holds, with its edges left out."""

    #: By role, enough of each column to decide its type; but all of "id", and each "group" once.
    samples: dict[str, list[pa.ChunkedArray]] = field(default_factory=dict)
    sizes: list[NDArray[np.int64]] = field(default_factory=list)
    spaces: set[str | None] = field(default_factory=set)
    #: The file's column names, if they were not needed to find the endpoints.
    unnamed_among: tuple[str, ...] | None = None
    origin: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    fault: str | None = None


def edge_runs(file: DataFile, reading: Reading) -> Iterator[Rows]:
    return (rows for rows in scan([file], reading) if "source" in rows.columns)


def survey(context: SparkContext, source: Location, options: TableOptions) -> Survey:
    reading = Reading(options)
    if not is_remote(source):  # An executor has a working folder of its own.
        source = os.path.abspath(local_path(source))
        if os.path.exists(source) and not (os.path.isfile(source) or os.path.isdir(source)):
            raise InputError("Spark's executors cannot read a pipe. Save it to a file first.")
    files = list(locate(source, reading))
    more = [rows.columns["id"] for rows in scan_nodes(reading)]
    tasks = min(len(files), _TASKS_PER_SLOT * context.defaultParallelism)
    for_edges = replace(options, nodes=None)
    seen = context.parallelize(files, tasks).map(lambda file: _look(file, for_edges)).collect()

    partitions = [_partition(file, str(options.group_by)) for file in files]
    faults = [
        (value, each.fault) for value, each in zip(partitions, seen, strict=True) if each.fault
    ]
    unreadable = dict(reversed(faults))
    kept = [i for i, value in enumerate(partitions) if value not in unreadable]
    if faults and (not kept or any(value is None for value in partitions)):
        raise InputError(faults[0][1])
    files, seen = [files[i] for i in kept], [seen[i] for i in kept]
    _check_alike(files, seen)

    def of(role: str) -> list[pa.ChunkedArray]:
        return [column for each in seen for column in each.samples.get(role, [])]

    more = of("id") + more
    id_type = common_type(of("source") + of("target"), more)
    groups, places = number_groups(joined(of("group"), common_type(of("group"))))
    sizes = np.bincount(places, np.concatenate([size for each in seen for size in each.sizes]))
    warnings = [*reading.warnings, *(text for each in seen for text in each.warnings)]
    return Survey(
        files=files,
        tasks=min(tasks, len(files)),
        groups=groups,
        sizes=sizes.astype(np.int64),
        id_type=id_type,
        weight_type=joined_weights(of("weight")).type if of("weight") else None,
        nodes=joined(more, id_type).combine_chunks() if more else None,
        unreadable=[(value.as_py(), fault) for value, fault in reversed(unreadable.items())],
        origin=next(each.origin for each in seen if each.origin),
        warnings=list(dict.fromkeys(warnings)),
    )


def _look(file: DataFile, options: TableOptions) -> _Seen:
    seen, reading = _Seen(), Reading(options)
    try:
        for rows in scan([file], reading):
            seen.spaces.update(rows.spaces.values())
            seen.unnamed_among = rows.unnamed_among
            if "source" in rows.columns:
                seen.origin = describe(rows)
                _warn_of_odd_ids(rows, reading)
            for role, column in rows.columns.items():
                if role == "group":
                    values, places = number_groups(column)
                    seen.sizes.append(np.bincount(places))
                    column = pa.chunked_array([values])
                sample = column if role in ("group", "id") else _type_sample(column)
                seen.samples.setdefault(role, []).append(sample)
    except InputError as error:
        return _Seen(fault=str(error))
    seen.warnings = reading.warnings
    return seen


def _warn_of_odd_ids(rows: Rows, reading: Reading) -> None:
    ends = [rows.columns["source"], rows.columns["target"]]
    if rows.format not in TYPED_FORMATS:
        for doubt in doubts_about(joined(ends, common_type(ends)).unique().drop_null()):
            reading.warn(doubt)


def _type_sample(column: pa.ChunkedArray) -> pa.ChunkedArray:
    extremes = pc.min_max(column).as_py().values()
    return pa.chunked_array([list(extremes)], column.type)


def _partition(file: DataFile, column: str) -> pa.Scalar | None:
    """The value that the file's folder gives to the group column, if any."""
    named = (value for key, value in file.partition.items() if key.casefold() == column.casefold())
    return next(named, None)


def _check_alike(files: list[DataFile], seen: list[_Seen]) -> None:
    for file, each in zip(files, seen, strict=True):
        if each.unnamed_among != seen[0].unnamed_among:
            raise InputError(
                f"The columns of {file.name} are not those of {files[0].name}. "
                "Give every file the same header."
            )
    if len({space for each in seen for space in each.spaces}) > 1:
        raise InputError(
            "The ids lie in several id spaces, which --spark with --group-by does not keep apart. "
            "Leave out --spark, or make the ids unique."
        )
