"""Give memory back while its array lives, so that one form of a graph can turn into the next."""

import ctypes
import functools
from typing import Any

import numpy as np
from numpy.typing import NDArray

from extdiam_igraph.runtime.system_memory import releases_pages

#: A huge page. Releasing part of one would free nothing.
_GRAIN = 2 << 20
_MADV_DONTNEED = 4
#: The bytes that are copied before the ones behind them are released.
_STRIDE = 32 << 20


def release(spent: NDArray[Any]) -> None:
    """On Linux, free the whole pages of a contiguous view. Its values are lost."""
    if spent.nbytes < _GRAIN or not releases_pages():
        return
    start = spent.ctypes.data
    first, last = start + -start % _GRAIN, (start + spent.nbytes) // _GRAIN * _GRAIN
    if first < last:
        _madvise()(first, last - first, _MADV_DONTNEED)


def with_room(array: NDArray[Any], used: int, size: int) -> NDArray[Any]:
    """`array` if it holds `size` values, or else a longer one that its first `used` have moved to.

    Room that is never written takes no memory, and the values are never held twice.
    """
    if size <= array.size:
        return array
    longer = np.empty(max(size, 2 * array.size), array.dtype)
    for start in range(0, used, step := _STRIDE // array.itemsize):
        stop = min(start + step, used)
        longer[start:stop] = array[start:stop]
        release(array[:stop])
    return longer


@functools.cache
def _madvise() -> Any:
    function = ctypes.CDLL(None).madvise
    function.argtypes = ctypes.c_void_p, ctypes.c_size_t, ctypes.c_int
    return function
