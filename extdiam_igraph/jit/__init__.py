"""Kernels: compiled by Numba once, and from then on loaded without it.

Importing Numba and reading its own cache takes most of a second, which is longer than most graphs
take. So the machine code is shipped with the package (`ahead`) or stored on first use (`store`),
and later processes link it with llvmlite (`linker`). Only `compiler` imports Numba.

A kernel takes arrays, numbers, None and tuples of those. It allocates nothing, and returns one
number or nothing.
"""

import functools
import importlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar, cast

import numpy as np

from extdiam_igraph.jit.loading import MachineCode
from extdiam_igraph.jit.loading import is_disabled as is_disabled
from extdiam_igraph.jit.loading import is_linked as is_linked
from extdiam_igraph.jit.signatures import flatten
from extdiam_igraph.runtime.threads import call_aside

Function = TypeVar("Function", bound=Callable[..., Any])

#: Array elements that one `kernel` may be given, over all calls, before it is worth compiling.
interpreter_budget: float = 100_000
#: Stored code is worth loading once this share of that budget is spent, if the linker must be
#: imported for it.
_SHARE_TO_IMPORT_LINKER = 0.1
#: The same once the linker is there, when a kernel loads in under a millisecond.
_SHARE_TO_LINK = 0.001
#: A kernel given this many array elements may run for a noticeable part of a second.
_LONG_CALL = 12_000_000

_check: ContextVar[Callable[[], None]] = ContextVar("check", default=lambda: None)


class _LazyModule:
    """A module that is imported when a compile first needs it."""

    def __init__(self, name: str) -> None:
        self._name = name

    def __getattr__(self, name: str) -> Any:
        if name.startswith("__"):
            raise AttributeError(name)
        return getattr(importlib.import_module(self._name), name)


#: For the bodies of intrinsics.
ir: Any = _LazyModule("llvmlite.ir")
types: Any = _LazyModule("numba.types")
cgutils: Any = _LazyModule("numba.core.cgutils")


def compiled(function: Function) -> Function:
    """Mark a `function` that is always compiled, so that it may use intrinsics."""
    return cast(Function, _Compiled(function))


def kernel(function: Function) -> Function:
    """Mark a loop over arrays that runs as plain Python until compiled code would pay."""
    return cast(Function, _Kernel(function))


def helper(function: Function) -> Function:
    """Mark a step of a `kernel`: it is compiled exactly when its caller is."""
    return cast(Function, _Helper(function))


def intrinsic(definition: Callable[..., Any]) -> Any:
    """Numba's `intrinsic`, put off until a compile. Called from Python, it does nothing."""
    return _Intrinsic(definition)


@contextmanager
def watching(check: Callable[[], None]) -> Iterator[None]:
    """In this block, `check` is called during each long `kernel`, and abandons it by raising.

    The kernel then runs on to its end, so it must write only to arrays that are dropped with it.
    """
    token = _check.set(check)
    try:
        yield
    finally:
        _check.reset(token)


class _Intrinsic:
    """Code that only compiled functions can call."""

    def __init__(self, function: Callable[..., Any]) -> None:
        functools.update_wrapper(self, function)
        self._function = function

    @property
    def _numba_type_(self) -> Any:
        """What Numba takes this object for when compiled code refers to it."""
        from extdiam_igraph.jit.compiler import intrinsic_type

        return intrinsic_type(self._function)

    def __call__(self, *arguments: Any) -> Any:
        return None


class _Helper(_Intrinsic):
    """A function that compiled code calls as compiled code, and Python as Python."""

    @property
    def _numba_type_(self) -> Any:
        from extdiam_igraph.jit.compiler import dispatcher

        return dispatcher(self._function)._numba_type_

    def __call__(self, *arguments: Any) -> Any:
        return self._function(*arguments)


class _Compiled(_Helper):
    """A function that Python calls as machine code, of which each signature has a version."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self.machine_code = MachineCode(function)

    def __call__(self, *arguments: Any) -> Any:
        signature, flat = flatten(arguments)
        version = self.machine_code.versions.get(signature) or self.machine_code.load(signature)
        return version(arguments, flat)


class _Kernel(_Compiled):
    """A function that Python calls as Python until it has been given enough work."""

    _elements_seen = 0

    def __call__(self, *arguments: Any) -> Any:
        elements = _count_elements(arguments)
        self._elements_seen += elements
        if not self._machine_code_pays(arguments):
            return self._function(*arguments)
        if elements < _LONG_CALL:
            return super().__call__(*arguments)
        # Compiled code does not see Ctrl-C, so a long call goes to a thread that can be abandoned.
        return call_aside(functools.partial(super().__call__, *arguments), _check.get())

    def _machine_code_pays(self, arguments: tuple[Any, ...]) -> bool:
        if self._elements_seen >= interpreter_budget:
            return bool(self.machine_code.versions) or not is_disabled()
        share = _SHARE_TO_LINK if is_linked() else _SHARE_TO_IMPORT_LINKER
        if self._elements_seen < share * interpreter_budget or is_disabled():
            return False
        signature, _ = flatten(arguments)
        return self.machine_code.load_stored(signature)


def _count_elements(arguments: tuple[Any, ...]) -> int:
    """Of the arrays among `arguments`, and in the tuples among them."""
    count = 0
    for argument in arguments:
        if isinstance(argument, np.ndarray):
            count += argument.size
        elif isinstance(argument, tuple):
            count += _count_elements(argument)
    return count


@intrinsic
def prefetch(_: Any, array: Any, index: Any) -> Any:
    """In compiled code, start fetching `array[index]` into the cache. Any index is safe."""

    def emit(context: Any, builder: Any, _: Any, values: Any) -> None:
        fields = context.make_array(array)(context, builder, values[0])
        byte, word = ir.IntType(8).as_pointer(), ir.IntType(32)
        offset = builder.mul(values[1], builder.extract_value(fields.strides, 0))
        address = builder.gep(builder.bitcast(fields.data, byte), [offset])
        kind = ir.FunctionType(ir.VoidType(), [byte, word, word, word])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(function, [address, word(0), word(3), word(1)])  # To read, to keep, data.

    return types.void(array, types.intp), emit
