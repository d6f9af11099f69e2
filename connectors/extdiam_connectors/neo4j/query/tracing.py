"""Find out from the database which nodes a query's ids stand for, before anything is written.

An integer does not show whether it is id(n), n.uid or neither: small ones match some node under
any reading. So the query is run again with id() or the property taken out. If its ends then turn
into nodes, and those nodes have the ids that were read, the server has shown where the ids came
from. The text only suggests what to try; a wrong guess gives no nodes, and proves nothing.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import pyarrow as pa
import pyarrow.compute as pc

from extdiam_connectors.neo4j.cypher import Selection, is_quotable, quote
from extdiam_connectors.neo4j.failures import QueryError
from extdiam_connectors.neo4j.keys import KeyOwners, find_key_owners
from extdiam_connectors.neo4j.neo4j_options import Neo4jOptions
from extdiam_connectors.neo4j.paging import IDS_PER_PAGE, side_by_side
from extdiam_connectors.neo4j.query.query_rows import check_unmerged
from extdiam_connectors.neo4j.query.user_query import UserQuery
from extdiam_igraph.errors import InputError, option

if TYPE_CHECKING:
    from extdiam_connectors.neo4j.connection import Connection

SAMPLED_IDS = 1000
_ID_CALL = r"(?<![\w.$])(?i:id|`id`)\s*(?=\()"
_ARGUMENT = r"\((?:[^()]|\((?:[^()]|\([^()]*\))*\))*\)"
#: What may follow a value on its way to a column: first the likeliest, then all of them.
_HANDED_ON = (r"\s*(?i:AS)\b", r"\s*(?:[,\])}|]|(?i:AS|ELSE|END|WHEN)\b)")
_PROPERTY_AT_AN_END = re.compile(r"\.\s*(\w+|`[^`]+`)\s+(?i:AS)\s+`?(?:source|target)\b")
_REMEDY = "Return the nodes themselves as source and target"


@dataclass
class Trace:
    """The nodes that the query's ids came from."""

    #: The property that holds the ids, or None if they are id(n).
    holder: str | None
    ids: pa.Array
    #: The nodes' internal ids in this database, null for one that is gone.
    nodes: pa.Array


@dataclass
class Verdict:
    #: "id", "elementId" or "key".
    id_kind: str
    warnings: list[str]
    #: One of the ids, if several selected nodes have it as their key.
    shared_key: int | str | None = None


def identify(
    connection: Connection,
    read: Neo4jOptions,
    selection: Selection,
    ids: pa.Array,
    element_ids: pa.Array | None = None,
) -> Verdict:
    """Say how to write to the `ids` that the query of `read` gave, or refuse.

    `selection` has the labels and the key to write by. `element_ids` are the ids' nodes, if known.
    """
    key = selection.key
    if element_ids is not None:
        trace: Trace | None = Trace(key, ids, _internal_ids(connection, selection, element_ids))
    elif _are_element_ids(connection, selection, ids):
        return _internal("elementId", key)
    else:
        trace = _trace(connection, read, selection, ids)
    if trace and trace.holder is None:
        return _internal("id", key)
    if not key:
        found = "could not be traced to nodes. If a node property holds them, name it"
        if trace:
            found = f"are values of {trace.holder!r}. Say so"
        raise InputError(f"The query's ids {found} with {option('key')}. Or {_REMEDY.lower()}.")
    owners = find_key_owners(connection, selection, ids)
    shared = owners.shared_keys[0].as_py() if len(owners.shared_keys) else None
    if trace:
        _check_owners(trace, owners, ids, key)
        return Verdict("key", [], shared)
    _check_no_rival(connection, str(read.query), selection, owners, ids)
    warning = (
        f"The query's ids could not be traced to nodes, and are taken for values of {key!r} "
        f"because {option('key')} says so. {_REMEDY} to have that checked."
    )
    return Verdict("key", [warning], shared)


def check_database(connection: Connection, read: Neo4jOptions) -> None:
    """Refuse to write to one database what a query with USE reads from another."""
    used = UserQuery(connection, read).explained.database
    if used != connection.explain("MATCH (n) RETURN n").database:
        raise InputError(
            f"The query reads the database {used!r}, and the values would be written to "
            f"{connection.database!r}. Name the former with {option('database')}."
        )


def _internal(kind: str, key: str | None) -> Verdict:
    if key:
        raise InputError(
            f"The query's ids are Neo4j's internal ones, so they cannot be matched to the key "
            f"{key!r}. Leave the key out, or {_REMEDY.lower()}."
        )
    return Verdict(kind, [])


def _check_owners(trace: Trace, owners: KeyOwners, ids: pa.Array, key: str) -> None:
    """Refuse if a value would go to another node than the one that its id came from."""
    receivers = owners.internal_ids.take(pc.index_in(trace.ids, ids))
    goes_astray = pc.not_equal(receivers, trace.nodes)
    if trace.holder == key:
        check_unmerged(trace.ids.filter(pc.is_in(trace.ids, ids)), key)
        fault = f"has the key {key!r}, but so has another, which {option('labels')} selects"
        remedy = "Give the labels of the query's nodes"
    else:  # On nodes of another kind, the property may well refer to the key.
        goes_astray = pc.and_(goes_astray, pc.is_in(trace.nodes, owners.keyed_nodes))
        fault = f"has it as its {trace.holder!r}, and another as its key {key!r}"
        remedy = "Name the property that the query returns as the key"
    if len(astray := trace.ids.filter(goes_astray)):
        raise InputError(
            f"The value for {astray[0].as_py()!r} would reach the wrong node: the query's node "
            f"{fault}. {remedy}, or {_REMEDY.lower()} and leave out the key."
        )


def _check_no_rival(
    connection: Connection, query: str, selection: Selection, owners: KeyOwners, ids: pa.Array
) -> None:
    """Untraced ids are taken for keys only if nothing else could be meant."""
    everywhere, rival = replace(selection, labels=()), ""
    if selection.labels and len(find_key_owners(connection, everywhere, ids).shared_keys):
        rival = "the same property of nodes with other labels"
    if pa.types.is_integer(ids.type) and not owners.internal_ids.equals(ids):
        sample = _sample(ids).to_pylist()
        is_usable = selection.identity == "id"
        found = connection.row(everywhere.count_among(), ids=sample)[0] if is_usable else 0
        if _is_most(found, len(sample)) or re.search(_ID_CALL, query):
            rival = "Neo4j's internal ids"
    if rival:
        raise InputError(
            f"It cannot be told whether the query's ids are values of the key {selection.key!r} "
            f"or {rival}, which would mean other nodes. {_REMEDY}."
        )


def _trace(
    connection: Connection, read: Neo4jOptions, selection: Selection, ids: pa.Array
) -> Trace | None:
    for holder, text in dict.fromkeys(_guesses(str(read.query), selection.key, ids.type)):
        try:
            guess = Neo4jOptions(query=text, key=holder, parameters=read.parameters)
            query = UserQuery(connection, guess)
            if not (query.may_return_nodes() and (rows := query.rows()).has_only_nodes):
                continue
            _, element_ids, keys = rows.nodes()
        except (InputError, QueryError):
            continue
        nodes = _internal_ids(connection, selection, element_ids)
        found = keys if holder else nodes
        if found.type == ids.type and _is_most(pc.sum(pc.is_in(ids, found)).as_py(), len(ids)):
            return Trace(holder, found, nodes)
    return None


def _guesses(query: str, key: str | None, kind: pa.DataType) -> Iterator[tuple[str | None, str]]:
    """Texts that return nodes, if the ids are the given property of those or else id(n)."""
    if key:
        yield key, query
    at_ends = {name.strip("`") for name in _PROPERTY_AT_AN_END.findall(query)}
    holders = [key] if key else []
    holders += filter(is_quotable, at_ends) if len(at_ends) == 1 else []
    for follower in _HANDED_ON:
        patterns: dict[str | None, str] = {
            holder: rf"(?:{_access_to(holder)})(?={follower})" for holder in holders
        }
        if pa.types.is_integer(kind):
            patterns[None] = rf"{_ID_CALL}(?={_ARGUMENT}{follower})"
        for holder, pattern in patterns.items():
            if (text := re.sub(pattern, " ", query)) != query:
                yield holder, text


def _access_to(name: str) -> str:
    plain, quoted = re.escape(name), re.escape(quote(name))
    return rf"""\.\s*(?:{plain}\b|{quoted})|\[\s*['"]{plain}['"]\s*\]"""


def _are_element_ids(connection: Connection, selection: Selection, ids: pa.Array) -> bool:
    """Their form is the server's own affair, so it is asked."""
    if pa.types.is_integer(ids.type):
        return False
    nodes = _internal_ids(connection, selection, _sample(ids))
    return _is_most(len(nodes) - nodes.null_count, len(nodes))


def _internal_ids(connection: Connection, selection: Selection, element_ids: pa.Array) -> pa.Array:
    kind = pa.int64() if selection.identity == "id" else pa.string()

    def page(start: int, stop: int) -> Any:
        wanted = element_ids[start:stop]
        try:
            found, nodes = connection.row(selection.identities(), ids=wanted.to_pylist())
        except QueryError:  # A server may refuse what is no element id of its own.
            found = nodes = []
        return pa.array(nodes, kind).take(pc.index_in(wanted, pa.array(found, wanted.type)))

    pages = list(side_by_side(0, len(element_ids), IDS_PER_PAGE, page))
    return pa.chunked_array(pages, kind).combine_chunks()


def _sample(ids: pa.Array) -> pa.Array:
    return ids.take(list(range(0, len(ids), len(ids) // SAMPLED_IDS + 1)))


def _is_most(found: int, of: int) -> bool:
    """Not all need be found: the database may have changed, and the query may draw at random."""
    return 2 * found > of
