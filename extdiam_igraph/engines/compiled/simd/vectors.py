"""SIMD operations that Numba does not generate on its own.

A value of lanes is one bit for each source of a batch: 64 if it is read from a flat array of 64-bit
words, 512 if from an array of shape (n, 8). LLVM maps it onto whatever registers the CPU has.
"""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np

from extdiam_igraph.jit import cgutils, intrinsic, ir, types

#: Marks an index as not negative.
at: Callable[[Any], Any] = np.uint64
#: Makes a number from an array a signed 64-bit one, so that a variable keeps one type in a loop.
signed: Callable[[Any], Any] = np.int64
#: The 64-bit words in a row of a wide batch.
WIDE_WORDS = 8
#: The numbers that `copy_block` moves.
BLOCK = 8
#: Neighbours that are gathered before they are handled. Staging arrays hold two blocks more.
STAGED = 2048


@functools.cache
def vector_type(element: str, count: int) -> Any:
    """Numba's type for a register of `count` numbers, of the NumPy type named `element`."""
    from numba.extending import models, register_model

    class Vector(types.Type):  # type: ignore[misc]
        dtype, words = getattr(types, element), count

    @register_model(Vector)
    class Model(models.PrimitiveModel):  # type: ignore[misc]
        def __init__(self, manager: Any, kind: Any) -> None:
            number = manager.lookup(kind.dtype).get_value_type()
            super().__init__(manager, kind, ir.VectorType(number, count))

    return Vector(f"{element}x{count}")


def _vector(lanes: Any) -> Any:
    return ir.VectorType(ir.IntType(64), lanes.words)


def _lanes_of(rows: Any) -> Any:
    return vector_type("uint64", 1 if rows.ndim == 1 else WIDE_WORDS)


def address_of(
    context: Any, builder: Any, kind: Any, place: Any, rows: int = 1, width: int = WIDE_WORDS
) -> Any:
    """A pointer to a `place`: an array, flat or of `width` columns, and an index.

    Bounds checks cover `rows` rows from there.
    """
    array, index = place
    fields = context.make_array(kind)(context, builder, array)
    if context.enable_boundscheck:
        length = builder.extract_value(fields.shape, 0)
        for row in (index, builder.add(index, index.type(rows - 1))):
            cgutils.do_boundscheck(context, builder, row, length)
    stride = index.type(1 if kind.ndim == 1 else width)
    return builder.gep(fields.data, [builder.mul(index, stride)])


def read(builder: Any, address: Any, vector: Any) -> Any:
    return builder.load(builder.bitcast(address, vector.as_pointer()), align=4)


def write(builder: Any, address: Any, value: Any) -> None:
    builder.store(value, builder.bitcast(address, value.type.as_pointer()), align=4)


@intrinsic
def load(_: Any, rows: Any, row: Any) -> Any:
    """`rows[row]` as lanes."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return read(builder, address_of(context, builder, rows, values), _vector(_lanes_of(rows)))

    return _lanes_of(rows)(rows, types.intp), emit


@intrinsic
def store(_: Any, rows: Any, row: Any, lanes: Any) -> Any:
    """`rows[row] = lanes`."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> None:
        write(builder, address_of(context, builder, rows, values[:2]), values[2])

    return types.void(rows, types.intp, _lanes_of(rows)), emit


@intrinsic
def union(_: Any, left: Any, right: Any) -> Any:
    """The lanes set in either."""
    return left(left, left), lambda _context, builder, _, values: builder.or_(*values)


@intrinsic
def without(_: Any, left: Any, right: Any) -> Any:
    """The lanes set in `left` and not in `right`."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        ones = ir.Constant(_vector(left), [-1] * left.words)
        return builder.and_(values[0], builder.xor(values[1], ones))

    return left(left, left), emit


@intrinsic
def any_lane(_: Any, lanes: Any) -> Any:
    """Whether a lane is set."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        set_words = builder.icmp_unsigned("!=", values[0], ir.Constant(_vector(lanes), None))
        mask = builder.bitcast(set_words, ir.IntType(lanes.words))
        return builder.icmp_unsigned("!=", mask, mask.type(0))

    return types.boolean(lanes), emit


def _as_shorts(builder: Any, lanes: Any, values: Any) -> list[Any]:
    return [builder.bitcast(v, ir.VectorType(ir.IntType(16), 4 * lanes.words)) for v in values]


@intrinsic
def all_exceed(_: Any, left: Any, right: Any) -> Any:
    """Read as 16-bit integers, whether each of `left` is greater than its match in `right`."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        failing = builder.icmp_signed("<=", *_as_shorts(builder, left, values))
        mask = builder.bitcast(failing, ir.IntType(4 * left.words))
        return builder.icmp_unsigned("==", mask, mask.type(0))

    return types.boolean(left, left), emit


@intrinsic
def greater_of(_: Any, left: Any, right: Any) -> Any:
    """Read as 16-bit integers, the greater of each two that match."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        shorts = _as_shorts(builder, left, values)
        greater = builder.select(builder.icmp_signed(">", *shorts), *shorts)
        return builder.bitcast(greater, _vector(left))

    return left(left, left), emit


@intrinsic
def copy_block(_: Any, into: Any, place: Any, origin: Any, start: Any) -> Any:
    """`into[place : place + BLOCK] = origin[start : start + BLOCK]`, for 32-bit numbers."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> None:
        block = ir.VectorType(ir.IntType(32), BLOCK)
        numbers = read(builder, address_of(context, builder, origin, values[2:], BLOCK), block)
        write(builder, address_of(context, builder, into, values[:2], BLOCK), numbers)

    return types.void(into, types.intp, origin, types.intp), emit


@intrinsic
def fill_block(_: Any, into: Any, place: Any, number: Any) -> Any:
    """`into[place : place + BLOCK] = number`, for 32-bit numbers."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> None:
        block = ir.Constant(ir.VectorType(ir.IntType(32), BLOCK), None)
        for slot in range(BLOCK):
            block = builder.insert_element(block, values[2], ir.IntType(32)(slot))
        write(builder, address_of(context, builder, into, values[:2], BLOCK), block)

    return types.void(into, types.intp, types.uint32), emit


@intrinsic
def opaque(_: Any, flag: Any) -> Any:
    """`flag` as 0 or 1, hidden from the optimiser, which would branch on it."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        word = ir.IntType(64)
        number = builder.zext(values[0], word)
        return builder.asm(ir.FunctionType(word, [word]), "", "=r,0", [number], side_effect=False)

    return types.int64(types.boolean), emit
