"""Numba, imported and run only when it pays.

Loading Numba takes over half a second and a first compile takes several, so a `kernel` runs as
plain Python until the arrays it has been given add up to more than that would cost.
"""

import functools
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import Any, TypeVar, cast

import numpy as np

Function = TypeVar("Function", bound=Callable[..., Any])

#: Array elements that one kernel may be given, over all calls, before it is compiled.
interpreter_budget = 100_000
#: Whether a compile is announced on a terminal.
announce_compiles = True
#: A kernel given this many array elements may run for a noticeable part of a second.
_LONG_CALL = 20_000_000


def compiled(function: Function) -> Function:
    """Hand Numba a `function` that allocates nothing, so that its arrays need no reference counts.

    For modules that only the compiled engine imports.
    """
    return cast(Function, _dispatcher(function, _nrt=False))


def kernel(function: Function) -> Function:
    """Mark a loop over arrays that Python calls. It may call `helper`s, but no other `kernel`."""
    return cast(Function, _Kernel(function))


def helper(function: Function) -> Function:
    """Mark a step of a `kernel`: it is compiled exactly when its caller is."""
    return cast(Function, _Helper(function))


def prefetch(array: Any, index: Any) -> None:
    """In compiled code, start fetching `array[index]` into the cache. Any index is safe."""


def _dispatcher(function: Callable[..., Any], **options: Any) -> Any:
    import numba

    _watch_compiles()
    _define_prefetch()
    options.update(nogil=True, error_model="numpy", no_cfunc_wrapper=True)
    try:
        return numba.njit(cache=True, **options)(function)
    except RuntimeError:  # Neither the install nor the user's cache folder is writable.
        return numba.njit(**options)(function)


class _Helper:
    def __init__(self, function: Callable[..., Any]) -> None:
        functools.update_wrapper(self, function)
        self._function = function

    @functools.cached_property
    def _dispatcher(self) -> Any:
        return _dispatcher(self._function)

    @property
    def _numba_type_(self) -> Any:
        """What Numba takes this object for when compiled code refers to it."""
        return self._dispatcher._numba_type_

    def __call__(self, *arguments: Any) -> Any:
        return self._function(*arguments)


class _Kernel(_Helper):
    _elements_seen = 0

    def __call__(self, *arguments: Any) -> Any:
        elements = sum(a.size for a in arguments if isinstance(a, np.ndarray))
        self._elements_seen += elements
        if self._elements_seen < interpreter_budget:
            return self._function(*arguments)
        if elements < _LONG_CALL:
            return self._dispatcher(*arguments)
        return _call_aside(self._dispatcher, arguments)


def _call_aside(function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    """Call `function` in a thread that can be abandoned: compiled code does not see Ctrl-C."""
    outcome: Future[Any] = Future()

    def call() -> None:
        try:
            outcome.set_result(function(*arguments))
        except BaseException as error:
            outcome.set_exception(error)

    threading.Thread(target=call, daemon=True).start()
    return outcome.result()


@functools.cache
def _watch_compiles() -> None:
    """Say once, on a terminal, that the wait is a compile. Cached kernels raise no such event."""
    from numba.core import event

    class Announcer(event.Listener):  # type: ignore[misc]
        announced = False

        def on_start(self, started: Any) -> None:
            module = started.data["dispatcher"].py_func.__module__ or ""
            if self.announced or not module.startswith("extdiam_igraph"):
                return
            self.announced = True
            if announce_compiles and sys.stderr is not None and sys.stderr.isatty():
                print("Compiling kernels; later runs reuse them.", file=sys.stderr)

        def on_end(self, ended: Any) -> None:
            pass

    event.register("numba:compile", Announcer())


@functools.cache
def _define_prefetch() -> None:
    from llvmlite import ir
    from numba import extending, types
    from numba.core import cgutils

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        array = context.make_array(signature.args[0])(context, builder, values[0])
        index = context.cast(builder, values[1], signature.args[1], types.intp)
        byte, word = ir.IntType(8).as_pointer(), ir.IntType(32)
        offset = builder.mul(index, builder.extract_value(array.strides, 0))
        address = builder.gep(builder.bitcast(array.data, byte), [offset])
        kind = ir.FunctionType(ir.VoidType(), [byte, word, word, word])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(function, [address, word(0), word(3), word(1)])  # To read, to keep, data.
        return context.get_dummy_value()

    extending.type_callable(prefetch)(lambda _: lambda array, index: types.none)
    extending.lower_builtin(prefetch, types.Array, types.Integer)(emit)
