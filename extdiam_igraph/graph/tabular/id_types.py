"""Id columns: their types, and how several come to share one without loss."""

import reprlib
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from extdiam_igraph.errors import InputError, option
from extdiam_igraph.graph.tabular import Place
from extdiam_igraph.graph.tabular import compute as pc

_EXACT_FLOAT_BITS = {pa.float16(): 11, pa.float32(): 24, pa.float64(): 53}
_UNVIEWED = {pa.string_view(): pa.string(), pa.binary_view(): pa.binary()}
#: The types with 64-bit offsets, which one array needs for 2 GB of text.
LARGER = {pa.string(): pa.large_string(), pa.binary(): pa.large_binary()}


def is_text(kind: pa.DataType) -> bool:
    """Tell whether `kind` is one of Arrow's text types."""
    return kind in (pa.string(), pa.large_string(), pa.string_view())


def is_binary(kind: pa.DataType) -> bool:
    """Tell whether `kind` is one of Arrow's types for bytes."""
    is_fixed = pa.types.is_fixed_size_binary(kind)
    return is_fixed or kind in (pa.binary(), pa.large_binary(), pa.binary_view())


def plain(column: pa.ChunkedArray) -> pa.ChunkedArray:
    """Undo the encodings that most of Arrow's functions do not take."""
    if isinstance(column.type, pa.BaseExtensionType):
        storage = column.type.storage_type
        column = pa.chunked_array([chunk.storage for chunk in column.chunks], storage)
    if pa.types.is_run_end_encoded(column.type):
        column = pc.run_end_decode(column)
    if pa.types.is_dictionary(column.type):
        values = plain(pa.chunked_array([], column.type.value_type)).type
        column = column.cast(pa.dictionary(pa.int64(), values)).cast(values)
    if column.type not in _UNVIEWED:
        return column
    kind = _UNVIEWED[column.type]
    is_large = any(chunk.get_total_buffer_size() >= 2**30 for chunk in column.chunks)
    return column.cast(LARGER[kind] if is_large else kind)


def as_ids(
    column: pa.ChunkedArray,
    name: str,
    place: Place,
    *,
    any_scalar: bool = False,
) -> pa.ChunkedArray:
    """Return integers, text or bytes, or refuse the column.

    Nulls stay. `any_scalar` lets dates, times and fractional decimals through as well.
    """
    column = plain(column)
    kind = column.type
    if pa.types.is_integer(kind) or is_text(kind) or is_binary(kind):
        return column
    if pa.types.is_null(kind):
        return column.cast(pa.int64())
    remedy = f"or name other columns with {option('source_column')} and {option('target_column')}."
    if pa.types.is_floating(kind):
        # pandas turns integers into floats when one is missing. Large ones may have been rounded.
        numbers = column.cast(pa.float64())
        is_exact = pc.less(pc.abs(numbers), float(2 ** _EXACT_FLOAT_BITS[kind]))
        row = first_false(pc.and_(is_exact, pc.equal(pc.floor(numbers), numbers)))
        if row is None:
            return numbers.cast(pa.int64())
        raise InputError(
            f"{place(row)}: the float {numbers[row]} in column {name!r} is not an exact id. "
            f"Store ids as integers or text, {remedy}"
        )
    if pa.types.is_decimal(kind) and (whole := _whole_decimals(column)) is not None:
        return whole
    if any_scalar and not (pa.types.is_nested(kind) or pa.types.is_boolean(kind)):
        return column
    raise InputError(
        f"{place(0)}: column {name!r} has the type {kind}. Ids must be integers, text or bytes. "
        f"Convert it, {remedy}"
    )


def ids_from_values(values: Sequence[Any], name: str, place: Place) -> pa.Array:
    """A database's values as integers or as text. None stays null."""
    kinds = set(map(type, values)) - {type(None)}
    if kinds == {str}:
        return pa.array(values, pa.string())
    if kinds <= {int}:
        return pa.array(values, pa.int64() if kinds else None)
    if kinds == {int, str}:
        raise _mixed_ids(name)
    row = next(i for i, value in enumerate(values) if type(value) not in (int, str, type(None)))
    found = f"no {name}" if values[row] == [] else f"{reprlib.repr(values[row])} as its {name}"
    raise InputError(
        f"{place(row)} has {found}. "
        "Each node needs an integer or a text there: set it, or select other nodes."
    )


def joined_values(pieces: Sequence[pa.Array], name: str) -> pa.ChunkedArray:
    """Put pieces from `ids_from_values` end to end. In a database, 7 and "7" are two values."""
    kinds = {piece.type for piece in pieces} - {pa.null()}
    if len(kinds) > 1:
        raise _mixed_ids(name)
    return joined([pa.chunked_array([piece]) for piece in pieces], next(iter(kinds), pa.int64()))


def integers_if_canonical(text: pa.ChunkedArray) -> pa.ChunkedArray:
    """Return integers if writing them out gives the same text again, else the text."""
    # A cast that fails is slow, so a few values go first.
    if len(text) > 64 and is_text(integers_if_canonical(text.slice(0, 64)).type):
        return text
    for kind in pa.int64(), pa.uint64():
        try:
            numbers = text.cast(kind)
        except pa.ArrowInvalid:
            continue
        is_canonical = all(map(_is_plain_digits, text.chunks)) or (
            first_false(pc.equal(numbers.cast(text.type), text)) is None
        )
        return numbers if is_canonical else text
    return text


def common_type(
    ends: Sequence[pa.ChunkedArray], nodes: Sequence[pa.ChunkedArray] = ()
) -> pa.DataType:
    """Return a type that keeps all the ids apart. Integers among text become text.

    The type of the edges' ends stands if it holds the further `nodes`.
    """
    columns = [column for column in (*ends, *nodes) if column.null_count < len(column)] or ends
    kinds = {column.type for column in columns}
    if len(kinds) == 1:
        return kinds.pop()
    if nodes and _holds(own := common_type(ends), columns):
        return own
    if any(is_binary(kind) or is_text(kind) for kind in kinds):
        kind = pa.binary() if any(map(is_binary, kinds)) else pa.string()
        return kind if kinds.isdisjoint(LARGER.values()) else LARGER[kind]
    return next((kind for kind in (pa.int64(), pa.uint64()) if _holds(kind, columns)), pa.string())


def joined(columns: Sequence[pa.ChunkedArray], kind: pa.DataType) -> pa.ChunkedArray:
    """Put columns end to end as `kind`, copying only those of another type."""
    chunks = []
    for column in columns:
        if column.type != kind and column.null_count == len(column):
            column = pa.chunked_array([pa.nulls(len(column), kind)])
        if is_binary(kind) and not (is_binary(column.type) or is_text(column.type)):
            column = column.cast(pa.string())
        chunks += column.chunks if column.type == kind else column.cast(kind).chunks
    return pa.chunked_array(chunks, kind)


def first_false(mask: pa.ChunkedArray) -> int | None:
    """Return the first row where `mask` is false. Nulls do not count."""
    if pc.all(mask, min_count=0).as_py():
        return None
    return int(pc.index(mask, False).as_py())


def _is_plain_digits(text: pa.Array) -> bool:
    """Tell from its buffers whether text that casts to integers has no sign and no leading zero."""
    if text.type != pa.string() or text.null_count or not len(text):
        return not len(text)
    _, offsets, data = text.buffers()
    starts = np.frombuffer(offsets, np.int32, len(text) + 1, 4 * text.offset)
    digits = np.frombuffer(data, np.uint8)
    zeros = np.flatnonzero(digits.take(starts[:-1]) == ord("0"))
    used = digits[starts[0] : starts[-1]]
    are_digits = used.min() >= ord("0") and used.max() <= ord("9")
    return bool(are_digits and (starts[zeros + 1] - starts[zeros] == 1).all())


def _whole_decimals(column: pa.ChunkedArray) -> pa.ChunkedArray | None:
    """Decimals as integers, or as text if they are too long for that; None if one is fractional."""
    try:
        return integers_if_canonical(column.cast(pa.decimal256(76, 0)).cast(pa.string()))
    except pa.ArrowInvalid:
        return None


def _holds(kind: pa.DataType, columns: Sequence[pa.ChunkedArray]) -> bool:
    """Tell whether all the columns hold integers, and those within the range of `kind`."""
    if not all(map(pa.types.is_integer, [kind, *(column.type for column in columns)])):
        return False
    least = -(2 ** (kind.bit_width - 1)) if pa.types.is_signed_integer(kind) else 0
    extremes = (pc.min_max(column).as_py() for column in columns if column.type != kind)
    return all(least <= (x or 0) < least + 2**kind.bit_width for e in extremes for x in e.values())


def _mixed_ids(name: str) -> InputError:
    return InputError(
        f"The {name} is an integer for some nodes and text for others, so 7 and '7' could be "
        "confused. Use one type, for instance with toString()."
    )
