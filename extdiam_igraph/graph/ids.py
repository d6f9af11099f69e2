"""Turn columns of vertex ids, which are labels of any kind, into the numbers `0 .. n-1`."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from extdiam_igraph.errors import InputError
from extdiam_igraph.graph.arrays import Ints
from extdiam_igraph.graph.columns import as_arrow, as_numpy, chunked, first_null, numpy_type

#: Rows handled at a time, so that temporaries stay in cache.
_BLOCK = 1 << 16
#: Integer ids are looked up by position, not hashed, if they span at most this many values a row.
_SPAN_PER_ROW = 2


def encode_ids(columns: Mapping[str, pa.Array | pa.ChunkedArray]) -> tuple[pa.Array, list[Ints]]:
    """The distinct ids of the named columns, and each column as positions among them.

    Integers come out in rising order, anything else in order of first appearance.
    """
    plain = [_plain(name, chunked(column)) for name, column in columns.items()]
    kind = _common_type(plain)
    plain = [column if column.type == kind else _cast(column, kind) for column in plain]
    rows = sum(map(len, plain))
    if not rows:
        return pa.nulls(0, kind), [np.empty(0, np.int32) for _ in plain]
    if pa.types.is_integer(kind):
        least, most = _extremes(plain)
        if most - least < _SPAN_PER_ROW * rows + _BLOCK:
            return _encode_by_position(plain, least, most)
    return _encode_by_hash(plain)


def ids_from_labels(labels: Sequence[Any], type_name: object = None) -> pa.Array:
    """Python objects as Arrow ids: of the named type if they fit it, as text if they fit none."""
    unfit = (pa.ArrowException, OverflowError, TypeError, ValueError)
    try:
        return pa.array(labels, pa.type_for_alias(str(type_name)))
    except unfit:
        pass
    try:
        ids = pa.array(labels)
        if not pa.types.is_nested(ids.type):
            return ids
    except unfit:
        pass
    return pa.array([None if label is None else str(label) for label in labels], pa.string())


def _plain(name: str, column: pa.ChunkedArray) -> pa.ChunkedArray:
    """The column without its encodings, checked to hold an id in every row."""
    if pa.types.is_dictionary(column.type):
        column = column.cast(column.type.value_type)
    if isinstance(column.type, pa.BaseExtensionType):
        column = pa.chunked_array([c.storage for c in column.chunks], column.type.storage_type)
    if column.null_count:
        raise InputError(
            f"Column {name!r} has no id in row {first_null(column) + 1}. "
            "Fill in or remove such rows."
        )
    kind = column.type
    if pa.types.is_null(kind):
        return column.cast(pa.int64())
    if pa.types.is_string_view(kind):
        return column.cast(pa.large_string())
    if pa.types.is_binary_view(kind):
        return column.cast(pa.large_binary())
    if pa.types.is_floating(kind):
        return _whole_numbers(name, column)
    if pa.types.is_nested(kind) or pa.types.is_boolean(kind):
        raise InputError(f"Column {name!r} holds {kind}. Ids must be integers, text or binary.")
    return column


def _whole_numbers(name: str, column: pa.ChunkedArray) -> pa.ChunkedArray:
    """Floats as integers, unless one is fractional or so large that two ids may have merged."""
    values = column.to_numpy()
    exact = (np.abs(values) < 2.0 ** (np.finfo(values.dtype).nmant + 1)) & (
        values == values.round()
    )
    if not exact.all():
        row = int(np.argmin(exact))
        raise InputError(
            f"Column {name!r} holds floats, and {values[row]} in row {row + 1} is no exact "
            "integer. Store ids as integers or text."
        )
    return chunked(as_arrow(values.astype(np.int64)))


def _common_type(columns: list[pa.ChunkedArray]) -> pa.DataType:
    """A type that holds the ids of all columns without loss."""
    columns = [column for column in columns if len(column)] or columns[:1]
    kinds = {column.type for column in columns}
    if len(kinds) == 1:
        return kinds.pop()
    if all(pa.types.is_integer(kind) for kind in kinds):
        widest = np.result_type(*map(numpy_type, kinds))
        if widest.kind != "f":
            return pa.from_numpy_dtype(widest)
        least, most = _extremes(columns)
        if most < 2**63 or least >= 0:
            return pa.int64() if most < 2**63 else pa.uint64()
    if any("binary" in str(kind) for kind in kinds):
        return pa.large_binary()
    return pa.large_string() if pa.large_string() in kinds else pa.string()


def _cast(column: pa.ChunkedArray, kind: pa.DataType) -> pa.ChunkedArray:
    if not len(column):
        return pa.chunked_array([], kind)
    if kind == pa.large_binary() and "binary" not in str(column.type):
        column = column.cast(pa.large_string())
    return column.cast(kind)


def _blocks(column: pa.ChunkedArray) -> Iterator[NDArray[Any]]:
    for chunk in column.chunks:
        values = as_numpy(chunk)
        for start in range(0, values.size, _BLOCK):
            yield values[start : start + _BLOCK]


def _extremes(columns: list[pa.ChunkedArray]) -> tuple[int, int]:
    ends = [(int(block.min()), int(block.max())) for c in columns for block in _blocks(c)]
    return min(least for least, _ in ends), max(most for _, most in ends)


def _encode_by_position(
    columns: list[pa.ChunkedArray], least: int, most: int
) -> tuple[pa.Array, list[Ints]]:
    kind = numpy_type(columns[0].type)
    wide = np.uint64 if kind.kind == "u" else np.int64
    present = np.zeros(most - least + 1, np.bool_)
    encoded: list[NDArray[Any]] = []
    for column in columns:
        places = np.empty(len(column), np.int32 if present.size < 2**31 else np.int64)
        filled = 0
        for block in _blocks(column):
            shifted = np.subtract(block, wide(least), dtype=wide).view(np.int64)
            present[shifted] = True
            places[filled : filled + block.size] = shifted
            filled += block.size
        encoded.append(places)
    if not present.all():
        number = np.cumsum(present, dtype=np.int32)
        number -= 1
        for places in encoded:
            _look_up_in_place(number, places)
    ids = (np.flatnonzero(present).view(wide) + wide(least)).astype(kind, copy=False)
    return as_arrow(ids), [places.astype(np.int32, copy=False) for places in encoded]


def _encode_by_hash(columns: list[pa.ChunkedArray]) -> tuple[pa.Array, list[Ints]]:
    together = pa.chunked_array([chunk for column in columns for chunk in column.chunks])
    larger = {pa.string(): pa.large_string(), pa.binary(): pa.large_binary()}
    try:
        chunks = together.dictionary_encode().chunks
    except pa.ArrowCapacityError:  # Over 2 GB of distinct text needs 64-bit offsets.
        chunks = together.cast(larger[together.type]).dictionary_encode().chunks
    ids = chunks[-1].dictionary
    places = np.concatenate([as_numpy(chunk.indices) for chunk in chunks])
    if pa.types.is_integer(ids.type):
        rising = np.argsort(as_numpy(ids))
        number = np.empty(rising.size, np.int32)
        number[rising] = np.arange(rising.size, dtype=np.int32)
        _look_up_in_place(number, places)
        ids = as_arrow(as_numpy(ids)[rising])
    return ids, np.split(places, np.cumsum([len(column) for column in columns[:-1]]))


def _look_up_in_place(table: Ints, places: NDArray[Any]) -> None:
    for start in range(0, places.size, _BLOCK):
        block = places[start : start + _BLOCK]
        block[:] = table.take(block)
