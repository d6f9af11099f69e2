"""Names for the array types that cross module borders, and the inverse of a numbering."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

#: Vertex numbers, or hop counts.
Ints: TypeAlias = NDArray[np.int32]
#: Positions in a neighbour array: 32-bit integers, or 64-bit ones if it is too long for those.
Offsets: TypeAlias = NDArray[Any]
Floats: TypeAlias = NDArray[np.float64]
Mask: TypeAlias = NDArray[np.bool_]
#: Hop counts as integers, or weighted distances as floats.
Lengths: TypeAlias = NDArray[Any]
#: Any integer array that is used as an index.
Indices: TypeAlias = NDArray[Any]


def inverse_permutation(order: Indices) -> Ints:
    """The place of each number in `order`, which holds each of `0 .. order.size - 1` once."""
    places = np.empty(order.size, np.int32)
    places[order] = np.arange(order.size, dtype=np.int32)
    return places
