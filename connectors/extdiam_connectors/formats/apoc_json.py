"""What Neo4j's `apoc.export.json` procedures write.

Whether as lines, as one list or as one object, and also inside the rows of a query, a node is an
object with "type": "node", and a relationship one with "type": "relationship".
"""

from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa

from extdiam_connectors.formats.raw import RawTable
from extdiam_connectors.formats.reading import Reading
from extdiam_connectors.formats.whole import values_column, whole_graph
from extdiam_connectors.storage.files import DataFile
from extdiam_igraph import InputError
from extdiam_igraph.connect.values import integers_if_canonical

_Record = dict[str, Any]


def apoc_table(document: Any, file: DataFile, reading: Reading) -> RawTable | None:
    """None if the document holds no relationship in APOC's form."""
    nodes, relationships = _gathered(document)
    if not relationships:
        return None
    places = {name: place for place, name in enumerate(dict.fromkeys(nodes))}
    try:
        ends = [str(each[end]["id"]) for each in relationships for end in ("start", "end")]
    except (KeyError, TypeError):
        raise InputError(
            f"A relationship in {file.name} has no start or no end. Export it again."
        ) from None
    positions = np.array([places.setdefault(end, len(places)) for end in ends], np.int64)
    ids = integers_if_canonical(values_column(list(places)))
    properties = [_properties(each) for each in relationships]
    keys = dict.fromkeys(key for each in properties for key in each)
    attributes = {key: partial(record_column, properties, key) for key in keys}
    pairs = positions.reshape(-1, 2)
    return whole_graph("apoc json", file, reading, ("id", ids), pairs, True, attributes)


def record_column(records: list[_Record], key: str) -> pa.ChunkedArray:
    return values_column([record.get(key) for record in records])


def _gathered(document: Any) -> tuple[list[str], list[_Record]]:
    """The nodes' ids, and the relationships. One that several rows of a query hold comes once."""
    nodes: list[str] = []
    relationships: dict[str, _Record] = {}
    waiting = [document]
    while waiting:
        value = waiting.pop()
        if isinstance(value, list):
            waiting += reversed(value)
        elif not isinstance(value, dict):
            continue
        elif value.get("type") == "node" and "id" in value:
            nodes.append(str(value["id"]))
        elif value.get("type") == "relationship" and isinstance(value.get("start"), dict):
            name = f"id {value['id']}" if "id" in value else f"number {len(relationships)}"
            relationships[name] = value
        else:
            waiting += reversed(value.values())
    return nodes, list(relationships.values())


def _properties(relationship: _Record) -> _Record:
    """APOC calls a relationship's type its label."""
    own = relationship.get("properties")
    return {"label": relationship.get("label"), **(own if isinstance(own, dict) else {})}
