"""Vector operations on lanes of bits and on blocks of a list, and the casts that kernels use.

A value of lanes is one bit for each source of a batch: 64 if it is read from a flat array of 64-bit
words, 512 if from an array of shape (n, 8).
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from extdiam_igraph.engines.compiled.simd.emit import (
    address,
    any_flag,
    read,
    splat,
    vector_type,
    write,
)
from extdiam_igraph.graph.arrays import Indices
from extdiam_igraph.jit import intrinsic, ir, types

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


def vertex_list(n: int) -> Indices:
    """Room for `n` vertices, and for the one that a branch-free append writes past the end."""
    return np.empty(n + 1, np.uint32)


def _lanes_of(rows: Any) -> Any:
    return vector_type("uint64", 1 if rows.ndim == 1 else WIDE_WORDS)


@intrinsic
def load(_: Any, rows: Any, row: Any) -> Any:
    """`rows[row]` as lanes."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return read(builder, address(context, builder, rows, values, _lanes_of(rows).cells))

    return _lanes_of(rows)(rows, types.intp), emit


@intrinsic
def store(_: Any, rows: Any, row: Any, lanes: Any) -> Any:
    """`rows[row] = lanes`."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> None:
        write(builder, address(context, builder, rows, values[:2], lanes.cells), values[2])

    return types.void(rows, types.intp, _lanes_of(rows)), emit


@intrinsic
def union(_: Any, left: Any, right: Any) -> Any:
    """The lanes set in either."""
    return left(left, left), lambda _context, builder, _, values: builder.or_(*values)


@intrinsic
def without(_: Any, left: Any, right: Any) -> Any:
    """The lanes set in `left` and not in `right`."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return builder.and_(values[0], builder.not_(values[1]))

    return left(left, left), emit


@intrinsic
def any_lane(_: Any, lanes: Any) -> Any:
    """Whether a lane is set."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return any_flag(builder, builder.icmp_unsigned("!=", values[0], values[0].type(None)))

    return types.boolean(lanes), emit


def _as_shorts(builder: Any, lanes: Any, values: Any) -> list[Any]:
    return [builder.bitcast(v, ir.VectorType(ir.IntType(16), 4 * lanes.cells)) for v in values]


@intrinsic
def all_exceed(_: Any, left: Any, right: Any) -> Any:
    """Read as 16-bit integers, whether each of `left` is greater than its match in `right`."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        failing = builder.icmp_signed("<=", *_as_shorts(builder, left, values))
        return builder.not_(any_flag(builder, failing))

    return types.boolean(left, left), emit


@intrinsic
def greater_of(_: Any, left: Any, right: Any) -> Any:
    """Read as 16-bit integers, the greater of each two that match."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        shorts = _as_shorts(builder, left, values)
        greater = builder.select(builder.icmp_signed(">", *shorts), *shorts)
        return builder.bitcast(greater, values[0].type)

    return left(left, left), emit


@intrinsic
def copy_block(_: Any, into: Any, place: Any, origin: Any, start: Any) -> Any:
    """`into[place : place + BLOCK] = origin[start : start + BLOCK]`."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> None:
        block = read(builder, address(context, builder, origin, values[2:], BLOCK))
        write(builder, address(context, builder, into, values[:2], BLOCK), block)

    return types.void(into, types.intp, origin, types.intp), emit


@intrinsic
def add_block(_: Any, into: Any, place: Any, origin: Any, start: Any, number: Any) -> Any:
    """`into[place : place + BLOCK] = origin[start : start + BLOCK] + number`, for floats."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> None:
        block = read(builder, address(context, builder, origin, values[2:4], BLOCK))
        sums = builder.fadd(block, splat(builder, values[4], BLOCK))
        write(builder, address(context, builder, into, values[:2], BLOCK), sums)

    return types.void(into, types.intp, origin, types.intp, types.float64), emit


@intrinsic
def fill_block(_: Any, into: Any, place: Any, number: Any) -> Any:
    """`into[place : place + BLOCK] = number`."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> None:
        block = splat(builder, values[2], BLOCK)
        write(builder, address(context, builder, into, values[:2], BLOCK), block)

    return types.void(into, types.intp, into.dtype), emit


@intrinsic
def opaque(_: Any, flag: Any) -> Any:
    """`flag` as 0 or 1, hidden from the optimiser, which would branch on it."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> Any:
        word = ir.IntType(64)
        number = builder.zext(values[0], word)
        return builder.asm(ir.FunctionType(word, [word]), "", "=r,0", [number], side_effect=False)

    return types.int64(types.boolean), emit
