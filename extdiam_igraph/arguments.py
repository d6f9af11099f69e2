"""What every public function checks before it looks at its graph: keywords, flags and direction."""

from __future__ import annotations

import functools
import inspect
import numbers
import reprlib
from collections.abc import Callable, Collection, Sized
from typing import Any, TypeVar, cast

from extdiam_igraph.errors import InputError

Function = TypeVar("Function", bound=Callable[..., Any])

_FLAG_ANNOTATIONS = (bool, bool | None, "bool", "bool | None")
_MODES = ("all", "out", "in")
#: What NetworkX, or a sibling function here, calls an argument.
_SYNONYMS = {"weight": "weights", "v": "vertices", "normalize": "normalized"}


class WrongArgument(InputError, TypeError):
    """An argument has a wrong type or name."""


class Assumed(str):
    """`mode="out"` or `directed=True`, where nobody said so. It equals "out", and is true."""

    #: The argument by which the caller could have said so.
    keyword: str

    def __new__(cls, keyword: str = "directed") -> Assumed:
        assumed = super().__new__(cls, "out")
        assumed.keyword = keyword
        return assumed


#: As the `directed` of an input that does not say.
ASSUMED: Any = Assumed()


def checked_call(function: Function) -> Function:
    """Make a public function refuse a misplaced argument, and say what was probably meant.

    If its default follows edges and the caller states no direction, it is passed an `Assumed`.
    """
    parameters = inspect.signature(function).parameters
    positional = [name for name, p in parameters.items() if p.kind is p.POSITIONAL_OR_KEYWORD]
    takes_any_keyword = any(p.kind is p.VAR_KEYWORD for p in parameters.values())
    flags = {name for name, p in parameters.items() if p.annotation in _FLAG_ANNOTATIONS}
    direction = "directed" if "directed" in parameters else "mode"
    follows_edges = direction in parameters and parameters[direction].default in (True, "out")
    assumed = Assumed(direction)

    @functools.wraps(function)
    def checked(*arguments: Any, **keywords: Any) -> Any:
        given = dict(zip(positional, arguments, strict=False), **keywords)
        for name, value in given.items():
            if name in flags and not is_flag(value):
                raise WrongArgument(
                    f"{name} takes True or False, not {reprlib.repr(value)}."
                    + _meant_by_value(name, value, parameters)
                )
            if name == "mode" and name in parameters and _is_misplaced_mode(value):
                raise WrongArgument(
                    f"mode must be 'all', 'out' or 'in', not {reprlib.repr(value)}."
                    + _meant_by_value(name, value, parameters)
                )
            is_unknown = name not in parameters and not takes_any_keyword
            if is_unknown and (meant := _meant_by_keyword(name, value, parameters)):
                raise WrongArgument(f"{function.__name__}() takes no {name}=. {meant}")
        if follows_edges and direction not in given:
            keywords[direction] = assumed
        return function(*arguments, **keywords)

    return cast(Function, checked)


def path_mode(directed: object) -> str:
    """The mode that igraph's argument `directed` means. An `Assumed` stays as it is."""
    if isinstance(directed, Assumed):
        return directed
    return "out" if directed else "all"


def is_flag(value: Any) -> bool:
    """True and False, and what programs commonly write for them: 1, 0, None and NumPy's own."""
    if value is None or isinstance(value, bool | Assumed):
        return True
    is_scalar = isinstance(value, numbers.Real) or getattr(value, "shape", None) == ()
    return is_scalar and value in (0, 1)


def _is_misplaced_mode(value: Any) -> bool:
    if isinstance(value, str):
        return value.lower() not in _MODES
    return value is False or _looks_like_weights(value)


def _looks_like_weights(value: Any) -> bool:
    return callable(value) or isinstance(value, Sized)


def _meant_by_value(name: str, value: Any, known: Collection[str]) -> str:
    """A sentence to add, about a `value` that does not suit the argument `name`."""
    word = value.lower() if isinstance(value, str) else None
    if name == "mode" and (value is False or word in ("undirected", "both")):
        return " To ignore direction, pass mode='all'."
    if name == "mode" and word == "directed":
        return " To follow edges, pass mode='out'."
    if word in ("true", "yes", "false", "no"):
        return "" if name == "mode" else f" Did you mean {name}={word in ('true', 'yes')}?"
    if name == "directed" and (
        word in (*_MODES, "directed", "undirected") or isinstance(value, int)
    ):
        return " " + _as_directed(value)
    if name == "components" and word is not None:
        return f" Did you mean component={value!r}?"
    if name in ("directed", "unconn", "mode") and "weights" in known and _looks_like_weights(value):
        return (
            f" Did you mean weights={value!r}?" if word else " If those are weights, pass weights=."
        )
    return ""


def _meant_by_keyword(name: str, value: Any, known: Collection[str]) -> str:
    if name == "mode" and "directed" in known:
        return _as_directed(value)
    if name == "directed" and "mode" in known:
        return "Pass mode='out' to follow edges, or mode='all' to ignore direction."
    if _SYNONYMS.get(name, "") in known:
        return f"Did you mean {_SYNONYMS[name]}=?"
    return ""


def _as_directed(mode: Any) -> str:
    """How to ask for a `mode`, by name or by igraph's constant, of a function with `directed`."""
    if str(mode).lower() in ("all", "undirected", "3"):
        return "To ignore direction, pass directed=False."
    return "To follow edges, pass directed=True; to ignore direction, directed=False."
