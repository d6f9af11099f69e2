"""Arrow columns for the tables of results. Arrow is imported only once a table is asked for."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from extdiam_igraph.graph.arrays import Lengths, Mask
from extdiam_igraph.graph.components.subgraph import Scope

if TYPE_CHECKING:
    import pyarrow as pa


def ids_inside(scope: Scope, whole_ids: pa.Array) -> pa.Array:
    from extdiam_igraph.graph.tabular.columns import as_arrow

    return whole_ids if scope.kept is None else whole_ids.take(as_arrow(scope.kept))


def ids_outside(scope: Scope, whole_ids: pa.Array) -> pa.Array:
    from extdiam_igraph.graph.tabular.columns import as_arrow

    if scope.kept is None:
        return whole_ids[:0]
    # The other side of a projection is in none of its components, and so is not left out.
    outside = np.ones(scope.whole_count, bool) if scope.side is None else scope.side.members.copy()
    outside[scope.kept] = False
    return whole_ids.take(as_arrow(np.flatnonzero(outside)))


def with_nulls(values: Lengths, valid: Mask) -> pa.Array:
    """Built from buffers, since `pa.array` would import pandas."""
    import pyarrow as pa

    from extdiam_igraph.graph.tabular.columns import as_arrow

    column = as_arrow(values)
    buffers = [pa.py_buffer(np.packbits(valid, bitorder="little")), column.buffers()[1]]
    return pa.Array.from_buffers(column.type, len(column), buffers)
