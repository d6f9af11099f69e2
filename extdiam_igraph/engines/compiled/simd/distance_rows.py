"""Vector operations on rows of distances: one number for each source of a weighted batch.

A row is read from an array of shape (n, `LANES`), of unsigned 32-bit integers or of floats.
"""

from typing import Any

from extdiam_igraph.engines.compiled.simd.emit import (
    address,
    extreme_cell,
    greater_cells,
    is_float,
    less,
    lower_to,
    read,
    splat,
    vector_type,
    write,
)
from extdiam_igraph.jit import intrinsic, types

LANES = 32


def _row_of(rows: Any) -> Any:
    return vector_type(str(rows.dtype), LANES)


def _plus(builder: Any, distances: Any, weight: Any) -> Any:
    add = builder.fadd if is_float(distances) else builder.add
    return add(distances, splat(builder, weight, LANES))


@intrinsic
def load_row(_: Any, rows: Any, row: Any) -> Any:
    """`rows[row]`."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return read(builder, address(context, builder, rows, values, LANES))

    return _row_of(rows)(rows, types.intp), emit


@intrinsic
def store_row(_: Any, rows: Any, row: Any, distances: Any) -> Any:
    """`rows[row] = distances`."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> None:
        write(builder, address(context, builder, rows, values[:2], LANES), values[2])

    return types.void(rows, types.intp, _row_of(rows)), emit


@intrinsic
def filled_like(_: Any, distances: Any, number: Any) -> Any:
    """A row of the same kind, with `number` in every lane."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return splat(builder, values[1], LANES)

    return distances(distances, distances.dtype), emit


@intrinsic
def relax_row(_: Any, rows: Any, row: Any, distances: Any, weight: Any) -> Any:
    """Lower `rows[row]` to `distances + weight`, and say whether that changed it."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        through = _plus(builder, values[2], values[3])
        return lower_to(builder, address(context, builder, rows, values[:2], LANES), through)

    return types.boolean(rows, types.intp, _row_of(rows), rows.dtype), emit


@intrinsic
def shorter_via(_: Any, known: Any, distances: Any, weight: Any) -> Any:
    """The lesser of `known` and `distances + weight`."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        through = _plus(builder, values[1], values[2])
        return builder.select(less(builder, through, values[0]), through, values[0])

    return known(known, known, known.dtype), emit


@intrinsic
def reached(_: Any, distances: Any, unreached: Any) -> Any:
    """`distances`, with 0 where they equal the row `unreached`."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return builder.select(less(builder, *values), values[0], values[0].type(None))

    return distances(distances, distances), emit


@intrinsic
def longer_of(_: Any, left: Any, right: Any) -> Any:
    """The greater of each two that match."""
    return left(left, left), lambda _context, builder, _, values: greater_cells(builder, *values)


@intrinsic
def longest(_: Any, distances: Any) -> Any:
    """The greatest number in a row."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return extreme_cell(builder, "max", values[0])

    return distances.dtype(distances), emit
