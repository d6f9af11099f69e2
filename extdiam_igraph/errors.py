"""What the user hears about bad or doubtful input."""

import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeAlias

#: Writes an option as a user would type it, from its keyword and its value, if it has one.
Speller: TypeAlias = Callable[..., str]

#: The modules whose frames can lie between a warning and the call that caused it.
_NOT_THE_USERS = ("extdiam_igraph.", "extdiam_connectors.", "functools")


class InputError(ValueError):
    """A graph, file or argument cannot be used. The message names the cause and the remedy."""


class TooLarge(InputError):
    """The graph is past a limit, or does not fit in the memory at hand."""


def as_keyword(name: str, value: Any = ...) -> str:
    """An option as a Python caller types it: `header=False`, or `weight=` with no value."""
    return f"{name}=" if value is ... else f"{name}={value!r}"


_speller: Speller = as_keyword


def option(name: str, value: Any = ...) -> str:
    """How a message names the option with this keyword: as that keyword, or as a command's flag."""
    return _speller(name, value)


def current_speller() -> Speller:
    """For a task that words its messages in another process."""
    return _speller


@contextmanager
def spelling(speller: Speller) -> Iterator[None]:
    """In this block, and on every thread, `option` spells with `speller`."""
    global _speller
    before, _speller = _speller, speller
    try:
        yield
    finally:
        _speller = before


def printable(text: str) -> str:
    """Escape the characters that a terminal would act on."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def type_name(thing: object) -> str:
    """The name of an object's type with its module: many libraries have a Graph or a DataFrame."""
    return f"{type(thing).__module__}.{type(thing).__qualname__}"


def warn(message: str) -> None:
    """Warn, at the line of the user's program that called this library."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith(_NOT_THE_USERS):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)
