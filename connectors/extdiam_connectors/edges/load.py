"""A whole source as one graph. It is read once, and only the numbers of its ids are kept."""

from __future__ import annotations

from itertools import chain

import pyarrow as pa

from extdiam_connectors.edges.id_checks import id_warnings
from extdiam_connectors.edges.own_types import own_id_type
from extdiam_connectors.edges.rows import Rows, check_present, describe
from extdiam_connectors.edges.scan import locate, scan, scan_nodes
from extdiam_connectors.edges.schema import keep_spaces_apart, stored_types
from extdiam_connectors.formats.reading import Reading, TableOptions
from extdiam_connectors.loaded import LoadedGraph
from extdiam_connectors.sides import Sides, target_side
from extdiam_connectors.storage.files import Source
from extdiam_igraph import InputError
from extdiam_igraph.arguments import ASSUMED
from extdiam_igraph.connect.building import GraphBuilder, Purpose
from extdiam_igraph.connect.machine import report_step
from extdiam_igraph.connect.values import checked_weights, joined_weights
from extdiam_igraph.errors import option


def load_table(
    source: Source, options: TableOptions | None = None, purpose: Purpose | None = None
) -> LoadedGraph:
    """Read a path, folder, glob, URI or Arrow table as one graph."""
    options = options or TableOptions()
    if options.group_by is not None:
        raise InputError(
            f"A table with {option('group_by')} holds many graphs, and one was asked for."
        )
    return _Load(options, purpose or Purpose()).run(source)


class _Load:
    def __init__(self, options: TableOptions, purpose: Purpose) -> None:
        self._reading = Reading(options, on_size=self._expect, takes_dictionaries=True)
        self._purpose, self._builder = purpose, GraphBuilder()
        self._weights: list[pa.ChunkedArray] = []

    def run(self, source: Source) -> LoadedGraph:
        reading = self._reading
        origin, directions, is_typed = dict[str, str](), set[bool](), True
        is_assumed = True
        stored: set[pa.DataType] = set()
        sides: set[Sides | None] = set()
        runs = chain(scan(locate(source, reading), reading), scan_nodes(reading))
        for rows in keep_spaces_apart(runs, reading):
            stored |= stored_types([rows])
            if "id" in rows.columns:
                self._builder.add_vertices(rows.columns["id"])
            if "source" in rows.columns:
                self._add_edges(rows)
                origin = origin or describe(rows)
                directions.add(bool(rows.directed))
                is_assumed &= rows.directed is ASSUMED
                sides.add(rows.sides)
                is_typed &= rows.is_typed
        if len(directions) > 1:
            reading.warn_of_mixed_directions()
        attributes = {"weight": joined_weights(self._weights)} if self._weights else {}
        pa.default_memory_pool().release_unused()
        directed = ASSUMED if directions and is_assumed else True in directions
        graph = self._builder.graph(self._purpose, attributes, directed=directed)
        if not is_typed:
            reading.warnings += id_warnings(graph.ids)
        weight = "weight" if attributes else None
        is_target = None if sides <= {None} else target_side(graph.ids, sides)
        own_ids = own_id_type(stored)
        return LoadedGraph(graph, weight, origin, reading.warnings, own_ids, is_target=is_target)

    def _expect(self, edges: int) -> None:
        self._purpose.check_size(0, edges, weighted=self._reading.options.weight is not None)
        self._builder.expected_edges = max(self._builder.expected_edges, edges)

    def _add_edges(self, rows: Rows) -> None:
        for role in "source", "target":
            check_present(rows, role)
        if "weight" in rows.columns:
            checked_weights(rows.columns["weight"], rows.place)
            self._weights.append(rows.columns["weight"])
        self._builder.add_edges(rows.columns["source"], rows.columns["target"])
        done, total = self._builder.edges, self._builder.expected_edges
        report_step("reading", done, total if rows.is_typed and total > done else 0)
