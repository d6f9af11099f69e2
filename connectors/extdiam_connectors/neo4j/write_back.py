"""Set node properties in batches that can safely be sent twice."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import pyarrow as pa
import pyarrow.compute as pc

from extdiam_connectors.errors import ConnectorError
from extdiam_connectors.neo4j import columns
from extdiam_connectors.neo4j.cypher import Selection, quote
from extdiam_connectors.neo4j.paging import OnProgress, in_pages
from extdiam_connectors.neo4j.pull import scan_nodes
from extdiam_igraph import InputError

if TYPE_CHECKING:
    from extdiam_connectors.neo4j.connection import Connection

NODES_PER_BATCH = 10_000


@dataclass
class WriteReport:
    sent: int
    matched: int
    properties_written: int
    warnings: list[str] = field(default_factory=list)


@dataclass
class KeyOwners:
    """The node that has each key at present."""

    #: Null where no node has the key, or several do.
    internal_ids: pa.Array
    shared_keys: pa.Array
    other_nodes: int


def property_names(name: str, key: str | None) -> list[str]:
    """Return the properties that hold the value and its bounds."""
    quote(name)
    names = [name, f"{name}_lower", f"{name}_upper"]
    if key in names:
        raise InputError(f"Writing {name!r} would overwrite the key {key!r}. Use another name.")
    return names


def rehearse_write(connection: Connection, selection: Selection, names: Sequence[str]) -> None:
    name = quote(names[0])
    connection.rehearse(f"{selection.nodes} WITH n LIMIT 1 SET n.{name} = coalesce(n.{name}, 0)")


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
    scanned = columns.joined_ids([page[0] for page in pages], "id").combine_chunks()
    ids = pc.unique(scanned)
    held = pa.chunked_array([page[1] for page in pages], keys.type).combine_chunks()
    held = held.take(columns.positions(ids, scanned))
    wanted = held.filter(pc.is_in(held, keys))
    if len(keys) and not len(wanted):
        raise InputError(
            f"No selected node has any of the graph's ids, such as {keys[0].as_py()!r}, as its key "
            f"{selection.key!r}. Check the key, the labels, and integer against text."
        )
    shared = columns.repeated(wanted)
    owners = pc.if_else(pc.is_in(keys, shared), None, ids.take(pc.index_in(keys, held)))
    return KeyOwners(owners, shared, len(ids) - len(wanted))


def write_values(
    connection: Connection,
    selection: Selection,
    internal_ids: pa.Array,
    table: pa.Table,
    names: Sequence[str],
    progress: OnProgress | None,
) -> WriteReport:
    """Write each row of a result's table to the node with the matching internal id, if any."""
    is_exact = table["lower"].equals(table["upper"])
    value_columns = ["eccentricity"] if is_exact else ["eccentricity", "lower", "upper"]
    query = selection.update(names[: len(value_columns)], names[len(value_columns) :])
    # In the order of the store, a batch touches few of its pages.
    rows = table.append_column("node", internal_ids).filter(internal_ids.is_valid()).sort_by("node")

    def write_batch(start: int, stop: int) -> int:
        batch = rows[start:stop]
        (matched,) = connection.write(
            query,
            ids=batch["node"].to_pylist(),
            keys=batch["id"].to_pylist() if selection.key else None,
            values=[batch[column].to_pylist() for column in value_columns],
        )
        if progress:
            progress(stop, len(rows))
        return int(matched)

    sent, committed = len(table), 0
    try:
        for matched in in_pages(0, len(rows), NODES_PER_BATCH, write_batch):
            committed += matched
    except ConnectorError as error:
        raise stopped(committed, sent, error) from error
    report = WriteReport(sent, committed, committed * len(value_columns))
    if committed < sent:
        report.warnings.append(
            f"Only {committed:,} of the {sent:,} nodes sent were matched. The others were "
            "deleted, or their label or key is not as it was read."
        )
    return report


def stopped(committed: int, sent: int, error: ConnectorError) -> ConnectorError:
    return ConnectorError(
        f"The write-back stopped with {committed:,} of {sent:,} nodes committed, not counting any "
        f"batch that was under way. Running the job again completes it. {error}"
    )
