"""Read any source as an igraph graph, and write a result to any destination."""

from __future__ import annotations

import os
import sys
from dataclasses import fields
from typing import TYPE_CHECKING, Any, TypeVar

from extdiam_igraph import InputError
from extdiam_igraph.arguments import Assumed, checked_call
from extdiam_igraph.errors import warn

if TYPE_CHECKING:
    import igraph

    from extdiam_connectors.loaded import LoadedGraph
    from extdiam_igraph.connect.results import Measured

_Options = TypeVar("_Options")
#: Where g["origin"] keeps the absolute paths that were read, so that none is written over.
_INPUTS = ("path", "nodes_path")
#: Options that only one of the two functions takes.
_NEO4J_READING = (
    "query",
    "parameters",
    "relationship_types",
    "weight",
    "default_weight",
    "show",
    "project",
)
_NEO4J_WRITING = ("write_component", "batch_size", "clear_others")


@checked_call
def read_graph(source: Any, *, directed: bool | None = True, **options: Any) -> igraph.Graph:
    """Read an edge table, a graph file or a Neo4j database.

    Parameters
    ----------
    source : path, URI, Arrow table or neo4j.Driver
        A file, folder, glob or filesystem URI, a table in memory, or a ``neo4j://`` URI.
    directed : bool
        False ignores direction. A file that declares its edges undirected is always read so.
        If this is left out and the source does not say, as a plain table does not, a function
        that later follows the edges by default warns.
    **options
        The command line's flags as keywords. For tables: `source_column`, `target_column`,
        `nodes`, `format`, `sheet`, `encoding`, `delimiter`, `header`, `skip_lines`, `comment`,
        `decimal` and `bipartite`.
        For Neo4j: `labels`, `relationship_types`, `query`, `parameters`, `key`, `show`,
        `database`, `transaction_timeout`, `username` and `password`. For both: `weight`,
        `default_weight` and `project`. `analyze` follows the graph's `project` and `show`. The
        other measures refuse a graph that has a `project`.

    Returns
    -------
    igraph.Graph
        With the ids in ``vs["name"]``, and what was read in ``g["origin"]``. A weight that was
        asked for is in ``es["weight"]``, and in `es` under its own name. In a bipartite graph,
        ``vs["type"]`` is True for the targets.

    Raises
    ------
    extdiam_igraph.InputError
        If the source or an option cannot be used.
    ConnectorError
        If a server fails.

    Examples
    --------
    >>> import pyarrow as pa
    >>> g = read_graph(pa.table({"from": ["a", "b"], "to": ["b", "c"]}))
    >>> g.vs["name"], g.get_edgelist()
    (['a', 'b', 'c'], [(0, 1), (1, 2)])
    """
    # These two travel with the graph to `analyze`.
    for_analysis = {
        name: options[name] for name in ("project", "show") if options.get(name) is not None
    }
    if _is_neo4j(source):
        loaded, attributes = _load_neo4j(source, options)
    else:
        options.pop("project", None)
        loaded, attributes = _load_table(source, options), {}
    _warn(loaded.warnings)
    is_stated = directed is not None and not isinstance(directed, Assumed)
    graph = loaded.graph.to_igraph(directed and loaded.graph.is_directed() if is_stated else None)
    graph["origin"] = loaded.origin | for_analysis
    for name, values in attributes.items():
        graph.vs[name] = values
    if loaded.is_target is not None:
        graph.vs["type"] = loaded.is_target.tolist()
    if loaded.weight is not None and options["weight"] != loaded.weight:
        graph.es[str(options["weight"])] = graph.es[loaded.weight]
    return graph


def write_nodes(
    result: Measured,
    graph: Any,
    destination: Any,
    *,
    write_property: str | None = None,
    **options: Any,
) -> None:
    """Write each vertex's eccentricity to a file, or to its node in Neo4j.

    Parameters
    ----------
    result : extdiam_igraph.Result
        What `analyze` gave for `graph`.
    graph : igraph.Graph or extdiam_igraph.PreparedGraph
        The graph that was analysed. One from `read_graph` knows where it came from.
    destination : path, URI or neo4j.Driver
        A ``.parquet``, ``.arrow``, ``.csv`` or ``.tsv`` file, which appears whole or not at all,
        or a ``neo4j://`` URI.
    write_property : str, optional
        For Neo4j, the node property to set.
    **options
        For Neo4j: `write_component`, `clear_others`, `batch_size`, `transaction_timeout`,
        `labels`, `key`, `database`, `username` and `password`.

    Examples
    --------
    >>> import pathlib, tempfile, pyarrow as pa, extdiam_igraph as xd
    >>> g = read_graph(pa.table({"source": [10], "target": [20]}))
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "nodes.csv")
    ...     write_nodes(xd.analyze(g), g, path)
    ...     path.read_text().splitlines()[1]
    '10,1,1,1,0'
    """
    if not getattr(result, "PROPERTIES", None):
        raise InputError(
            f"write_nodes takes the result of analyze first, not this {type(result).__name__}. "
            "Call write_nodes(result, graph, destination)."
        )
    if not (isinstance(destination, str | os.PathLike) or _is_neo4j(destination)):
        raise InputError(
            f"Cannot write to this {type(destination).__name__}. "
            "Pass a path, a neo4j:// URI or a synchronous neo4j.Driver."
        )
    if hasattr(graph, "vcount") and graph.vcount() != result.graph_vertices:
        raise InputError(
            f"The result has {result.graph_vertices:,} vertices and the graph {graph.vcount():,}. "
            "Pass the graph that was analysed."
        )
    origin = graph["origin"] if hasattr(graph, "vs") and "origin" in graph.attributes() else None
    origin = origin if isinstance(origin, dict) else {}
    if _is_neo4j(destination):
        from extdiam_connectors.neo4j import Neo4jGraph, Neo4jOptions

        if write_property is None:
            raise InputError("Say which node property to set, with write_property=.")
        if hasattr(graph, "vs") and graph.vcount() and "name" not in graph.vertex_attributes():
            raise InputError(
                "The graph has no vs['name'], so its vertices cannot be matched to nodes. "
                "Keep the names that read_graph gives."
            )
        settings = _settings(Neo4jOptions, options, "Neo4j", *_NEO4J_READING)
        with Neo4jGraph(destination, settings) as database:
            report = database.write(result, write_property, origin=origin)
        if report.stale:
            report.warnings.append(
                f"Other nodes keep an old value of {write_property!r}: {report.stale:,}. "
                "clear_others=True removes it."
            )
        _warn(report.warnings)
        return
    from extdiam_connectors.storage import check_output, write_table

    if write_property is not None or options:
        name = next(iter(options), "write_property")
        raise InputError(f"{name}= does not apply to writing a file. Leave it out.")
    check_output(destination, [origin.get(key) for key in _INPUTS])
    write_table(result.to_arrow(), destination)


def _load_neo4j(source: Any, options: dict[str, Any]) -> tuple[LoadedGraph, dict[str, list[Any]]]:
    """The graph, and the vertex attributes that `project` and `show` ask for."""
    from extdiam_connectors.neo4j import Neo4jGraph, Neo4jOptions

    attributes: dict[str, list[Any]] = {}
    with Neo4jGraph(source, _settings(Neo4jOptions, options, "Neo4j", *_NEO4J_WRITING)) as database:
        loaded = database.load()
        if database.options.show:
            ids = loaded.graph.ids.to_pylist()
            names = database.names(ids)
            attributes["label"] = [names.get(each, each) for each in ids]
    if loaded.side is not None:
        if loaded.side.name in ("name", *attributes):
            raise InputError(f"vs[{loaded.side.name!r}] is taken. Project onto source or target.")
        attributes[loaded.side.name] = loaded.side.members.tolist()
    return loaded, attributes


def _load_table(source: Any, options: dict[str, Any]) -> LoadedGraph:
    from extdiam_connectors.edges import TableOptions, load_table
    from extdiam_connectors.storage.files import is_remote, local_path

    loaded = load_table(source, _settings(TableOptions, options, "a table", "group_by"))
    for key, path in zip(_INPUTS, (source, options.get("nodes")), strict=True):
        if isinstance(path, str | os.PathLike) and not is_remote(path):
            loaded.origin[key] = os.path.abspath(local_path(path))
    return loaded


def _is_neo4j(target: Any) -> bool:
    if not (isinstance(target, str) and "://" in target):
        return isinstance(target, getattr(sys.modules.get("neo4j"), "Driver", ()))
    from extdiam_connectors.neo4j import is_neo4j_uri

    return is_neo4j_uri(target)


def _settings(kind: type[_Options], options: dict[str, Any], use: str, *barred: str) -> _Options:
    known = [field.name for field in fields(kind) if field.name not in barred]  # type: ignore[arg-type]
    if unknown := [name for name in options if name not in known]:
        raise InputError(f"{unknown[0]}= does not apply to {use} here. Use: {', '.join(known)}.")
    return kind(**options)


def _warn(messages: list[str]) -> None:
    for message in messages:
        warn(message)
