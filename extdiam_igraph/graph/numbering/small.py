"""So few ids that loading a kernel would take longer than NumPy and Arrow do."""

from itertools import accumulate, pairwise
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from extdiam_igraph.graph.arrays import Ints
from extdiam_igraph.graph.numbering.ranks import is_dense
from extdiam_igraph.graph.tabular.columns import as_arrow, as_numpy


def number_at_once(columns: list[pa.ChunkedArray]) -> tuple[pa.Array, list[Ints]]:
    """The distinct ids of columns of one type, and each column as positions among them."""
    chunks = [chunk for column in columns for chunk in column.chunks if len(chunk)]
    if not chunks:
        ids, numbers = pa.nulls(0, columns[0].type), np.empty(0, np.int32)
    elif pa.types.is_integer(columns[0].type):
        distinct, numbers = _rising(np.concatenate([as_numpy(chunk) for chunk in chunks]))
        ids = as_arrow(distinct)
    else:
        encoded = pa.chunked_array(chunks).dictionary_encode().chunks
        ids = encoded[-1].dictionary
        numbers = np.concatenate([as_numpy(chunk.indices) for chunk in encoded])
    borders = [0, *accumulate(map(len, columns))]
    return ids, [numbers[start:stop] for start, stop in pairwise(borders)]


def _rising(values: NDArray[Any]) -> tuple[NDArray[Any], Ints]:
    least, most = int(values.min()), int(values.max())
    if not is_dense(least, most, values.size):
        distinct, numbers = np.unique(values, return_inverse=True)
        return distinct, numbers.astype(np.int32)
    wide = np.uint64 if values.dtype.kind == "u" else np.int64
    places = np.subtract(values, wide(least), dtype=wide).view(np.int64)
    present = np.zeros(most - least + 1, np.bool_)
    present[places] = True
    distinct = (np.flatnonzero(present).view(wide) + wide(least)).astype(values.dtype)
    return distinct, np.cumsum(present, dtype=np.int32).take(places) - np.int32(1)
