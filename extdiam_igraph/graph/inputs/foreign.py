"""Recognise other libraries' graphs without importing them, and take their columns."""

from __future__ import annotations

import copy
import sys
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from extdiam_igraph.errors import InputError
from extdiam_igraph.graph.arrays import Indices, Ints

if TYPE_CHECKING:
    import igraph

#: Anything that `inputs.as_prepared` takes.
GraphLike: TypeAlias = Any
_POLARS_INTEGERS = [f"{sign}Int{bits}" for sign in ("", "U") for bits in (8, 16, 32, 64)]


def is_igraph(g: GraphLike) -> bool:
    return is_instance(g, "igraph", "Graph")


def is_networkx(g: GraphLike) -> bool:
    return is_instance(g, "networkx", "Graph")


def is_frame(g: GraphLike) -> bool:
    """Whether `g` has named columns, as a data frame or a stream of Arrow batches does."""
    if is_instance(g, "pandas", "DataFrame") or is_instance(g, "polars", "LazyFrame"):
        return True
    if isinstance(g, np.ndarray):
        return g.ndim == 1 and g.dtype.names is not None
    # A single column speaks Arrow's protocols too, and has one type where a table has a schema.
    is_arrow = hasattr(type(g), "__arrow_c_stream__") or hasattr(type(g), "__arrow_c_array__")
    return is_arrow and not hasattr(type(g), "dtype") and not is_arrow_column(g)


def is_arrow_column(g: object) -> bool:
    return is_instance(g, "pyarrow", "Array") or is_instance(g, "pyarrow", "ChunkedArray")


def is_instance(g: GraphLike, package: str, class_name: str) -> bool:
    """`isinstance` that imports nothing: an object of a package not yet imported cannot exist."""
    return isinstance(g, getattr(sys.modules.get(package), class_name, ()))


def build_igraph(n: int, tails: Ints, heads: Ints, directed: bool) -> igraph.Graph:
    """igraph takes pairs of Python integers several times faster than it takes an array."""
    import igraph

    return igraph.Graph(n, zip(tails.tolist(), heads.tolist(), strict=True), directed=directed)


def split_pairs(flat: Any, edges: int) -> tuple[Ints, Ints]:
    pairs = np.fromiter(flat, np.int32, 2 * edges)
    return pairs[0::2].copy(), pairs[1::2].copy()


def plain_list(values: Any) -> list[Any]:
    """The Python values of an Arrow, NumPy or other column."""
    if hasattr(values, "to_pylist"):
        return list(values.to_pylist())
    return list(values.tolist() if hasattr(values, "tolist") else values)


def snapshot(column: Any) -> Any:
    """A column that later changes to the caller's data do not reach.

    Arrow and polars never change a column, yet their numbers may lie in a NumPy array's memory.
    """
    if is_instance(column, "polars", "Series"):
        return (
            snapshot(column.to_arrow())
            if column.dtype.is_float() or str(column.dtype) in _POLARS_INTEGERS
            else column
        )
    if hasattr(getattr(column, "dtype", None), "pyarrow_dtype"):  # A pandas column held in Arrow.
        column = column.array.__arrow_array__()
    if not is_arrow_column(column):
        return column.copy() if hasattr(column, "copy") else copy.copy(column)
    import pyarrow as pa

    if not pa.types.is_primitive(column.type):
        return column
    if isinstance(column, pa.Array):
        return pa.concat_arrays([column])
    return pa.chunked_array([pa.concat_arrays([chunk]) for chunk in column.chunks], column.type)


def unmasked(ends: Any) -> Indices:
    """A plain array. Converting a masked one would take whatever lies under the mask for an id."""
    if hasattr(ends, "mask") and np.ma.is_masked(ends):
        row = int(np.argwhere(np.atleast_1d(ends.mask))[0, 0])
        raise InputError(f"An edge end in row {row + 1} is masked. Fill in or remove such rows.")
    return np.asarray(ends)
