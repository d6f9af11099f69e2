"""SIMD operations on rows of distances: one number for each source of a weighted batch.

A row is read from an array of shape (n, `LANES`), of unsigned 32-bit integers or of floats.
"""

from typing import Any

from extdiam_igraph.engines.compiled.simd.vectors import BLOCK, address_of, read, vector_type, write
from extdiam_igraph.jit import intrinsic, ir, types

LANES = 32


def _row_of(rows: Any) -> Any:
    return vector_type(str(rows.dtype), LANES)


def _splat(builder: Any, number: Any, count: int) -> Any:
    vector = ir.Constant(ir.VectorType(number.type, count), None)
    vector = builder.insert_element(vector, number, ir.IntType(32)(0))
    return builder.shuffle_vector(vector, vector, ir.VectorType(ir.IntType(32), count)(None))


def _less(builder: Any, left: Any, right: Any) -> Any:
    whole = isinstance(left.type.element, ir.IntType)
    return (builder.icmp_unsigned if whole else builder.fcmp_ordered)("<", left, right)


def _greater_of(builder: Any, left: Any, right: Any) -> Any:
    return builder.select(_less(builder, left, right), right, left)


@intrinsic
def load_row(_: Any, rows: Any, row: Any) -> Any:
    """`rows[row]`."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        place = address_of(context, builder, rows, values, width=LANES)
        return read(builder, place, context.get_value_type(_row_of(rows)))

    return _row_of(rows)(rows, types.intp), emit


@intrinsic
def store_row(_: Any, rows: Any, row: Any, distances: Any) -> Any:
    """`rows[row] = distances`."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> None:
        write(builder, address_of(context, builder, rows, values[:2], width=LANES), values[2])

    return types.void(rows, types.intp, _row_of(rows)), emit


@intrinsic
def relax_row(_: Any, rows: Any, row: Any, distances: Any, weight: Any) -> Any:
    """Lower `rows[row]` to `distances + weight`, and say whether that changed it."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        place = address_of(context, builder, rows, values[:2], width=LANES)
        known, add = read(builder, place, values[2].type), _splat(builder, values[3], LANES)
        through = (builder.fadd if rows.dtype == types.float64 else builder.add)(values[2], add)
        shorter = _less(builder, through, known)
        write(builder, place, builder.select(shorter, through, known))
        mask = builder.bitcast(shorter, ir.IntType(LANES))
        return builder.icmp_unsigned("!=", mask, mask.type(0))

    return types.boolean(rows, types.intp, _row_of(rows), rows.dtype), emit


@intrinsic
def reached(_: Any, distances: Any, unreached: Any) -> Any:
    """`distances`, with 0 where they equal the row `unreached`."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return builder.select(_less(builder, *values), values[0], values[0].type(None))

    return distances(distances, distances), emit


@intrinsic
def longer_of(_: Any, left: Any, right: Any) -> Any:
    """The greater of each two that match."""
    return left(left, left), lambda _context, builder, _, values: _greater_of(builder, *values)


@intrinsic
def longest(_: Any, distances: Any) -> Any:
    """The greatest number in a row."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        rest = values[0]
        while half := rest.type.count // 2:
            picks = ir.VectorType(ir.IntType(32), half)
            sides = (picks(list(range(start, start + half))) for start in (0, half))
            rest = _greater_of(builder, *(builder.shuffle_vector(rest, rest, s) for s in sides))
        return builder.extract_element(rest, ir.IntType(32)(0))

    return distances.dtype(distances), emit


@intrinsic
def add_block(_: Any, into: Any, place: Any, origin: Any, start: Any, number: Any) -> Any:
    """`into[place : place + BLOCK] = origin[start : start + BLOCK] + number`, for floats."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> None:
        add = _splat(builder, values[4], BLOCK)
        block = read(builder, address_of(context, builder, origin, values[2:4], BLOCK), add.type)
        target = address_of(context, builder, into, values[:2], BLOCK)
        write(builder, target, builder.fadd(block, add))

    return types.void(into, types.intp, origin, types.intp, types.float64), emit
