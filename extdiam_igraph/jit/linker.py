"""Link a kernel's machine code into this process, and call it without the GIL."""

import ctypes
import functools
import sys
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import binding as llvm

from extdiam_igraph.jit import targets
from extdiam_igraph.jit.signatures import Signature, leaves

#: How each kind of number is passed and returned.
_C_TYPES: dict[Any, Any] = {
    np.bool_: ctypes.c_int64,
    np.int64: ctypes.c_int64,
    np.uint64: ctypes.c_uint64,
    np.float64: ctypes.c_double,
}
_RESULTS: dict[bytes, Any] = {
    b"none": ctypes.c_int64,
    b"bool": ctypes.c_bool,
    b"int64": ctypes.c_int64,
    b"uint64": ctypes.c_uint64,
    b"float64": ctypes.c_double,
}


def target_machine() -> Any:
    """The settings with which Numba generates code for its own use."""
    if llvm.llvm_version_info < (20,):
        llvm.initialize()
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    llvm.initialize_native_asmparser()
    target, (name, features) = llvm.Target.from_triple(llvm.get_process_triple()), targets.own()
    relocation = {"x86": "static", "ppc": "pic"}.get(target.name[:3], "default")
    return target.create_target_machine(name, features, 3, relocation, "jitdefault", jit=True)


def link(code: bytes, signature: Signature) -> Callable[[Any, list[Any]], Any]:
    """`code` is the entry's symbol, the kind of its result, and an object file."""
    symbol, kind, body = code.split(b" ", 2)
    engine = _engine()
    engine.add_object_file(llvm.ObjectFileRef.from_data(body))
    engine.finalize_object()
    result = _RESULTS[kind]
    parameters = [_C_TYPES.get(entry, ctypes.py_object) for entry in leaves(signature)]
    prototype = ctypes.CFUNCTYPE(ctypes.c_int32, ctypes.POINTER(result), *parameters)
    entry, returns = prototype(engine.get_function_address(symbol.decode())), kind != b"none"

    def call(_: Any, flat: list[Any]) -> Any:
        outcome = result()
        if entry(outcome, *flat):
            raise IndexError(f"The kernel {symbol.decode()} failed a check.")
        return outcome.value if returns else None

    return call


@functools.cache
def _engine() -> Any:
    """It owns the linked code, and is never freed: an abandoned kernel may still be running."""
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), target_machine())
    engine._owned = True
    if sys.platform == "win32":
        # A function with over 4 kB of stack calls this to touch each page in turn.
        probe = getattr(ctypes.WinDLL("ntdll"), "__chkstk")
        llvm.add_symbol("__chkstk", ctypes.cast(probe, ctypes.c_void_p).value)
    return engine
