"""Vector operations on one cache line of a table's row, whose cells are unsigned or floats.

Sums of whole numbers stop at the largest that a cell can hold.
"""

from typing import Any

from extdiam_igraph.engines.compiled.simd.emit import (
    address,
    any_flag,
    extreme_cell,
    greater_cells,
    less,
    lower_to,
    read,
    saturating_add,
    splat,
    write,
)
from extdiam_igraph.jit import intrinsic, types
from extdiam_igraph.runtime.aligned import LINE_BYTES


def _cells(table: Any) -> int:
    return int(8 * LINE_BYTES // table.dtype.bitwidth)


def _line(context: Any, builder: Any, table: Any, *place: Any) -> Any:
    """A pointer to the line at a `place`: an array of the Numba type `table`, a row, a column."""
    return address(context, builder, table, place, _cells(table))


def _filled(context: Any, builder: Any, table: Any, kind: Any, number: Any) -> Any:
    """A line that has `number`, of the Numba type `kind`, in every cell."""
    return splat(builder, context.cast(builder, number, kind, table.dtype), _cells(table))


def _sums(context: Any, builder: Any, table: Any, values: Any) -> Any:
    left, left_row, right, right_row, column = values[:5]
    return saturating_add(
        builder,
        read(builder, _line(context, builder, table, left, left_row, column)),
        read(builder, _line(context, builder, table, right, right_row, column)),
    )


@intrinsic
def least_sum(_: Any, left: Any, left_row: Any, right: Any, right_row: Any, column: Any) -> Any:
    """The least of `left[left_row] + right[right_row]`, in the line that starts at `column`."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return extreme_cell(builder, "min", _sums(context, builder, left, values))

    return left.dtype(left, types.intp, left, types.intp, types.intp), emit


@intrinsic
def any_sum_within(
    _: Any, left: Any, left_row: Any, right: Any, right_row: Any, column: Any, limit: Any
) -> Any:
    """Whether `least_sum` of the same line is at most `limit`."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        limits = _filled(context, builder, left, limit, values[5])
        beyond = less(builder, limits, _sums(context, builder, left, values))
        return any_flag(builder, builder.not_(beyond))

    return types.boolean(left, types.intp, left, types.intp, types.intp, limit), emit


@intrinsic
def greatest_cell(_: Any, table: Any, row: Any, column: Any) -> Any:
    """The greatest number in a line of `table[row]`."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return extreme_cell(builder, "max", read(builder, _line(context, builder, table, *values)))

    return table.dtype(table, types.intp, types.intp), emit


@intrinsic
def fill_line(_: Any, table: Any, row: Any, column: Any, number: Any) -> Any:
    """Set a line of `table[row]` to `number`."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> None:
        line = _filled(context, builder, table, number, values[3])
        write(builder, _line(context, builder, table, *values[:3]), line)

    return types.void(table, types.intp, types.intp, number), emit


@intrinsic
def raise_line(_: Any, into: Any, into_row: Any, table: Any, row: Any, column: Any) -> Any:
    """Raise a line of `into[into_row]` to `table[row]`."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> None:
        target = _line(context, builder, into, values[0], values[1], values[4])
        new = read(builder, _line(context, builder, into, *values[2:]))
        write(builder, target, greater_cells(builder, read(builder, target), new))

    return types.void(into, types.intp, into, types.intp, types.intp), emit


def _extended(context: Any, builder: Any, table: Any, length: Any, values: Any) -> tuple[Any, Any]:
    """For the next two: a pointer to the line to write, and the line read plus the length."""
    array, into_row, row, column, number = values
    start = read(builder, _line(context, builder, table, array, row, column))
    line = saturating_add(builder, start, _filled(context, builder, table, length, number))
    return _line(context, builder, table, array, into_row, column), line


@intrinsic
def extend_line(_: Any, table: Any, into_row: Any, row: Any, column: Any, length: Any) -> Any:
    """Set a line of `table[into_row]` to `table[row] + length`."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> None:
        write(builder, *_extended(context, builder, table, length, values))

    return types.void(table, types.intp, types.intp, types.intp, length), emit


@intrinsic
def shorten_line(_: Any, table: Any, into_row: Any, row: Any, column: Any, length: Any) -> Any:
    """Lower a line of `table[into_row]` to `table[row] + length`; return whether a cell fell."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return lower_to(builder, *_extended(context, builder, table, length, values))

    return types.boolean(table, types.intp, types.intp, types.intp, length), emit


@intrinsic
def raise_line_below(_: Any, table: Any, into_row: Any, row: Any, column: Any, limit: Any) -> Any:
    """Raise a line of `table[into_row]` to those cells of `table[row]` that are below `limit`."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> None:
        target = _line(context, builder, table, values[0], values[1], values[3])
        old = read(builder, target)
        new = read(builder, _line(context, builder, table, values[0], values[2], values[3]))
        limits = _filled(context, builder, table, limit, values[4])
        rises = builder.and_(less(builder, old, new), less(builder, new, limits))
        write(builder, target, builder.select(rises, new, old))

    return types.void(table, types.intp, types.intp, types.intp, limit), emit


@intrinsic
def line_cells(_: Any, table: Any) -> Any:
    """The cells in one line of `table`, as a constant."""
    return types.intp(table), lambda context, *_: context.get_constant(types.intp, _cells(table))
