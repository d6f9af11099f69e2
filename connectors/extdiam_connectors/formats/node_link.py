"""Node-link JSON, as NetworkX, D3, Cytoscape, graphology and vis.js write it."""

import json
from functools import partial
from itertools import chain
from typing import Any

import numpy as np
import pyarrow as pa

from extdiam_connectors.formats.raw import RawTable
from extdiam_connectors.formats.reading import Reading
from extdiam_connectors.formats.text.decoding import text_blocks
from extdiam_connectors.formats.whole import telling_ids, values_column, whole_graph, within_memory
from extdiam_connectors.storage.files import DataFile, first_line
from extdiam_igraph import InputError
from extdiam_igraph.connect.headers import endpoint_pairs
from extdiam_igraph.connect.machine import memory

_Record = dict[str, Any]
_ID_KEYS = ("id", "key", "name", "label")
#: Where Cytoscape, graphology and the JSON Graph Format keep a record's fields.
_WRAPPERS = ("data", "attributes", "metadata")


def open_node_link(file: DataFile, reading: Reading) -> RawTable:
    """Links name their ends by a field of the nodes, or else by their positions."""
    blocks = text_blocks(file, reading.options.encoding, memory.memory_available())
    content = b"".join(within_memory(blocks, file, "JSON"))
    try:
        graph, nodes, links = _parts(json.loads(content))
        keys = list(dict.fromkeys(chain.from_iterable(links)))
        pairs = endpoint_pairs(keys) if links else [(0, 0)]
        if len(pairs) != 1 and not {"source", "target"} <= set(keys):
            raise ValueError("its links do not name one source and one target")
        roles = [keys[i] for i in pairs[0]] if links and len(pairs) == 1 else ["source", "target"]
        ends = [_hashable(link.get(role)) for link in links for role in roles]
        if None in ends:
            raise ValueError(f"link {ends.index(None) // 2 + 1} lacks an end")
        ids, positions = _vertices(nodes, ends, file.name, reading)
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"{file.name} is not a node-link graph in JSON ({first_line(error)}). Export it as "
            'one object with the lists "nodes" and "links", or as a table in CSV or Parquet.'
        ) from None
    options = graph["options"] if isinstance(graph.get("options"), dict) else {}
    default = bool(graph.get("directed", True)) and options.get("type") != "undirected"
    each = [bool(link.get("directed", default)) and not link.get("undirected") for link in links]
    attributes = {key: partial(_column, links, key) for key in keys if key not in roles}
    pairs_of_ends = np.array(positions, np.int64).reshape(-1, 2)
    directed = np.array(each) if each else default
    return whole_graph("json", file, reading, ids, pairs_of_ends, directed, attributes)


def _parts(document: Any) -> tuple[_Record, list[_Record], list[_Record]]:
    """The graph's own fields, its nodes and its links."""
    graph = document if isinstance(document, dict) else {}
    if isinstance(graph.get("graphs"), list) and len(graph["graphs"]) == 1:
        graph = {"graph": graph["graphs"][0]}
    for key in "graph", "elements":
        if "nodes" not in graph and isinstance(graph.get(key), dict):
            graph = graph | graph[key]
    lists = [graph[key] for key in ("links", "edges") if key in graph]
    nodes = graph.get("nodes")
    if isinstance(nodes, dict):
        nodes = [{"id": key} for key in nodes]
    if len(lists) != 1 or not (isinstance(nodes, list) and isinstance(lists[0], list)):
        raise ValueError("it has no list of nodes beside one list of links")
    nodes = [node if isinstance(node, dict) else {"id": node} for node in nodes]
    links: list[Any] = [_from_pair(link) if isinstance(link, list) else link for link in lists[0]]
    if not all(isinstance(link, dict) for link in links):
        raise ValueError("a link is neither an object nor a pair")
    return graph, [*map(_unwrapped, nodes)], [*map(_unwrapped, links)]


def _from_pair(link: list[Any]) -> _Record | None:
    if len(link) == 2 or (len(link) == 3 and isinstance(link[2], int | float)):
        return dict(zip(("source", "target", "weight"), link, strict=False))
    return None


def _unwrapped(record: _Record) -> _Record:
    for key in _WRAPPERS:
        if isinstance(record.get(key), dict):
            record = record[key] | {name: value for name, value in record.items() if name != key}
    return record


def _hashable(value: Any) -> int | str | None:
    """A running D3 layout puts the node in place of its id, and NetworkX writes tuples as lists."""
    if isinstance(value, dict):
        value = next((value[key] for key in (*_ID_KEYS, "index") if key in value), None)
    if type(value) is float and value.is_integer():
        return int(value)
    return value if value is None or type(value) in (int, str) else json.dumps(value)


def _vertices(
    nodes: list[_Record], ends: list[Any], file: str, reading: Reading
) -> tuple[tuple[str, pa.ChunkedArray], list[int]]:
    """The vertices' ids, and the position among them of each end."""
    fields = {key: [_hashable(node.get(key)) for node in nodes] for key in _ID_KEYS}
    fields = {key: x for key, x in fields.items() if len(set(x) - {None}) == len(nodes)}
    named = set(ends)
    key = next((key for key, values in fields.items() if named <= set(values)), None)
    if key is None and all(type(end) is int and 0 <= end < len(nodes) for end in named):
        written, in_order = set(map(str, named)), [*map(str, range(len(nodes)))]
        for field in fields.values():
            if field != in_order and (not named.isdisjoint(field) or written <= set(field)):
                raise ValueError("its links may name their ends by id or by position")
        return telling_ids(fields, len(nodes), first=0), ends
    if key is None:
        if not fields:
            raise ValueError("its nodes have no id, key, name or label that tells them apart")
        key = max(fields, key=lambda key: len(set(map(str, named)) & set(map(str, fields[key]))))
    values: list[Any] = fields[key]
    if set(map(type, chain(values, named))) != {int} or max(map(abs, [*values, *named])) >= 2**63:
        values, ends = [*map(str, values)], [*map(str, ends)]
    places = {value: position for position, value in enumerate(values)}
    if len(places) < len(nodes):
        raise ValueError("one id is written both as a number and as text")
    positions = [places.setdefault(end, len(places)) for end in ends]
    if nodes and len(places) > len(nodes):
        if named and min(positions) >= len(nodes):
            raise ValueError("its links name none of its nodes")
        reading.warn(
            f"{file}: {len(places) - len(nodes):,} end(s) of links are not among its nodes, "
            "and were added."
        )
    return (key, pa.chunked_array([list(places)], None if places else pa.int64())), positions


def _column(links: list[_Record], key: str) -> pa.ChunkedArray:
    return values_column([link.get(key) for link in links])
