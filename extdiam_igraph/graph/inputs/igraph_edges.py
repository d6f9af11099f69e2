"""An igraph graph's edges as arrays, without a Python object for each.

`get_edgelist` makes a tuple for each edge, which takes several times as long as most diameters.
`Graph._raw_pointer` gives the address of the C library's `igraph_t` (see its `igraph_datatype.h`),
whose two vectors of ends can be copied at once. That layout is no promise of igraph's, so it is
read only in versions where it is known, and checked against the public interface every time.
"""

from __future__ import annotations

import ctypes
import functools
import sys
from collections.abc import Callable
from itertools import chain
from operator import attrgetter, sub
from typing import TYPE_CHECKING

import numpy as np

from extdiam_igraph.graph.arrays import Ints
from extdiam_igraph.graph.inputs.foreign import split_pairs

if TYPE_CHECKING:
    import igraph

#: The releases of python-igraph, by their first two numbers, whose layout is `_IgraphT`.
_KNOWN_RELEASES = ((0, 11), (1, 0))
#: Fewer edges are listed in less time than the checks take.
_FEWEST_EDGES = 300
#: The edges that are compared with what igraph itself says.
_CHECKED_EDGES = 8


class _CVector(ctypes.Structure):
    _fields_ = [(name, ctypes.c_size_t) for name in ("begin", "end_of_room", "end")]


class _IgraphT(ctypes.Structure):
    """The first fields of an `igraph_t` with 64-bit integers."""

    _fields_ = (
        ("n", ctypes.c_int64),
        ("directed", ctypes.c_bool),
        ("tails", _CVector),
        ("heads", _CVector),
    )


def edge_arrays(g: igraph.Graph) -> tuple[Ints, Ints]:
    """The tails and heads of the edges, as `get_edgelist` has them."""
    if g.ecount() >= _FEWEST_EDGES and (ends := copied_edges(g)) is not None:
        return ends
    pairs = g.get_edgelist()
    return split_pairs(chain.from_iterable(pairs), len(pairs))


def copied_edges(g: igraph.Graph) -> tuple[Ints, Ints] | None:
    """The same out of igraph's memory, or None if that is not as expected."""
    if not _is_layout_known():
        return None
    held = _IgraphT.from_address(sys.modules["igraph"].GraphBase._raw_pointer(g))
    n, edges, vectors = g.vcount(), g.ecount(), (held.tails, held.heads)
    if held.n != n or held.directed != g.is_directed():
        return None
    if any(v.end - v.begin != 8 * edges or v.end > v.end_of_room for v in vectors):
        return None
    tails, heads = (_narrowed(_copy_of(vector), n, edges) for vector in vectors)
    if tails is None or heads is None:
        return None
    if not held.directed:  # Stored with the higher end first, and listed with the lower.
        tails, heads = heads, tails
    for edge in range(edges - 1, -1, -(1 + edges // _CHECKED_EDGES)):
        if g.es[edge].tuple != (tails[edge], heads[edge]):
            return None
    return tails, heads


def _is_layout_known() -> bool:
    import igraph

    return (
        tuple(igraph.__version_info__[:2]) in _KNOWN_RELEASES
        and getattr(igraph._igraph, "INTEGER_SIZE", None) == 64
        and ctypes.sizeof(ctypes.c_size_t) == 8
        and hasattr(igraph.GraphBase, "_raw_pointer")
        and sys.implementation.name == "cpython"
        and getattr(sys, "_is_gil_enabled", lambda: True)()
    )


def _copy_of(vector: _CVector) -> bytes:
    """Copy a vector before another thread could change the graph, and so free that memory.

    Threads switch only between lines of bytecode, or where C code lets go of the GIL. So reading
    the two pointers and copying what lies between them is one chain of calls in C, which keep it.
    """
    begin, end = attrgetter("begin"), attrgetter("end")
    size = map(sub, map(end, [vector]), map(begin, [vector]))
    return next(map(_bytes_at(), map(begin, [vector]), size))


@functools.cache
def _bytes_at() -> Callable[[int, int], bytes]:
    signature = ctypes.PYFUNCTYPE(ctypes.py_object, ctypes.c_size_t, ctypes.c_ssize_t)
    return signature(("PyBytes_FromStringAndSize", ctypes.pythonapi))


def _narrowed(copy: bytes, n: int, edges: int) -> Ints | None:
    """As 32-bit numbers, if there are `edges` and all are vertices. The kernels rely on that."""
    ends = np.frombuffer(copy, np.uint64)
    return ends.astype(np.int32) if ends.size == edges and ends.max(initial=0) < max(n, 1) else None
