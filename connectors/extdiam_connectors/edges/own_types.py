"""The one type for a group column that files store in several, and the way back to stored types."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress

import numpy as np
import pyarrow as pa

from extdiam_igraph import InputError
from extdiam_igraph.connect.values import LARGER, common_type, is_binary, is_text, joined
from extdiam_igraph.connect.values import compute as pc

_UUID = "extension<arrow.uuid>"
#: An array with 32-bit offsets is safe below this many bytes.
_SMALL_BYTES = 2**30


def group_type(columns: Sequence[pa.ChunkedArray]) -> pa.DataType | None:
    """A type in which equal values are equal, whichever type each file stores them in."""
    filled = [column for column in columns if column.null_count < len(column)]
    kinds = {column.type for column in filled} or {column.type for column in columns}
    kinds = kinds - {pa.null()} or kinds
    if len(kinds) <= 1:
        return next(iter(kinds), None)
    if all(pa.types.is_integer(kind) or is_text(kind) or is_binary(kind) for kind in kinds):
        return common_type(filled or [column for column in columns if column.type in kinds])
    for kind in _candidates(kinds):
        with suppress(pa.ArrowInvalid, pa.ArrowNotImplementedError):
            joined(filled, kind)
            return kind
    raise InputError(
        f"The files store the group column as {' and '.join(sorted(map(str, kinds)))}, and no one "
        "type holds all its values. Rewrite them with one type."
    )


def _candidates(kinds: set[pa.DataType]) -> Iterator[pa.DataType]:
    """Text will not do for times and decimals, which each type spells in its own way."""
    if moments := [kind for kind in kinds if pa.types.is_timestamp(kind)]:
        zones = {kind.tz for kind in moments} - {None}
        if all(is_text(k) or pa.types.is_timestamp(k) or pa.types.is_date(k) for k in kinds):
            zone = "UTC" if len(zones) > 1 else next(iter(zones), None)
            yield from (pa.timestamp(unit, zone) for unit in ("us", "ns"))
    elif all(map(pa.types.is_date, kinds)):
        yield pa.date32()
    elif all(map(pa.types.is_time, kinds)):
        yield from (pa.time64("us"), pa.time64("ns"))
    elif all(map(pa.types.is_duration, kinds)):
        yield from (pa.duration("us"), pa.duration("ns"))
    elif scales := [kind.scale for kind in kinds if pa.types.is_decimal(kind)]:
        if all(is_text(k) or pa.types.is_integer(k) or pa.types.is_decimal(k) for k in kinds):
            yield from (pa.decimal128(38, max(scales)), pa.decimal256(76, max(scales)))
    elif all(kind == pa.float64() or pa.types.is_integer(kind) for kind in kinds):
        yield from (pa.float64(), pa.string())
    elif not any(map(pa.types.is_time, kinds)) and not any(map(pa.types.is_duration, kinds)):
        yield pa.large_string() if pa.large_string() in kinds else pa.string()


def own_id_type(stored: Collection[pa.DataType]) -> pa.DataType | None:
    """UUIDs and decimals are worked on as bytes, integers or text, and then changed back."""
    kinds = set(stored) - {pa.null()}
    if {str(kind) for kind in kinds} == {_UUID}:
        return kinds.pop()
    decimals = [kind for kind in kinds if pa.types.is_decimal(kind)]
    if not decimals or not all(kind in decimals or pa.types.is_integer(kind) for kind in kinds):
        return None
    if len(kinds) == 1:
        return decimals[0]
    is_long = any(kind.precision - kind.scale > 38 for kind in decimals)
    return pa.decimal256(76, 0) if is_long else pa.decimal128(38, 0)


def own_group_type(
    stored: Collection[pa.DataType], columns: Sequence[pa.ChunkedArray], working: pa.DataType
) -> pa.DataType:
    """Spark reads no nanoseconds, so times are written in microseconds if that loses nothing."""
    kinds = set(stored) - {pa.null()}
    if {str(kind) for kind in kinds} == {_UUID}:
        return kinds.pop()
    if is_in_nanoseconds(working):
        with suppress(pa.ArrowInvalid):
            return joined(columns, pa.timestamp("us", working.tz)).type
    return working


def is_in_nanoseconds(kind: pa.DataType) -> bool:
    return bool(pa.types.is_timestamp(kind) and kind.unit == "ns")


def widened(column: pa.ChunkedArray) -> pa.ChunkedArray:
    """Text or bytes with 64-bit offsets, so that any amount of it fits one array."""
    return column.cast(LARGER[column.type]) if column.type in LARGER else column


def with_own_types(table: pa.Table, **kinds: pa.DataType | None) -> pa.Table:
    """Give those of the named columns that `table` has the types that the source has."""
    for place, name in enumerate(table.column_names):
        if kinds.get(name) is not None:
            table = table.set_column(place, name, restored(table[name], kinds[name]))
    return table


def restored(column: pa.ChunkedArray, kind: pa.DataType) -> pa.ChunkedArray:
    """The same values as `kind`, in as many chunks as its offsets need."""
    if column.type == kind:
        return column
    if isinstance(kind, pa.BaseExtensionType):
        chunks = restored(column, kind.storage_type).chunks
        return pa.chunked_array([pa.ExtensionArray.from_storage(kind, c) for c in chunks], kind)
    if pa.types.is_decimal(kind):  # Arrow casts integers only to decimals that could hold any.
        column = column.cast(pa.large_string())
    return pa.chunked_array([c.cast(kind) for chunk in column.chunks for c in _small(chunk)], kind)


def _small(values: pa.Array) -> Iterator[pa.Array]:
    count = min(len(values), 1 + values.get_total_buffer_size() // _SMALL_BYTES)
    if count <= 1:
        yield values
        return
    for places in np.array_split(np.arange(len(values)), count):
        yield from _small(pc.take(values, places))
