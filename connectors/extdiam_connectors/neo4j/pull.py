"""Read a selection in pages, each one record of flat lists, since every record costs time."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, TypeVar

import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from extdiam_connectors.neo4j import columns
from extdiam_connectors.neo4j.columns import Pulled
from extdiam_connectors.neo4j.counting import Counts
from extdiam_connectors.neo4j.cypher import Selection
from extdiam_connectors.neo4j.paging import OnProgress, PageTooLargeError, in_columns, in_pages
from extdiam_igraph import InputError

if TYPE_CHECKING:
    from extdiam_connectors.neo4j.connection import Connection

T = TypeVar("T")
Lists = Sequence[Sequence[Any]]
Arcs = tuple[pa.Array, pa.Array, NDArray[Any] | None]

NODES_PER_PAGE = 100_000
RELATIONSHIPS_PER_PAGE = 200_000
#: A page is split when it holds this many times the relationships it was meant to.
PAGE_SLACK = 3
#: The server tries about this many ids in the time the driver takes to read one record.
SEEKS_PER_RECORD = 30


def pull_selection(
    connection: Connection, selection: Selection, counts: Counts, progress: OnProgress | None
) -> Pulled:
    internal_ids, keys = _read_nodes(connection, selection)
    if counts.is_closed:  # Checking a far end's labels would cost the server a random read.
        selection = replace(selection, labels=())
    pages: list[Arcs] = []
    read = 0
    nodes_per_page = RELATIONSHIPS_PER_PAGE * len(internal_ids) // max(counts.relationships, 1)
    for pieces in in_pages(
        0,
        len(internal_ids),
        min(max(nodes_per_page, 1), NODES_PER_PAGE),
        lambda start, stop: _read_arcs(connection, selection, internal_ids[start:stop]),
    ):
        pages += pieces
        read += sum(len(sources) for sources, _, _ in pieces)
        if progress:
            progress(read, max(read, counts.relationships))
    sources, targets = (
        columns.positions(
            pa.chunked_array([page[end] for page in pages], internal_ids.type), internal_ids
        )
        for end in (0, 1)
    )
    # There is no snapshot: a relationship may lead to a node made after the nodes were read.
    known = targets >= 0
    weights = None
    if selection.weight:
        weights = columns.joined_weights([w for _, _, w in pages if w is not None])[known]
    pulled = Pulled(
        internal_ids if keys is None else keys,
        sources[known],
        targets[known],
        weights,
        "key" if selection.key else selection.identity,
        list(counts.warnings),
    )
    if not known.all() or (len(internal_ids), read) != (counts.nodes, counts.relationships):
        pulled.warnings.append(
            f"The graph changed while it was read: {counts.nodes:,} nodes and "
            f"{counts.relationships:,} relationships were counted, then {len(internal_ids):,} "
            f"and {len(pulled.sources):,} read. The values are those of the graph as read."
        )
    return pulled


def scan_nodes(
    connection: Connection, selection: Selection, convert: Callable[[Lists], T]
) -> list[T]:
    """Convert, page by page, the lists of the nodes' internal ids and, if asked, their keys."""
    if selection.identity == "id":
        count, first, last = connection.row(
            f"{selection.nodes} RETURN count(n), min(id(n)), max(id(n))"
        )
        if count and last - first < SEEKS_PER_RECORD * count:

            def page(start: int, stop: int) -> T:
                return convert(connection.row(selection.node_page(), start=start, stop=stop))

            return list(in_pages(first, last + 1, NODES_PER_PAGE, page))
    return connection.read(selection.node_rows(), lambda rows: list(map(convert, in_columns(rows))))


def _read_nodes(connection: Connection, selection: Selection) -> tuple[pa.Array, pa.Array | None]:
    """Return the internal ids in rising order, and the keys that go with them."""
    key = f"key {selection.key!r}"

    def convert(lists: Lists) -> list[pa.Array]:
        ids, *keys = lists

        def describe(at: int) -> str:
            return f"The node with {selection.identity}(n) = {ids[at]!r}"

        return [pa.array(ids), *(columns.id_array(values, key, describe) for values in keys)]

    pages = scan_nodes(connection, selection, convert)
    scanned = columns.joined_ids([page[0] for page in pages], "id").combine_chunks()
    ids = pc.unique(scanned).sort()  # A scan may meet a node twice.
    if not selection.key:
        return ids, None
    keys = columns.joined_ids([page[1] for page in pages], key).combine_chunks()
    keys = keys.take(columns.positions(ids, scanned))
    if len(shared := columns.repeated(keys)):
        raise InputError(
            f"The {key} is not unique: several nodes have {shared[0].as_py()!r}. "
            "Choose a property with a uniqueness constraint."
        )
    return ids, keys


def _read_arcs(connection: Connection, selection: Selection, ids: pa.Array) -> list[Arcs]:
    def convert(lists: Lists) -> Arcs:
        sources, targets = lists[:2]

        def describe(at: int) -> str:
            function = selection.identity
            return (
                f"The relationship from the node with {function}(n) = {sources[at]!r} "
                f"to that with {function}(n) = {targets[at]!r}"
            )

        weight = selection.weight
        weights = columns.weight_array(lists[2], weight, describe) if weight else None
        return pa.array(sources, ids.type), pa.array(targets, ids.type), weights

    if len(ids) == 1:  # Perhaps a hub too large for any page. A stream takes no server memory.
        return connection.read(
            selection.relationship_rows(),
            lambda rows: list(map(convert, in_columns(rows))),
            ids=ids.to_pylist(),
        )
    limit = PAGE_SLACK * RELATIONSHIPS_PER_PAGE
    lists = connection.row(selection.relationship_page(), ids=ids.to_pylist(), limit=limit)
    if len(lists[0]) == limit:
        raise PageTooLargeError
    return [convert(lists)]
