"""What tells one piece of machine code from another: the kernel's code and its arguments' types."""

import importlib.util
from collections.abc import Callable, Iterator
from types import CodeType, FunctionType, ModuleType
from typing import Any, TypeAlias

import numpy as np

#: For each argument: None; a NumPy scalar type; (dtype, dimensions, whether it is contiguous) for
#: an array; or (its class, its own signature) for a tuple.
Signature: TypeAlias = tuple[Any, ...]

_SCALARS: dict[type, type] = {
    **{bool: np.bool_, np.bool_: np.bool_, np.uint64: np.uint64},
    **dict.fromkeys([float, np.float32, np.float64], np.float64),
    **dict.fromkeys([int, np.int8, np.int16, np.int32, np.int64, np.longlong], np.int64),
    **dict.fromkeys([np.uint8, np.uint16, np.uint32], np.int64),
}
_PACKAGE = __name__.partition(".")[0]


def flatten(arguments: tuple[Any, ...]) -> tuple[Signature, list[Any]]:
    """The signature of `arguments`, and the arrays and numbers in them."""
    signature: list[Any] = []
    flat: list[Any] = []
    for argument in arguments:
        if isinstance(argument, np.ndarray):
            signature.append((argument.dtype, argument.ndim, argument.flags.c_contiguous))
            flat.append(argument)
        elif isinstance(argument, tuple):
            inner, members = flatten(argument)
            signature.append((type(argument), inner))
            flat += members
        elif argument is None:
            signature.append(None)
        else:
            signature.append(_SCALARS[type(argument)])
            flat.append(argument.item() if isinstance(argument, np.generic) else argument)
    return tuple(signature), flat


def leaves(signature: Signature) -> Iterator[Any]:
    """The entries for the arrays and numbers, in the order that `flatten` gives them."""
    for entry in signature:
        if is_tuple(entry):
            _, members = entry
            yield from leaves(members)
        elif entry is not None:
            yield entry


def is_tuple(entry: Any) -> bool:
    return isinstance(entry, tuple) and len(entry) == 2


def is_array(entry: Any) -> bool:
    return isinstance(entry, tuple) and len(entry) == 3


def spelled(signature: Signature) -> str:
    """A text that differs whenever the machine code would."""
    return ",".join(
        f"{getattr(entry[0], '_fields', '')}({spelled(entry[1])})"
        if is_tuple(entry)
        else repr(entry)
        for entry in signature
    )


def digest(data: bytes) -> str:
    """A 64-bit hash that also depends on Python's version. Importing hashlib takes too long."""
    return importlib.util.source_hash(data).hex()


def fingerprint(function: Callable[..., Any]) -> str:
    """A hash of the function's code, and of every helper and constant that it reaches."""
    return digest("\n".join(_describe(function, set())).encode())


def _describe(value: Any, met: set[int]) -> Iterator[str]:
    value = getattr(value, "__wrapped__", value)
    if isinstance(value, FunctionType) and value.__module__.startswith(_PACKAGE):
        yield value.__qualname__
        if id(value) not in met:
            met.add(id(value))
            yield from _describe_code(value.__code__, value.__globals__, met)
            for held in *(value.__defaults__ or ()), *(value.__closure__ or ()):
                yield from _describe(getattr(held, "cell_contents", held), met)
    elif isinstance(value, np.ndarray):
        yield f"{value.dtype}{value.shape}{value.tobytes().hex()}"
    elif isinstance(value, int | float | str | bytes | tuple | dict | type | np.generic):
        yield repr(value)


def _describe_code(code: CodeType, scope: dict[str, Any], met: set[int]) -> Iterator[str]:
    yield f"{code.co_code.hex()}{code.co_names}{code.co_argcount}"
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _describe_code(constant, scope, met)
        else:
            yield repr(sorted(map(repr, constant)) if isinstance(constant, frozenset) else constant)
    for value in (scope[name] for name in code.co_names if name in scope):
        if isinstance(value, ModuleType) and value.__name__.startswith(_PACKAGE):
            for name in code.co_names:
                yield from _describe(vars(value).get(name), met)
        else:
            yield from _describe(value, met)
