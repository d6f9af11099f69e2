"""Arrays that start on a cache line, so that no vector or row of them straddles two."""

import math
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

LINE_BYTES = 64
_HUGE_PAGE = 2 << 20
#: NumPy asks the system for huge pages only for arrays of at least this size.
_ADVISED_BYTES = 4 << 20


def aligned(shape: tuple[int, ...], dtype: DTypeLike, value: float = 0) -> NDArray[Any]:
    """An array of `value`. Zeros take no memory until they are written to."""
    size = math.prod(shape) * np.dtype(dtype).itemsize
    memory = np.zeros(size + LINE_BYTES, np.uint8)
    skip = -memory.ctypes.data % LINE_BYTES
    array = memory[skip : skip + size].view(dtype).reshape(shape)
    if value:
        array.fill(value)
    return array


def fresh_floats(count: int) -> NDArray[np.float64]:
    """Like `np.empty`, but on huge pages where the array fills a good part of one.

    The first write to each small page costs a fault, and those can take longer than a fast search.
    """
    size = 8 * count
    if not _HUGE_PAGE // 4 <= size < _ADVISED_BYTES:
        return np.empty(count)
    memory = np.empty((math.ceil(size / _HUGE_PAGE) + 1) * _HUGE_PAGE, np.uint8)
    skip = -memory.ctypes.data % _HUGE_PAGE
    return memory[skip : skip + size].view(np.float64)
