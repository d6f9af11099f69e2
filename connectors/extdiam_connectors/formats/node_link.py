"""JSON: links as objects, alone or beside a list of nodes.

NetworkX, D3, Cytoscape, graphology and vis.js all write some form of this.
"""

import json
import re
from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from itertools import chain
from typing import Any

import numpy as np
import pyarrow as pa

from extdiam_connectors.formats.apoc_json import apoc_table, record_column
from extdiam_connectors.formats.raw import RawTable
from extdiam_connectors.formats.reading import Reading
from extdiam_connectors.formats.text.decoding import text_blocks
from extdiam_connectors.formats.whole import telling_ids, whole_graph, within_memory
from extdiam_connectors.storage.files import DataFile, first_line
from extdiam_igraph import InputError
from extdiam_igraph.arguments import ASSUMED
from extdiam_igraph.connect.headers import column_choice
from extdiam_igraph.connect.machine import memory
from extdiam_igraph.errors import option

_Record = dict[str, Any]
_LINK_LISTS = ("links", "edges")
_NOT_BLANK = re.compile(r"\S")
_ID_KEYS = ("id", "key", "name", "label")
#: Where Cytoscape, graphology and the JSON Graph Format keep a record's fields.
_WRAPPERS = ("data", "attributes", "metadata")


def open_node_link(file: DataFile, reading: Reading) -> RawTable:
    """Links name their ends by a field of the nodes, or else by their positions."""
    blocks = text_blocks(file, reading.options.encoding, memory.memory_available())
    content = b"".join(within_memory(blocks, file, "JSON"))
    try:
        document = _parsed(content)
        is_node_link = isinstance(document, dict) and not document.keys().isdisjoint(_LINK_LISTS)
        if not is_node_link and (table := apoc_table(document, file, reading)):
            return table
        graph, nodes, links = _parts(document, reading)
        keys = list(dict.fromkeys(chain.from_iterable(links)))
        roles = _end_keys(keys, file.name, reading) if links else ["source", "target"]
        ends = [_hashable(link.get(role)) for link in links for role in roles]
        if None in ends:
            raise ValueError(f"link {ends.index(None) // 2 + 1} lacks an end")
        is_table = nodes is None and not {"directed", "undirected"} & {*graph, *keys}
        if nodes is None:
            nodes = _nodes_by_content(graph, roles, ends)
        ids, positions = _vertices(nodes, ends, file.name, reading)
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"{file.name} is not a node-link graph in JSON ({first_line(error)}). Export it as "
            'one object with the lists "nodes" and "links", or as a table in CSV or Parquet.'
        ) from None
    options = graph["options"] if isinstance(graph.get("options"), dict) else {}
    default = bool(graph.get("directed", True)) and options.get("type") != "undirected"
    each = [bool(link.get("directed", default)) and not link.get("undirected") for link in links]
    attributes = {key: partial(record_column, links, key) for key in keys if key not in roles}
    pairs_of_ends = np.array(positions, np.int64).reshape(-1, 2)
    directed = np.array(each) if each else default
    table = whole_graph(
        "json", file, reading, ids, pairs_of_ends, ASSUMED if is_table else directed, attributes
    )
    return replace(table, chooses_ends=True)


def _parsed(content: bytes) -> Any:
    """One value, or the list of several that follow each other, as in JSON Lines."""
    text, decoder = content.decode(), json.JSONDecoder()
    values, position = [], 0
    while start := _NOT_BLANK.search(text, position):
        value, position = decoder.raw_decode(text, start.start())
        values.append(value)
    return values[0] if len(values) == 1 else values


def _parts(document: Any, reading: Reading) -> tuple[_Record, list[_Record] | None, list[_Record]]:
    """The graph's own fields, its nodes if it lists them, and its links."""
    if _are_records(document):
        return {}, None, [*map(_unwrapped, document)]
    graph = document if isinstance(document, dict) else {}
    if isinstance(graph.get("graphs"), list) and len(graph["graphs"]) == 1:
        graph = {"graph": graph["graphs"][0]}
    for key in "graph", "elements":
        if "nodes" not in graph and isinstance(graph.get(key), dict):
            graph = graph | graph[key]
    lists = [graph[key] for key in _LINK_LISTS if key in graph]
    if not lists:
        lists = [x for x in graph.values() if _are_records(x) and _has_ends(x[0], reading)]
        if not lists and any(map(_are_records, graph.values())):
            raise ValueError(
                f"no list has endpoints; name their fields with {option('source_column')} and "
                f"{option('target_column')}"
            )
    if len(lists) != 1 or not isinstance(lists[0], list):
        raise ValueError("it has no one list of links")
    links: list[Any] = [_from_pair(link) if isinstance(link, list) else link for link in lists[0]]
    if not all(isinstance(link, dict) for link in links):
        raise ValueError("a link is neither an object nor a pair")
    return graph, _nodes(graph), [*map(_unwrapped, links)]


def _nodes(graph: _Record) -> list[_Record] | None:
    nodes = graph.get("nodes", graph.get("vertices"))
    if nodes is None:
        return None
    if isinstance(nodes, dict):
        nodes = list(nodes)
    if not isinstance(nodes, list):
        raise ValueError("its nodes are not a list")
    return [_unwrapped(node) if isinstance(node, dict) else {"id": node} for node in nodes]


def _nodes_by_content(graph: _Record, roles: list[str], ends: list[Any]) -> list[_Record]:
    """The list under any other name that has all the ends as its ids, or else just the ends."""
    named = set(ends)
    for value in filter(_are_records, graph.values()):
        if _unwrapped(value[0]).keys() >= set(roles):  # These are the links.
            continue
        records = [*map(_unwrapped, value)]
        if any(named <= set(ids) for ids in _unique_fields(records, records[0]).values()):
            return records
    return [{"id": end} for end in dict.fromkeys(ends)]


def _are_records(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(x, dict) for x in value)


def _has_ends(record: _Record, reading: Reading) -> bool:
    return reading.is_header(list(_unwrapped(record)))


def _end_keys(keys: list[str], file: str, reading: Reading) -> list[str]:
    """The two fields of a link that hold its ends. They are chosen as a table's columns are."""
    options = reading.options
    if not options.names_columns and {"source", "target"} <= set(keys):
        return ["source", "target"]
    wanted = {"source": options.source_column, "target": options.target_column}
    # The order of an object's fields means nothing, so none is taken for its position.
    chosen = column_choice.choose_columns(keys, wanted, f"the links of {file}", stored=0)
    return [keys[chosen.positions[role]] for role in wanted]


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


def _unique_fields(nodes: list[_Record], keys: Iterable[str]) -> dict[str, list[Any]]:
    """The values of those fields that tell all the nodes apart."""
    fields = {key: [_hashable(node.get(key)) for node in nodes] for key in keys}
    return {key: x for key, x in fields.items() if len(set(x) - {None}) == len(nodes)}


def _vertices(
    nodes: list[_Record], ends: list[Any], file: str, reading: Reading
) -> tuple[tuple[str, pa.ChunkedArray], list[int]]:
    """The vertices' ids, and the position among them of each end."""
    fields, named = _unique_fields(nodes, _ID_KEYS), set(ends)
    key = next((key for key, values in fields.items() if named <= set(values)), None)
    are_positions = all(type(end) is int and 0 <= end < len(nodes) for end in named)
    if key is None and nodes and (reading.options.names_columns or not are_positions):
        # A program that has its own names for the ends has one for the ids too.
        fields |= _unique_fields(nodes, nodes[0])
        key = next((key for key, values in fields.items() if named <= set(values)), None)
    if key is None and are_positions:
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
