"""What tells one piece of machine code from another: the kernel's code and its arguments' types."""

import importlib.util
from collections.abc import Callable, Iterator
from types import CodeType, FunctionType, ModuleType
from typing import Any, TypeAlias

import numpy as np

#: For each argument: None; a NumPy scalar type; (dtype, dimensions, whether it is contiguous) for
#: an array; or (its class, its own signature) for a tuple.
Signature: TypeAlias = tuple[Any, ...]

#: The type in which each kind of number is passed. Several of NumPy's types can have one size, and
#: which do depends on the system, so they are listed by their C names.
_SCALARS: dict[type, type] = {
    **dict.fromkeys([bool, np.bool_], np.bool_),
    **dict.fromkeys([float, np.float32, np.float64], np.float64),
    **{np.dtype(code).type: np.int64 for code in np.typecodes["AllInteger"]},
    **{np.dtype(code).type: np.uint64 for code in "LQ" if np.dtype(code).itemsize == 8},
    int: np.int64,
}
PACKAGE = __name__.partition(".")[0]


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
    """Such as `int32[::1], float64[:, :], tuple(bool, None)`, under any release of NumPy."""
    return ", ".join(map(_spelled_entry, signature))


def _spelled_entry(entry: Any) -> str:
    if is_tuple(entry):
        tuple_class, members = entry
        return f"{path_of(tuple_class)}({spelled(members)})"
    if is_array(entry):
        dtype, dimensions, contiguous = entry
        return f"{dtype}[{':, ' * (dimensions - 1)}{'::1' if contiguous else ':'}]"
    return "None" if entry is None else np.dtype(entry).name


def path_of(member: Any) -> str:
    """A function's or class's module and name, within this package."""
    return f"{member.__module__}.{member.__name__}".removeprefix(f"{PACKAGE}.").removeprefix(
        "builtins."
    )


def field_names(signature: Signature) -> list[Any]:
    """Of the named tuples in it, since code reads their members by position."""
    return [
        (getattr(entry[0], "_fields", ()), field_names(entry[1]))
        for entry in signature
        if is_tuple(entry)
    ]


def digest(data: bytes) -> str:
    """A 64-bit hash that also depends on Python's version. Importing hashlib takes too long."""
    return importlib.util.source_hash(data).hex()


def fingerprint(function: Callable[..., Any]) -> str:
    """A hash of the function's code, and of every helper and constant that it reaches."""
    return digest("\n".join(_describe(function, set())).encode())


def functions_reached(function: Callable[..., Any]) -> set[Any]:
    """Itself and its helpers."""
    met: set[Any] = set()
    list(_describe(function, met))
    return met


def _describe(value: Any, met: set[Any]) -> Iterator[str]:
    value = getattr(value, "__wrapped__", value)
    if isinstance(value, FunctionType) and value.__module__.startswith(PACKAGE):
        yield value.__qualname__
        if value not in met:
            met.add(value)
            yield from _describe_code(value.__code__, value.__globals__, met)
            for held in *(value.__defaults__ or ()), *(value.__closure__ or ()):
                yield from _describe(getattr(held, "cell_contents", held), met)
    elif isinstance(value, np.ndarray | np.generic):  # NumPy's own repr varies by release.
        yield f"{value.dtype}{value.shape}{value.tobytes().hex()}"
    elif isinstance(value, tuple | dict):
        yield f"{getattr(value, '_fields', '')}{len(value)}"
        for member in value.items() if isinstance(value, dict) else value:
            yield from _describe(member, met)
    elif isinstance(value, type) and issubclass(value, np.number | np.bool_):
        yield np.dtype(value).name
    elif isinstance(value, type):
        yield f"{value.__qualname__}{getattr(value, '_fields', '')}"
    elif isinstance(value, int | float | str | bytes | np.dtype):
        yield repr(value)


def _describe_code(code: CodeType, scope: dict[str, Any], met: set[Any]) -> Iterator[str]:
    yield f"{code.co_code.hex()}{code.co_names}{code.co_argcount}"
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _describe_code(constant, scope, met)
        else:
            yield repr(sorted(map(repr, constant)) if isinstance(constant, frozenset) else constant)
    for value in (scope[name] for name in code.co_names if name in scope):
        if isinstance(value, ModuleType) and value.__name__.startswith(PACKAGE):
            for name in code.co_names:
                yield from _describe(vars(value).get(name), met)
        else:
            yield from _describe(value, met)
