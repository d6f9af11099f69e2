"""Run the user's query, in the quickest way that it and the server allow."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING

from extdiam_connectors.neo4j.failures import PageTooLargeError, QueryError, TimedOutError
from extdiam_connectors.neo4j.neo4j_options import Neo4jOptions
from extdiam_connectors.neo4j.paging import in_columns
from extdiam_connectors.neo4j.pulled import Pulled
from extdiam_connectors.neo4j.query.plan import Term, term_of
from extdiam_connectors.neo4j.query.query_columns import QueryColumn, check_one_naming
from extdiam_connectors.neo4j.query.query_rows import ENDS, QueryRows, ReadEnd
from extdiam_connectors.neo4j.query.wrapping import Wrapping
from extdiam_igraph.errors import InputError, option

if TYPE_CHECKING:
    import neo4j
    import pyarrow as pa

    from extdiam_connectors.neo4j.connection import Connection

#: From this many rows on, the user is told why they were streamed.
SLOW_STREAM = 200_000
_MISSING_NAME = re.compile(r"the missing (.+?)(?: name)? is: (.*)\)\s*$", re.DOTALL)


class UserQuery:
    """A query that returns `source` and `target`. A null target stands for no relationship."""

    def __init__(self, connection: Connection, options: Neo4jOptions) -> None:
        self.connection, self.options = connection, options
        self.text = str(options.query)
        self.warnings: list[str] = []
        self._wrapping = Wrapping(
            self.text, options.key, options.weight, connection.has_scope_clause
        )
        self._why_streamed = ""
        #: The source and the target, once they have been pulled.
        self.columns: list[QueryColumn] = []
        with self._blamed():
            self.explained = connection.explain(self.text, options.parameters)
        if not self.explained.only_reads:
            raise InputError("The query would change the database. Give one that only reads.")
        found = self.explained.columns
        if missing := [name for name in (*ENDS, options.weight) if name and name not in found]:
            raise InputError(
                f"The query returns no column {missing[0]!r}, only {found}. "
                f"Name one so, with AS {missing[0]}."
            )
        self.warnings = list(map(_shortened, self.explained.unknown_names))

    def count(self) -> tuple[int, int]:
        """Count on the server, or failing that by reading the rows."""
        with suppress(QueryError), _if_memory_allows():  # Not every query can be a subquery.
            query, parameters = self._wrapping.counts(), self.options.parameters
            nodes, ends = self.connection.read(query, lambda rows: rows.values()[0], parameters)
            return nodes, ends // 2
        pulled = self.pull()
        return len(pulled.ids), len(pulled.sources)

    def pull(self) -> Pulled:
        with self._blamed():
            rows = self._rows()
            pulled, ends = rows.pulled()
            self.columns = [self._column(pulled.ids, *end) for end in zip(ENDS, ends, strict=True)]
            source, target = self.columns
            pulled.warnings += check_one_naming(source, target, self.options.key)
        pulled.warnings += self.warnings
        if not rows.count:
            pulled.warnings.append("The query returned no rows.")
        elif not len(pulled.sources):
            pulled.warnings.append("The query gave no relationship: every target is null.")
        if self._why_streamed and rows.count >= SLOW_STREAM:
            pulled.warnings.append(f"The rows came one by one, which is slow: {self._why_streamed}")
        return pulled

    def check_database(self) -> None:
        """Refuse to write to one database what a query with USE reads from another."""
        used = self.explained.database
        if used != self.connection.explain("MATCH (n) RETURN n").database:
            raise InputError(
                f"The query reads the database {used!r}, and the values would be written to "
                f"{self.connection.database!r}. Name the former with {option('database')}."
            )

    def _column(self, ids: pa.Array, name: str, end: ReadEnd) -> QueryColumn:
        term = term_of(self.explained.plan, name)
        if end.element_ids is not None and term.kind != "node":  # The rows tell more than the plan.
            term = Term("node", term.text)
        return QueryColumn(self.connection, name, term, ids, end.holds, end.element_ids)

    def _rows(self) -> QueryRows:
        connection, parameters = self.connection, self.options.parameters

        def take_slices(result: neo4j.Result) -> QueryRows:
            rows = QueryRows(self.options)
            for record in result:
                rows.add_slice(*record)
            return rows

        def stream(query: str, wanted: list[int]) -> QueryRows:
            def take(result: neo4j.Result) -> QueryRows:
                rows = QueryRows(self.options)
                for piece in in_columns(result):
                    rows.add_columns(*(piece[at] for at in wanted))
                return rows

            return connection.read(query, take, parameters)

        names = [name for name in (*ENDS, self.options.weight) if name]
        slices = self._wrapping.slices(connection.identity)
        if not connection.compiles(slices, parameters):
            self._why_streamed = (
                "the query cannot run inside CALL { }. Name each of its columns with AS, and "
                f"choose the database with {option('database')}."
            )
            return stream(self.text, [self.explained.columns.index(name) for name in names])
        with _if_memory_allows():
            return connection.pages(slices, take_slices, parameters)
        self._why_streamed = (
            "the server lacks the memory to gather them. Nodes take less of it than text, and "
            f"{option('labels')} and {option('relationship_types')} take next to none."
        )
        may_be_nodes = [
            end for end in ENDS if connection.compiles(self._wrapping.type_check(end), parameters)
        ]
        return stream(self._wrapping.rows(may_be_nodes), list(range(len(names))))

    @contextmanager
    def _blamed(self) -> Iterator[None]:
        """A misspelt name often shows as some other fault, so the server's warnings go with it."""
        try:
            yield
        except QueryError as error:
            remedy = "Correct the query; it must only read."
            if "Expected parameter" in str(error):
                remedy = f"Give a name and a value for each with {option('parameters')}."
            raise InputError(
                " ".join([f"{error}".rstrip(".") + ".", remedy, *self.warnings])
            ) from error
        except InputError as error:
            if self.warnings:
                raise InputError(" ".join([str(error), *self.warnings])) from error
            raise


@contextmanager
def _if_memory_allows() -> Iterator[None]:
    """Leave the block if the server runs out of memory. Any other way would time out as well."""
    try:
        yield
    except TimedOutError:
        raise
    except PageTooLargeError:
        pass


def _shortened(warning: str) -> str:
    if found := _MISSING_NAME.search(warning):
        return f"The query names the {found[1]} {found[2]!r}, which the database does not have."
    return f"Neo4j warns about the query: {warning}"
