"""How many nodes and relationships a selection holds, from the count store where it can tell."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from extdiam_connectors.neo4j.cypher import Selection, any_of, is_quotable, quote
from extdiam_connectors.neo4j.failures import TimedOutError
from extdiam_connectors.neo4j.paging import IDS_PER_PAGE, side_by_side
from extdiam_igraph.errors import InputError, option

if TYPE_CHECKING:
    import pyarrow as pa

    from extdiam_connectors.neo4j.connection import Connection

#: So many of the database's labels or types are listed after a misspelt one.
NAMES_SHOWN = 12


@dataclass
class Counts:
    nodes: int
    relationships: int
    #: Whether every relationship of the selected types has both ends among the selected nodes.
    is_closed: bool
    warnings: list[str]
    #: If not, the server had no time to count, and `relationships` is an upper bound.
    is_exact: bool = True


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
    if not types:
        totals = {"": _count(connection, "()-[]->()")}
    is_closed = not labels or all(
        _stays_within(connection, labels, typed, total) for typed, total in totals.items()
    )
    counts = Counts(nodes, sum(totals.values()), is_closed, warnings)
    if not is_closed:
        try:
            counts.relationships = connection.row(f"{selection.relationships} RETURN count(*)")[0]
        except TimedOutError:
            leaving = (f"(:{quote(label)})-[{typed}]->()" for label in labels for typed in totals)
            most = sum(_count(connection, pattern) for pattern in leaving)
            counts.relationships, counts.is_exact = min(counts.relationships, most), False
    return counts


def unrelated_nodes(connection: Connection, selection: Selection, alone: pa.Array) -> list[str]:
    """Warn if types without labels took in nodes of other kinds. `alone` have no relationship."""
    if not len(alone):
        return []
    labels = _labels_at_the_ends(connection, selection.types)
    unrelated, advice = len(alone), f"Give the others a label, and name it with {option('labels')}."
    if labels:
        query = replace(selection, labels=labels).count_among()

        def labelled(start: int, stop: int) -> int:
            return int(connection.row(query, ids=alone[start:stop].to_pylist())[0])

        unrelated -= sum(side_by_side(0, len(alone), IDS_PER_PAGE, labelled))
        advice = f"To leave them out, add {option('labels', labels)}."
    if not unrelated:
        return []
    return [
        f"A relationship type alone selects every node, so {unrelated:,} that have nothing to do "
        f"with {' or '.join(map(repr, selection.types))} get eccentricity 0. {advice}"
    ]


def _labels_at_the_ends(connection: Connection, types: Sequence[str]) -> list[str]:
    """The labels that select every relationship of the types, or none if labels cannot."""
    sizes = {label: _count(connection, f"(:{quote(label)})") for label in _labels(connection)}
    needed: set[str] = set()
    for typed in (any_of([name]) for name in types):
        total = _count(connection, f"()-[{typed}]->()")
        if not total:
            continue
        for arrow in (f"-[{typed}]->()", f"<-[{typed}]-()"):
            ends = {label: _count(connection, f"(:{quote(label)}){arrow}") for label in sizes}
            if whole := [label for label in ends if ends[label] == total]:
                needed.add(min(whole, key=sizes.__getitem__))
            elif sum(ends.values()) >= total:
                needed.update(label for label in ends if ends[label])
            else:
                return []
    return sorted(needed)


def _labels(connection: Connection) -> list[str]:
    return list(filter(is_quotable, connection.read("CALL db.labels()", lambda rows: rows.value())))


def _count(connection: Connection, pattern: str) -> int:
    return int(connection.row(f"MATCH {pattern} RETURN count(*)")[0])


def _stays_within(connection: Connection, labels: Sequence[str], typed: str, total: int) -> bool:
    """The store counts by the label of one end only, which is enough if a label has them all."""
    leaving = (_count(connection, f"(:{quote(label)})-[{typed}]->()") for label in labels)
    arriving = (_count(connection, f"()-[{typed}]->(:{quote(label)})") for label in labels)
    return total in leaving and total in arriving


def _unmatched(connection: Connection, counts: dict[str, int], has: str, lister: str) -> list[str]:
    """Warn of the names with a count of 0, or refuse if all have. `lister` is a procedure."""
    unmatched = [name for name, count in counts.items() if not count]
    if not unmatched:
        return []
    message = f"No {has} {' or '.join(map(repr, unmatched))} in database {connection.database!r}."
    if any(counts.values()):
        return [message]
    known = sorted(connection.read(f"CALL {lister}()", lambda result: result.value()))
    shown = ", ".join(map(repr, known[:NAMES_SHOWN]))
    if len(known) > NAMES_SHOWN:
        shown += ", ..."
    raise InputError(f"{message} Check the spelling and the case; it has {shown or 'none'}.")
