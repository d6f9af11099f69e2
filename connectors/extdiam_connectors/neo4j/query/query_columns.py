"""The nodes that a query's source and target came from, as far as the server can show them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from extdiam_connectors.neo4j.cypher import Selection, any_of
from extdiam_connectors.neo4j.keys import find_key_owners, of_element_ids
from extdiam_connectors.neo4j.query.plan import Term
from extdiam_igraph.errors import InputError

if TYPE_CHECKING:
    from extdiam_connectors.neo4j.connection import Connection

RETURN_NODES = "Return the nodes themselves as source and target"


@dataclass
class QueryColumn:
    """The source or the target of a query that has been read."""

    connection: Connection
    name: str
    term: Term
    #: The ids of all the graph's vertices, and which of them this column holds.
    ids: pa.Array
    holds: NDArray[np.bool_]
    #: For each vertex, if the column held the nodes themselves.
    element_ids: pa.Array | None

    def nodes(self, among: NDArray[np.bool_] | bool = True) -> pa.Array:
        """For each vertex, the internal id of the one node that can have given it; else null."""
        kind, identity = self.term.kind, self.connection.identity
        named = self.ids if self.element_ids is None else self.element_ids
        values = pc.if_else(self.holds & among, named, None)
        if kind == "property":
            return find_key_owners(self.connection, self.holders, values).internal_ids
        if pa.types.is_string(values.type):
            return of_element_ids(self.connection, values)
        return values if kind == identity else pa.nulls(len(values), self.connection.id_type)

    @property
    def holders(self) -> Selection:
        """The nodes that the column may have read its property from."""
        term = self.term
        return Selection(
            term.labels,
            key=term.property,
            identity=self.connection.identity,
            having=[term.property],
        )

    def naming(self, key: str | None) -> str | None:
        """What stands for a node here: "id(n)", "elementId(n)" or "n.NAME"; None if unknown."""
        kind = self.term.kind
        if kind == "node":
            return f"n.{key}" if key else "elementId(n)"
        if kind in ("id", "elementId"):
            return f"{kind}(n)"
        return f"n.{self.term.property}" if kind == "property" else None

    def __str__(self) -> str:
        return f"{self.name} ({self.term.shown()})"


def nodes_of(
    source: QueryColumn, target: QueryColumn, key: str | None, among: NDArray[np.bool_] | bool
) -> pa.Array:
    """The internal id of the node that each vertex `among` those wanted stands for; else null."""
    columns = [source, target]
    if _read_one_node(source, target) and source.naming(key) != target.naming(key):
        # Of p.id and p.parent, one stands for another node than p. Only a key says which.
        columns = [c for c in columns if c.term.kind != "property" or c.term.property == key]
    unknown = pa.nulls(len(source.ids), source.connection.id_type)
    return pc.coalesce(*(column.nodes(among) for column in columns), unknown)


def _read_one_node(source: QueryColumn, target: QueryColumn) -> bool:
    return bool(source.term.variable) and source.term.variable == target.term.variable


def check_one_naming(source: QueryColumn, target: QueryColumn, key: str | None) -> list[str]:
    """Equal values are one vertex. Refuse or warn where that splits a node, or merges two."""
    terms = source.term, target.term
    namings = source.naming(key), target.naming(key)
    if all(term.kind == "node" for term in terms) or not target.holds.any():
        return []
    if _read_one_node(source, target):
        return []  # As with call.from and call.to, the values refer to something else.
    overlap = source.ids.filter(source.holds & target.holds)
    if namings.count("elementId(n)") == 1:
        nodes, values = (source, target) if namings[0] == "elementId(n)" else (target, source)
        if len(overlap) or "elementId(" in values.term.text:
            return []
        if values.term.kind == "property":
            _refuse_if_split(nodes, values)
            return []
        if values.term.calls_id():
            raise _split_node(nodes, values)
    elif None in namings:
        return []
    elif _share_no_node(source.connection, *terms):
        if not len(overlap):
            return []
    elif namings[0] == namings[1]:
        return []
    risk = "one node may be two vertices"
    if len(overlap):
        risk = (
            f"different nodes with the same value, such as {overlap[0].as_py()!r}, are one vertex"
        )
    return [
        f"The query's {source} and {target} name nodes in different ways, so {risk}. "
        f"{RETURN_NODES}."
    ]


def _refuse_if_split(nodes: QueryColumn, values: QueryColumn) -> None:
    wanted = values.ids.filter(values.holds)
    holders = find_key_owners(values.connection, values.holders, wanted).holders
    if pc.any(pc.is_in(holders, nodes.nodes())).as_py():
        raise _split_node(nodes, values)


def _split_node(nodes: QueryColumn, values: QueryColumn) -> InputError:
    return InputError(
        f"The query's {nodes} is a node and its {values} a value, so a node that is at both ends "
        f"would be two vertices. {RETURN_NODES}."
    )


def _share_no_node(connection: Connection, first: Term, second: Term) -> bool:
    if not (first.labels and second.labels) or set(first.labels) & set(second.labels):
        return False
    both = f"MATCH (n{any_of(first.labels)}) WHERE n{any_of(second.labels)}"
    return not connection.row(f"{both} WITH n LIMIT 1 RETURN count(n)")[0]
