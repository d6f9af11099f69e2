"""A graph in a Neo4j database: count it, load it, write values back to its nodes."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial
from itertools import chain
from typing import TYPE_CHECKING, Any

import pyarrow as pa
import pyarrow.compute as pc

import extdiam_igraph as xd
from extdiam_connectors.connector_error import ConnectorError
from extdiam_connectors.loaded import LoadedGraph
from extdiam_connectors.neo4j import receivers, write_back
from extdiam_connectors.neo4j.counting import Counts, count_selection
from extdiam_connectors.neo4j.cypher import Selection, quote
from extdiam_connectors.neo4j.failures import CompositeError
from extdiam_connectors.neo4j.id_guard import IdGuard
from extdiam_connectors.neo4j.keys import look_up
from extdiam_connectors.neo4j.locks import Writer
from extdiam_connectors.neo4j.neo4j_options import Neo4jOptions
from extdiam_connectors.neo4j.origin import Origin, key_to_write_by
from extdiam_connectors.neo4j.pull import node_ids, pull_selection
from extdiam_connectors.neo4j.pulled import Pulled, ids_checksum, positions
from extdiam_connectors.neo4j.query import rule
from extdiam_connectors.neo4j.query.query_columns import RETURN_NODES, QueryColumn, nodes_of
from extdiam_connectors.neo4j.query.user_query import UserQuery
from extdiam_igraph.connect.building import Side
from extdiam_igraph.connect.machine import check_size
from extdiam_igraph.errors import option, warn

if TYPE_CHECKING:
    import neo4j

    from extdiam_connectors.neo4j.connection import Connection
    from extdiam_igraph.connect.results import Measured


class Neo4jGraph:
    """A context manager over a URI or a driver. It closes only what it opened."""

    def __init__(self, uri_or_driver: str | neo4j.Driver, options: Neo4jOptions | None = None):
        from extdiam_connectors.neo4j.connection import Connection

        self.options = options or Neo4jOptions()
        #: Told at once what cannot wait for a call to return, such as a lock in the way.
        self.notify: Callable[[str], object] = warn
        self._connection: Connection = Connection(uri_or_driver, self.options)
        self._guard = IdGuard(self._connection)
        self._origin: Origin | None = None
        #: What `load` found of the vertices: their ids, and their nodes or a query's columns.
        self._ids: pa.Array = pa.array([])
        self._nodes: pa.Array | None = None
        self._columns: list[QueryColumn] = []
        self._is_identified = False
        self._told: list[str] = []
        #: The property that `check_writable` was asked about.
        self._checked: str | None = None

    def __enter__(self) -> Neo4jGraph:
        return self

    def __exit__(self, *_: object) -> None:
        self._guard.release()
        self._connection.close()

    def count(self) -> tuple[int, int]:
        """Return the numbers of nodes and of relationships, counted on the server."""
        if self.options.query:
            query = UserQuery(self._connection, self.options)
            self._told = query.warnings  # A large graph may be counted and never loaded.
            for note in self._told:
                self.notify(note)
            return query.count()
        if not self._counts.is_exact:
            self.notify("The count of relationships timed out, so an upper bound stands for it.")
        return self._counts.nodes, self._counts.relationships

    def check_writable(self, property: str, suffixes: Mapping[str, str]) -> None:
        """Find out now, and change nothing, whether `write` would be refused.

        `suffixes` are the `PROPERTIES` of the result to come. Whether a query's ids stand for
        nodes is checked as soon as they are loaded.
        """
        write_back.property_names(
            property, suffixes, self.options.write_component, self.options.key
        )
        selection = self._selection(self.options)
        write_back.rehearse_write(self._connection, selection, property)
        if self.options.query:
            UserQuery(self._connection, self.options).check_database()
        for note in self._already_there(selection, property):
            self.notify(note)
        self._checked = property

    def load(self) -> LoadedGraph:
        connection = self._connection
        if self._checked and not self.options.key:
            self._guard.hold()
        try:
            bookmark, database_id = connection.bookmark(), connection.database_id()
        except CompositeError:
            if not self.options.query:
                raise
            bookmark = database_id = ""
        if self.options.query:
            query = UserQuery(connection, self.options)
            pulled, self._columns = query.pull(), query.columns
        else:
            pulled = self._pull(self.options, self._counts)
            del self._counts
        origin = Origin(
            options=self.options,
            id_kind=pulled.id_kind,
            database=str(connection.database),
            database_id=database_id,
            bookmark=bookmark,
            nodes=len(pulled.ids),
            ids_checksum=ids_checksum(pulled.ids),
            checksum="" if pulled.id_kind == "key" else pulled.checksum(),
            has_relationships=len(pulled.sources) > 0,
        )
        self._is_identified = bool(self._checked and self.options.query)
        if self._is_identified:
            origin = self._identified(origin, pulled.warnings, self._columns)
        self._ids, self._nodes, self._origin = pulled.ids, pulled.nodes, origin
        attributes = {} if pulled.weights is None else {"weight": pulled.weights}
        graph = xd.PreparedGraph.from_indices(
            len(pulled.ids),
            pulled.sources,
            pulled.targets,
            directed=True,
            ids=pulled.ids,
            attributes=attributes,
        )
        weight = "weight" if attributes else None
        notes = [note for note in pulled.warnings if note not in self._told]
        return LoadedGraph(
            graph, weight, origin.to_text(), notes, is_target=self._targets(), side=self._side()
        )

    def names(self, ids: Sequence[Any]) -> dict[Any, Any]:
        """The property `show` of the loaded vertices with these ids, where they have it."""
        among = pc.is_in(self._ids, pa.array(ids, self._ids.type)).to_numpy(zero_copy_only=False)
        nodes, shown = self._nodes_of(among).filter(among), f"n.{quote(str(self.options.show))}"
        values = chain.from_iterable(look_up(self._connection, nodes, shown))
        names = {
            vertex: value if isinstance(value, str | int | float) else str(value)
            for vertex, value in zip(self._ids.filter(among).to_pylist(), values, strict=True)
            if value is not None
        }
        if ids and not names:
            remedy = f"{RETURN_NODES}." if nodes.null_count else "Check the spelling and the case."
            self.notify(
                f"The property {self.options.show!r} was found for none of the vertices shown, so "
                f"they keep their ids. {remedy}"
            )
        return names

    def write(
        self, result: Measured, property: str, *, origin: Mapping[str, str] | None = None
    ) -> write_back.WriteReport:
        """Write a result's node properties, and clear the nodes outside its component.

        `origin` is known if this `Neo4jGraph` loaded the graph.
        """
        table, outside = result.node_properties(), result.outside_ids
        source = Origin.from_text(origin) if origin else self._origin
        is_of_a_query = source is not None and source.options.query is not None
        if not (len(table) or self.options.clear_others or is_of_a_query):
            return write_back.WriteReport(0, 0, 0)
        ids = pa.concat_arrays([table["id"].combine_chunks(), outside.cast(table["id"].type)])
        notes: list[str] = []
        try:
            is_guarded = self._guard.is_held() and not origin
            if not is_guarded:
                self._guard.hold()
            if source:
                source.check_not_renamed(result.graph_ids)
            if source and is_of_a_query and (origin or not self._is_identified):
                source = self._identified(source, notes, [] if origin else self._columns)
            selection = self._write_selection(source)
            names = write_back.property_names(
                property, result.PROPERTIES, self.options.write_component, selection.key
            )
            if property != self._checked:
                notes += self._already_there(selection, property)
            nodes, changes = self._receivers(
                selection, source, ids, result.graph_vertices, is_guarded=is_guarded
            )
        except ConnectorError as error:
            raise write_back.stopped(0, len(ids), error) from error
        # A key is checked as each value is set, so that write can outlive a server's restart.
        may_commit = (lambda: True) if selection.key else self._guard.require
        job = write_back.WriteBack(
            connection=self._connection,
            writer=Writer(self._connection, self.notify, may_commit),
            selection=selection,
            names=names,
            batch_size=self.options.batch_size,
            clear_others=self.options.clear_others,
        )
        inside = len(table)
        report = job.run(
            table.append_column("node", nodes[:inside]),
            pa.table({"id": ids[inside:], "node": nodes[inside:]}),
        )
        self._guard.release()
        report.warnings += changes + notes
        return report

    @cached_property
    def _counts(self) -> Counts:
        return count_selection(self._connection, self._selection(self.options))

    def _selection(self, options: Neo4jOptions) -> Selection:
        return Selection(
            options.labels,
            options.relationship_types,
            options.key,
            options.weight,
            self._connection.identity,
        )

    def _pull(self, options: Neo4jOptions, counts: Counts | None = None) -> Pulled:
        if options.query:
            return UserQuery(self._connection, options).pull()
        selection = self._selection(options)
        counts = counts or count_selection(self._connection, selection)
        if counts.is_exact:
            check_size(
                counts.nodes, counts.relationships, weighted=bool(options.weight), keeps_edges=True
            )
        return pull_selection(self._connection, selection, counts, options)

    def _nodes_of(self, among: Any = True) -> pa.Array:
        """The internal id of each loaded vertex that is `among` those wanted; null if unknown."""
        if self._nodes is not None:
            return self._nodes
        source, target = self._columns
        return nodes_of(source, target, self.options.key, among)

    def _targets(self) -> Any:
        """To project onto an end of a query: a row with a null target shows a source too."""
        if not self._columns or self.options.project not in ("source", "target"):
            return None
        source, target = self._columns
        return None if (source.holds & target.holds).any() else target.holds

    def _side(self) -> Side | None:
        """The vertices that have the label to project onto, if it is a label."""
        label = self.options.project
        if label in (None, "source", "target"):
            return None
        nodes = self._nodes_of()
        if nodes.null_count:
            raise xd.InputError(
                f"The query's ids do not show which vertices have the label {label!r}. "
                f"{RETURN_NODES}, or give {option('project')} source or target."
            )
        labelled = node_ids(
            self._connection, Selection([label], identity=self._connection.identity)
        )
        members = positions(nodes, labelled.cast(nodes.type)) >= 0
        if len(nodes) and not members.any():
            raise xd.InputError(
                f"None of the graph's nodes has the label {label!r}, so there is no side to "
                "project onto. Check the spelling and the case, and select both sides."
            )
        return Side(label, members)

    def _already_there(self, selection: Selection, property: str) -> list[str]:
        names = [name for name in (property, self.options.write_component) if name]
        return write_back.already_there(self._connection, selection, names)

    def _labels(self, origin: Origin | None) -> Sequence[str]:
        return self.options.labels or (origin.options.labels if origin else ())

    def _write_selection(self, origin: Origin | None) -> Selection:
        key = key_to_write_by(origin, self.options.key, self._connection)
        identity = origin.id_kind if origin and not key else self._connection.identity
        return Selection(self._labels(origin), key=key, identity=identity)

    def _identified(self, origin: Origin, notes: list[str], columns: list[QueryColumn]) -> Origin:
        """The origin of a query's graph, once `rule` has allowed its ids to be written to.

        Without the `columns` that were read, the query is run again.
        """
        query = UserQuery(self._connection, origin.options)
        query.check_database()
        if not origin.has_relationships:
            fault = "The query gave no relationship, so nothing is written."
            raise xd.InputError(" ".join([fault, *query.warnings]))
        if origin.id_kind == "elementId":
            return origin
        key = self._write_selection(origin).key if origin.id_kind == "key" else self.options.key
        if not columns:
            query.pull()
            columns = query.columns
        columns = [column for column in columns if column.holds.any()]
        if not columns:
            raise xd.InputError("The query no longer gives any row, so nothing is written.")
        if key:
            selection = Selection(self._labels(origin), key=key, identity=self._connection.identity)
            id_kind, warnings = "key", rule.check_keys(columns, selection)
        else:
            id_kind, warnings = rule.check_internal_ids(columns)
        notes += warnings
        return replace(origin, id_kind=id_kind, options=replace(origin.options, key=key))

    def _receivers(
        self,
        selection: Selection,
        origin: Origin | None,
        ids: pa.Array,
        vertices: int,
        *,
        is_guarded: bool,
    ) -> tuple[pa.Array, list[str]]:
        if origin is None or not origin.has_internal_ids:
            return receivers.by_key(self._connection, selection, origin, ids, vertices)
        if self._connection.bookmark(at_writer=True) == origin.bookmark:
            return ids, []
        read_again = partial(self._pull, origin.options)
        return receivers.by_internal_id(origin, ids, read_again, is_guarded=is_guarded)
