"""A graph in a Neo4j database: count it, load it, write values back to its nodes."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

import extdiam_igraph as xd
from extdiam_connectors.errors import ConnectorError
from extdiam_connectors.loaded import LoadedGraph
from extdiam_connectors.neo4j import write_back
from extdiam_connectors.neo4j.columns import Pulled, ids_checksum, positions
from extdiam_connectors.neo4j.counting import Counts, count_selection
from extdiam_connectors.neo4j.cypher import Selection
from extdiam_connectors.neo4j.options import Neo4jOptions
from extdiam_connectors.neo4j.origin import INTERNAL_IDS, Origin, key_to_write_by
from extdiam_connectors.neo4j.paging import OnProgress
from extdiam_connectors.neo4j.pull import pull_selection
from extdiam_connectors.neo4j.user_query import UserQuery
from extdiam_igraph.limits import check_size

if TYPE_CHECKING:
    import neo4j
    import pyarrow as pa

    from extdiam_connectors.neo4j.connection import Connection


class Neo4jGraph:
    """A context manager over a URI or a driver. It closes only what it opened."""

    def __init__(self, uri_or_driver: str | neo4j.Driver, options: Neo4jOptions | None = None):
        from extdiam_connectors.neo4j.connection import Connection

        self.options = options or Neo4jOptions()
        self._connection: Connection = Connection(uri_or_driver, self.options)
        self._origin: Origin | None = None
        self._ids: pa.Array | None = None
        self._will_write = False

    def __enter__(self) -> Neo4jGraph:
        return self

    def __exit__(self, *_: object) -> None:
        self._connection.close()

    def count(self) -> tuple[int, int]:
        """Return the numbers of nodes and of relationships, counted on the server."""
        if self.options.query:
            return self._user_query(self.options).count()
        return self._counts.nodes, self._counts.relationships

    def check_writable(self, property: str) -> None:
        """Find out now, and change nothing, whether `write` would be refused.

        Whether a query's ids stand for nodes is checked as soon as they are loaded.
        """
        names = write_back.property_names(property, self.options.key)
        write_back.rehearse_write(self._connection, self._selection(self.options), names)
        self._will_write = True
        self._check_query_ids()

    def load(self, progress: OnProgress | None = None) -> LoadedGraph:
        """Read the graph. `progress` gets the relationships read, and their total or 0."""
        connection = self._connection
        bookmark = connection.bookmark()
        pulled = self._pull(self.options, progress, None if self.options.query else self._counts)
        self.__dict__.pop("_counts", None)
        self._ids = pulled.ids
        self._origin = Origin(
            self.options,
            pulled.id_kind,
            str(connection.database),
            connection.database_id(),
            bookmark,
            len(pulled.ids),
            ids_checksum(pulled.ids),
            pulled.checksum() if pulled.id_kind in INTERNAL_IDS else "",
        )
        self._check_query_ids()
        attributes = {} if pulled.weights is None else {"weight": pulled.weights}
        graph = xd.PreparedGraph.from_indices(
            len(pulled.ids), pulled.sources, pulled.targets, ids=pulled.ids, attributes=attributes
        )
        weight = "weight" if attributes else None
        return LoadedGraph(graph, weight, self._origin.to_text(), pulled.warnings)

    def write(
        self,
        table: pa.Table,
        property: str,
        progress: OnProgress | None = None,
        *,
        origin: Mapping[str, str] | None = None,
    ) -> write_back.WriteReport:
        """Write `Result.to_arrow()` to the nodes.

        `origin` is that of the `LoadedGraph`, if another `Neo4jGraph` loaded it.
        """
        source = Origin.from_text(origin) if origin else self._origin
        if not len(table):
            return write_back.WriteReport(0, 0, 0)
        ids = table["id"].combine_chunks()
        if source:
            source.check_not_renamed(ids)
        try:
            selection = self._write_selection(source)
            names = write_back.property_names(property, selection.key)
            if source and source.has_internal_ids:
                internal_ids, warnings = ids, self._reuse_warnings(source, ids)
            else:
                internal_ids, warnings = self._owners_of_keys(selection, source, ids)
        except ConnectorError as error:
            raise write_back.stopped(0, len(table), error) from error
        report = write_back.write_values(
            self._connection, selection, internal_ids, table, names, progress
        )
        report.warnings += warnings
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

    def _user_query(self, options: Neo4jOptions) -> UserQuery:
        return UserQuery(self._connection, str(options.query), options.key, options.weight)

    def _pull(
        self, options: Neo4jOptions, progress: OnProgress | None, counts: Counts | None
    ) -> Pulled:
        if options.query:
            return self._user_query(options).pull(progress)
        selection = self._selection(options)
        counts = counts or count_selection(self._connection, selection)
        check_size(counts.nodes, counts.relationships, weighted=bool(options.weight))
        return pull_selection(self._connection, selection, counts, progress)

    def _write_selection(self, origin: Origin | None) -> Selection:
        key = key_to_write_by(origin, self.options.key, self._connection)
        labels = self.options.labels or (origin.options.labels if origin else ())
        selection = Selection(labels, key=key, identity=self._connection.identity)
        return replace(selection, identity=origin.id_kind) if origin and not key else selection

    def _check_query_ids(self) -> None:
        if not (self._will_write and self.options.query and self._ids):
            return
        selection = self._write_selection(self._origin)
        if not selection.key:
            return
        shared = write_back.find_key_owners(self._connection, selection, self._ids).shared_keys
        if len(shared):
            raise xd.InputError(
                f"The key {selection.key!r} is not unique: several nodes have "
                f"{shared[0].as_py()!r}. Say with --label which nodes are meant."
            )

    def _owners_of_keys(
        self, selection: Selection, origin: Origin | None, keys: pa.Array
    ) -> tuple[pa.Array, list[str]]:
        owners = write_back.find_key_owners(self._connection, selection, keys)
        warnings = []
        if len(owners.shared_keys):
            warnings.append(
                f"Keys that several nodes have were skipped: {len(owners.shared_keys):,}, such as "
                f"{owners.shared_keys[0].as_py()!r}. A uniqueness constraint prevents this."
            )
        if owners.other_nodes and origin and not origin.options.query:
            warnings.append(
                f"Selected nodes that got no value: {owners.other_nodes:,}. They were added after "
                "the graph was read, or left out of it since."
            )
        return owners.internal_ids, warnings

    def _reuse_warnings(self, origin: Origin, ids: pa.Array) -> list[str]:
        """Neo4j gives a deleted node's id to a new one, and keeps no sign of it.

        But if the same ids are still joined in the same way, each value is right for whichever
        node has its id now. So read the graph again, unless nothing has been committed since.
        """
        if self._connection.bookmark(at_writer=True) == origin.bookmark:
            return []
        try:
            now = self._pull(origin.options, None, None)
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
            "--key (key= in Python) to rule this out."
        ]
