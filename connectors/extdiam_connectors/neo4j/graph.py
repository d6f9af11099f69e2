"""A graph in a Neo4j database: count it, load it, write values back to its nodes."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

import pyarrow as pa
import pyarrow.compute as pc

import extdiam_igraph as xd
from extdiam_connectors.connector_error import ConnectorError
from extdiam_connectors.loaded import LoadedGraph
from extdiam_connectors.neo4j import write_back
from extdiam_connectors.neo4j.counting import Counts, count_selection
from extdiam_connectors.neo4j.cypher import Selection
from extdiam_connectors.neo4j.failures import CompositeError
from extdiam_connectors.neo4j.keys import find_key_owners
from extdiam_connectors.neo4j.locks import Writer
from extdiam_connectors.neo4j.neo4j_options import Neo4jOptions
from extdiam_connectors.neo4j.origin import Origin, key_to_write_by
from extdiam_connectors.neo4j.pull import pull_selection
from extdiam_connectors.neo4j.pulled import Pulled, ids_checksum, positions
from extdiam_connectors.neo4j.query import tracing
from extdiam_connectors.neo4j.query.user_query import UserQuery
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
        self._origin: Origin | None = None
        self._ids: pa.Array | None = None
        self._is_identified = False
        self._told: list[str] = []
        #: The property that `check_writable` was asked about.
        self._checked: str | None = None

    def __enter__(self) -> Neo4jGraph:
        return self

    def __exit__(self, *_: object) -> None:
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
        write_back.rehearse_write(self._writer, selection, property)
        if self.options.query:
            tracing.check_database(self._connection, self.options)
        for note in self._already_there(selection, property):
            self.notify(note)
        self._checked = property

    def load(self) -> LoadedGraph:
        connection = self._connection
        try:
            bookmark, database_id = connection.bookmark(), connection.database_id()
        except CompositeError:
            if not self.options.query:
                raise
            bookmark = database_id = ""
        pulled = self._pull(self.options, None if self.options.query else self._counts)
        self.__dict__.pop("_counts", None)
        origin = Origin(
            self.options,
            pulled.id_kind,
            str(connection.database),
            database_id,
            bookmark,
            len(pulled.ids),
            ids_checksum(pulled.ids),
            "" if pulled.id_kind == "key" else pulled.checksum(),
            len(pulled.sources) > 0,
        )
        self._is_identified = bool(self._checked and self.options.query and len(pulled.ids))
        if self._is_identified:
            origin = self._identified(origin, pulled.ids, pulled.warnings, pulled)
        self._ids, self._origin = pulled.ids, origin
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
        return LoadedGraph(graph, weight, origin.to_text(), notes)

    def write(
        self, result: Measured, property: str, *, origin: Mapping[str, str] | None = None
    ) -> write_back.WriteReport:
        """Write a result's node properties, and clear the nodes outside its component.

        `origin` is known if this `Neo4jGraph` loaded the graph.
        """
        table, outside = result.node_properties(), result.outside_ids
        source = Origin.from_text(origin) if origin else self._origin
        if not len(table):
            return write_back.WriteReport(0, 0, 0)
        ids = self._with_outside(table["id"].combine_chunks(), outside)
        notes: list[str] = []
        try:
            if source:
                source.check_not_renamed(ids)
            if source and source.options.query and (origin or not self._is_identified):
                tracing.check_database(self._connection, source.options)
                source = self._identified(source, ids, notes)
            selection = self._write_selection(source)
            names = write_back.property_names(
                property, result.PROPERTIES, self.options.write_component, selection.key
            )
            if property != self._checked:
                notes += self._already_there(selection, property)
            if source and source.has_internal_ids:
                nodes, changes = ids, self._reuse_warnings(source, ids)
            else:
                nodes, changes = self._owners_of_keys(selection, source, ids)
        except ConnectorError as error:
            raise write_back.stopped(0, len(ids), error) from error
        job = write_back.WriteBack(self._writer, selection, names, self.options.batch_size)
        inside = len(table)
        report = job.run(
            table.append_column("node", nodes[:inside]),
            pa.table({"id": ids[inside:], "node": nodes[inside:]}),
        )
        report.warnings += changes + notes
        return report

    @cached_property
    def _counts(self) -> Counts:
        return count_selection(self._connection, self._selection(self.options))

    @property
    def _writer(self) -> Writer:
        return Writer(self._connection, self.notify)

    def _selection(self, options: Neo4jOptions) -> Selection:
        return Selection(
            options.labels,
            options.relationship_types,
            options.key,
            options.weight,
            self._connection.identity,
        )

    def _pull(self, options: Neo4jOptions, counts: Counts | None) -> Pulled:
        if options.query:
            return UserQuery(self._connection, options).pull()
        selection = self._selection(options)
        counts = counts or count_selection(self._connection, selection)
        if counts.is_exact:
            check_size(
                counts.nodes, counts.relationships, weighted=bool(options.weight), keeps_edges=True
            )
        return pull_selection(self._connection, selection, counts, options.default_weight)

    def _with_outside(self, ids: pa.Array, outside: pa.Array | None) -> pa.Array:
        if outside is None and self._ids is not None and len(ids) < len(self._ids):
            outside = self._ids.filter(pc.invert(pc.is_in(self._ids, ids)))
        return pa.concat_arrays([ids, outside]) if outside else ids

    def _already_there(self, selection: Selection, property: str) -> list[str]:
        names = [name for name in (property, self.options.write_component) if name]
        return write_back.already_there(self._connection, selection, names)

    def _labels(self, origin: Origin | None) -> Sequence[str]:
        return self.options.labels or (origin.options.labels if origin else ())

    def _write_selection(self, origin: Origin | None) -> Selection:
        key = key_to_write_by(origin, self.options.key, self._connection)
        identity = origin.id_kind if origin and not key else self._connection.identity
        return Selection(self._labels(origin), key=key, identity=identity)

    def _identified(
        self, origin: Origin, ids: pa.Array, notes: list[str], just_read: Pulled | None = None
    ) -> Origin:
        """The origin of a query's graph, once the database has shown what its ids are."""
        if not origin.has_relationships:
            fault = "The query gave no relationship, so nothing is written: every value would be 0."
            raise xd.InputError(
                " ".join([fault, *UserQuery(self._connection, origin.options).warnings])
            )
        if origin.id_kind == "elementId":
            return origin
        key = self._write_selection(origin).key if origin.id_kind == "key" else self.options.key
        selection = Selection(self._labels(origin), key=key, identity=self._connection.identity)
        nodes = just_read.element_ids if just_read else None
        verdict = tracing.identify(self._connection, origin.options, selection, ids, nodes)
        if just_read and verdict.shared_key is not None:
            raise xd.InputError(
                f"The key {key!r} is not unique: several nodes have "
                f"{verdict.shared_key!r}. Say with {option('labels')} which the query returns."
            )
        notes += verdict.warnings
        options = replace(origin.options, key=key)
        return replace(origin, id_kind=verdict.id_kind, options=options)

    def _owners_of_keys(
        self, selection: Selection, origin: Origin | None, keys: pa.Array
    ) -> tuple[pa.Array, list[str]]:
        owners = find_key_owners(self._connection, selection, keys)
        notes = []
        if len(owners.shared_keys):
            notes.append(
                f"Keys that several nodes have were skipped: {len(owners.shared_keys):,}, such as "
                f"{owners.shared_keys[0].as_py()!r}. A uniqueness constraint prevents this."
            )
        if owners.other_nodes and origin and not origin.options.query:
            notes.append(
                f"Selected nodes that got no value: {owners.other_nodes:,}. They were added after "
                "the graph was read, or left out of it since."
            )
        return owners.internal_ids, notes

    def _reuse_warnings(self, origin: Origin, ids: pa.Array) -> list[str]:
        """Neo4j gives a deleted node's id to a new one, and keeps no sign of it.

        But if the same ids are still joined in the same way, each value is right for whichever
        node has its id now. So read the graph again, unless nothing has been committed since.
        """
        if self._connection.bookmark(at_writer=True) == origin.bookmark:
            return []
        try:
            now = self._pull(origin.options, None)
        except xd.InputError as error:
            change = f"it can no longer be read. {str(error).rstrip('.')}"
        else:
            if now.checksum() == origin.checksum:
                return []
            added = int((positions(now.ids, ids) < 0).sum())
            change = (
                f"it now has {len(now.ids):,} nodes, {added:,} of them added, "
                f"and {len(now.sources):,} relationships"
            )
        return [
            f"The graph changed after it was read: {change}. Neo4j reuses the ids of deleted "
            "nodes, so a new node may have got an old one's value. Run the job again, and use "
            f"{option('key')} to rule this out."
        ]
