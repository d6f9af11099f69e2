"""Set node properties in batches that can safely be sent twice."""

from __future__ import annotations

import reprlib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import pyarrow as pa
import pyarrow.compute as pc

from extdiam_connectors.connector_error import ConnectorError
from extdiam_connectors.neo4j.cypher import Selection, quote
from extdiam_connectors.neo4j.failures import TimedOutError, TransientError
from extdiam_connectors.neo4j.locks import Writer
from extdiam_connectors.neo4j.paging import in_pages
from extdiam_connectors.neo4j.pull import node_ids
from extdiam_igraph import InputError
from extdiam_igraph.connect.machine import report_step

if TYPE_CHECKING:
    from extdiam_connectors.neo4j.connection import Connection

#: Enough to repay a commit. Other writers wait for the nodes of a batch.
NODES_PER_BATCH = 10_000
#: Long enough for a busy server to refuse the trial write. A lock holds it up for this long.
REHEARSAL_SECONDS = 5.0


@dataclass
class WriteReport:
    sent: int
    matched: int
    properties_written: int
    warnings: list[str] = field(default_factory=list)
    #: The nodes from which the properties were removed.
    cleared: int = 0
    #: The nodes that got no value and keep an old one. None if the server had no time to count.
    stale: int | None = 0


def property_names(
    name: str, suffixes: Mapping[str, str], component: str | None, key: str | None
) -> dict[str, str]:
    """Return the property that holds each column. `suffixes` are a result's `PROPERTIES`."""
    quote(name)
    names = {column: name + suffix for column, suffix in suffixes.items()}
    if component in names.values():
        measure = next(iter(names))
        raise InputError(f"{component!r} is taken by the {measure}. Give the component another.")
    if component:
        names["component"] = component
    if key in names.values():
        written = key if key == component else name
        raise InputError(f"Writing {written!r} would overwrite the key {key!r}. Use another name.")
    return names


def rehearse_write(connection: Connection, selection: Selection, name: str) -> None:
    """Set a property to what it is, which no constraint minds, and roll that back."""
    change = f"SET n.{quote(name)} = n.{quote(name)}"
    query = f"{selection.nodes} WITH n LIMIT 1 {change} RETURN count(n)"
    # A slow server has refused nothing. Nor has a lock on this node, which may get no value.
    with suppress(TimedOutError):
        connection.explain(query)  # Planning can take a server that has just started seconds.
        connection.write(query, {}, timeout=REHEARSAL_SECONDS, may_commit=lambda: False)


def already_there(connection: Connection, selection: Selection, names: Sequence[str]) -> list[str]:
    """Say which of the properties some nodes have now."""
    known = connection.read("CALL db.propertyKeys()", lambda rows: rows.value())
    notes = []
    for name in names:
        if name not in known:
            continue
        value = f"n.{quote(name)}"
        try:
            count, least = connection.row(f"{selection.nodes} RETURN count({value}), min({value})")
        except TimedOutError:
            notes.append(f"The property {name!r} may be on the nodes already, and is replaced.")
            continue
        if count:
            notes.append(
                f"The property {name!r} is already on {count:,} nodes, with values such as "
                f"{reprlib.repr(least)}. It is replaced on those that are written to."
            )
    return notes


@dataclass
class WriteBack:
    """One result on its way to the nodes."""

    connection: Connection
    writer: Writer
    selection: Selection
    names: dict[str, str]
    batch_size: int | None
    clear_others: bool

    def run(self, table: pa.Table, outside: pa.Table) -> WriteReport:
        """Write the rows of `table`, and clear those of `outside`, at their `node` if not null.

        A property whose column the table lacks is removed, and so is one whose value is null.
        """
        written = [column for column in self.names if column in table.column_names]
        report = WriteReport(len(table), 0, 0)
        total = len(table) + len(outside)
        with_value = 0
        try:
            for matched, *values in self._batches(self.selection, table, written, 0, total):
                report.matched += matched
                report.properties_written += sum(values)
                with_value += values[0]
            for (matched,) in self._batches(self.selection, outside, [], len(table), total):
                report.cleared += matched
            if self.clear_others:
                anywhere, others = Selection(identity=self.selection.identity), self._others(table)
                before, total = total, total + len(others)
                for (matched,) in self._batches(anywhere, others, [], before, total):
                    report.cleared += matched
            else:
                report.stale = self._count_stale(with_value)
        except ConnectorError as error:
            raise stopped(report.matched + report.cleared, total, error) from error
        if report.matched < report.sent:
            report.warnings.append(
                f"Only {report.matched:,} of the {report.sent:,} nodes sent were matched. The "
                "others were deleted, or their label or key is not as it was read."
            )
        return report

    def _others(self, table: pa.Table) -> pa.Table:
        """The nodes that have any of the properties, and are not in `table`."""
        holders = Selection(identity=self.selection.identity, having=list(self.names.values()))
        nodes = node_ids(self.connection, holders).cast(table["node"].type)
        return pa.table({"node": nodes.filter(pc.invert(pc.is_in(nodes, table["node"])))})

    def _count_stale(self, with_value: int) -> int | None:
        holders = Selection(having=list(self.names.values())[:1])
        try:
            (count,) = self.connection.row(f"{holders.nodes} RETURN count(n)")
        except TimedOutError:
            return None
        return max(0, int(count) - with_value)

    def _batches(
        self, selection: Selection, table: pa.Table, written: Sequence[str], before: int, total: int
    ) -> Iterator[list[int]]:
        """Yield how many nodes each batch matched, and how many values of each column it set."""
        removed = [name for column, name in self.names.items() if column not in written]
        query = selection.update([self.names[column] for column in written], removed)
        # In the order of the store, a batch touches few of its pages.
        rows = table.filter(table["node"].is_valid()).sort_by("node")

        def write_batch(start: int, stop: int) -> list[int]:
            batch = rows[start:stop]
            parameters = {
                "ids": batch["node"].to_pylist(),
                "keys": batch["id"].to_pylist() if selection.key else None,
                "values": [batch[column].to_pylist() for column in written],
            }
            counts = self.writer.run(query, parameters)
            report_step("writing", before + stop, total)
            return counts

        return in_pages(0, len(rows), int(self.batch_size or NODES_PER_BATCH), write_batch)


def stopped(committed: int, sent: int, error: ConnectorError) -> ConnectorError:
    message = (
        f"The write-back stopped with {committed:,} of {sent:,} nodes committed, not counting any "
        f"batch that was under way. {error}"
    )
    if isinstance(error, TransientError):
        message += " After that, running the job again completes it."
    return ConnectorError(message)
