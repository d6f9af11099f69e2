"""Vector operations on *lines* of distances: 64 bytes of a flat array of floats.

Infinity stands for no path. No distance is negative.
"""

from typing import Any

from extdiam_igraph.engines.compiled.simd.emit import (
    address,
    any_flag,
    less,
    read,
    splat,
    vector_type,
    write,
)
from extdiam_igraph.jit import intrinsic, ir, types

_LINE_BITS = 512
#: An odd multiplier for each 32-bit word of a line, so that equal words hash apart.
_MULTIPLIERS = tuple(pow(0x2545F491, word + 1, 2**31) for word in range(16))


def _line_of(floats: Any) -> Any:
    return vector_type(str(floats.dtype), _LINE_BITS // floats.dtype.bitwidth)


def _infinite(kind: Any) -> Any:
    return kind([float("inf")] * kind.count)


def _lesser(builder: Any, left: Any, right: Any) -> Any:
    return builder.select(less(builder, left, right), left, right)


def _folded(builder: Any, combine: Any, vector: Any) -> Any:
    """All the cells of `vector` combined into one, half against half."""
    word = ir.IntType(32)
    while (half := vector.type.count // 2) > 0:
        picks = (ir.VectorType(word, half)(list(range(start, start + half))) for start in (0, half))
        vector = combine(*(builder.shuffle_vector(vector, vector, pick) for pick in picks))
    return builder.extract_element(vector, word(0))


@intrinsic
def line_size(_: Any, floats: Any) -> Any:
    """The numbers in one line of `floats`, as a constant."""
    size = _line_of(floats).cells
    return types.intp(floats), lambda context, *_: context.get_constant(types.intp, size)


@intrinsic
def no_paths(_: Any, floats: Any) -> Any:
    """A line of infinities, of the kind that `floats` holds."""
    line = _line_of(floats)
    return line(floats), lambda context, *_: _infinite(context.get_value_type(line))


@intrinsic
def load_line(_: Any, floats: Any, start: Any) -> Any:
    """The line from `floats[start]` on."""
    line = _line_of(floats)

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return read(builder, address(context, builder, floats, values, line.cells))

    return line(floats, types.intp), emit


@intrinsic
def store_line(_: Any, floats: Any, start: Any, line: Any) -> Any:
    """Put `line` at `floats[start]`."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> None:
        write(builder, address(context, builder, floats, values[:2], line.cells), values[2])

    return types.void(floats, types.intp, _line_of(floats)), emit


@intrinsic
def plus(_: Any, line: Any, length: Any) -> Any:
    """`line + length`."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return builder.fadd(values[0], splat(builder, values[1], line.cells))

    return line(line, line.dtype), emit


@intrinsic
def lesser(_: Any, left: Any, right: Any) -> Any:
    """The lesser of each two that match."""
    return left(left, left), lambda _context, builder, _, values: _lesser(builder, *values)


@intrinsic
def least(_: Any, line: Any) -> Any:
    """The least number in a line."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return _folded(builder, lambda *halves: _lesser(builder, *halves), values[0])

    return line.dtype(line), emit


@intrinsic
def differ(_: Any, left: Any, right: Any) -> Any:
    """Whether any two that match are unequal."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return any_flag(builder, builder.fcmp_unordered("!=", *values))

    return types.boolean(left, left), emit


@intrinsic
def hashed(_: Any, state: Any, line: Any) -> Any:
    """The bits of `line` stirred into `state`, which is a line too, but not one of distances."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        words = ir.VectorType(ir.IntType(32), len(_MULTIPLIERS))
        mixed = builder.add(*(builder.bitcast(value, words) for value in values))
        mixed = builder.xor(mixed, builder.lshr(mixed, words([15] * words.count)))
        return builder.bitcast(builder.mul(mixed, words(list(_MULTIPLIERS))), values[0].type)

    return line(line, line), emit


@intrinsic
def hash_of(_: Any, state: Any) -> Any:
    """A state of `hashed` as one number below 2**32, whose high bits are the best mixed."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        words = builder.bitcast(values[0], ir.VectorType(ir.IntType(32), len(_MULTIPLIERS)))
        return builder.zext(_folded(builder, builder.add, words), ir.IntType(64))

    return types.int64(state), emit


@intrinsic
def add_where_reached(_: Any, totals: Any, start: Any, line: Any, times: Any, extra: Any) -> Any:
    """Add `line * times + extra` to the 64-bit `totals` from `start` on, where `line` is finite."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> None:
        pointer = address(context, builder, totals, values[:2], line.cells)
        known = read(builder, pointer)
        distances = builder.fpext(values[2], known.type)
        times, extra = (splat(builder, number, line.cells) for number in values[3:])
        more = builder.fadd(builder.fmul(distances, times), extra)
        is_reached = less(builder, distances, _infinite(known.type))
        more = builder.select(is_reached, more, known.type(None))
        write(builder, pointer, builder.fadd(known, more))

    return types.void(totals, types.intp, line, types.float64, types.float64), emit
