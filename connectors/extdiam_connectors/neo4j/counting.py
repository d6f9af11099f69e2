"""How many nodes and relationships a selection holds, from the count store where it can tell."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from extdiam_connectors.neo4j.cypher import Selection, any_of, quote
from extdiam_igraph import InputError

if TYPE_CHECKING:
    from extdiam_connectors.neo4j.connection import Connection

NAMES_SHOWN = 12


@dataclass
class Counts:
    nodes: int
    relationships: int
    #: Whether every relationship of the selected types has both ends among the selected nodes.
    is_closed: bool
    warnings: list[str]


def count_selection(connection: Connection, selection: Selection) -> Counts:
    """Refuse labels or types that all match nothing, and warn when some do."""
    labels, types = selection.labels, selection.types
    by_label = {label: _count(connection, f"(:{quote(label)})") for label in labels}
    by_type = {name: _count(connection, f"()-[:{quote(name)}]->()") for name in types}
    warnings = [
        *_unmatched(connection, by_label, "node has the label", "db.labels"),
        *_unmatched(connection, by_type, "relationship has the type", "db.relationshipTypes"),
    ]
    nodes = connection.row(f"{selection.nodes} RETURN count(*)")[0]
    totals = {any_of([name]): total for name, total in by_type.items()}
    totals = totals or {"": _count(connection, "()-[]->()")}
    is_closed = all(_stays_within(connection, labels, *total) for total in totals.items())
    if is_closed:
        relationships = sum(totals.values())
    else:
        relationships = connection.row(f"{selection.relationships} RETURN count(*)")[0]
    if nodes and not relationships:
        warnings.append("No relationship joins the selected nodes, so each has eccentricity 0.")
    return Counts(nodes, relationships, is_closed, warnings)


def _count(connection: Connection, pattern: str) -> int:
    return int(connection.row(f"MATCH {pattern} RETURN count(*)")[0])


def _stays_within(connection: Connection, labels: Sequence[str], typed: str, total: int) -> bool:
    """The store counts by the label of one end only, which is enough if a label has them all."""
    leaving = (_count(connection, f"(:{quote(label)})-[{typed}]->()") for label in labels)
    arriving = (_count(connection, f"()-[{typed}]->(:{quote(label)})") for label in labels)
    return not labels or (total in leaving and total in arriving)


def _unmatched(connection: Connection, counts: dict[str, int], has: str, lister: str) -> list[str]:
    unmatched = [name for name, count in counts.items() if not count]
    if not unmatched:
        return []
    message = f"No {has} {' or '.join(map(repr, unmatched))} in database {connection.database!r}."
    if any(counts.values()):
        return [message]
    known = sorted(connection.read(f"CALL {lister}()", lambda result: result.value()))
    shown = ", ".join(map(repr, known[:NAMES_SHOWN])) + ", ..." * (len(known) > NAMES_SHOWN)
    raise InputError(f"{message} Check the spelling and the case; it has {shown or 'none'}.")
