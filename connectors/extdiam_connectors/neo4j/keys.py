"""Find the nodes that have given keys."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import pyarrow as pa
import pyarrow.compute as pc

from extdiam_connectors.neo4j.cypher import Selection
from extdiam_connectors.neo4j.pull import scan_nodes
from extdiam_connectors.neo4j.pulled import positions, repeated
from extdiam_igraph import InputError
from extdiam_igraph.connect.values import joined_values

if TYPE_CHECKING:
    from extdiam_connectors.neo4j.connection import Connection


@dataclass
class KeyOwners:
    """The node that has each key at present."""

    #: Null where no node has the key, or several do.
    internal_ids: pa.Array
    shared_keys: pa.Array
    other_nodes: int
    #: The internal ids of the selected nodes that have a key of the right type, wanted or not.
    keyed_nodes: pa.Array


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
            values = [value if type(value) is kind else None for value in values]
        return pa.array(ids), pa.array(values, keys.type)

    pages = scan_nodes(connection, selection, convert)
    scanned = joined_values([page[0] for page in pages], "id").combine_chunks()
    ids = pc.unique(scanned)
    held = pa.chunked_array([page[1] for page in pages], keys.type).combine_chunks()
    held = held.take(positions(ids, scanned))
    wanted = held.filter(pc.is_in(held, keys))
    if len(keys) and not len(wanted):
        raise InputError(
            f"No selected node has any of the graph's ids, such as {keys[0].as_py()!r}, as its key "
            f"{selection.key!r}. Check the key, the labels, and integer against text."
        )
    shared = repeated(wanted)
    owners = pc.if_else(pc.is_in(keys, shared), None, ids.take(pc.index_in(keys, held)))
    return KeyOwners(owners, shared, len(ids) - len(wanted), ids.filter(held.is_valid()))
