"""The LLVM instructions from which all vector operations are built.

`context` and `builder` are what Numba hands to an intrinsic. LLVM maps each vector onto whatever
registers the processor has.
"""

import functools
from typing import Any

from extdiam_igraph.jit import cgutils, ir, types


@functools.cache
def vector_type(element: str, count: int) -> Any:
    """Numba's type for a register of `count` numbers, of the NumPy type named `element`."""
    from numba.extending import models, register_model

    class Vector(types.Type):  # type: ignore[misc]
        dtype, cells = getattr(types, element), count

    @register_model(Vector)
    class Model(models.PrimitiveModel):  # type: ignore[misc]
        def __init__(self, manager: Any, kind: Any) -> None:
            number = manager.lookup(kind.dtype).get_value_type()
            super().__init__(manager, kind, ir.VectorType(number, count))

    return Vector(f"{element}x{count}")


def address(context: Any, builder: Any, kind: Any, place: Any, cells: int) -> Any:
    """A pointer to a vector of `cells` numbers in a contiguous array of the Numba type `kind`.

    `place` is the array and where the vector starts: at an index of a flat array, at a row of a
    table that is `cells` wide, or at a row and a column.
    """
    array, *indices = place
    fields = context.make_array(kind)(context, builder, array)
    shape, word = cgutils.unpack_tuple(builder, fields.shape), indices[0].type
    if len(indices) < kind.ndim:
        indices, first = [indices[0], word(0)], builder.mul(indices[0], word(cells))
    elif kind.ndim == 2:
        first = builder.add(builder.mul(indices[0], shape[1]), indices[1])
    else:
        first = indices[0]
    if context.enable_boundscheck:
        last = builder.add(indices[-1], word(cells - 1))
        for index, length in *zip(indices, shape, strict=True), (last, shape[-1]):
            cgutils.do_boundscheck(context, builder, index, length)
    vector = ir.VectorType(context.get_value_type(kind.dtype), cells)
    return builder.bitcast(builder.gep(fields.data, [first]), vector.as_pointer())


def read(builder: Any, pointer: Any) -> Any:
    return builder.load(pointer, align=1)


def write(builder: Any, pointer: Any, vector: Any) -> None:
    builder.store(vector, pointer, align=1)


def splat(builder: Any, number: Any, cells: int) -> Any:
    """A vector that has `number` in every cell."""
    word = ir.IntType(32)
    first = builder.insert_element(ir.VectorType(number.type, cells)(None), number, word(0))
    return builder.shuffle_vector(first, first, ir.VectorType(word, cells)(None))


def is_float(vector: Any) -> bool:
    return not isinstance(vector.type.element, ir.IntType)


def less(builder: Any, left: Any, right: Any) -> Any:
    """A flag for each cell. Integers are taken as unsigned."""
    compare = builder.fcmp_ordered if is_float(left) else builder.icmp_unsigned
    return compare("<", left, right)


def greater_cells(builder: Any, left: Any, right: Any) -> Any:
    return builder.select(less(builder, left, right), right, left)


def any_flag(builder: Any, flags: Any) -> Any:
    mask = builder.bitcast(flags, ir.IntType(flags.type.count))
    return builder.icmp_unsigned("!=", mask, mask.type(0))


def lower_to(builder: Any, pointer: Any, vector: Any) -> Any:
    """Lower the cells at `pointer` to `vector`, and give whether any fell."""
    known = read(builder, pointer)
    shorter = less(builder, vector, known)
    write(builder, pointer, builder.select(shorter, vector, known))
    return any_flag(builder, shorter)


def saturating_add(builder: Any, left: Any, right: Any) -> Any:
    """Sums of whole numbers stop at the largest that a cell can hold."""
    if is_float(left):
        return builder.fadd(left, right)
    return _call(builder, "uadd.sat", left.type, left, right)


def extreme_cell(builder: Any, which: str, vector: Any) -> Any:
    """The "min" or "max" of cells that are not negative. Such floats sort as their bits do."""
    width = 64 if is_float(vector) else vector.type.element.width
    bits = builder.bitcast(vector, ir.VectorType(ir.IntType(width), vector.type.count))
    extreme = _call(builder, f"vector.reduce.u{which}", bits.type.element, bits)
    return builder.bitcast(extreme, vector.type.element)


def _call(builder: Any, name: str, result: Any, *vectors: Any) -> Any:
    """One of LLVM's own functions, for vectors of integers."""
    kind = vectors[0].type
    signature = ir.FunctionType(result, [kind] * len(vectors))
    name = f"llvm.{name}.v{kind.count}i{kind.element.width}"
    return builder.call(cgutils.get_or_insert_function(builder.module, signature, name), vectors)
