"""Read the graph that the user's own query returns."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import compress
from operator import attrgetter, methodcaller
from typing import TYPE_CHECKING, Any

import pyarrow as pa
import pyarrow.compute as pc

from extdiam_connectors.neo4j import columns
from extdiam_connectors.neo4j.columns import Pulled
from extdiam_connectors.neo4j.paging import OnProgress, PageTooLargeError, in_columns
from extdiam_igraph import InputError
from extdiam_igraph.limits import check_size

if TYPE_CHECKING:
    import neo4j

    from extdiam_connectors.neo4j.connection import Connection

_ENDS = ("source", "target")
_END_NAME = "source or target"
_ELEMENT_ID = r"^\d+:[0-9a-f-]{36}:\d+$"
_ANY_END = re.compile(r"\bAS\s+`?(source|target)\b", re.IGNORECASE)
_INTERNAL_ID_END = re.compile(
    r"(?:,|\bRETURN|\bWITH|\bDISTINCT)\s*id\s*\(\s*(\w+)\s*\)\s+AS\s+`?(source|target)\b",
    re.IGNORECASE,
)


class UserQuery:
    """A query that returns `source` and `target`. A null target stands for no relationship."""

    def __init__(self, connection: Connection, text: str, key: str | None, weight: str | None):
        self.connection, self.text, self.key, self.weight = connection, text, key, weight
        with _blamed_on_the_query():
            self.columns, query_type = connection.explain(text)
        if query_type != "r":
            raise InputError("The query would change the database. Give one that only reads.")
        if missing := [name for name in (*_ENDS, weight) if name and name not in self.columns]:
            raise InputError(
                f"The query returns no column {missing[0]!r}, only {self.columns}. "
                f"Name one so, with AS {missing[0]}."
            )

    def count(self) -> tuple[int, int]:
        """Count on the server, or failing that by reading the rows."""
        from extdiam_connectors.neo4j.connection import QueryError

        try:
            nodes, ends = self.connection.row(
                f"CALL {{\n{self.text}\n}} UNWIND [source, target] AS node "
                "RETURN count(DISTINCT node), count(target)"
            )
        except (QueryError, PageTooLargeError):  # Not every query can be a subquery.
            pulled = self.pull(None)
            return len(pulled.ids), len(pulled.sources)
        return nodes, ends // 2

    def pull(self, progress: OnProgress | None) -> Pulled:
        with _blamed_on_the_query():
            return self.connection.read(self.text, lambda rows: self._take(rows, progress))

    def _take(self, rows: neo4j.Result, progress: OnProgress | None) -> Pulled:
        source_pieces, target_pieces, weight_pieces = [], [], []
        read = 0
        for piece in in_columns(rows):
            named = dict(zip(self.columns, piece, strict=True))
            sources, targets = (self._ends(named[end], end, read) for end in _ENDS)
            if sources.null_count:
                row = read + named["source"].index(None) + 1
                raise InputError(f"Row {row:,} of the query has no source. Filter out nulls.")
            source_pieces.append(sources)
            target_pieces.append(targets)
            if self.weight:
                weight_pieces.append(_weights(sources, targets, named[self.weight], self.weight))
            read += len(sources)
            check_size(0, read, weighted=bool(self.weight))
            if progress:
                progress(read, 0)
        ends = columns.joined_ids(source_pieces + target_pieces, _END_NAME)
        ids = pc.unique(ends).drop_null().sort()
        numbers = columns.positions(ends, ids)
        is_arc = numbers[read:] >= 0
        return Pulled(
            ids,
            numbers[:read][is_arc],
            numbers[read:][is_arc],
            columns.joined_weights(weight_pieces) if self.weight else None,
            self._id_kind(ids),
            [] if read else ["The query returned no rows."],
        )

    def _ends(self, values: Sequence[Any], column: str, rows_before: int) -> pa.Array:
        from neo4j.graph import Node

        if set(map(type, values)) - {type(None)} == {Node}:
            name_of = methodcaller("get", self.key, []) if self.key else attrgetter("element_id")
            values = [None if node is None else name_of(node) for node in values]
            column = f"{column}'s key {self.key!r}"
        return columns.id_array(
            values, column, lambda at: f"Row {rows_before + at + 1:,} of the query"
        )

    def _id_kind(self, ids: pa.Array) -> str:
        """An integer does not show whether it is id(n) or n.id, so the query's text must."""
        if pa.types.is_string(ids.type):
            if pc.all(pc.match_substring_regex(ids, _ELEMENT_ID)).as_py():
                return "elementId"
        elif _returns_node_ids(self.text):
            return "id"
        return "key" if self.key else "value"


def _returns_node_ids(query: str) -> bool:
    """Tell whether every source and target is id(x), of an x that cannot be a relationship."""
    found = _INTERNAL_ID_END.findall(query)
    ends = [end for _, end in found]
    return (
        set(ends) == set(_ENDS)
        and ends == _ANY_END.findall(query)
        and not any(re.search(rf"(\[|\b(?i:AS)\s)\s*{name}\b", query) for name, _ in found)
    )


def _weights(sources: pa.Array, targets: pa.Array, values: Sequence[Any], name: str) -> Any:
    if targets.null_count:
        is_arc = targets.is_valid()
        values = list(compress(values, is_arc.to_pylist()))
        sources, targets = sources.filter(is_arc), targets.filter(is_arc)
    return columns.weight_array(
        values,
        name,
        lambda at: f"The query's row from {sources[at].as_py()!r} to {targets[at].as_py()!r}",
    )


@contextmanager
def _blamed_on_the_query() -> Iterator[None]:
    from extdiam_connectors.neo4j.connection import QueryError

    try:
        yield
    except QueryError as error:
        raise InputError(f"{error} Correct the query; it must only read.") from error
