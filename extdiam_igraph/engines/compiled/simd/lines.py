"""SIMD operations on one cache line of a table's row, whose cells are unsigned or floats.

Sums of whole numbers stop at the largest that a cell can hold.
"""

from typing import Any

from extdiam_igraph.jit import cgutils, intrinsic, ir, types

#: The bits that one operation covers.
_LINE_BITS = 512


def _vector(context: Any, table: Any) -> Any:
    return ir.VectorType(context.get_value_type(table.dtype), _LINE_BITS // table.dtype.bitwidth)


def _address(context: Any, builder: Any, table: Any, array: Any, row: Any, column: Any) -> Any:
    vector, fields = _vector(context, table), context.make_array(table)(context, builder, array)
    rows, columns = cgutils.unpack_tuple(builder, fields.shape)
    if context.enable_boundscheck:
        last = builder.add(column, column.type(vector.count - 1))
        for index, length in (row, rows), (column, columns), (last, columns):
            cgutils.do_boundscheck(context, builder, index, length)
    cell = builder.gep(fields.data, [builder.add(builder.mul(row, columns), column)])
    return builder.bitcast(cell, vector.as_pointer())


def _read(context: Any, builder: Any, table: Any, *place: Any) -> Any:
    return builder.load(_address(context, builder, table, *place), align=1)


def _filled(context: Any, builder: Any, table: Any, kind: Any, number: Any) -> Any:
    """A line that has `number`, of the Numba type `kind`, in every cell."""
    vector, word = _vector(context, table), ir.IntType(32)
    cell = context.cast(builder, number, kind, table.dtype)
    first = builder.insert_element(ir.Constant(vector, None), cell, word(0))
    everywhere = ir.Constant(ir.VectorType(word, vector.count), None)
    return builder.shuffle_vector(first, first, everywhere)


def _is_float(line: Any) -> bool:
    return not isinstance(line.type.element, ir.IntType)


def _call(builder: Any, name: str, result: Any, *lines: Any) -> Any:
    vector = lines[0].type
    cell = "f64" if _is_float(lines[0]) else f"i{vector.element.width}"
    kind = ir.FunctionType(result, [vector] * len(lines))
    name = f"llvm.{name}.v{vector.count}{cell}"
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), lines)


def _add(builder: Any, left: Any, right: Any) -> Any:
    if _is_float(left):
        return builder.fadd(left, right)
    return _call(builder, "uadd.sat", left.type, left, right)


def _at_most(builder: Any, left: Any, right: Any) -> Any:
    compare = builder.fcmp_ordered if _is_float(left) else builder.icmp_unsigned
    return compare("<=", left, right)


def _any(builder: Any, flags: Any) -> Any:
    mask = builder.bitcast(flags, ir.IntType(flags.type.count))
    return builder.icmp_unsigned("!=", mask, mask.type(0))


def _sums(context: Any, builder: Any, table: Any, values: Any) -> Any:
    left, left_row, right, right_row, column = values[:5]
    return _add(
        builder,
        _read(context, builder, table, left, left_row, column),
        _read(context, builder, table, right, right_row, column),
    )


@intrinsic
def least_sum(_: Any, left: Any, left_row: Any, right: Any, right_row: Any, column: Any) -> Any:
    """The least of `left[left_row] + right[right_row]`, in the line that starts at `column`."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        sums = _sums(context, builder, left, values)
        # Floats that are not negative have the same order as their bits.
        bits = ir.VectorType(ir.IntType(left.dtype.bitwidth), sums.type.count)
        least = _call(builder, "vector.reduce.umin", bits.element, builder.bitcast(sums, bits))
        return builder.bitcast(least, sums.type.element)

    return left.dtype(left, types.intp, left, types.intp, types.intp), emit


@intrinsic
def any_sum_within(
    _: Any, left: Any, left_row: Any, right: Any, right_row: Any, column: Any, limit: Any
) -> Any:
    """Whether `least_sum` of the same line is at most `limit`."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        limits = _filled(context, builder, left, limit, values[5])
        return _any(builder, _at_most(builder, _sums(context, builder, left, values), limits))

    return types.boolean(left, types.intp, left, types.intp, types.intp, limit), emit


@intrinsic
def greatest_cell(_: Any, table: Any, row: Any, column: Any) -> Any:
    """The greatest whole number in a line of `table[row]`."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        line = _read(context, builder, table, *values)
        return _call(builder, "vector.reduce.umax", line.type.element, line)

    return table.dtype(table, types.intp, types.intp), emit


@intrinsic
def fill_line(_: Any, table: Any, row: Any, column: Any, number: Any) -> Any:
    """Set a line of `table[row]` to `number`."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> None:
        line = _filled(context, builder, table, number, values[3])
        builder.store(line, _address(context, builder, table, *values[:3]), align=1)

    return types.void(table, types.intp, types.intp, number), emit


@intrinsic
def raise_line(_: Any, into: Any, into_row: Any, table: Any, row: Any, column: Any) -> Any:
    """Raise a line of `into[into_row]` to `table[row]`."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> None:
        address = _address(context, builder, into, values[0], values[1], values[4])
        old, new = builder.load(address, align=1), _read(context, builder, into, *values[2:])
        builder.store(builder.select(_at_most(builder, new, old), old, new), address, align=1)

    return types.void(into, types.intp, into, types.intp, types.intp), emit


def _extended(context: Any, builder: Any, table: Any, length: Any, values: Any) -> tuple[Any, Any]:
    """For the next two: the address of the line to write, and the line read plus the length."""
    array, into_row, row, column, number = values
    start = _read(context, builder, table, array, row, column)
    line = _add(builder, start, _filled(context, builder, table, length, number))
    return _address(context, builder, table, array, into_row, column), line


@intrinsic
def extend_line(_: Any, table: Any, into_row: Any, row: Any, column: Any, length: Any) -> Any:
    """Set a line of `table[into_row]` to `table[row] + length`."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> None:
        address, new = _extended(context, builder, table, length, values)
        builder.store(new, address, align=1)

    return types.void(table, types.intp, types.intp, types.intp, length), emit


@intrinsic
def shorten_line(_: Any, table: Any, into_row: Any, row: Any, column: Any, length: Any) -> Any:
    """Lower a line of `table[into_row]` to `table[row] + length`; return whether a cell fell."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        address, new = _extended(context, builder, table, length, values)
        old = builder.load(address, align=1)
        stays = _at_most(builder, old, new)
        builder.store(builder.select(stays, old, new), address, align=1)
        return _any(builder, builder.not_(stays))

    return types.boolean(table, types.intp, types.intp, types.intp, length), emit


@intrinsic
def raise_line_below(_: Any, table: Any, into_row: Any, row: Any, column: Any, limit: Any) -> Any:
    """Raise a line of `table[into_row]` to those cells of `table[row]` that are below `limit`."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> None:
        address = _address(context, builder, table, values[0], values[1], values[3])
        old = builder.load(address, align=1)
        new = _read(context, builder, table, values[0], values[2], values[3])
        limits = _filled(context, builder, table, limit, values[4])
        stays = builder.or_(_at_most(builder, new, old), _at_most(builder, limits, new))
        builder.store(builder.select(stays, old, new), address, align=1)

    return types.void(table, types.intp, types.intp, types.intp, limit), emit


@intrinsic
def line_cells(_: Any, table: Any) -> Any:
    """The cells in one line of `table`, as a constant."""
    cells = _LINE_BITS // table.dtype.bitwidth
    return types.intp(table), lambda context, *_: context.get_constant(types.intp, cells)
