"""Find the nodes that have given keys or ids."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pyarrow as pa
import pyarrow.compute as pc

from extdiam_connectors.neo4j.cypher import Selection
from extdiam_connectors.neo4j.failures import QueryError
from extdiam_connectors.neo4j.paging import IDS_PER_PAGE, side_by_side
from extdiam_connectors.neo4j.pull import scan_nodes
from extdiam_connectors.neo4j.pulled import positions, repeated, whole_as_integers
from extdiam_igraph import InputError

if TYPE_CHECKING:
    from extdiam_connectors.neo4j.connection import Connection


@dataclass
class KeyOwners:
    """The node that has each key at present."""

    #: Null where no node has the key, or several do.
    internal_ids: pa.Array
    shared_keys: pa.Array
    #: The internal ids of all the nodes that have any of the keys.
    holders: pa.Array
    other_nodes: int
    #: The internal ids of the selected nodes that have a key of the right type, wanted or not.
    keyed_nodes: pa.Array


def owners_of_keys(connection: Connection, selection: Selection, keys: pa.Array) -> KeyOwners:
    """As `find_key_owners`, for keys of which some must be found."""
    owners = find_key_owners(connection, selection, keys)
    if len(keys) and not len(owners.holders):
        raise InputError(
            f"No selected node has any of the graph's ids, such as {keys[0].as_py()!r}, as its key "
            f"{selection.key!r}. Check the key, the labels, and integer against text."
        )
    return owners


def find_key_owners(connection: Connection, selection: Selection, keys: pa.Array) -> KeyOwners:
    """Scan the nodes once, so that the writes can seek by id whether or not the key is indexed."""
    if pa.types.is_dictionary(keys.type):
        keys = keys.dictionary_decode()
    is_integer = pa.types.is_integer(keys.type)
    try:
        keys = keys.cast(pa.int64() if is_integer else pa.string())
    except pa.ArrowException as error:
        raise InputError(f"A key must be a 64-bit signed integer or a text: {error}") from error
    kind = int if is_integer else str

    def convert(lists: Sequence[Sequence[Any]]) -> tuple[pa.Array, pa.Array]:
        ids, values = lists
        if set(map(type, values)) != {kind}:
            values = [value if type(value) is kind else None for value in whole_as_integers(values)]
        return pa.array(ids, connection.id_type), pa.array(values, keys.type)

    pages = scan_nodes(connection, selection, convert)
    scanned = pa.chunked_array([page[0] for page in pages], connection.id_type).combine_chunks()
    ids = pc.unique(scanned)
    held = pa.chunked_array([page[1] for page in pages], keys.type).combine_chunks()
    held = held.take(positions(ids, scanned))
    is_wanted = pc.is_in(held, keys, skip_nulls=True)
    shared = repeated(held.filter(is_wanted))
    owners = ids.take(pc.index_in(keys, held, skip_nulls=True))
    holders = ids.filter(is_wanted)
    return KeyOwners(
        internal_ids=pc.if_else(pc.is_in(keys, shared), None, owners),
        shared_keys=shared,
        holders=holders,
        other_nodes=len(ids) - len(holders),
        keyed_nodes=ids.filter(held.is_valid()),
    )


def look_up(
    connection: Connection, ids: pa.Array, expression: str, *, identity: str | None = None
) -> Iterator[list[Any]]:
    """Page by page, `expression` of the node `n` that has each of the internal `ids`, or None."""
    query = Selection(identity=identity or connection.identity).look_up(expression)

    def page(start: int, stop: int) -> list[Any]:
        asked, found = ids[start:stop], {}
        if asked.null_count < len(asked):
            nodes, values = connection.row(query, ids=asked.drop_null().to_pylist())
            found = {node: value for node, (value,) in zip(nodes, values, strict=True)}
        return list(map(found.get, asked.to_pylist()))

    return side_by_side(0, len(ids), IDS_PER_PAGE, page)


def of_element_ids(connection: Connection, texts: pa.Array) -> pa.Array:
    """The internal id of the node that has each text as its element id, or null."""
    pages = look_up(connection, texts, f"{connection.identity}(n)", identity="elementId")
    try:
        found = [pa.array(page, connection.id_type) for page in pages]
    except QueryError:  # A server may refuse what is no element id of its own.
        return pa.nulls(len(texts), connection.id_type)
    return pa.chunked_array(found, connection.id_type).combine_chunks()
