"""The rule for writing to the nodes that a query's ids stand for.

Small integers match some node under any reading, so plain values prove nothing by themselves.
Each column's values are followed to the nodes that they came from. If those are the nodes that
would get the results, write. If they are shown not to be, refuse. Otherwise write on the user's
word, and warn.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING

import pyarrow as pa
import pyarrow.compute as pc

from extdiam_connectors.neo4j.cypher import Selection
from extdiam_connectors.neo4j.keys import KeyOwners, look_up, of_element_ids, owners_of_keys
from extdiam_connectors.neo4j.query.query_columns import RETURN_NODES, QueryColumn
from extdiam_igraph.errors import InputError, option

if TYPE_CHECKING:
    from extdiam_connectors.neo4j.connection import Connection

#: An expression that calculates, unlike a CASE, a list or a map, which pass values on.
_CALCULATES = re.compile(r"(?!CASE)[^<]* [-+*/%] ")


def check_internal_ids(columns: Sequence[QueryColumn]) -> tuple[str, list[str]]:
    """With no key: which internal ids the values are, "id" or "elementId", and any warning."""
    connection, ids = columns[0].connection, columns[0].ids
    if pa.types.is_string(ids.type):
        are_known = any(column.term.kind in ("node", "elementId") for column in columns)
        if are_known or of_element_ids(connection, ids).null_count < len(ids):
            return "elementId", []
        raise _needs_a_key(columns[0])
    doubted = [column for column in columns if column.term.kind != "id"]
    for column in doubted:
        term = column.term
        if term.kind != "unknown" or not term.calls_id() or _CALCULATES.match(term.text):
            raise _needs_a_key(column)
    return "id", _on_your_word(connection, doubted, "Neo4j's internal ids", ids)


def check_keys(columns: Sequence[QueryColumn], selection: Selection) -> list[str]:
    """With the key and the labels of `selection`: any warning."""
    connection, key = columns[0].connection, str(selection.key)
    for column in columns:
        if column.term.kind in ("id", "elementId", "relationship"):
            raise _internal_ids_are_no_key(column, key)
    owners = owners_of_keys(connection, selection, columns[0].ids)
    if len(owners.shared_keys):
        raise InputError(
            f"The key {key!r} is not unique: several nodes have {owners.shared_keys[0].as_py()!r}. "
            f"If the query returns only one of them, say which with {option('labels')}. "
            f"Otherwise {RETURN_NODES.lower()}, and leave out the key."
        )
    reads_one_property = len({column.naming(key) for column in columns}) == 1
    doubted = [c for c in columns if not _is_proved(c, owners, key, reads_one_property)]
    return _on_your_word(connection, doubted, f"values of the key {key!r}", owners.internal_ids)


def _is_proved(column: QueryColumn, owners: KeyOwners, key: str, reads_one_property: bool) -> bool:
    """Whether each value came from the node that would get it. Refuse if one is shown not to."""
    receivers = pc.if_else(column.holds, owners.internal_ids, None)
    text = column.term.text
    if column.term.kind == "unknown":
        is_of_ids = column.term.calls_id() and f".{key}" not in text.replace("`", "")
        if is_of_ids and _are_other_numbers(column.ids, receivers):
            raise _internal_ids_are_no_key(column, key)
        return False
    origins = column.nodes()
    goes_astray = pc.not_equal(origins, receivers)
    if column.naming(key) != f"n.{key}":
        # Another property may well refer to a key, as call.from does. It does not if it is what
        # both columns call their nodes by, and those have keys of their own.
        has_own_key = pc.is_in(origins, owners.keyed_nodes)
        goes_astray = pc.and_(pc.and_(goes_astray, has_own_key), reads_one_property)
    if len(astray := column.ids.filter(goes_astray)):
        raise InputError(
            f"The value for {astray[0].as_py()!r} would reach the wrong node: the query's {column} "
            f"came from one, and another has that as its key {key!r}. Give the key and the labels "
            f"of the query's nodes, or {RETURN_NODES.lower()} and leave out the key."
        )
    is_traced = origins.filter(column.holds).null_count == 0
    return is_traced and not _any(pc.not_equal(origins, receivers))


def _are_other_numbers(ids: pa.Array, receivers: pa.Array) -> bool:
    """Whether some ids are whole numbers, and yet not the internal ids of their `receivers`."""
    text = ids.cast(pa.string())
    is_number = pc.utf8_is_digit(text)
    return _any(pc.and_(is_number, pc.not_equal(text, receivers.cast(pa.string()))))


def _on_your_word(
    connection: Connection, doubted: Sequence[QueryColumn], meaning: str, receivers: pa.Array
) -> list[str]:
    if not doubted:
        return []
    pages = look_up(connection, receivers, "labels(n)")
    labels = sorted({label for page in pages for labels in page for label in labels or ()})
    written = f"labelled {' or '.join(map(repr, labels))}" if labels else "that have no label"
    return [
        f"The server cannot show that the ids in the query's {' and '.join(map(str, doubted))} "
        f"stand for the nodes that get the values. They are taken on your word as {meaning}, and "
        f"written to nodes {written}. {RETURN_NODES} to prove it."
    ]


def _needs_a_key(column: QueryColumn) -> InputError:
    remedy = f"If a node property holds its values, name that with {option('key')}"
    if column.term.kind == "property":
        remedy = f"If that property is the key, add {option('key', column.term.property)}"
    return InputError(
        f"The query's {column} is neither a node nor a node's internal id, so nothing says which "
        f"nodes get the values. {remedy}. Or {RETURN_NODES.lower()}."
    )


def _internal_ids_are_no_key(column: QueryColumn, key: str) -> InputError:
    return InputError(
        f"The ids in the query's {column} come from Neo4j's internal ones, so they cannot be "
        f"matched to the key {key!r}. {RETURN_NODES}, and leave out the key."
    )


def _any(mask: pa.Array) -> bool:
    return bool(pc.any(mask).as_py())
