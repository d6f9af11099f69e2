"""The one loop over groups, here and on Spark's executors. A bad group does not stop the others."""

import time
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pyarrow as pa

import extdiam_igraph as xd
from extdiam_connectors.edges.schema import EdgeSchema
from extdiam_connectors.formats.reading import TableOptions
from extdiam_connectors.groups.batch import BadGroup, GroupBatch
from extdiam_connectors.groups.grouped import Grouped, graph_of, python_values
from extdiam_connectors.groups.per_group import Analysis
from extdiam_connectors.groups.pieces import Piece, read_pieces
from extdiam_connectors.groups.union import analyze_union, unions
from extdiam_connectors.storage.files import Source


def analyze_source(
    source: Source, options: TableOptions, analysis: Analysis
) -> Iterator[GroupBatch]:
    """Read and analyse the groups of a source. The first batch says what was read."""
    found, pieces = read_pieces(source, options)
    yield GroupBatch(origin=found.origin, warnings=found.warnings)
    yield from or_no_groups(analyze_pieces(pieces, found.schema, analysis), found.schema, analysis)


def analyze_pieces(
    pieces: Iterable[Piece | BadGroup], schema: EdgeSchema, analysis: Analysis
) -> Iterator[GroupBatch]:
    for run in _runs(pieces, analysis.batch_rows):
        yield (
            GroupBatch(bad=[run]) if isinstance(run, BadGroup) else _analyze(run, schema, analysis)
        )
        del run


def or_no_groups(
    batches: Iterable[GroupBatch], schema: EdgeSchema, analysis: Analysis
) -> Iterator[GroupBatch]:
    """The batches, or if there are none, one whose tables have their columns and no rows."""
    is_empty = True
    for batch in batches:
        is_empty = False
        yield batch
    if is_empty:
        yield GroupBatch(empty_tables(schema, analysis))


def empty_tables(schema: EdgeSchema, analysis: Analysis) -> dict[str, pa.Table]:
    edges = schema.edges([])
    _, tables = analysis.of(graph_of(edges.drop_columns("group"), None))
    return {
        name: schema.restored(table.append_column("group", edges["group"]))
        for name, table in tables.items()
    }


def _runs(pieces: Iterable[Piece | BadGroup], most_rows: int) -> Iterator[Grouped | BadGroup]:
    """Small pieces wait for others, and large ones are cut. A table is freed once it is done."""
    waiting: list[pa.Table] = []
    rows, nodes = 0, None
    for piece in pieces:
        if isinstance(piece, BadGroup):
            yield from _drained(waiting, nodes, most_rows)
            yield piece
            continue
        if piece.nodes is not nodes:
            yield from _drained(waiting, nodes, most_rows)
        if not waiting:
            rows = 0
        rows, nodes = rows + len(piece.table), piece.nodes
        waiting.append(piece.table)
        del piece
        if rows >= most_rows:
            yield from _drained(waiting, nodes, most_rows)
    yield from _drained(waiting, nodes, most_rows)


def _drained(tables: list[pa.Table], nodes: pa.Array | None, most_rows: int) -> Iterator[Grouped]:
    if tables:
        grouped = Grouped.sort(pa.concat_tables(tables, promote_options="default"), nodes)
        tables.clear()
        yield from grouped.runs(most_rows)
        del grouped
        pa.default_memory_pool().release_unused()


def _values(grouped: Grouped, schema: EdgeSchema) -> list[Any]:
    if pa.types.is_temporal(grouped.values.type):
        return python_values(grouped.values)
    return python_values(schema.restored(pa.table({"group": grouped.values}))["group"])


def _analyze(grouped: Grouped, schema: EdgeSchema, analysis: Analysis) -> GroupBatch:
    values, batch = _values(grouped, schema), GroupBatch()
    outlines: dict[int, dict[str, Any]] = {}
    seconds = np.zeros(len(values))
    # Until the end, the column "group" holds each group's index.
    tables: dict[str, list[pa.Table]] = {name: [] for name in analysis.tables}
    for members in unions(grouped) if analysis.can_unite else []:
        started, sizes = time.perf_counter(), grouped.sizes[members]
        own_outlines, rows = analyze_union(grouped, members, analysis)
        outlines.update(zip(members.tolist(), own_outlines, strict=True))
        if "output" in tables:
            tables["output"].append(rows)
        seconds[members] = (time.perf_counter() - started) * sizes / sizes.sum()
    for index in sorted(set(range(len(values))) - outlines.keys()):
        started = time.perf_counter()
        try:
            outlines[index], own = analysis.of(grouped.graph(index))
        except xd.InputError as error:
            batch.bad.append(BadGroup(values[index], str(error)))
            continue
        for name, table in own.items():
            tables[name].append(table.append_column("group", [np.full(len(table), index, np.intp)]))
        seconds[index] = time.perf_counter() - started
    if not outlines:
        return batch
    good = sorted(outlines)
    batch.outlines = [{"group": values[index], **outlines[index]} for index in good]
    batch.seconds = seconds[good].tolist()
    for name, parts in tables.items():
        table = pa.concat_tables(parts).sort_by("group") if len(parts) > 1 else parts[0]
        named = grouped.values.take(table["group"])
        batch.tables[name] = schema.restored(
            table.drop_columns("group").append_column("group", named)
        )
    return batch
