"""Have Numba compile a kernel, and give it an entry that needs nothing of Numba to be called."""

import functools
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numba
import numpy as np
from llvmlite import binding as llvm
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils, codegen, config
from numba.core.registry import cpu_target

from extdiam_igraph.jit import linker, targets
from extdiam_igraph.jit.signatures import Signature, digest, is_array, is_tuple, leaves

_BYTES, _WORD = ir.IntType(8).as_pointer(), ir.IntType(64)
#: What stored code may call: every process that runs Python has these.
_C_LIBRARY = frozenset({"memcmp", "memcpy", "memmove", "memset", "floor", "ceil", "sqrt", "ldexp"})


class NotStorable(Exception):
    """Only Numba itself can call this kernel."""


@functools.cache
def dispatcher(function: Callable[..., Any], from_python: bool = False) -> Any:
    """Kernels allocate nothing, so their arrays need no reference counts."""
    options = {"no_cfunc_wrapper": True, "no_cpython_wrapper": not from_python, "_nrt": False}
    with _enabled():
        made = numba.njit(nogil=True, error_model="numpy", **options)(function)
    made.get_call_template = functools.partial(_for_any_integer, made.get_call_template)
    return made


def _for_any_integer(template_for: Any, kinds: Any, keywords: Any) -> Any:
    """Numba would compile a helper once for a counter that starts at 0, and again for any value."""
    plain = [types.unliteral(k) if isinstance(k, types.IntegerLiteral) else k for k in kinds]
    return template_for(tuple(plain), keywords)


@functools.cache
def intrinsic_type(definition: Callable[..., Any]) -> Any:
    defined = extending.intrinsic(definition)
    _intrinsics.append(defined)
    cpu_target.typing_context.refresh()
    return cpu_target.typing_context.resolve_value_type(defined)


#: Numba refers to these only weakly.
_intrinsics: list[Any] = []


@contextmanager
def _enabled() -> Iterator[None]:
    """Numba's settings file can disable it, which shows only once a job needs compiled code."""
    before, config.DISABLE_JIT = config.DISABLE_JIT, 0
    try:
        yield
    finally:
        config.DISABLE_JIT = before


def has_usual_settings() -> bool:
    """Whether the code is what its name says, so that it may be stored for runs to come."""
    own = targets.own()
    return bool(
        config.OPT == 3
        and config.LOOP_VECTORIZE
        and not config.DEBUGINFO_DEFAULT
        and os.environ.get("NUMBA_ENABLE_AVX") != "0"
        and bool(config.BOUNDSCHECK) == targets.checks_bounds()
        and config.CPU_NAME in (None, own.processor)
        and config.CPU_FEATURES in (None, own.features)
    )


def emit_only_entries() -> None:
    """Keep Numba from making its own machine code, in a process that will call none of it.

    That spares a tenth of the time. If a release renames these two methods, it is merely spent.
    """
    codegen.JITCodeLibrary._finalize_specific = lambda *_: None
    codegen.JITCPUCodegen.set_env = lambda *_: None


def through_numba(function: Callable[..., Any]) -> Callable[[tuple[Any, ...], list[Any]], Any]:
    call = dispatcher(function, from_python=True)
    return lambda arguments, _: call(*arguments)


def machine_code(function: Callable[..., Any], signature: Signature, name: str) -> bytes:
    """What `linker.link` takes.

    The entry rests on Numba's interface for extensions. Should a release change that, this raises
    `NotStorable`, and the kernels still run, at the price of a compile in each process.
    """
    kernel, kinds = dispatcher(function), tuple(map(_numba_type, signature))
    with _enabled():
        kernel.compile(kinds)
    symbol = f"{function.__name__}_{digest(name.encode())}"
    try:
        entry, result = _entry(kernel.overloads[kinds], signature, symbol)
        module = llvm.parse_assembly(kernel.inspect_llvm(kinds))
        module.link_in(llvm.parse_assembly(str(entry)))
        module.verify()
    except (AttributeError, LookupError, RuntimeError, TypeError) as error:
        raise NotStorable(f"Numba {numba.__version__} gave {error!r}") from error
    for value in *module.functions, *module.global_variables:
        if not value.is_declaration:
            value.linkage = "external" if value.name == symbol else "internal"
        elif not value.name.startswith("llvm.") and value.name not in _C_LIBRARY:
            raise NotStorable(f"it calls {value.name}")
    return f"{symbol} {result} ".encode() + bytes(linker.target_machine().emit_object(module))


def _numba_type(entry: Any) -> Any:
    if entry is None:
        return types.none
    if is_tuple(entry):
        tuple_class, members = entry
        return types.BaseTuple.from_types(list(map(_numba_type, members)), tuple_class)
    if is_array(entry):
        dtype, dimensions, contiguous = entry
        return types.Array(numba.from_dtype(dtype), dimensions, "C" if contiguous else "A")
    return numba.from_dtype(np.dtype(entry))


def _entry(compiled: Any, signature: Signature, symbol: str) -> tuple[Any, str]:
    """A module with `int symbol(result *, arguments...)`, and the kind of that result.

    Arrays come as NumPy's own objects. It returns 0 unless a bounds check failed.
    """
    context, kinds = compiled.target_context, compiled.signature.args
    returned = compiled.signature.return_type
    widened = _widened(returned)
    passed = [_passed_as(entry) for entry in leaves(signature)]
    module = context.create_module(symbol)
    entry = ir.Function(module, ir.FunctionType(ir.IntType(32), [_BYTES, *passed]), symbol)
    builder, given = ir.IRBuilder(entry.append_basic_block()), iter(entry.args[1:])
    values = [_argument(context, builder, kind, given) for kind in kinds]
    callee = context.declare_function(module, compiled.fndesc)
    status, value = context.call_conv.call_function(builder, callee, returned, kinds, values)
    if widened != types.none:
        value = context.cast(builder, value, returned, widened)
        value = context.get_value_as_data(builder, widened, value)
        builder.store(value, builder.bitcast(entry.args[0], value.type.as_pointer()))
    builder.ret(builder.zext(status.is_error, ir.IntType(32)))
    return module, str(widened)


def _passed_as(entry: Any) -> Any:
    if is_array(entry):
        return _BYTES
    return ir.DoubleType() if entry is np.float64 else _WORD


def _widened(returned: Any) -> Any:
    """The type of 64 bits in which a result goes back. Other kinds raise a KeyError."""
    if returned in (types.none, types.boolean, types.uint64):
        return returned
    return {types.Integer: types.int64, types.Float: types.float64}[type(types.unliteral(returned))]


def _argument(context: Any, builder: Any, kind: Any, given: Iterator[Any]) -> Any:
    if kind == types.none:
        return context.get_dummy_value()
    if isinstance(kind, types.BaseTuple):
        members = [_argument(context, builder, member, given) for member in kind]
        return context.make_tuple(builder, kind, members)
    if isinstance(kind, types.Array):
        return _array(context, builder, kind, next(given))
    value = next(given)
    return cgutils.is_true(builder, value) if kind == types.boolean else value


def _array(context: Any, builder: Any, kind: Any, ndarray: Any) -> Any:
    """Read the fields that NumPy's C interface fixes: data, dimensions, shape and strides."""
    size = context.get_value_type(types.intp)
    layout = ir.LiteralStructType([_BYTES, ir.IntType(32), size.as_pointer(), size.as_pointer()])
    start = builder.gep(ndarray, [size(object.__basicsize__)])
    fields = builder.load(builder.bitcast(start, layout.as_pointer()))
    data, _, *lists = (builder.extract_value(fields, field) for field in range(4))
    shape, strides = (
        [builder.load(builder.gep(numbers, [size(axis)])) for axis in range(kind.ndim)]
        for numbers in lists
    )
    array = context.make_array(kind)(context, builder)
    context.populate_array(
        array,
        data=builder.bitcast(data, array.data.type),
        shape=cgutils.pack_array(builder, shape, size),
        strides=cgutils.pack_array(builder, strides, size),
        itemsize=size(context.get_abi_sizeof(context.get_data_type(kind.dtype))),
        meminfo=None,
    )
    return array._getvalue()
