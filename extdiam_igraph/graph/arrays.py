"""Names for the array types that cross module borders."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

#: Vertex numbers, positions in a neighbour array, or hop counts.
Ints: TypeAlias = NDArray[np.int32]
Floats: TypeAlias = NDArray[np.float64]
Mask: TypeAlias = NDArray[np.bool_]
#: Hop counts as integers, or weighted distances as floats.
Lengths: TypeAlias = NDArray[Any]
#: Any integer array that is used as an index.
Indices: TypeAlias = NDArray[Any]
