"""Gather a query's rows into arrays, whether they come in slices or one by one."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import compress
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from extdiam_connectors.neo4j.neo4j_options import Neo4jOptions
from extdiam_connectors.neo4j.pulled import (
    Pulled,
    joined_weights,
    positions,
    read_ids,
    read_weights,
    repeated,
    without_gaps,
)
from extdiam_connectors.neo4j.query.wrapping import NODE_ID, NODE_KEY
from extdiam_igraph.connect.machine import check_size, report_step
from extdiam_igraph.connect.values import joined_values
from extdiam_igraph.errors import InputError, option

ENDS = ("source", "target")
_END_NAME = "source or target"


class ReadEnd(NamedTuple):
    """The source or the target of all the rows."""

    #: For each vertex, whether it occurs here.
    holds: NDArray[np.bool_]
    #: For each vertex, if this end held nodes.
    element_ids: pa.Array | None


class QueryRows:
    """A node at an end is held as a reference: an internal id of it, described in `_nodes`."""

    def __init__(self, options: Neo4jOptions) -> None:
        self.options = options
        self.count = 0
        self._ends: tuple[list[pa.Array], ...] = ([], [])
        #: For each end, whether it holds nodes. Empty while it has held only nulls.
        self._kinds: tuple[set[bool], ...] = (set(), set())
        self._weights: list[NDArray[Any]] = []
        #: Pieces of the nodes' references, element ids and names. A name is the key, if any.
        self._nodes: tuple[list[pa.Array], ...] = ([], [], [])

    def add_slice(
        self, are_nodes: list[bool], ends: list[list[Any]], weights: list[Any], nodes: list[Any]
    ) -> None:
        """Take a record of `Wrapping.slices`."""
        self._add_nodes(*nodes)
        for end, values in enumerate(ends):
            has_gaps = not are_nodes[end] and list in set(map(type, values))
            self._add_end(end, without_gaps(values) if has_gaps else values, are_nodes[end])
        self._end_piece(weights)

    def add_columns(
        self, sources: Sequence[Any], targets: Sequence[Any], weights: Sequence[Any] = ()
    ) -> None:
        """Take some streamed rows."""
        for end, values in enumerate((sources, targets)):
            nodes = self._streamed_nodes(values)
            if nodes:
                keys = {node[0]: node[1] for node in nodes if node}
                self._add_nodes(list(keys), list(keys), list(keys.values()))
                values = [node and node[0] for node in nodes]
            self._add_end(end, values, bool(nodes))
        self._end_piece(weights)

    def _distinct_nodes(self) -> tuple[pa.Array, pa.Array, pa.Array]:
        """The reference, element id and name of each node, once."""
        references, element_ids, names = (
            joined_values(pieces, f"key {self.options.key!r}").combine_chunks()
            for pieces in self._nodes
        )
        first = positions(pc.unique(references), references)
        return references.take(first), element_ids.take(first), names.take(first)

    def pulled(self) -> tuple[Pulled, list[ReadEnd]]:
        references, element_ids, names = self._distinct_nodes()
        _check_unmerged(names, self.options.key)
        ends = [joined_values(pieces, _END_NAME) for pieces in self._ends]
        holds_nodes = [True in kinds for kinds in self._kinds]
        plain = [pc.unique(end) for end, nodes in zip(ends, holds_nodes, strict=True) if not nodes]
        found = [piece for piece in (names, *plain) if piece.null_count < len(piece)]
        ids = pc.unique(joined_values(found, _END_NAME)).drop_null().sort()
        # The extra entry is for the position -1 of a null.
        numbers = np.append(positions(names.cast(ids.type), ids), np.int32(-1))
        sources, targets = (
            numbers[positions(end, references)] if nodes else positions(end.cast(ids.type), ids)
            for end, nodes in zip(ends, holds_nodes, strict=True)
        )
        is_arc = targets >= 0
        kind = "elementId" if self._kinds[0] | self._kinds[1] == {True} else "value"
        pulled = Pulled(
            ids=ids,
            sources=sources[is_arc],
            targets=targets[is_arc],
            weights=joined_weights(self._weights) if self.options.weight else None,
            id_kind="key" if self.options.key else kind,
        )
        if any(holds_nodes):
            element_ids = element_ids.take(pc.index_in(ids, names))
        read_ends = []
        for vertices, nodes in zip((sources, pulled.targets), holds_nodes, strict=True):
            holds = np.zeros(len(ids), np.bool_)
            holds[vertices] = True
            read_ends.append(ReadEnd(holds, element_ids if nodes else None))
        return pulled, read_ends

    def _streamed_nodes(self, values: Sequence[Any]) -> list[Any]:
        """An element id and a key for each value, or None for a null; nothing unless all are."""
        from neo4j.graph import Node

        kinds, key = set(map(type, values)) - {type(None)}, self.options.key
        if kinds == {Node}:
            return [None if n is None else (n.element_id, n.get(key)) for n in values]
        if kinds == {dict} and all(n is None or NODE_ID in n for n in values):
            return [n and (n[NODE_ID], n.get(NODE_KEY)) for n in values]
        return []

    def _add_nodes(self, references: list[Any], ids: list[str], keys: Sequence[Any] = ()) -> None:
        element_ids = names = pa.array(ids)
        if self.options.key:
            names = read_ids(
                [[] if key is None else key for key in keys],
                f"key {self.options.key!r}",
                lambda at: f"The query's node with elementId(n) = {ids[at]!r}",
            )
        for pieces, piece in zip(
            self._nodes, (pa.array(references), element_ids, names), strict=True
        ):
            pieces.append(piece)

    def _add_end(self, end: int, values: Sequence[Any], are_nodes: bool) -> None:
        piece = read_ids(values, ENDS[end], self._place)
        if end == 0 and piece.null_count:
            raise InputError(f"{self._place(values.index(None))} has no source. Filter out nulls.")
        if piece.null_count < len(piece):
            self._kinds[end].add(are_nodes)
        if len(self._kinds[end]) > 1:
            raise InputError(
                f"The query's {ENDS[end]} is a node in some rows and a value in others. Return "
                "the same kind in all."
            )
        self._ends[end].append(piece)

    def _end_piece(self, weights: Sequence[Any]) -> None:
        sources, targets = (pieces[-1] for pieces in self._ends)
        if name := self.options.weight:
            rows: Sequence[int] = range(len(sources))
            if targets.null_count:
                rows = list(compress(rows, targets.is_valid().to_pylist()))
                weights = [weights[row] for row in rows]

            def place(at: int) -> str:
                source, target = (self._shown(end, rows[at]) for end in (0, 1))
                return f"The weight {name!r} in the query's row from {source} to {target}"

            self._weights.append(read_weights(weights, place, self.options.default_weight))
        self.count += len(sources)
        check_size(0, self.count, weighted=bool(name), keeps_edges=True)
        report_step("reading", self.count, 0)

    def _shown(self, end: int, row: int) -> str:
        """An end in the latest piece. A node's description may not have arrived yet."""
        value = self._ends[end][-1][row].as_py()
        if True not in self._kinds[end]:
            return repr(value)
        return f"the node with {'id' if isinstance(value, int) else 'elementId'}(n) = {value!r}"

    def _place(self, at: int) -> str:
        return f"Row {self.count + at + 1:,} of the query"


def _check_unmerged(keys: pa.Array, key: str | None) -> None:
    """Refuse a key that would make one vertex of several of a query's nodes."""
    if len(shared := repeated(keys)):
        raise InputError(
            f"The key {key!r} is not unique among the query's nodes: several have "
            f"{shared[0].as_py()!r}, and would be taken for one. Return the nodes themselves as "
            f"source and target, and leave out {option('key')}."
        )
