"""Arrays that start on a cache line, so that no vector or row of them straddles two."""

import math
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

LINE_BYTES = 64


def aligned(shape: tuple[int, ...], dtype: DTypeLike, value: float = 0) -> NDArray[Any]:
    """An array of `value`. Zeros take no memory until they are written to."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    memory = np.zeros(size + LINE_BYTES, np.uint8)
    skip = -memory.ctypes.data % LINE_BYTES
    array = memory[skip : skip + size].view(dtype).reshape(shape)
    if value:
        array.fill(value)
    return array
