"""Numbers between Arrow and NumPy by their buffers: pyarrow's own converters import pandas."""

from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray


def as_arrow(numbers: NDArray[Any]) -> pa.Array:
    """An Arrow array over the memory of a flat NumPy array of numbers."""
    numbers = np.ascontiguousarray(numbers, numbers.dtype.newbyteorder("="))
    kind = pa.from_numpy_dtype(numbers.dtype)
    return pa.Array.from_buffers(kind, numbers.size, [None, pa.py_buffer(numbers)])


def numpy_type(kind: pa.DataType) -> np.dtype[Any]:
    """The NumPy type of an Arrow integer or float type."""
    letter = "f" if pa.types.is_floating(kind) else "i" if pa.types.is_signed_integer(kind) else "u"
    return np.dtype(f"{letter}{kind.byte_width}")


def as_numpy(chunk: pa.Array) -> NDArray[Any]:
    """A view of an Arrow array of integers or floats. What lies under a null means nothing."""
    kind = numpy_type(chunk.type)
    if not len(chunk):
        return np.empty(0, kind)
    return np.frombuffer(chunk.buffers()[1], kind, len(chunk), chunk.offset * kind.itemsize)


def chunked(column: pa.Array | pa.ChunkedArray) -> pa.ChunkedArray:
    return column if isinstance(column, pa.ChunkedArray) else pa.chunked_array([column])


def first_null(column: pa.ChunkedArray) -> int:
    """The position of the first null in a column that has one."""
    return int(np.argmax(column.is_null().to_numpy()))


def numbers_of(column: pa.Array | pa.ChunkedArray) -> Any:
    """Numbers as an array, masked where they are null, and anything else as a list."""
    if pa.types.is_dictionary(column.type):
        column = column.cast(column.type.value_type)
    if pa.types.is_decimal(column.type):  # By way of text, which rounds correctly.
        column = column.cast(pa.string()).cast(pa.float64())
    if not (pa.types.is_integer(column.type) or pa.types.is_floating(column.type)):
        return column.to_pylist()
    chunks = [as_numpy(chunk) for chunk in chunked(column).chunks]
    none = np.empty(0, numpy_type(column.type))
    values = chunks[0] if len(chunks) == 1 else np.concatenate([none, *chunks])
    if not column.null_count:
        return values
    return np.ma.array(values, mask=column.is_null().to_numpy(zero_copy_only=False))
