"""Which graph to read from Neo4j, and as whom."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from extdiam_connectors.neo4j.cypher import quote
from extdiam_igraph import InputError

_SCHEME = re.compile(r"(neo4j|bolt)(\+s|\+ssc)?://", re.IGNORECASE)


def is_neo4j_uri(text: object) -> bool:
    """Tell whether `text` starts with neo4j://, bolt:// or one of their TLS schemes."""
    return isinstance(text, str) and _SCHEME.match(text) is not None


@dataclass
class Neo4jOptions:
    """The login and the database default to NEO4J_USERNAME, NEO4J_PASSWORD and NEO4J_DATABASE."""

    labels: Sequence[str] = ()
    relationship_types: Sequence[str] = ()
    query: str | None = None
    key: str | None = None
    database: str | None = None
    weight: str | None = None
    username: str | None = None
    password: str | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        self.labels = _distinct_names(self.labels)
        self.relationship_types = _distinct_names(self.relationship_types)
        for name in (*self.labels, *self.relationship_types, self.key, self.weight):
            if name is not None:
                quote(name)
        if self.query is None:
            return
        self.query = self.query.rstrip("; \t\r\n")
        if not self.query:
            raise InputError("The query is empty. Give one that returns source and target.")
        if self.relationship_types or (self.labels and self.key is None):
            raise InputError(
                "A query chooses the graph by itself, so put the labels and relationship types "
                "in it. Beside a query, a label only says where to look for the --key."
            )


def _distinct_names(names: Sequence[str] | None) -> tuple[str, ...]:
    return (names,) if isinstance(names, str) else tuple(dict.fromkeys(names or ()))
