"""SIMD operations that Numba does not generate on its own.

A `Lanes` value is one bit for each source of a batch: 64 if it is read from a flat array of 64-bit
words, 512 if from an array of shape (n, 8). LLVM maps it onto whatever registers the CPU has.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

#: Marks an index as not negative.
at: Callable[[Any], Any] = np.uint64
#: The 64-bit words in a row of a wide batch.
WIDE_WORDS = 8
#: The numbers that `copy_block` moves.
BLOCK = 8
#: Neighbours that are gathered before they are handled. Staging arrays hold two blocks more.
STAGED = 2048


class Lanes(types.Type):  # type: ignore[misc]
    def __init__(self, words: int) -> None:
        self.words = words
        super().__init__(name=f"Lanes{words}")


def _vector(lanes: Lanes) -> Any:
    return ir.VectorType(ir.IntType(64), lanes.words)


@register_model(Lanes)
class _LanesModel(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, lanes: Lanes) -> None:
        super().__init__(manager, lanes, _vector(lanes))


def _lanes_of(rows: Any) -> Lanes:
    return Lanes(1 if rows.ndim == 1 else WIDE_WORDS)


def _address(context: Any, builder: Any, kind: Any, place: Any, rows: int = 1) -> Any:
    """A pointer to a `place`, an array and an index. Bounds checks cover `rows` rows from there."""
    array, index = place
    fields = context.make_array(kind)(context, builder, array)
    if context.enable_boundscheck:
        length = builder.extract_value(fields.shape, 0)
        for row in (index, builder.add(index, index.type(rows - 1))):
            cgutils.do_boundscheck(context, builder, row, length)
    stride = index.type(1 if kind.ndim == 1 else WIDE_WORDS)
    return builder.gep(fields.data, [builder.mul(index, stride)])


def _read(builder: Any, address: Any, vector: Any) -> Any:
    return builder.load(builder.bitcast(address, vector.as_pointer()), align=4)


def _write(builder: Any, address: Any, value: Any) -> None:
    builder.store(value, builder.bitcast(address, value.type.as_pointer()), align=4)


def _load(_: Any, rows: Any, row: Any) -> Any:
    """`rows[row]` as lanes."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return _read(builder, _address(context, builder, rows, values), _vector(_lanes_of(rows)))

    return _lanes_of(rows)(rows, types.intp), emit


def _store(_: Any, rows: Any, row: Any, lanes: Any) -> Any:
    """`rows[row] = lanes`."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> None:
        _write(builder, _address(context, builder, rows, values[:2]), values[2])

    return types.void(rows, types.intp, _lanes_of(rows)), emit


def _union(_: Any, left: Any, right: Any) -> Any:
    """The lanes set in either."""
    return left(left, left), lambda _context, builder, _, values: builder.or_(*values)


def _without(_: Any, left: Any, right: Any) -> Any:
    """The lanes set in `left` and not in `right`."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        ones = ir.Constant(_vector(left), [-1] * left.words)
        return builder.and_(values[0], builder.xor(values[1], ones))

    return left(left, left), emit


def _any_lane(_: Any, lanes: Any) -> Any:
    """Whether a lane is set."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        set_words = builder.icmp_unsigned("!=", values[0], ir.Constant(_vector(lanes), None))
        mask = builder.bitcast(set_words, ir.IntType(lanes.words))
        return builder.icmp_unsigned("!=", mask, mask.type(0))

    return types.boolean(lanes), emit


def _as_shorts(builder: Any, lanes: Lanes, values: Any) -> list[Any]:
    return [builder.bitcast(v, ir.VectorType(ir.IntType(16), 4 * lanes.words)) for v in values]


def _all_exceed(_: Any, left: Any, right: Any) -> Any:
    """Read as 16-bit integers, whether each of `left` is greater than its match in `right`."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        failing = builder.icmp_signed("<=", *_as_shorts(builder, left, values))
        mask = builder.bitcast(failing, ir.IntType(4 * left.words))
        return builder.icmp_unsigned("==", mask, mask.type(0))

    return types.boolean(left, left), emit


def _greater_of(_: Any, left: Any, right: Any) -> Any:
    """Read as 16-bit integers, the greater of each two that match."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        shorts = _as_shorts(builder, left, values)
        greater = builder.select(builder.icmp_signed(">", *shorts), *shorts)
        return builder.bitcast(greater, _vector(left))

    return left(left, left), emit


def _copy_block(_: Any, into: Any, place: Any, origin: Any, start: Any) -> Any:
    """`into[place : place + BLOCK] = origin[start : start + BLOCK]`, for 32-bit numbers."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> None:
        block = ir.VectorType(ir.IntType(32), BLOCK)
        numbers = _read(builder, _address(context, builder, origin, values[2:], BLOCK), block)
        _write(builder, _address(context, builder, into, values[:2], BLOCK), numbers)

    return types.void(into, types.intp, origin, types.intp), emit


def _fill_block(_: Any, into: Any, place: Any, number: Any) -> Any:
    """`into[place : place + BLOCK] = number`, for 32-bit numbers."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> None:
        block = ir.Constant(ir.VectorType(ir.IntType(32), BLOCK), None)
        for slot in range(BLOCK):
            block = builder.insert_element(block, values[2], ir.IntType(32)(slot))
        _write(builder, _address(context, builder, into, values[:2], BLOCK), block)

    return types.void(into, types.intp, types.uint32), emit


fill_block = intrinsic(_fill_block)
load = intrinsic(_load)
store = intrinsic(_store)
union = intrinsic(_union)
without = intrinsic(_without)
any_lane = intrinsic(_any_lane)
all_exceed = intrinsic(_all_exceed)
greater_of = intrinsic(_greater_of)
copy_block = intrinsic(_copy_block)
