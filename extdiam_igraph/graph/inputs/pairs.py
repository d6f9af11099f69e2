"""Edges as pairs of ids: arrays, lists, and the edge views of graph libraries."""

from collections.abc import Mapping, Sequence
from functools import partial
from operator import itemgetter
from typing import Any

import numpy as np

from extdiam_igraph.arguments import ASSUMED
from extdiam_igraph.errors import InputError, type_name, warn
from extdiam_igraph.graph.inputs.attributes import Payloads
from extdiam_igraph.graph.inputs.foreign import is_instance, unmasked
from extdiam_igraph.graph.inputs.libraries import igraph_direction
from extdiam_igraph.graph.prepared import PreparedGraph

_RUSTWORKX_VIEWS = ("EdgeList", "WeightedEdgeList")


def is_pairs(g: Any) -> bool:
    is_view = _is_networkx_view(g) or _is_rustworkx_view(g) or is_instance(g, "igraph", "EdgeSeq")
    return is_view or isinstance(g, np.ndarray | list | tuple)


def from_pairs(g: Any, nodes: Any, lasting: bool) -> PreparedGraph:
    """Arcs, unless they are a view of an undirected graph. Only their ends are vertices."""
    from extdiam_igraph.graph.inputs.ends import from_ends

    if isinstance(g, np.ndarray):
        return PreparedGraph.unchecked(*from_ends(_array_ends(g), nodes, {}))
    directed: bool = ASSUMED
    data: Mapping[str, Any] = {}
    if _is_networkx_view(g):
        directed = type(g).__name__.startswith(("Out", "In"))
        g, data = _networkx_rows(g)
    elif _is_rustworkx_view(g):
        g, rows = [edge[:2] for edge in g], [edge[2] for edge in g if len(edge) > 2]
        data = Payloads(partial(iter, rows)) if rows else data
    elif is_instance(g, "igraph", "EdgeSeq"):
        directed, data = igraph_direction(g.graph), {name: g[name] for name in g.attributes()}
        is_named = "name" in g.graph.vertex_attributes()
        names = g.graph.vs["name"] if is_named else range(g.graph.vcount())
        g = [(names[edge.source], names[edge.target]) for edge in g]
    data = data.copied() if lasting and isinstance(data, Payloads) else data
    return PreparedGraph.unchecked(*from_ends(_list_ends(g), nodes, data, directed))


def _is_networkx_view(g: Any) -> bool:
    views = "OutEdgeView", "OutEdgeDataView"
    return any(is_instance(g, "networkx.classes.reportviews", view) for view in views)


def _is_rustworkx_view(g: Any) -> bool:
    return any(is_instance(g, "rustworkx", view) for view in _RUSTWORKX_VIEWS)


def _networkx_rows(view: Any) -> tuple[list[Any], Mapping[str, Any]]:
    """A view's pairs, and the attributes that it shows."""
    view = view(data=True) if callable(view) else view
    rows = list(view)
    pairs, shown = [row[:2] for row in rows], view._data
    if shown is False:
        return pairs, {}
    values = [row[-1] for row in rows]
    return pairs, Payloads(partial(iter, values)) if shown is True else {str(shown): values}


def _array_ends(array: Any) -> list[tuple[str, Any]]:
    pairs = np.empty((0, 2), np.int64) if array.shape == (0,) else unmasked(array)
    if pairs.ndim != 2 or pairs.shape[1] != 2:
        raise _bad_shape(pairs.shape)
    if pairs.dtype.kind == "f" and pairs.dtype.itemsize > 8:
        raise InputError(f"An edge array holds {pairs.dtype}. Store ids as integers or text.")
    if len(pairs) == 2 and pairs.dtype.kind in "iuf":
        is_symmetric = not pairs.diagonal().any() and pairs[0, 1] == pairs[1, 0]
        if is_symmetric or np.isin(pairs, (0, 1)).all():
            warn(
                "A 2 x 2 array is read as two edges, not as an adjacency matrix. For a matrix, "
                "pass scipy.sparse.csr_array(array); for edges, array.tolist() is silent."
            )
    from extdiam_igraph.graph.tabular.frames import column_of

    return [("source", column_of(pairs[:, 0])), ("target", column_of(pairs[:, 1]))]


def _list_ends(pairs: Sequence[Any]) -> list[tuple[str, Any]]:
    rows = Sequence, np.ndarray
    odd = {
        k for k in set(map(type, pairs)) if issubclass(k, str | bytes) or not issubclass(k, rows)
    }
    if odd:
        row = next(row for row, pair in enumerate(pairs) if type(pair) in odd)
        raise InputError(
            f"Row {row + 1} of the edge list is a {type_name(pairs[row])}. Give pairs of ids, "
            "in the shape (m, 2); for records, pass pyarrow.Table.from_pylist(rows)."
        )
    widths = set(map(len, pairs))
    if len(widths) > 1:
        row = next(row for row, pair in enumerate(pairs) if len(pair) != 2)
        raise InputError(f"Row {row + 1} of the edge list is no pair. Give two ids in each.")
    if widths - {2}:
        raise _bad_shape((len(pairs), *widths))
    return [(end, list(map(itemgetter(i), pairs))) for i, end in enumerate(("source", "target"))]


def _bad_shape(shape: tuple[int, ...]) -> InputError:
    remedies = ["Give a pair of ids in each row."]
    if len(shape) == 2 and shape[0] == 2:
        remedies.append("If its two rows are the sources and the targets, transpose it.")
    if len(shape) == 2 and shape[1] == 3:
        remedies.append("If its third column holds weights, pass that as weights=.")
    if len(shape) == 2:
        remedies.append("An adjacency matrix must be a square NumPy or SciPy array.")
    return InputError(
        f"An edge array must have the shape (m, 2), not {shape}. {' '.join(remedies)}"
    )
