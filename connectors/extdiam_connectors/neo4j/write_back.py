"""Set node properties in batches that can safely be sent twice."""

from __future__ import annotations

import reprlib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import pyarrow as pa

from extdiam_connectors.connector_error import ConnectorError
from extdiam_connectors.neo4j.cypher import Selection, quote
from extdiam_connectors.neo4j.failures import TimedOutError, TransientError
from extdiam_connectors.neo4j.locks import Writer
from extdiam_connectors.neo4j.paging import in_pages
from extdiam_igraph import InputError
from extdiam_igraph.connect.machine import report_step

if TYPE_CHECKING:
    from extdiam_connectors.neo4j.connection import Connection

#: Enough to repay a commit. Other writers wait for the nodes of a batch.
NODES_PER_BATCH = 10_000


@dataclass
class WriteReport:
    sent: int
    matched: int
    properties_written: int
    warnings: list[str] = field(default_factory=list)
    #: The nodes outside the component, from which the properties were removed.
    cleared: int = 0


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


def rehearse_write(writer: Writer, selection: Selection, name: str) -> None:
    """Set a property to what it is, which no constraint minds, and roll that back."""
    change = f"SET n.{quote(name)} = n.{quote(name)}"
    with suppress(TimedOutError):  # A server that is merely slow has refused nothing.
        writer.run(f"{selection.nodes} WITH n LIMIT 1 {change} RETURN count(n)", {}, commit=False)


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

    writer: Writer
    selection: Selection
    names: dict[str, str]
    batch_size: int | None

    def run(self, table: pa.Table, outside: pa.Table) -> WriteReport:
        """Write the rows of `table`, and clear those of `outside`, at their `node` if not null.

        A property whose column the table lacks is removed, and so is one whose value is null.
        """
        written = [column for column in self.names if column in table.column_names]
        report = WriteReport(len(table), 0, 0)
        total = len(table) + len(outside)
        try:
            for matched, values in self._batches(table, written, 0, total):
                report.matched += matched
                report.properties_written += values
            for matched, _ in self._batches(outside, [], len(table), total):
                report.cleared += matched
        except ConnectorError as error:
            raise stopped(report.matched + report.cleared, total, error) from error
        if report.matched < report.sent:
            report.warnings.append(
                f"Only {report.matched:,} of the {report.sent:,} nodes sent were matched. The "
                "others were deleted, or their label or key is not as it was read."
            )
        return report

    def _batches(
        self, table: pa.Table, written: Sequence[str], before: int, total: int
    ) -> Iterator[list[int]]:
        """Yield how many nodes each batch matched, and how many values it set."""
        removed = [name for column, name in self.names.items() if column not in written]
        query = self.selection.update([self.names[column] for column in written], removed)
        # In the order of the store, a batch touches few of its pages.
        rows = table.filter(table["node"].is_valid()).sort_by("node")

        def write_batch(start: int, stop: int) -> list[int]:
            batch = rows[start:stop]
            parameters = {
                "ids": batch["node"].to_pylist(),
                "keys": batch["id"].to_pylist() if self.selection.key else None,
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
