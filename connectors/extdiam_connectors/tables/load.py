"""A whole source as one graph."""

from __future__ import annotations

from itertools import chain

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

import extdiam_igraph as xd
from extdiam_connectors.loaded import LoadedGraph
from extdiam_connectors.tables.doubts import TYPED_FORMATS, doubts_about
from extdiam_connectors.tables.ids import common_type, is_binary, is_text, joined
from extdiam_connectors.tables.options import Source, TableOptions
from extdiam_connectors.tables.rows import MIXED_DIRECTIONS, Reading, Rows
from extdiam_connectors.tables.scan import (
    check_present,
    describe,
    keep_spaces_apart,
    locate,
    scan,
    scan_nodes,
)
from extdiam_connectors.tables.weights import check_weights, joined_weights
from extdiam_igraph.limits import check_size

#: Text ids take far more room than their numbers, so only this many rows wait to be numbered.
_WAITING_ROWS = 2_000_000
_LARGER = {pa.string(): pa.large_string(), pa.binary(): pa.large_binary()}


def load_table(source: Source, options: TableOptions | None = None) -> LoadedGraph:
    """Read a path, folder, glob, URI or Arrow table as one graph."""
    reading = Reading(options or TableOptions())
    if reading.options.group_by is not None:
        raise xd.InputError("A table with --group-by holds many graphs, and one was asked for.")
    graph, origin = _read_graph(source, reading)
    pa.default_memory_pool().release_unused()
    check_size(graph.vcount(), graph.ecount(), weighted=bool(graph.attributes))
    if origin["format"] not in TYPED_FORMATS:
        reading.warnings += doubts_about(graph.ids)
    return LoadedGraph(graph, "weight" if graph.attributes else None, origin, reading.warnings)


def _read_graph(source: Source, reading: Reading) -> tuple[xd.PreparedGraph, dict[str, str]]:
    runs = chain(scan(locate(source, reading), reading), scan_nodes(reading))
    edges, origin, directions = _Edges(), dict[str, str](), set()
    for rows in keep_spaces_apart(runs, reading):
        edges.add(rows)
        if "source" in rows.columns:
            origin = origin or describe(rows)
            directions.add(rows.directed)
    if len(directions) > 1:
        reading.warn(MIXED_DIRECTIONS)
    return edges.graph(directed=True in directions), origin


class _Edges:
    """Gathers runs of rows. Long runs of text ids are numbered on the way."""

    def __init__(self) -> None:
        self._waiting: dict[str, list[pa.ChunkedArray]] = {"source": [], "target": []}
        self._numbered: dict[str, list[NDArray[np.int32]]] = {"source": [], "target": []}
        self._known = pa.chunked_array([], pa.string())
        self._nodes: list[pa.ChunkedArray] = []
        self._weights: list[pa.ChunkedArray] = []
        self._waiting_count = 0

    def add(self, rows: Rows) -> None:
        if "id" in rows.columns:
            self._nodes.append(rows.columns["id"])
        if "source" not in rows.columns:
            return
        for role, waiting in self._waiting.items():
            check_present(rows, role)
            waiting.append(rows.columns[role])
        if "weight" in rows.columns:
            check_weights(rows.columns["weight"], rows.place)
            self._weights.append(rows.columns["weight"])
        self._waiting_count += len(rows.columns["source"])
        kinds = [rows.columns[role].type for role in self._waiting]
        is_bulky = any(is_text(kind) or is_binary(kind) for kind in kinds)
        if is_bulky and self._waiting_count > max(_WAITING_ROWS, 2 * len(self._known)):
            self._number([])

    def graph(self, *, directed: bool) -> xd.PreparedGraph:
        attributes = {"weight": joined_weights(self._weights)} if self._weights else {}
        if len(self._known):
            self._number(self._nodes)
            ids = self._known.chunk(0)
            ends = [np.concatenate(self._numbered.pop(role)) for role in self._waiting]
        else:
            graph = self._encoded(attributes)
            if directed:
                return graph
            ids, ends = graph.ids, [graph.sources, graph.targets]
        return xd.PreparedGraph.from_indices(
            len(ids), *ends, directed=directed, ids=ids, attributes=attributes
        )

    def _encoded(self, attributes: dict[str, pa.ChunkedArray]) -> xd.PreparedGraph:
        sources, targets = self._waiting.pop("source"), self._waiting.pop("target")
        kind = common_type(sources + targets, self._nodes)
        columns = {"source": joined(sources, kind), "target": joined(targets, kind), **attributes}
        table = pa.Table.from_arrays(list(columns.values()), list(columns))
        nodes = joined(self._nodes, kind) if self._nodes else None
        return xd.PreparedGraph.from_table(table, nodes=nodes)

    def _number(self, nodes: list[pa.ChunkedArray]) -> None:
        """Number the waiting ids. Those known come first, and so keep their numbers."""
        sources, targets = self._waiting.values()
        columns = [self._known, *sources, *targets, *nodes]
        kind = common_type(columns)
        if sum(column.nbytes for column in columns) >= 2**30:
            kind = _LARGER.get(kind, kind)
        chunks = joined(columns, kind).dictionary_encode().chunks
        numbers = pa.chunked_array([chunk.indices for chunk in chunks])
        start = len(self._known)
        for role, waiting in self._waiting.items():
            self._numbered[role].append(np.array(numbers.slice(start, self._waiting_count)))
            start += self._waiting_count
            waiting.clear()
        self._known = pa.chunked_array([chunks[-1].dictionary])
        self._waiting_count = 0
