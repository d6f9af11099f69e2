"""Recognise other libraries' graphs without importing them, and pass edges to and from igraph."""

from __future__ import annotations

import itertools
import sys
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from extdiam_igraph.errors import InputError
from extdiam_igraph.graph.arrays import Indices, Ints

if TYPE_CHECKING:
    import igraph

#: An igraph or NetworkX graph, a `PreparedGraph`, an Arrow edge table or an (m, 2) array.
GraphLike: TypeAlias = Any


def is_igraph(g: GraphLike) -> bool:
    return is_instance(g, "igraph", "Graph")


def is_networkx(g: GraphLike) -> bool:
    return is_instance(g, "networkx", "Graph")


def is_table(g: GraphLike) -> bool:
    return is_instance(g, "pyarrow", "Table") or is_instance(g, "pyarrow", "RecordBatch")


def is_instance(g: GraphLike, package: str, class_name: str) -> bool:
    """`isinstance` that imports nothing: an object of a package not yet imported cannot exist."""
    return isinstance(g, getattr(sys.modules.get(package), class_name, ()))


def build_igraph(n: int, tails: Ints, heads: Ints, directed: bool) -> igraph.Graph:
    """igraph takes pairs of Python integers several times faster than it takes an array."""
    import igraph

    return igraph.Graph(n, zip(tails.tolist(), heads.tolist(), strict=True), directed=directed)


def edge_arrays(g: igraph.Graph) -> tuple[Ints, Ints]:
    """The tails and heads of an igraph graph's edges."""
    return split_pairs(itertools.chain.from_iterable(g.get_edgelist()), g.ecount())


def split_pairs(flat: Any, edges: int) -> tuple[Ints, Ints]:
    pairs = np.fromiter(flat, np.int32, 2 * edges)
    return pairs[0::2].copy(), pairs[1::2].copy()


def unmasked(ends: Any) -> Indices:
    """A plain array. Converting a masked one would take whatever lies under the mask for an id."""
    if hasattr(ends, "mask") and np.ma.is_masked(ends):
        row = int(np.argwhere(np.atleast_1d(ends.mask))[0, 0])
        raise InputError(f"An edge end in row {row + 1} is masked. Fill in or remove such rows.")
    return np.asarray(ends)
