"""Every accepted kind of graph, as a `PreparedGraph`. No other graph library is imported."""

import os
from collections.abc import Iterable, Mapping
from typing import Any

from extdiam_igraph.errors import InputError, type_name
from extdiam_igraph.graph.inputs import libraries, matrices, pairs
from extdiam_igraph.graph.inputs.foreign import GraphLike, is_frame, is_instance
from extdiam_igraph.graph.prepared import PreparedGraph

_ACCEPTED = (
    "Give an igraph, NetworkX, NetworKit or rustworkx graph, a data frame or Arrow table of edges, "
    "a list or (m, 2) array of pairs, or a square matrix."
)


def as_prepared(
    g: GraphLike,
    weights: Any = None,
    *,
    nodes: Any = None,
    source_column: Any = None,
    target_column: Any = None,
    lasting: bool = False,
) -> PreparedGraph:
    """Any accepted graph as a `PreparedGraph`.

    Unless it is to be `lasting`, it shares the caller's attributes and may hold only those that
    `weights` needs, and so is good for the present call alone.
    """
    columns = {"source": source_column, "target": target_column}
    names_columns = source_column is not None or target_column is not None
    if is_frame(g) and (names_columns or not matrices.is_labelled_matrix(g)):
        from extdiam_igraph.graph.inputs.tables import from_frame

        return PreparedGraph.unchecked(*from_frame(g, columns, weights, nodes, lasting))
    if names_columns:
        raise InputError(f"Only a table has columns to name, and this is a {type_name(g)}.")
    g = matrices.bare_if_unlabelled(g)
    is_matrix = matrices.is_matrix(g)
    if pairs.is_pairs(g) and not is_matrix:
        return pairs.from_pairs(g, nodes, lasting)
    if nodes is not None:
        raise InputError(
            "`nodes` goes with an edge table or array. Add vertices to a graph itself."
        )
    graph = matrices.from_matrix(g) if is_matrix else libraries.from_library(g, lasting)
    if graph is None:
        raise InputError(f"A {type_name(g)} is not a graph. {_remedy(g)}")
    return graph


def _remedy(g: Any) -> str:
    library = type(g).__module__.partition(".")[0]
    if isinstance(g, str | bytes | os.PathLike) or library == "neo4j":
        return "extdiam_connectors.read_graph reads files and databases."
    if library == "pyspark":
        return "Use extdiam_connectors.spark_eccentricity, or collect it with toArrow()."
    if is_instance(g, "pandas", "Series"):
        return "If its index holds the endpoints, make it a frame with reset_index()."
    if isinstance(g, Mapping):
        return (
            "Pass pyarrow.table(g) if it holds columns, or networkx.Graph(g) if it holds each "
            "vertex's neighbours."
        )
    if hasattr(g, "to_table"):
        return "Read its rows with to_table()."
    if hasattr(g, "__array__"):
        return "Pass numpy.asarray(g) if it holds pairs, one a row, or a square matrix."
    if isinstance(g, Iterable):
        return f"Pass list(g) if it yields pairs of ids. {_ACCEPTED}"
    return _ACCEPTED
