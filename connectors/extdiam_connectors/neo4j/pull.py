"""Read a selection in pages, each one record of flat lists, since every record costs time."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from extdiam_connectors.neo4j.counting import Counts, unrelated_nodes
from extdiam_connectors.neo4j.cypher import Selection
from extdiam_connectors.neo4j.failures import PageTooLargeError, TimedOutError
from extdiam_connectors.neo4j.neo4j_options import Neo4jOptions
from extdiam_connectors.neo4j.paging import in_columns, side_by_side
from extdiam_connectors.neo4j.pulled import (
    Pulled,
    joined_weights,
    positions,
    read_ids,
    repeated,
)
from extdiam_connectors.neo4j.relationships import Arcs, RelationshipReader
from extdiam_igraph import InputError
from extdiam_igraph.connect.machine import report_step
from extdiam_igraph.connect.values import joined_values

if TYPE_CHECKING:
    from extdiam_connectors.neo4j.connection import Connection

T = TypeVar("T")
Lists = Sequence[Sequence[Any]]

#: A page should repay its round trip, and take only a few megabytes of the server's memory.
NODES_PER_PAGE = 50_000
RELATIONSHIPS_PER_PAGE = 100_000
#: Nodes are found by trying every id in their range, unless that takes this many tries for each.
SEEKS_PER_NODE = 30


def pull_selection(
    connection: Connection,
    selection: Selection,
    counts: Counts,
    options: Neo4jOptions,
) -> Pulled:
    internal_ids, keys = _read_nodes(connection, selection)
    # Checking a far end's labels would cost the server a random read.
    expanded = replace(selection, labels=()) if counts.is_closed else selection
    reader = RelationshipReader(
        connection, expanded, options.default_weight, RELATIONSHIPS_PER_PAGE
    )
    pages: list[Arcs] = []
    read = 0
    nodes_per_page = RELATIONSHIPS_PER_PAGE * len(internal_ids) // max(counts.relationships, 1)
    for pieces in side_by_side(
        0,
        len(internal_ids),
        min(max(nodes_per_page, 1), NODES_PER_PAGE),
        lambda start, stop: reader.leaving(internal_ids[start:stop]),
    ):
        pages += pieces
        read += sum(len(piece.sources) for piece in pieces)
        report_step("reading", read, max(read, counts.relationships))
    kind = internal_ids.type
    sources = positions(pa.chunked_array([page.sources for page in pages], kind), internal_ids)
    targets = positions(pa.chunked_array([page.targets for page in pages], kind), internal_ids)
    # There is no snapshot: a relationship may lead to a node made after the nodes were read.
    known = targets >= 0
    weights = None
    if selection.weight:
        weights = joined_weights([page.weights for page in pages])[known]
    pulled = Pulled(
        ids=internal_ids if keys is None else keys,
        sources=sources[known],
        targets=targets[known],
        weights=weights,
        id_kind="key" if selection.key else selection.identity,
        warnings=list(counts.warnings),
        nodes=internal_ids,
    )
    counted = counts.relationships if counts.is_exact else read
    if not known.all() or (len(internal_ids), read) != (counts.nodes, counted):
        pulled.warnings.append(
            f"The graph changed while it was read: {counts.nodes:,} nodes and "
            f"{counted:,} relationships were counted, then {len(internal_ids):,} "
            f"and {len(pulled.sources):,} read. The values are those of the graph as read."
        )
    if len(internal_ids) and not read:
        pulled.warnings.append(
            "No relationship joins the selected nodes, so each has eccentricity 0."
        )
    elif selection.types and not (selection.labels or options.project):
        is_alone = np.ones(len(internal_ids), bool)
        is_alone[pulled.sources] = is_alone[pulled.targets] = False
        pulled.warnings += unrelated_nodes(connection, selection, internal_ids.filter(is_alone))
    if read and selection.weight and not any(page.has_a_weight for page in pages):
        pulled.warnings.append(
            f"No selected relationship has the property {selection.weight!r}, so all have the "
            "default weight. Check the spelling and the case."
        )
    return pulled


def scan_nodes(
    connection: Connection, selection: Selection, convert: Callable[[Lists], T]
) -> list[T]:
    """Convert, page by page, the lists of the nodes' internal ids and, if asked, their keys."""

    def page(start: int, stop: int) -> T:
        return convert(connection.row(selection.node_page(), start=start, stop=stop))

    count = first = last = 0
    if selection.identity == "id":
        count, first, last = connection.row(
            f"{selection.nodes} RETURN count(n), min(id(n)), max(id(n))"
        )
    if not count or last - first >= SEEKS_PER_NODE * count:
        try:
            return connection.pages(selection.node_slices(), lambda rows: list(map(convert, rows)))
        except PageTooLargeError as error:
            # A stream needs no memory. Only pages need less time, and they need a range of ids.
            if not count or not isinstance(error, TimedOutError):
                rows = selection.node_rows()
                return connection.read(rows, lambda found: list(map(convert, in_columns(found))))
    return list(side_by_side(first, last + 1, NODES_PER_PAGE, page))


def node_ids(connection: Connection, selection: Selection) -> pa.Array:
    """The internal ids of the selected nodes, in rising order."""
    return _read_nodes(connection, replace(selection, key=None))[0]


def _read_nodes(connection: Connection, selection: Selection) -> tuple[pa.Array, pa.Array | None]:
    """Return the internal ids in rising order, and the keys that go with them."""
    key = f"key {selection.key!r}"

    def convert(lists: Lists) -> list[pa.Array]:
        ids, *keys = lists

        def place(at: int) -> str:
            return f"The node with {selection.identity}(n) = {ids[at]!r}"

        return [pa.array(ids), *(read_ids(values, key, place) for values in keys)]

    pages = scan_nodes(connection, selection, convert)
    scanned = joined_values([page[0] for page in pages], "id").combine_chunks()
    ids = pc.unique(scanned).sort()  # A scan may meet a node twice.
    if not selection.key:
        return ids, None
    keys = joined_values([page[1] for page in pages], key).combine_chunks()
    keys = keys.take(positions(ids, scanned))
    if len(shared := repeated(keys)):
        raise InputError(
            f"The {key} is not unique: several nodes have {shared[0].as_py()!r}. "
            "Choose a property with a uniqueness constraint."
        )
    return ids, keys
