"""A first look at a source, which fixes one schema for its files. Local and Spark runs share it.

Each split is looked at alone, on any machine. What is seen is small, and is merged in one place.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import TypeAlias

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from extdiam_connectors.edges.id_checks import id_warnings
from extdiam_connectors.edges.own_types import is_in_nanoseconds, widened
from extdiam_connectors.edges.rows import Rows, describe
from extdiam_connectors.edges.scan import NoTable, locate, open_files, rows_of, scan_nodes
from extdiam_connectors.edges.schema import (
    EdgeSchema,
    check_alike,
    columns_of,
    keep_spaces_apart,
    sampled,
    with_spaces,
)
from extdiam_connectors.formats.reading import Reading, TableOptions
from extdiam_connectors.groups.grouped import number_groups
from extdiam_connectors.storage.files import DataFile, Source
from extdiam_igraph.connect.values import common_type, is_text, joined
from extdiam_igraph.connect.values import compute as pc
from extdiam_igraph.errors import InputError, option

#: A Parquet file is cut into splits of about this many bytes.
SPLIT_BYTES = 32 << 20


@dataclass(frozen=True, eq=False)
class Split:
    """One of `count` stretches of a file, or a table in memory."""

    file: DataFile | pa.Table
    index: int = 0
    count: int = 1

    @property
    def size(self) -> int:
        return int(self.file.size // self.count if isinstance(self.file, DataFile) else 0)

    def runs(self, reading: Reading) -> Iterator[Rows]:
        """Its rows. There is at least one run, unless the file has not even a header."""
        try:
            (file,) = open_files(
                [self.file] if isinstance(self.file, DataFile) else self.file, reading
            )
        except NoTable:
            return
        parts = file.table.parts
        first, last = (len(parts) * end // self.count for end in (self.index, self.index + 1))
        file.table = replace(file.table, parts=parts[first:last])
        yield from rows_of(file)


@dataclass
class SplitStats:
    """What one split holds, with its edges left out."""

    #: Each has the distinct values of its group column, and only samples of the other columns.
    samples: list[Rows] = field(default_factory=list)
    #: The rows that each of those values has.
    sizes: list[NDArray[np.int64]] = field(default_factory=list)
    nbytes: int = 0
    #: The vertices that the split lists beside its edges.
    listed: list[Rows] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    fault: str | None = None


#: Gives the `split_stats` of each split. Every split is to have warnings of its own.
GatherStats: TypeAlias = Callable[[Sequence[Split], Reading], list[SplitStats]]


def split_stats(
    split: Split, reading: Reading, keep: Callable[[Rows], None] | None = None
) -> SplitStats:
    """Look at a split. `keep` is offered each run, so that it need not be read again."""
    reading = replace(reading, warnings=[], ends=list(reading.ends))
    seen = SplitStats(warnings=reading.warnings)
    try:
        for rows in split.runs(reading):
            _note(rows, seen)
            if keep is not None:
                keep(rows)
    except InputError as error:
        return SplitStats(fault=str(error))
    return seen


def _note(rows: Rows, seen: SplitStats) -> None:
    sample = sampled(rows)
    if "group" in rows.columns:
        values, places = number_groups(rows.columns["group"])
        sample.columns["group"] = pa.chunked_array([values]).cast(rows.columns["group"].type)
        seen.sizes.append(np.bincount(places))
    seen.samples.append(sample)
    seen.nbytes += sum(column.nbytes for column in rows.columns.values())
    if "id" in rows.columns:
        seen.listed.append(replace(rows, columns={"id": rows.columns["id"]}, place=str))
    ends = columns_of([rows], "source") + columns_of([rows], "target")
    if ends and not (rows.is_typed or seen.doubts) and is_text(kind := common_type(ends)):
        seen.doubts = id_warnings(widened(joined(ends, kind)).unique().drop_null())


@dataclass(frozen=True, eq=False)
class SourceSurvey:
    """How to read any split so that it fits with the rest. It is sent to every executor."""

    options: TableOptions
    schema: EdgeSchema
    #: Whether the ids lie in several id spaces.
    is_spaced: bool
    ends: tuple[str, ...]
    #: The vertices that every graph has.
    nodes: pa.Array | None
    #: The groups in rising order, and the rows of each. Unknown for a source in partitions.
    groups: pa.Array | None
    sizes: NDArray[np.int64]
    #: What all their rows take in memory.
    nbytes: int
    origin: dict[str, str]
    warnings: list[str]

    def reading(self, *, holds_all: bool = False) -> Reading:
        return Reading(self.options, holds_all=holds_all, ends=list(self.ends))

    def conformed(self, runs: Iterable[Rows]) -> Iterator[pa.Table]:
        """Each run that has edges, as a table in the common types."""
        for rows in runs:
            if len(rows.columns.get("source", ())):
                yield self.schema.edges([with_spaces(rows) if self.is_spaced else rows])

    def tables(self, split: Split) -> Iterator[pa.Table]:
        return self.conformed(split.runs(self.reading()))


#: The value of a partition by the group column, and its files.
Partition: TypeAlias = tuple[pa.Scalar, list[DataFile]]


def survey(
    source: Source, options: TableOptions, gather_stats: GatherStats
) -> tuple[SourceSurvey, list[Split], list[Partition]]:
    """Also give the source's splits, and its partitions if each file lies in one of a group."""
    reading = Reading(options, holds_all=False)
    located = locate(source, reading)
    nodes = scan_nodes(reading)
    is_table = isinstance(located, pa.Table)
    splits = [Split(located)] if is_table else [s for file in located for s in _splits_of(file)]
    partitions = [] if is_table else _partitions(located, options.group_by)
    # Where each group's rows lie is known, or does not matter, so the files' types may be enough.
    types_only = bool(partitions) or options.group_by is None
    asked = Reading(replace(options, nodes=None), types_only=types_only, holds_all=False)
    seen = gather_stats(splits, asked)
    samples = _samples(seen, splits, may_fail=bool(partitions))
    by_order = [(s.names["source"], s.names["target"]) for s in samples if s.unnamed_among]
    asked.ends.extend(by_order[0] if by_order else ())
    needs_values = types_only and _types_depend_on_values(samples + nodes)
    if needs_values or len(set(by_order)) > 1:
        seen = gather_stats(splits, replace(asked, types_only=types_only and not needs_values))
        samples = _samples(seen, splits, may_fail=bool(partitions))

    edges = [rows for rows in samples if "source" in rows.columns]
    for rows in () if partitions else edges:
        check_alike(edges[0], rows)
    if options.group_by is not None and not all(rows.directed for rows in edges):
        reading.warn(
            f"The input says that its edges are undirected. With {option('group_by')}, "
            f"{option('mode', 'out')} and in follow them as written."
        )
    listed = nodes if partitions else [rows for each in seen for rows in each.listed] + nodes
    is_spaced = len({space for rows in samples + nodes for space in _spaces(rows)}) > 1
    schema = EdgeSchema.of(list(keep_spaces_apart(samples + nodes, reading)))
    shared = schema.nodes([with_spaces(rows) if is_spaced else rows for rows in listed])
    groups, sizes = None, np.empty(0, np.int64)
    if schema.group is not None and not partitions:
        groups, places = number_groups(schema.groups(samples))
        counts = np.concatenate([size for each in seen for size in each.sizes])
        sizes = np.bincount(places, counts, len(groups)).astype(np.int64)
    doubts = next((each.doubts for each in seen if each.doubts), [])
    told = [*reading.warnings, *(text for each in seen for text in each.warnings), *doubts]
    found = SourceSurvey(
        options=asked.options,
        schema=schema,
        is_spaced=is_spaced,
        ends=tuple(asked.ends),
        nodes=None if shared is None else widened(shared).combine_chunks(),
        groups=groups,
        sizes=sizes,
        nbytes=sum(each.nbytes for each in seen),
        origin=describe(edges[0]),
        warnings=list(dict.fromkeys(told)),
    )
    return found, splits, partitions


def _splits_of(file: DataFile) -> Iterator[Split]:
    count = math.ceil(file.size / SPLIT_BYTES) if file.path.endswith((".parquet", ".pq")) else 1
    return map(partial(Split, file, count=max(1, count)), range(max(1, count)))


def _partitions(files: Sequence[DataFile], column: str | None) -> list[Partition]:
    keys = [key for key in files[0].partition if key.casefold() == (column or "").casefold()]
    if column is None or len(keys) != 1 or not all(keys[0] in file.partition for file in files):
        return []
    partitions: dict[pa.Scalar, list[DataFile]] = {}
    values = [file.partition[keys[0]] for file in files]
    for position in pc.sort_indices(pa.array(values, values[0].type)).to_pylist():
        partitions.setdefault(values[position], []).append(files[position])
    return list(partitions.items())


def _samples(seen: list[SplitStats], splits: list[Split], *, may_fail: bool) -> list[Rows]:
    """A partition that fails spoils only its group, but any other file may have rows of all."""
    samples = [rows for each in seen for rows in each.samples]
    faults = [each.fault for each in seen if each.fault]
    if faults and not (may_fail and samples):
        raise InputError(faults[0])
    if not samples:
        raise NoTable(splits[0].file.name)
    return samples


def _spaces(rows: Rows) -> set[str | None]:
    roles = rows.columns.keys() & {"source", "target", "id"} if rows.spaces else ()
    return {rows.spaces.get(role) for role in roles}


def _types_depend_on_values(samples: list[Rows]) -> bool:
    """Whether files that gave only their types must be read, to find one that holds all values."""
    unread = [rows for rows in samples if rows.is_typed and "source" in rows.columns]
    if not unread:
        return False

    def stored(*roles: str) -> set[pa.DataType]:
        return {rows.stored[role] for rows in unread for role in roles if role in rows.stored}

    ids = {c.type for role in ("source", "target", "id") for c in columns_of(samples, role)}
    groups = {column.type for column in columns_of(samples, "group")}
    return (
        len(ids) > 1
        or len(groups) > 1
        or bool(stored("id"))
        or any(map(pa.types.is_decimal, stored("source", "target")))
        or any(map(is_in_nanoseconds, groups))
        or not all(
            pa.types.is_signed_integer(k) or pa.types.is_floating(k) for k in stored("weight")
        )
    )
