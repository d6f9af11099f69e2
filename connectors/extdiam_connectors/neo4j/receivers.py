"""Find the node that gets each value, in a database that may have changed since it was read."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

import pyarrow as pa
import pyarrow.compute as pc

from extdiam_connectors.neo4j.cypher import Selection
from extdiam_connectors.neo4j.keys import owners_of_keys
from extdiam_connectors.neo4j.origin import Origin
from extdiam_connectors.neo4j.pulled import Pulled, positions
from extdiam_igraph.errors import InputError, option

if TYPE_CHECKING:
    from extdiam_connectors.neo4j.connection import Connection


def by_key(
    connection: Connection,
    selection: Selection,
    origin: Origin | None,
    keys: pa.Array,
    vertices: int,
) -> tuple[pa.Array, list[str]]:
    """The internal id of the one selected node that has each key, or null; and any warnings.

    The graph has so many `vertices`. Those not among `keys` are the other side of a projection.
    """
    owners = owners_of_keys(connection, selection, keys)
    notes = []
    if len(owners.shared_keys):
        notes.append(
            f"Keys that several nodes have were skipped: {len(owners.shared_keys):,}, such as "
            f"{owners.shared_keys[0].as_py()!r}. A uniqueness constraint prevents this."
        )
    if origin and not origin.options.query:
        others = owners.other_nodes - (vertices - len(keys))
        if others > 0:
            notes.append(
                f"Selected nodes that got no value: {others:,}. They were added after the graph "
                "was read, or left out of it since."
            )
    return owners.internal_ids, notes


def by_internal_id(
    origin: Origin, ids: pa.Array, read_again: Callable[[], Pulled], *, is_guarded: bool
) -> tuple[pa.Array, list[str]]:
    """Those of `ids` that may be written to after others have committed, and any warnings.

    Unless the ids were guarded since the read, a deleted node's may have gone to a new one, and
    Neo4j keeps no sign of that. But if the same ids are still joined in the same way, each value is
    right for whichever node has its id now. And an id that has left the graph needs no value.
    """
    try:
        now = read_again()
    except InputError as error:
        unreadable = f"The graph changed after it was read, and can no longer be read. {error}"
        if is_guarded:
            return ids, [unreadable]
        raise InputError(f"{unreadable} Nothing is written.") from error
    if now.checksum() == origin.checksum:
        return ids, []
    changed = (
        f"The graph changed after it was read: it had {origin.nodes:,} nodes, and now has "
        f"{len(now.ids):,} and {len(now.sources):,} relationships."
    )
    if is_guarded:
        return ids, [f"{changed} The values are those of the graph as read."]
    return pc.if_else(positions(ids, now.ids) >= 0, ids, None), [
        f"{changed} Neo4j reuses the ids of deleted nodes, so a new node may have got an old "
        f"one's value. Run the job again, and use {option('key')} to rule this out."
    ]
