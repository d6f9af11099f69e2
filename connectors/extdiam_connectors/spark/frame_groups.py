"""The groups of a DataFrame, analysed lazily where Spark has gathered them."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pyarrow as pa

import extdiam_igraph as xd
from extdiam_connectors.edges import TableOptions
from extdiam_connectors.edges.own_types import restored
from extdiam_connectors.edges.schema import EdgeSchema
from extdiam_connectors.groups import Analysis, BadGroup, analyze_source, with_group_name
from extdiam_connectors.groups.grouped import number_groups, python_values
from extdiam_connectors.groups.loop import empty_tables
from extdiam_connectors.spark.session import shuffle_partitions
from extdiam_connectors.spark.transport import arrow_schema, in_pieces

if TYPE_CHECKING:
    from pyspark.sql import DataFrame
    from pyspark.sql.types import DataType

#: Every decimal of up to this many digits is a 64-bit integer.
LONG_DIGITS = 18


def analyze_frame(
    edges: DataFrame,
    options: TableOptions,
    schema: EdgeSchema,
    analysis: Analysis,
    group_name: str,
    error_column: str | None,
) -> DataFrame:
    """The node table of `edges`, whose columns are named by their roles."""
    from pyspark.sql import functions as sql
    from pyspark.sql import types
    from pyspark.sql.pandas.types import from_arrow_schema

    empty = empty_tables(schema, analysis)["output"]
    names = with_group_name(empty, group_name).column_names
    if error_column is not None and error_column.lower() in map(str.lower, names):
        raise xd.InputError(f"The output already has a column {error_column!r}. Choose another.")
    columns = from_arrow_schema(empty.drop_columns("group").schema)
    if options.weight and _may_have_fractions(edges.schema["weight"].dataType):
        for name in analysis.result_type.PROPERTIES:
            columns[name].dataType = types.DoubleType()
    kind = edges.schema["group"].dataType
    columns.add("group", kind).add("error", "string")
    # Values that Spark takes as equal must be the same to Arrow, or their rows would be mixed.
    if isinstance(kind, types.StringType):
        edges = edges.withColumn("group", edges["group"].cast("binary").cast("string"))
    elif isinstance(kind, types.FloatType | types.DoubleType):
        edges = edges.withColumn("group", (edges["group"] + 0.0).cast(kind))
    task = _Task(
        options, analysis, arrow_schema(edges.sparkSession, columns), error_column is not None
    )
    nodes = (
        # The numbers of equal-sized components follow the order of the rows.
        edges.withColumn("row", sql.monotonically_increasing_id())
        # Spark merges partitions that look small, unless it is given their number.
        .repartition(shuffle_partitions(edges.sparkSession), "group")
        .sortWithinPartitions("group", "row")
        .drop("row")
        .mapInArrow(lambda batches: task.run(batches), columns)
    )
    if error_column is None:
        return nodes.drop("error").toDF(*names)
    return nodes.toDF(*names, error_column)


def _may_have_fractions(weight: DataType) -> bool:
    """Only all their values could show such weights to be integers, and a task sees only some."""
    from pyspark.sql.types import DecimalType, StringType

    if isinstance(weight, DecimalType):
        return bool(weight.scale) or weight.precision > LONG_DIGITS
    return isinstance(weight, StringType)


@dataclass(frozen=True)
class _Task:
    """What an executor does with rows that are sorted by group."""

    options: TableOptions
    analysis: Analysis
    #: The node columns, "group" and "error", in the types that Spark expects.
    output: pa.Schema
    keeps_bad: bool

    def run(self, batches: Iterable[pa.RecordBatch]) -> Iterator[pa.RecordBatch]:
        for rows in _whole_groups(batches, self.analysis.batch_rows):
            # Spark labels times with the session's zone, by names that Arrow may not know.
            groups = rows["group"].cast(self.output.field("group").type)
            rows = rows.drop_columns("group").append_column("group", groups)
            bad: list[BadGroup] = []
            for batch in analyze_source(rows, self.options, self.analysis):
                for table in batch.tables.values():
                    yield from self._typed(table)
                bad += batch.bad
                if bad and not self.keeps_bad:
                    raise xd.InputError(f"Group {bad[0].group!r}: {_unplaced(bad[0].message)}")
            if bad:
                yield from self._typed(_error_rows(bad, groups))

    def _typed(self, table: pa.Table) -> Iterator[pa.RecordBatch]:
        for piece in in_pieces(table):
            blank = pa.chunked_array([pa.nulls(len(piece))])
            columns = {name: piece[name] for name in piece.column_names}
            for name in columns.keys() & self.analysis.result_type.PROPERTIES:
                columns[name] = columns[name].cast(self.output.field(name).type, safe=False)
            typed = [restored(columns.get(f.name, blank), f.type) for f in self.output]
            yield from pa.Table.from_arrays(typed, schema=self.output).to_batches()


def _whole_groups(batches: Iterable[pa.RecordBatch], enough: int) -> Iterator[pa.Table]:
    """Cut the rows where a group ends, once enough have come."""
    held: list[pa.RecordBatch] = []
    count = 0
    for batch in filter(len, batches):
        if count >= enough:
            _, numbers = number_groups(pa.chunked_array([held[-1]["group"][-1:], batch["group"]]))
            if (ends := np.flatnonzero(np.diff(numbers))).size:
                end = int(ends[-1])
                yield pa.Table.from_batches([*held, batch[:end]])
                held, count, batch = [], 0, batch[end:]
        held.append(batch)
        count += len(batch)
    if held:
        yield pa.Table.from_batches(held)


def _error_rows(bad: list[BadGroup], groups: pa.ChunkedArray) -> pa.Table:
    values, _ = number_groups(groups)
    places = {repr(value): place for place, value in enumerate(python_values(values))}
    named = values.take([places[repr(each.group)] for each in bad])
    return pa.table({"group": named, "error": [_unplaced(each.message) for each in bad]})


def _unplaced(message: str) -> str:
    """A row's place among those of one task would tell the user nothing."""
    return re.sub(r"^the table, row \d+: (.)", lambda found: found[1].upper(), message)
