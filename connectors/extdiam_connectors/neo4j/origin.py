"""What a graph's ids stand for, kept as text so that it can travel with an igraph.Graph."""

from __future__ import annotations

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from typing import TYPE_CHECKING

from extdiam_connectors.neo4j.neo4j_options import Neo4jOptions
from extdiam_connectors.neo4j.pulled import ids_checksum
from extdiam_igraph.errors import InputError, option

if TYPE_CHECKING:
    import pyarrow as pa

    from extdiam_connectors.neo4j.connection import Connection

_READ_OPTIONS = (
    "labels",
    "relationship_types",
    "query",
    "parameters",
    "key",
    "weight",
    "default_weight",
    "project",
)
INTERNAL_IDS = ("id", "elementId")


@dataclass(frozen=True)
class Origin:
    options: Neo4jOptions
    id_kind: str
    database: str
    database_id: str
    #: From before the read. While the server gives the same one, nothing has been committed.
    bookmark: str
    nodes: int
    ids_checksum: str
    #: Of the nodes and the arcs; needed only for what may be internal ids.
    checksum: str
    has_relationships: bool = True

    @property
    def has_internal_ids(self) -> bool:
        return self.id_kind in INTERNAL_IDS

    def check_not_renamed(self, ids: pa.Array) -> None:
        """A subgraph has fewer ids. As many but other ones, and the names were lost or replaced."""
        if len(ids) >= self.nodes and ids_checksum(ids) != self.ids_checksum:
            raise InputError(
                "The result's ids are not those that were read, so its values would reach the "
                'wrong nodes. Analyse the graph with its vs["name"] as read_graph gave it.'
            )

    def to_text(self) -> dict[str, str]:
        record = asdict(replace(self, options=Neo4jOptions()))
        record["options"] = {name: getattr(self.options, name) for name in _READ_OPTIONS}
        ids = self.options.key if self.id_kind == "key" else f"{self.id_kind}(n)"
        return {
            "format": "neo4j",
            "database": self.database,
            "ids": "the query's values" if self.id_kind == "value" else str(ids),
            "provenance": json.dumps(record),
        }

    @classmethod
    def from_text(cls, text: Mapping[str, str] | None) -> Origin | None:
        """Return None for a graph that did not come from Neo4j."""
        if not isinstance(text, Mapping) or text.get("format") != "neo4j":
            return None
        record = json.loads(text["provenance"])
        return cls(**record | {"options": Neo4jOptions(**record["options"])})


def key_to_write_by(origin: Origin | None, key: str | None, connection: Connection) -> str | None:
    """Return the property that holds the graph's ids, or None for this database's internal ids.

    Small integers match some node nearly anywhere, so every doubt is a refusal.
    """
    if origin is None or origin.id_kind == "value":
        if key:
            return key
        raise InputError(
            "Nothing says which nodes this graph's ids stand for. Name the node property that "
            f"holds them with {option('key')}."
        )
    read_by = None if origin.has_internal_ids else origin.options.key
    if key and key != read_by:
        held = f"values of {read_by!r}" if read_by else "Neo4j's internal ones"
        raise InputError(
            f"The graph's ids are {held}, so they cannot be matched to the key {key!r}. "
            "Read the graph by the key that is to write it, or leave the key out."
        )
    if not key and connection.database_id() != origin.database_id:
        raise InputError(
            f"The graph was read from another database (one named {origin.database!r}), and its "
            f"ids may mean other nodes here. Name that one with {option('database')}, or both "
            f"read and write with {option('key')}."
        )
    return read_by
